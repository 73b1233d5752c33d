"""`stats --since` where the two sides do not list the same patterns, or not all keys."""
import base64
import json
import random
from pathlib import Path

from support.stats import StatsTest, java_string, strings_named, strings_sized, words


def many_patterns(chance):
    """Over 1000, of two depths, beside names that are folded."""
    stems = [f"{first}:{second}" for first in words(40) for second in words(35, seed=2)]
    stems += [f"deep:{a}:{b}:{c}" for a in words(6) for b in words(6) for c in words(6)]
    sizes = {f"{stem}:{n}": chance.randrange(50, 400) for stem in stems for n in range(3)}
    return sizes | {f"mail:{word}:inbox": chance.randrange(50, 400) for word in words(400)}


class ComparingTest(StatsTest):
    def changes(self, new, old, *options):
        """The rows, which must add up to the change of all keys."""
        report = self.stats(new, "--since", old, *options)
        for figure in "keys", "memory_bytes":
            self.assertEqual(*(sum(row[figure] for row in report[rows]) for rows in ("changes", "type_changes")))
        return report["changes"]

    def store(self, path, *options):
        Path(f"{path}.json").write_bytes(self.rdbkit("stats", path, "--json", *options))
        return f"{path}.json"

    def test_nothing_shrinks_or_goes_when_values_only_grow(self):
        for seed, growth in enumerate([30, 2000, 2000, 90_000]):
            chance = random.Random(seed)
            old = many_patterns(chance)
            new = old | {name: old[name] + growth for name in chance.sample(sorted(old), 300 if growth < 9000 else 9)}
            paths = strings_sized("new.rdb", new), strings_sized("old.rdb", old)
            rows = self.changes(*paths)
            self.assertEqual([row for row in rows if row["keys"] or row["memory_bytes"] < 0], [], seed)
            self.assertGreater(len(rows), 5)
            self.assertEqual(self.changes(*map(self.store, paths)), rows)
            back = self.changes(*reversed(paths))
            self.assertEqual([row for row in back if row["keys"] or row["memory_bytes"] > 0], [], seed)

    def test_nothing_goes_when_keys_only_come(self):
        for seed in range(4):
            chance = random.Random(seed)
            new = many_patterns(chance)
            old = {name: size for name, size in new.items() if chance.random() < 0.2 * (seed + 1)}
            rows = self.changes(strings_sized("new.rdb", new), strings_sized("old.rdb", old))
            self.assertEqual([row for row in rows if row["keys"] < 0 or row["memory_bytes"] < 0], [], seed)

    def test_a_large_change_keeps_its_name_among_many_patterns(self):
        same = many_patterns(random.Random(1))
        old = same | {f"{words(1)[0]}:gone:{n}": 900 for n in range(500)}
        new = same | {f"mail:robot:inbox{n}": 900 for n in range(300)}
        rows = self.changes(strings_sized("new.rdb", new), strings_sized("old.rdb", old))
        wanted = [(f"{words(1)[0]}:gone:*", -500), ("mail:robot:inbox*", 300)]
        self.assertEqual([(row["pattern"], row["keys"]) for row in rows], wanted)
        self.assertIn(b"cut short", self.rdbkit("stats", "new.rdb"))

    def test_a_folded_name_that_grew_large_has_not_left_the_others(self):
        old = {f"user:{word}": 100 for word in words(500)}
        star = f"user:{words(1)[0]}"
        (row,) = self.changes(strings_sized("new.rdb", old | {star: 90_000}), strings_sized("old.rdb", old))
        self.assertEqual((row["pattern"], row["keys"], row["approximate"]), (star, 0, True))
        self.assertIn(f"~ {star}\n", self.rdbkit("stats", "new.rdb", "--since", "old.rdb").decode())

    def test_tokens_that_only_one_side_has_gathered_are_not_gone(self):
        sessions = [f"sess:{n}" for n in range(500)]
        strays = [f"sess:{word}_{n}" for n, word in enumerate(words(3))]
        old, new = strings_named("old.rdb", sessions + strays[:2]), strings_named("new.rdb", sessions + strays)
        self.assertEqual([(row["pattern"], row["keys"]) for row in self.changes(new, old)], [("sess:*", 1)])

    def test_a_report_of_the_first_spelling(self):
        java = "\xac\xed\x00\x05t"
        # What release 0.2 made of each key, and whether that was by folding.
        spelled = {
            b"hits:2026-01-02T11:30:00": ("hits:*-02T11:*:*", False),
            b"hits:2026-01-03T12:30:00Z": ("hits:*-03T12:*:00Z", False),
            b"zoned:2026-01-02T11:30:00-05:00": ("zoned:*-02T11:*:*:*", False),
            b"log:2026-01-02T11:30:00": ("log:*:*:*", True),
            b"cpu_2026-01-02T11:30:00_max": ("*:*:*_max", True),
            java_string("cart:" + "1" * 53): ("*:cart:*", True),
            b"chat:-5": ("chat:-*", False),
            b"chat:5": ("chat:*", False),
            java_string("user:1"): (java + "\x00\x06user:*", False),
            java_string("springsessionattributes:" + "1" * 25): (java + "\x00*:*", False),
            b"cart:1:2": ("cart:*:*", False),
        }
        report = self.stats(strings_named("old.rdb", list(spelled)))
        del report["pattern_spelling"]
        report["patterns"] = []
        for name, (pattern, is_folded) in spelled.items():
            (row,) = self.stats(strings_named("one.rdb", [name]))["patterns"]
            text = "base64:" + base64.b64encode(pattern.encode("latin-1")).decode()
            report["patterns"].append(row | {"pattern": text, "folded": is_folded})
        Path("old.json").write_text(json.dumps(report))

        for stored in "old.json", self.store("old.json"):
            self.assertEqual(self.changes("old.rdb", stored), [])
            self.assertEqual(self.changes(stored, "old.rdb"), [])
        new = strings_named("new.rdb", [*list(spelled)[:-1], b"cart:1", b"log:2026-01-04T11:30:00"])
        changes = {row["pattern"]: row["keys"] for row in self.changes(new, "old.json")}
        self.assertEqual(changes, {"cart:*:*": -1, "cart:*": 1, "log:*": 1})
        for inputs in ["old.json", "old.rdb"], ["old.rdb", "old.json"]:
            added = {row["pattern"]: row["keys"] for row in self.stats(*inputs)["patterns"]}
            self.assertEqual((added["hits:*"], added["chat:*"]), (4, 4))
        logs = strings_named("logs.rdb", [b"log:2026-01-04T11:30:00"])
        Path("sum.json").write_text(json.dumps(self.stats("old.json", logs)))
        self.assertEqual(self.stats("old.rdb", logs, "--since", "sum.json")["changes"], [])

    def test_a_list_that_is_cut_says_so(self):
        small = {f"small:{n}": 1 for n in range(2000)}
        old = strings_sized("old.rdb", small | {f"big:{n}": 20_000 for n in range(30)})
        new = strings_sized("new.rdb", small | {f"big:{n}": 40_000 for n in range(30)})
        cases = [
            ([new, "--since", old, "--top", 30], 0, False),
            ([new, "--since", old, "--top", 12], 18, False),
            ([self.store(new, "--top", 5), "--since", old], 0, True),
        ]
        for inputs, unlisted, has_unchecked in cases:
            since = self.stats(*inputs)["since"]
            self.assertEqual((since["unlisted_grown_keys"], since["unchecked_large_keys"]), (unlisted, has_unchecked))
            for options in [], ["--html", "-"]:
                text = " ".join(self.rdbkit("stats", *inputs, *options).decode().split())
                self.assertEqual(f"cut: {unlisted} more grew" in text, unlisted > 0)
                self.assertEqual("others may have grown" in text, has_unchecked)
        self.assertIn(b"others may have grown", self.rdbkit("stats", old, "--since", self.store(new, "--top", 5)))
        self.assertIn(b"The list ends at 10 keys", self.rdbkit("stats", new))
        self.assertNotIn(b"The list ends", self.rdbkit("stats", new, "--top", 2030))
