"""The save time of masked and shifted output, by which a fixture gets its lifetimes back."""
import glob
import time

from support.program import ProgramTest

HOUR, DAY = 3600, 86400


def aux(name, value):
    return {"type": "aux", "name": name, "value": str(value)}


class SaveTimeTest(ProgramTest):
    def saved(self, name, days_ago):
        """Its key had an hour left."""
        then = int(time.time()) - days_ago * DAY
        key = {"key": name, "type": "string", "value": "v", "expires_at_ms": (then + HOUR) * 1000}
        return self.snapshot(f"{name}.rdb", [aux("used-mem", 123456), aux("ctime", then), key])

    def a_month_later(self, path):
        records = self.records(path, "--metadata", "--shift-expiry", "-30d")
        for record in records:
            if record.get("name") == "ctime":
                record["value"] = str(int(record["value"]) - 30 * DAY)
        return self.snapshot("later.rdb", records)

    def hours_left(self, *paths):
        expiries = [record["expires_at_ms"] for record in self.records(*paths, "--shift-expiry", "age")]
        return sorted(round((expiry / 1000 - time.time()) / HOUR, 1) for expiry in expiries)

    def test_a_masked_file_has_no_other_note_of_its_server(self):
        records = self.records(self.saved("a", 9), "--mask", "--metadata")
        self.assertEqual([record["name"] for record in records if record["type"] == "aux"], ["ctime"])

    def test_a_fixture_gets_its_lifetimes_back_each_time(self):
        source = self.saved("a", 9)
        for shift in [], ["--shift-expiry", "age"]:
            for output in ["f.rdb"], ["f.jsonl", "--metadata"], ["f.json", "--metadata", "--sort"]:
                self.rdbkit("convert", source, "--mask", *shift, "--force", "-o", *output)
                self.assertEqual(self.hours_left(output[0]), [1])
                self.assertEqual(self.hours_left(self.a_month_later(output[0])), [1])

    def test_each_shard_has_it(self):
        self.rdbkit("convert", self.saved("a", 9), "--mask", "--shards", 2, "-o", "part-{}.rdb")
        self.assertEqual(self.hours_left(*glob.glob("part-*.rdb")), [1])

    def test_several_inputs(self):
        sources = self.saved("a", 1), self.saved("bb", 2)
        for output in ["f.rdb"], ["f.jsonl", "--metadata"]:
            self.rdbkit("convert", *sources, "--mask", "--shift-expiry", "age", "-o", *output)
            self.assertEqual(self.hours_left(self.a_month_later(output[0])), [1, 1])
            self.rdbkit("convert", *sources, "--mask", "--force", "-o", *output)
            self.assertEqual(self.hours_left(output[0]), [1, 25])

    def test_a_merge_with_an_undated_input_is_undated(self):
        undated = self.snapshot("b.rdb", [{"key": "bb", "type": "string", "value": "v"}])
        self.rdbkit("convert", self.saved("a", 1), undated, "--mask", "-o", "f.rdb")
        self.rdbkit("convert", "f.rdb", "--shift-expiry", "age", status=2)
        self.assertIn("does not say when it was saved", self.errors)
