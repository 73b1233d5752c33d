"""A file holds what its name says."""
import gzip
import os
from pathlib import Path

from support.program import SHOP, ProgramTest
from support.records import parse


class OutputNameTest(ProgramTest):
    def test_the_name_of_a_backup_gives_its_format(self):
        for name in "dump.rdb.2026-12-31", "dump.rdb.bak", "dump.rdb.1", "dump.rdb-old", "DUMP.RDB", "a.csv.rdb":
            self.rdbkit("convert", SHOP, "-o", name)
            self.assertEqual(Path(name).read_bytes()[:5], b"REDIS", name)
        self.rdbkit("convert", SHOP, "-o", "dump.rdb.1.gz")
        self.assertEqual(gzip.decompress(Path("dump.rdb.1.gz").read_bytes())[:5], b"REDIS")

    def test_a_name_that_gives_no_format_needs_one(self):
        for name in "backup", "dump.txt", "dump.db", "dump.gz", "dump.rbd":
            self.rdbkit("convert", SHOP, "-o", name, status=2)
            self.assertRegex(self.errors, "gives no format.*--to")
            self.assertFalse(Path(name).exists())
            self.rdbkit("convert", SHOP, "-o", name, "--to", "rdb")
            self.rdbkit("diff", SHOP, name)

    def test_a_name_may_not_promise_a_packing_that_is_not_written(self):
        for name in "a.rdb.xz", "a.rdb.lz4", "a.zip", "a.rdb.tgz", "a.rdb.gz.1":
            self.rdbkit("convert", SHOP, "-o", name, status=2)
            self.assertIn(".zst or .gz", self.errors)
        self.assertEqual(os.listdir(), [])

    def test_a_snapshot_gets_no_name_of_another_format(self):
        for words in ["exec", "-c", "PING"], ["repair"]:
            self.rdbkit(*words, SHOP, "-o", "a.json", status=2)
        self.assertEqual(os.listdir(), [])

    def test_standard_output_is_json_lines(self):
        self.rdbkit("convert", SHOP, "-o", "a.ndjson")
        for output in [], ["-o", "-"], ["-o", "/dev/stdout"]:
            self.assertEqual(self.records(SHOP, *output), parse(Path("a.ndjson").read_bytes()))
