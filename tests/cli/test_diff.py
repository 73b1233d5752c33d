import json
from pathlib import Path

from support import raw
from support.program import SHOP, ProgramTest, damaged, fixture
from support.records import parse, to_lines


def key(kind, value, **more):
    return {"key": "k", "type": kind, "value": value} | more


def stream(*ids, **more):
    return key("stream", {"entries": [{"id": id, "fields": [["f", id]]} for id in ids], "last_id": "9-0"} | more)


class DiffTest(ProgramTest):
    def diff(self, old, new, *options, status=1):
        Path("new.jsonl").write_bytes(to_lines(new))
        return self.rdbkit("diff", self.snapshot("old.rdb", old), "new.jsonl", *options, status=status)

    def hunk(self, old, new, *options):
        """The lines between the heading of the one key and the summary."""
        return self.diff([old], [new], *options).decode().split("\n")[3:-2]

    def test_the_whole_text(self):
        old = [key("string", "1", key="gone"), key("hash", {"a": "1", "b": "2"}), key("set", ["x"], key="same")]
        new = [
            key("set", ["x"], key="same"),
            key("hash", {"b": "3", "c": "4"}, expires_at_ms=4102444800000),
            key("list", ["i"], db=2),
            {"type": "function", "value": "#!lua name=lib\n"},
        ]
        self.assertEqual(
            self.diff(old, new).decode(),
            """\
--- old.rdb
+++ new.jsonl
@@ function library "lib": added @@
+ "#!lua name=lib\\n"
@@ db 0 "gone" string: removed @@
- "1"
@@ db 0 "k" hash: changed value, expiry @@
- no expiry
+ expires 2100-01-01 00:00:00 UTC
- field "a" = "1"
- field "b" = "2"
+ field "b" = "3"
+ field "c" = "4"
@@ db 2 "k" list: added @@
+ [0] "i"
keys: 1 added, 1 removed, 1 changed, 1 same; functions and module data: 1 added, 0 removed, 0 changed
""",
        )
        self.assertEqual(
            json.loads(self.diff(old, new, "--summary", "--json")),
            {"equal": False, "added": 1, "removed": 1, "changed": 1, "same": 1, "other_differences": 1},
        )

    def test_what_changed_within_each_type(self):
        group = {"name": "g", "consumers": [{"name": "c"}]}
        for old, new, lines in [
            (key("set", ["a", "b"]), key("set", ["b", "c"]), ['- member "a"', '+ member "c"']),
            (key("zset", {"a": 1}), key("zset", {"a": "inf"}), ['- member "a" = 1', '+ member "a" = inf']),
            (key("list", ["a", "b"]), key("list", ["b", "a"]), ['- [0] "a"', '+ [1] "a"']),
            (key("list", ["a"]), key("set", ["a"]), ['+ member "a"', '- [0] "a"']),
            (key("hash", {"a": "bc"}), key("hash", {"ab": "c"}), ['- field "a" = "bc"', '+ field "ab" = "c"']),
            (key("array", {"5": "a"}), key("array", {"6": "a"}), ['- slot 5 = "a"', '+ slot 6 = "a"']),
            (stream("1-0", "2-0"), stream("2-0"), ['- entry 1-0 "f": "1-0"']),
            (
                stream(groups=[group]),
                stream(groups=[group | {"pending": [{"id": "1-0", "consumer": "c"}]}]),
                ['+ group "g": pending 1-0, consumer "c", delivered 1970-01-01 00:00:00 UTC, deliveries 1'],
            ),
            (
                key("string", "x" * 500 + "a"),
                key("string", "x" * 500 + "b"),
                [f'- from byte 480: "{"x" * 20}a"', f'+ from byte 480: "{"x" * 20}b"'],
            ),
        ]:
            self.assertEqual(self.hunk(old, new), lines)

    def test_an_insertion_at_the_head_of_a_list_is_one_change(self):
        items = [str(number) for number in range(5000)]
        [line] = parse(self.diff([key("list", items)], [key("list", ["new"] + items)], "--json"))
        self.assertEqual((line["change"], line["db"], line["key"], line["what"]), ("changed", 0, "k", ["value"]))
        self.assertEqual(
            line["details"],
            [
                {
                    "part": "range",
                    "change": "added",
                    "old": {"index": 0, "count": 0, "items": []},
                    "new": {"index": 0, "count": 1, "items": ["new"]},
                }
            ],
        )

    def test_text_is_cut_unless_full_and_json_never(self):
        old, new = key("set", ["a"]), key("set", [f"m{number}" for number in range(99)])
        self.assertEqual(self.hunk(old, new)[20:], ["  ... 80 more lines; --full shows all"])
        self.assertEqual(len(self.hunk(old, new, "--full")), 100)
        self.assertEqual(len(json.loads(self.diff([old], [new], "--json"))["details"]), 100)

    def test_expiry_options(self):
        def expiring(time):
            time += 4102444800000
            return [key("hash", {"f": "v"}, expires_at_ms=time, element_expires_at_ms={"f": time})]

        self.assertEqual(
            json.loads(self.diff(expiring(1000), expiring(1500), "--json"))["what"], ["expiry", "element_expiry"]
        )
        self.diff(expiring(1000), expiring(1500), "--expiry-tolerance", 499)
        self.assertEqual(
            self.diff(expiring(1000), expiring(1500), "--expiry-tolerance", 500, status=0), b"same: 1 key\n"
        )
        self.diff(expiring(1000), [key("hash", {"f": "v"})], "--expiry-tolerance", 10**9)
        self.diff(expiring(1000), [key("hash", {"f": "v"})], "--ignore-expiry", status=0)

    def test_bookkeeping_counts_only_when_both_sides_store_it(self):
        self.diff([stream("1-0", entries_added=5)], [stream("1-0")], status=0)
        self.diff([stream("1-0", entries_added=5)], [stream("1-0", entries_added=6)])
        self.diff([key("zset", {"a": -0.0}, idle_s=5)], [key("zset", {"a": 0})], status=0)

    def test_json_details_of_real_files_parse(self):
        lines = parse(self.rdbkit("diff", fixture("redis-8.8"), fixture("redis-7.4-module"), "--json", status=1))
        parts = {detail["part"] for line in lines for detail in line["details"]}
        self.assertLessEqual({"entry", "pending", "request", "slot", "module", "range", "source"}, parts)

    def test_either_side_may_be_a_pipe(self):
        self.rdbkit("diff", "-", SHOP, input=self.rdbkit("convert", SHOP))
        self.assertIn(
            b'"bestsellers" zset: added',
            self.rdbkit(
                "diff", "-", SHOP, status=1, input=self.rdbkit("convert", SHOP, "--to", "rdb", "--exclude-key", "best*")
            ),
        )

    def test_filters_apply_to_both_sides(self):
        self.diff([key("string", "a"), key("string", "x", key="other")], [key("string", "a")], "--key", "k", status=0)

    def test_an_expiry_that_is_parted_from_its_key_is_seen(self):
        raw.write("a.rdb", raw.RARE_REDIS_RECORDS[3])
        self.assertIn(
            b"- expires 1970-01-01 00:00:00.077",
            self.rdbkit("diff", "a.rdb", "-", status=1, input=to_lines([key("string", "v", key="parted")])),
        )

    def test_damage_is_a_failure_and_not_a_difference(self):
        for name in ("checksum", "duplicate-key", "ziplist-tail"):
            self.assertEqual(self.rdbkit("diff", damaged("intact"), damaged(name), status=2), b"")

    def test_a_streams_stored_bookkeeping_counts(self):
        def grouped(read, active, **more):
            group = {"name": "g", "consumers": [{"name": "c", "seen_at_ms": 9} | active]} | read
            return stream("1-0", "2-0", entries_added=2, groups=[group], **more)

        first = self.snapshot("a.rdb", [grouped({"entries_read": 7}, {"active_at_ms": 9})], "--target", "redis-7.4")
        for record, words in (
            (grouped({}, {"active_at_ms": 9}), b"entries read unknown"),
            (grouped({"entries_read": 8}, {"active_at_ms": 9}), b"entries read 8"),
            (grouped({"entries_read": 7}, {}), b"never active"),
        ):
            second = self.snapshot("b.rdb", [record], "--target", "redis-7.4")
            self.assertIn(words, self.rdbkit("diff", first, second, status=1))
        self.rdbkit("convert", first, "-o", "corrected.rdb", "--target", "redis-8.8")
        self.rdbkit("diff", first, "corrected.rdb")

    def test_a_hyperloglog_that_was_only_counted_is_the_same(self):
        counts = "AAAAAAAAAg", "DAAAAAAAAA", "EAAAAAAAAA"
        stale, three, four = (f"base64:SFlMTAEAAAA{count}GDzgFCxhEv7gEJa" for count in counts)
        self.assertIn(b"cached", self.diff([key("string", stale)], [key("string", three)], status=0))
        self.diff([key("string", three)], [key("string", four)])

    def test_removed_keys_that_had_merely_expired_are_counted(self):
        old = [key("string", "v", key=f"{year}", expires_at_ms=year * 10**9) for year in (1600, 1700, 1900)]
        saved = {"type": "aux", "name": "ctime", "value": "1800000000"}
        self.assertIn(b"2 of the removed had merely expired", self.diff(old, [saved]))
        self.assertEqual(json.loads(self.diff(old, [saved], "--summary", "--json"))["removed_by_expiry"], 2)

    def test_long_texts_are_reported_whole(self):
        old, new = "a" * 300_000, "a" * 299_999 + "b"
        [line] = parse(self.diff([key("hash", {"f": old, old: "1"})], [key("hash", {"f": new, old: "2"})], "--json"))
        self.assertEqual(
            [(detail["old"], detail["new"]["value"]) for detail in line["details"]],
            [({"name": old, "value": "1"}, "2"), ({"name": "f", "value": old}, new)],
        )
