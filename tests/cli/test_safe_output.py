"""No output that its server would not start on, or that misleads."""
import csv
import io
import os
from pathlib import Path

from support import raw
from support.program import SHOP, ProgramTest

PAST, FUTURE = 1700000000000, 4102444800000


class SafeOutputTest(ProgramTest):
    def test_no_format_gets_a_repeat(self):
        for code, records in [
            ("duplicate_key", raw.strings(b"k", 1) * 2),
            ("duplicate_field", [raw.key(16, b"h", raw.listpack(b"f", 1, b"f", 2))]),
        ]:
            source = raw.write("in.rdb", *records, header=b"REDIS0010")
            for name in "a.rdb", "a.aof", "a.jsonl", "a.csv", "a.sqlite", "a.resp":
                with self.subTest(code, name=name):
                    self.rdbkit("convert", source, "-o", name, *["--values"] * (name == "a.csv"), status=2)
                    self.assertIn(f"[{code}]", self.errors)
                    self.assertFalse(Path(name).exists())

    def test_a_shard_has_only_databases_that_a_node_has(self):
        words = "convert", SHOP, "--shards", 2, "-o", "{}.rdb", "--force"
        for options in [], ["--target", "valkey-9.0"], ["--set", "cluster-databases=2"]:
            self.rdbkit(*words, *options, status=2)
            self.assertRegex(self.errors, "no database 1.*--map-db 1=0")
            self.assertEqual(os.listdir(), [])
        self.rdbkit(*words, "--target", "valkey-9.0", "--set", "cluster-databases=2")
        self.rdbkit(*words, "--map-db", "1=0")
        self.rdbkit("validate", "1.rdb", "2.rdb", "--cluster")

    def test_shards_are_not_mixed_with_those_of_an_older_split(self):
        words = "convert", SHOP, "--db", 0, "-o", "node-{}.rdb", "--force", "--shards"
        self.rdbkit(*words, 3)
        before = Path("node-1.rdb").read_bytes()
        self.rdbkit(*words, 2, status=2)
        self.assertIn("node-3.rdb", self.errors)
        self.assertEqual(Path("node-1.rdb").read_bytes(), before)
        self.rdbkit(*words, 4)

    def test_a_field_whose_time_is_past_does_not_come_back(self):
        times = {"dead": PAST, "alive": FUTURE}
        records = [
            {"key": "h", "type": "hash", "value": dict.fromkeys(times, "v"), "element_expires_at_ms": times},
            {"key": "gone", "type": "hash", "value": {"dead": "v"}, "element_expires_at_ms": {"dead": PAST}},
        ]
        source = self.snapshot("in.rdb", records, "--target", "redis-7.4")
        older = "--target", "redis-7.2", "--allow-loss=field-expiries", "--force"
        for *words, name in ["convert", "a.rdb"], ["convert", "a.aof"], ["repair", "a.rdb"], ["exec", "-q", "a.rdb"]:
            with self.subTest(words[0], name=name):
                self.rdbkit(*words, source, *older, "-o", name, status=None)
                self.assertEqual([record["value"] for record in self.records(name)], [{"alive": "v"}])

    def test_csv_has_signed_numbers_and_no_formula(self):
        numbers = ["-5", "+7", "-0.25", "+1.5e3"]
        formulas = ["-1+1", "+cmd", "a;=1+1", "a; @x", 'a;"=1', "a\t=1", "a\n+cmd"]
        source = self.snapshot("a.rdb", [{"key": "k", "type": "list", "value": numbers + formulas}])
        table = self.rdbkit("convert", source, "--to", "csv", "--values").decode()
        cells = [row["value"] for row in csv.DictReader(io.StringIO(table, newline=""))]
        self.assertEqual(cells[: len(numbers)], numbers)
        for cell, formula in zip(cells[len(numbers) :], formulas, strict=True):
            self.assertNotRegex(cell, r'(^|[;\t\n])[ "]*[-+=@]')
            self.assertEqual(cell.replace("'", ""), formula)
