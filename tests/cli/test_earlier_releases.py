"""The files that earlier releases wrote, in testdata/release-*, are still read."""
import json

from support.program import SHOP, TESTDATA, ProgramTest, damaged
from support.records import parse

OLD = TESTDATA / "release-0.1"
SECOND = TESTDATA / "release-0.2"


class ReleaseTest(ProgramTest):
    def assert_extends(self, old, new):
        """A later release may add members, and may improve the wording of a message."""
        if isinstance(old, dict):
            for name in old.keys() - {"file", "message", "advice", "cause", "reason"}:
                self.assert_extends(old[name], new[name])
            self.assertLessEqual(old.keys(), new.keys())
        elif isinstance(old, list):
            self.assertEqual(len(old), len(new))
            for pair in zip(old, new):
                self.assert_extends(*pair)
        else:
            self.assertEqual(old, new)


class FirstReleaseTest(ReleaseTest):
    def test_the_data_that_it_wrote_is_read(self):
        stored = sorted(OLD.glob("shop*"))
        self.assertEqual(len(stored), 7)
        for path in stored:
            with self.subTest(path.name):
                self.rdbkit("validate", path)
                self.assertEqual(self.rdbkit("diff", SHOP, path), b"same: 17 keys\n")
        self.rdbkit("validate", OLD / "written.rdb")
        self.assertEqual(self.records(OLD / "bestsellers.payload")[0]["value"]["product:501"], 182)
        self.rdbkit("diff", OLD / "repaired.rdb", damaged("intact"), "--key", "after:*")

    def test_the_commands_that_it_wrote_still_run(self):
        self.rdbkit("exec", "--quiet", "-o", "a.rdb", input=(OLD / "commands.resp").read_bytes())
        self.rdbkit("diff", SHOP, "a.rdb")
        self.rdbkit("exec", SHOP, "--quiet", "-o", "b.rdb", input=(OLD / "patch.resp").read_bytes())
        self.rdbkit("diff", OLD / "edited.rdb", "b.rdb")

    def test_its_stored_stats_are_read_and_compared(self):
        self.assertEqual(json.loads(self.rdbkit("stats", OLD / "stats.json", "--json"))["keys"], 17)
        report = json.loads(self.rdbkit("stats", OLD / "edited.rdb", "--since", OLD / "stats.json", "--json"))
        self.assertEqual([(row["pattern"], row["keys"]) for row in report["changes"] if row["keys"]], [("cart:*", -1)])

    def test_records_and_reports_keep_their_members(self):
        for name, words in [
            ("shop.jsonl", ["convert", SHOP]),
            ("validate.jsonl", ["validate", SHOP, damaged("set-duplicate"), "--json"]),
            ("diff.jsonl", ["diff", SHOP, OLD / "edited.rdb", "--json"]),
            ("repair.jsonl", ["repair", damaged("zeroed-block"), "-o", "a.rdb", "--json"]),
        ]:
            with self.subTest(name):
                self.assert_extends(parse((OLD / name).read_bytes()), parse(self.rdbkit(*words, status=None)))
        old_heading = (OLD / "keys.csv").read_bytes().splitlines()[0]
        self.assertTrue(self.rdbkit("convert", SHOP, "--to", "csv").startswith(old_heading))


class SecondReleaseTest(ReleaseTest):
    def test_the_data_that_it_wrote_is_read(self):
        for name in "appendonlydir", "shop.aof", "shop.rdb", "shop.jsonl":
            with self.subTest(name):
                self.rdbkit("validate", SECOND / name)
                self.assertEqual(self.rdbkit("diff", SHOP, SECOND / name), b"same: 17 keys\n")

    def test_its_report_with_growth_has_all_that_is_needed_to_make_it_again(self):
        stored = SECOND / "stats-with-growth.json"
        again = self.rdbkit("stats", stored, "--since", SECOND / "stats.json", "--json")
        self.assert_extends(json.loads(stored.read_text()), json.loads(again))
