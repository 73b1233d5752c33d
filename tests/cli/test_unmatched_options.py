"""An option that matches nothing is a mistake, and stops the job before it writes."""
import os
from pathlib import Path

from support.aof import FOLDER
from support.program import SHOP, ProgramTest

AOF = FOLDER / "redis-7.0-core/appendonlydir"


class UnmatchedOptionTest(ProgramTest):
    def assert_stops(self, *words, input=b""):
        self.assertEqual(self.rdbkit(*words, status=2, input=input), b"")
        self.assertIn("--allow-empty", self.errors)
        self.assertEqual(os.listdir(), [])

    def test_an_edit_that_changes_nothing(self):
        for options in [
            "--rename-prefix usr:=old:",
            "--rename-prefix user:=user:",
            "--rename-prefix user:=old: --rename-prefix typo:=new:",
            "--rename-prefix user:=old: --key cart:*",
            "--map-db 5=0",
            "--map-db 1=2 --db 0",
        ]:
            with self.subTest(options):
                for output in ["-o", "out.rdb"], ["--to", "resp"], ["--to", "csv"]:
                    self.assert_stops("convert", SHOP, *options.split(), *output)
                self.assert_stops("convert", "-", *options.split(), input=SHOP.read_bytes())
                self.assertTrue(self.records(SHOP, *options.split(), "--allow-empty"))

    def test_an_edit_needs_to_match_in_only_one_input_of_a_merge(self):
        other = self.snapshot("other.rdb", [{"key": "a:1", "type": "string", "value": "v"}])
        self.assertIn("b:1", [record.get("key") for record in self.records(SHOP, other, "--rename-prefix", "a:=b:")])

    def test_a_skip_that_changes_nothing(self):
        for words in ["convert", "-o", "out.rdb"], ["dump"], ["stats"], ["exec", "-c", "PING", "-o", "out.rdb"]:
            self.assert_stops(*words, AOF, "--skip-command", "FLUSHAL")
        self.assertEqual(self.records(AOF, "--skip-command", "FLUSHAL", "--allow-empty"), self.records(AOF))

    def test_filters_that_leave_no_key_or_leave_nothing_out(self):
        for option in "--key=users:*", "--db=9", "--min-size=1G", "--exclude-key=secrte:*", "--drop-module=ReJSON-RL":
            with self.subTest(option):
                for output in ["-o", "out.rdb"], ["-o", "out.aof"], ["--to", "resp"]:
                    self.assert_stops("convert", SHOP, option, *output)
                self.rdbkit("convert", SHOP, option, "--to", "rdb", "--allow-empty")
        for patch in [], ["--patch"]:
            self.assert_stops("diff", SHOP, SHOP, "--key", "users:*", *patch)

    def test_the_old_output_stays(self):
        Path("out.rdb").write_bytes(b"old")
        self.rdbkit("convert", SHOP, "--key", "users:*", "-o", "out.rdb", "--force", status=2)
        self.assertEqual(Path("out.rdb").read_bytes(), b"old")

    def test_a_key_on_one_side_is_a_difference(self):
        empty = self.snapshot("empty.rdb", [])
        for sides in (SHOP, empty), (empty, SHOP):
            self.rdbkit("diff", *sides, "--key", "user:*", status=1)
        self.rdbkit("diff", empty, empty)

    def test_a_search_may_find_nothing(self):
        for words in ["convert"], ["convert", "--to", "csv"], ["dump"], ["stats"]:
            self.rdbkit(*words, SHOP, "--key", "users:*")

    def test_a_switch_takes_no_value(self):
        for switch in "--force=no", "--mask=false", "--allow-empty=0", "--drop-expired=true", "--strip-expiry=30d":
            self.rdbkit("convert", SHOP, "-o", "out.rdb", switch, status=2)
            self.assertIn("takes no value", self.errors)
        self.assertEqual(os.listdir(), [])
