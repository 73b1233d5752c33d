"""Filters by value, regex, list, expiry and sample; and what `dump` says of a match and of binary values."""
import gzip
import json
from collections import Counter
from pathlib import Path

from support.program import SHOP, TESTDATA, ProgramTest
from support.records import parse, text
from support.secrets import PACKERS, records_with

FAR = 4102444800000


def string(name, value="v", **more):
    return {"key": text(name.encode() if isinstance(name, str) else name), "type": "string", "value": value, **more}


class FindTest(ProgramTest):
    def names(self, *words):
        return {record["key"] for record in self.records(*words) if "key" in record}

    def test_a_value_is_found_in_every_place(self):
        planted = records_with(lambda place: f"needle{place}x".encode(), with_modules=True)
        places = {place: record["key"] for record, places in planted for place in places}
        source = self.snapshot("a.rdb", [record for record, _ in planted], "--target", "redis-8.8")
        for place, key in places.items():
            self.assertEqual(self.names(source, "--value", f"needle{place}x"), {key})
        self.assertEqual(self.names(source, "--value-regex", r"(?i)NEEDLE\d+X"), set(places.values()))
        shown = self.rdbkit("dump", source, "--value", "needle", "--full").decode()
        self.assertEqual(shown.count("    match in "), len(places))
        self.assertIn("match in the string, inside zstd, at byte", shown)

    def test_integers_and_bytes(self):
        records = [{"key": "ids", "type": "set", "value": [7, 123456]}, string("png", text(b"\x89PNG\xff\n1"))]
        source = self.snapshot("a.rdb", [*records, string("name", "Zoë")])
        for option, wanted, key in [
            ("--value", "2345", "ids"),
            ("--value-regex", "^7$", "ids"),
            ("--value-regex", r"^\x89P.*1", "png"),
            ("--value-regex", "(?i)ZOË", "name"),
        ]:
            self.assertEqual(self.names(source, option, wanted), {key})
        self.assertEqual(self.names(source, "--value", "Zo", "--value-regex", "PNG"), {"png", "name"})
        self.rdbkit("dump", source, "--value-regex", "(", status=2)
        self.assertEqual(self.names(source, "--value", "nowhere"), set())
        self.assertIn("no key matches", self.errors)

    def test_a_value_that_is_searched_only_in_part_is_a_loss(self):
        bomb, cut = gzip.compress(bytes(65 << 20) + b"needle", 1), gzip.compress(b"needle" * 500)[:-9]
        source = self.snapshot("a.rdb", [string("bomb", text(bomb)), string("cut", text(cut))])
        self.rdbkit("convert", source, "--value", "needle", status=2)
        self.assertRegex(self.errors, 'key "bomb": .*--allow-loss=unsearched-values')
        self.assertEqual(self.names(source, "--value", "needle", "--allow-loss=unsearched-values"), {"cut"})
        self.assertIn('left out: "bomb"', self.errors)
        for command in "dump", "stats":
            self.rdbkit(command, source, "--key", "cut", "--value", "absent", status=1)

    def test_diff_compares_a_key_that_matches_on_either_side(self):
        old = self.snapshot("old.rdb", [string("a", "needle"), string("b", "other")])
        new = self.snapshot("new.rdb", [string("a", "gone", expires_at_ms=FAR), string("b", "changed")])
        for option in ["--value", "needle"], ["--expiry", "any"]:
            (difference,) = parse(self.rdbkit("diff", old, new, "--json", *option, status=1))
            self.assertEqual((difference["key"], difference["change"]), ("a", "changed"))

    def test_names_and_expiries(self):
        keys = [string("a:1"), string("a:x", expires_at_ms=FAR), string(b"\xff", expires_at_ms=FAR + 5), string("é ")]
        source, binary = self.snapshot("a.rdb", keys), text(b"\xff")
        for options, names in [
            (["--key-regex", r"^a:\d"], {"a:1"}),
            (["--key-regex", "1$", "--key-regex", "x"], {"a:1", "a:x"}),
            (["--expiry", "any", "--key-regex", "a"], {"a:x"}),
            (["--expiry", f"after={FAR}"], {binary}),
            (["--expiry", f"before={FAR + 5}", "--expiry", "none"], {"a:1", "a:x", "é "}),
        ]:
            self.assertEqual(self.names(source, *options), names)
            self.assertEqual(json.loads(self.rdbkit("stats", source, "--json", *options))["keys"], len(names))
        listed = f"a:1\n\n{binary}\né \nabsent"
        for form in listed.encode(), listed.replace("\n", "\r\n").encode("utf-8-sig"), listed.encode("utf-16"):
            Path("list").write_bytes(form)
            self.assertEqual(self.names(source, "--keys-from", "list"), {"a:1", binary, "é "})
            self.assertIn('1 of the 4 names in list matched no key: "absent"', self.errors)

    def test_samples_are_repeatable_and_show_every_shape(self):
        names = [f"user:{i}" for i in range(3000)] + [f"by-name:{'abcdefgh'[i % 8] * (i // 8 + 1)}" for i in range(300)]
        lists = [{"key": f"user:{-i}", "type": "list", "value": ["a"]} for i in range(1, 9)]
        source = self.snapshot("a.rdb", [string(name) for name in [*names, "config"]] + lists)
        small, large = self.names(source, "--sample", 5), self.names(source, "--sample", "20%")
        self.assertTrue(small < large and 550 < len(large) < 770)
        self.assertNotEqual(small, self.names(source, "--sample", 5, "--seed", "other"))
        few = self.records(source, "--per-pattern", 2)
        shapes = Counter((record["key"].split(":")[0], record["type"]) for record in few)
        self.assertEqual(list(map(shapes.get, sorted(shapes))), [2, 1, 2, 2])
        piped = self.rdbkit("convert", "-", "--per-pattern", 2, "--threads", 1, input=source.read_bytes())
        self.assertEqual(parse(piped), few)
        self.assertEqual(len(self.names(source, "--per-pattern", 2, "--key", "user:29*")), 2)

    def test_dump_says_what_a_binary_value_is(self):
        packed = [string(name, text(pack(b"plain \x1b text"))) for name, pack in PACKERS.items()]
        shown = self.rdbkit("dump", self.snapshot("a.rdb", packed)).decode()
        for name in PACKERS:
            self.assertIn(f'{name.lower()}: "plain \\x1b text"', shown)
        self.assertIn(b"a HyperLogLog that counts 3\n", self.rdbkit("dump", SHOP))

    def test_dump_stops_at_its_limit(self):
        shown = self.rdbkit("dump", TESTDATA / "damaged/zeroed-block.rdb", "--limit", 3).decode()
        self.assertEqual(shown.count("\ndb "), 3)
        self.assertIn("the rest was not read", shown)
        self.assertEqual(self.rdbkit("dump", SHOP, "--limit", 17), self.rdbkit("dump", SHOP))
