"""Stored stats as input."""
import copy
import json
from pathlib import Path

from support.program import SHOP, TESTDATA, fixture
from support.stats import FIGURES, StatsTest

VERSION_1 = TESTDATA / "stats/version-1.json"
SNAPSHOTS = [SHOP, *map(fixture, ["redis-2.8", "redis-6.2-tuned", "redis-7.4-tuned", "valkey-9.1-cluster"])]


def is_within(old, new):
    """Whether `new` has all that `old` has. It may have more members."""
    if isinstance(old, dict):
        return all(name in new and is_within(value, new[name]) for name, value in old.items())
    return len(old) == len(new) and all(map(is_within, old, new)) if isinstance(old, list) else old == new


class MergeTest(StatsTest):
    def store(self, name, *words):
        Path(name).write_bytes(self.rdbkit("stats", "--json", *words))
        return name

    def test_stored_stats_add_up_to_one_run(self):
        stored = [self.store(f"{number}.json", path) for number, path in enumerate(SNAPSHOTS)]
        for report in ["--json"], ["--html", "-"], []:
            self.assertEqual(self.rdbkit("stats", *stored, *report), self.rdbkit("stats", *SNAPSHOTS, *report))
        whole = self.stats(*SNAPSHOTS)
        self.assertEqual(self.stats(self.store("first.json", *stored[:3]), SNAPSHOTS[3], stored[4]), whole)
        self.assertEqual(self.stats("-", input=b"".join(Path(name).read_bytes() for name in stored)), whole)
        for figure in FIGURES:
            self.assertEqual(whole[figure], sum(json.loads(Path(name).read_text())[figure] for name in stored))

    def test_version_1_is_still_read(self):
        self.assertTrue(is_within(json.loads(VERSION_1.read_text()), self.stats(VERSION_1)))

    def test_other_spellings_of_the_same_report(self):
        report = self.stats(fixture("redis-7.0"))
        spellings = [
            json.dumps(report, indent=2, sort_keys=True).replace("\n", "\r\n").encode("utf-8-sig"),
            json.dumps(dict(reversed(report.items()))).encode("utf-16"),
            json.dumps([{"host": {"type": "cache"}} | report | {"keys": float(report["keys"])}]).encode(),
        ]
        for text in spellings:
            self.assertEqual(self.stats("-", input=text), report)

    def test_records_are_not_taken_for_stats(self):
        self.assertEqual(self.stats("-", input=b'{"value":{"stats_version":"1"},"key":"k","type":"hash"}')["keys"], 1)

    def test_options_are_taken_over_and_must_agree(self):
        options = ["--allocator", "libc", "--separator", "/"]
        tuned = self.store("tuned.json", SHOP, *options)
        self.assertEqual(self.stats(tuned, SHOP), self.stats(SHOP, SHOP, *options))
        for words in [self.store("plain.json", SHOP), tuned], [tuned, "--separator", ":"]:
            self.rdbkit("stats", *words, status=2)
            self.assertRegex(self.errors, "tuned.json: .*were made with --allocator libc --separator /")
        for option in "--db=0", "--min-size=1", "--set=hash-max-listpack-entries=9":
            self.rdbkit("stats", tuned, option, status=2)
            self.assertIn("cannot change stats that are already made", self.errors)

    def test_a_list_is_no_longer_than_it_is_known_to_be_right(self):
        merged = self.stats(self.store("a.json", fixture("redis-7.0"), "--top", 2), SHOP, "--top", 5)
        self.assertIn("the lists have only 2 keys", self.errors)
        self.assertEqual(merged, self.stats(fixture("redis-7.0"), SHOP, "--top", 2))

    def test_a_wrong_member_is_named(self):
        report = json.loads(VERSION_1.read_text())
        cases = [
            (["stats_version"], 2, "these stats have version 2, and this rdbkit reads version 1"),
            (["keys"], report["keys"] + 1, ".files does not add up"),
            (["memory_bytes"], 2**64, ".memory_bytes must be a whole number"),
            (["top"], 0, ".top must be 1 or more"),
            (["allocator"], "\x1b[2J", '.allocator is "\\x1b[2J", which this rdbkit does not know'),
            (["separators"], [""], "is no separator"),
            (["types"], {}, ".types must be an array"),
            (["types", 1, "keys"], -1, ".types[1].keys must be from 0 to"),
            (["databases", 0, "elements"], 0.5, ".databases[0].elements must be a whole number"),
            (["expiry", "week"], None, '.expiry needs "week"'),
            (["patterns"], report["patterns"][1:], ".patterns does not add up"),
            (["patterns", 0, "pattern"], ":" * 100_000, ".patterns[0].pattern must have 256 bytes at most"),
            (["top_keys", "memory", 0, "key"], "base64:!", "is not padded Base64"),
            (["top_keys", "idle", 0, "idle_s"], None, "lacks what its list is ranked by"),
            (["advice", 0, "saved_bytes"], 2**60, ".advice does not add up"),
            (["slots", 0, 0], 16384, ".slots[0][0] must be from 0 to 16383"),
            (["slots", 0], [], ".slots[0] must be a slot, its keys and its memory"),
        ]
        for path, value, message in cases:
            with self.subTest(path):
                place = changed = copy.deepcopy(report)
                for step in path[:-1]:
                    place = place[step]
                place[path[-1]] = value
                Path("a.json").write_text(json.dumps(changed))
                self.assertEqual(self.rdbkit("stats", "a.json", status=2), b"")
                self.assertIn("a.json: offset 0: ", self.errors)
                self.assertIn(message, self.errors)

    def test_broken_text(self):
        text = VERSION_1.read_bytes()
        for broken in text[:30], text[:-9], text + b"]", text + b"\0", b'{"stats_version":' + b"[" * 100_000:
            self.assertEqual(self.rdbkit("stats", "-", input=broken, status=2), b"")
            self.assertRegex(self.errors, r"offset \d+: this is not JSON")

    def test_sums_do_not_wrap(self):
        report = self.stats(fixture("redis-7.0-empty"))
        for place in report, report["overhead"], report["files"][0]:
            place["memory_bytes"] = 2**60
        text = json.dumps(report).encode()
        self.assertIn(b"1.0 EiB", self.rdbkit("stats", "-", input=text))
        self.rdbkit("stats", "-", input=text * 16, status=2)
        self.assertIn("passes 2^60", self.errors)
