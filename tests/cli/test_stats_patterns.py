"""Key patterns, also where there are more names than can be kept."""
import base64
import fnmatch
import itertools
import subprocess
import unittest
from pathlib import Path

from support.program import PROGRAM, SANITIZED
from support.stats import StatsTest, java_string, strings_named, words


class PatternsTest(StatsTest):
    def patterns(self, *words):
        """The number of keys by pattern. One that is approximate has a ~ in front."""
        return {"~" * row["approximate"] + row["pattern"]: row["keys"] for row in self.stats(*words)["patterns"]}

    def check_folding(self, cases, *options):
        path = strings_named("a.rdb", [name for names in cases.values() for name in names])
        self.assertEqual(self.patterns(path, *options), {pattern: len(names) for pattern, names in cases.items()})

    def test_identifiers_are_folded(self):
        uuid = "aaaabbbb-cafe-4bad-BEEF-0123456789ab"
        self.check_folding(
            {
                "user:*:cart": ["user:1234:cart", "user:99:cart", f"user:{uuid}:cart", "user:7f3a9c:cart"],
                "t/*": ["t/deadbeef", "t/0x1f", "t/Zm9vYmFy7x9QkLpW3a", "t/" + "z" * 65],
                "at:*": ["at:2026-12-21", "at:203.0.113.7", "at:1.5"],
                "{order-*}.json": ["{order-1}.json", "{order-22}.json"],
                "shard*_log": ["shard1_log", "shard20_log"],
                "api:v1:i18n:facade:été": ["api:v1:i18n:facade:été"],
                "api:v2": ["api:v2"],
                "*": ["7", uuid],
                "": [""],
                "a:" * 91 + "a**": ["a:" * 200, "a:" * 100 + "b"],
            }
        )

    def test_separators_that_are_given_leave_only_whole_parts_to_fold(self):
        self.check_folding(
            {"a|*|b": ["a|1|b", "a|22|b"], "a:1|*": ["a:1|5"], "shard1->*|*": ["shard1->7|8"], "n|1.5": ["n|1.5"]},
            *("--separator", "|", "--separator", "->"),
        )

    def test_a_timestamp_is_one_identifier(self):
        forms = ["2026-01-{0}T{1}", "2026-01-{0}T{1}:30", "2026-01-{0}T{1}:30:{0}Z", "2026-01-{0}T{1}:30:00.{0}7Z"]
        forms += ["2026-01-{0}T{1}:30:00+01:00", "2026-01-{0}T{1}:30:00,5-05:00", "2026-01-{0}t{1}-30-00z"]
        forms += ["202601{0}T{1}3000", "202601{0}T{1}3000Z", "2026-01-{0}T{1}%3A30%3A00", "2026-01-{0}", "17000{0}{1}Z"]
        stamps = [form.format(day, hour) for form in forms for day in ("02", "17") for hour in ("00", "23")]
        stamps = sorted(set(stamps))
        cases = {"hits:*": [f"hits:{at}" for at in stamps], "*:log": [f"{at}:log" for at in stamps]}
        cases["job:*:*"] = ["job:2026-01-02T11:30:00:7", "job:2026-01-03T12:30:00Z:7f3a9c"]
        cases["size:10Tons"] = ["size:10Tons"]
        self.check_folding(cases)
        self.check_folding(cases, "--separator", ":")

    def test_a_sign_belongs_to_its_number(self):
        cases = {"chat:*:name": ["chat:-1001:name", "chat:7:name", "chat:-7f3a9c:name"], "*": ["-1", "1"]}
        self.check_folding(cases | {"a:-b": ["a:-b"], "a:-": ["a:-"]}, "--separator", ":")
        cases |= {"geo:*,*": ["geo:-1.5,2.5", "geo:1.5,-2.5"], "tile-*": ["tile-3--5", "tile--3-5", "tile-3-5"]}
        self.check_folding(cases | {"{cart}-*": ["{cart}-5"]})

    def test_the_length_of_a_java_string_is_an_identifier(self):
        # Among the lengths are those that read as a separator, a digit, a letter or a star.
        users = [java_string("user:" + "7" * digits) for digits in range(1, 300)]
        numbers = [java_string("7" * digits) for digits in range(1, 64)]
        path = strings_named("a.rdb", users + [b"cache::" + name for name in numbers] + [java_string("")[:-1]])
        start = b"\xac\xed\x00\x05t"
        for options in [], ["--separator", ":"]:
            found = self.patterns(path, *options)
            found = {base64.b64decode(pattern.removeprefix("base64:")): keys for pattern, keys in found.items()}
            self.assertEqual(found, {start + b"*user:*": 299, b"cache::" + start + b"*": 63, start + b"\0": 1})

    def test_many_names_in_one_place_are_identifiers_too(self):
        self.check_folding(
            {
                "user:*:cart": [f"user:{word}:cart" for word in words(500)],
                "user:admin:log:*": [f"user:admin:log:{number}" for number in range(20)],
                "tag_*": [f"tag_{word}" for word in words(500)],
                "*": words(500),
                **{f"plan:{word}": [f"plan:{word}"] for word in words(100)},
            }
        )

    def test_large_patterns_survive_a_flood_of_prefixes(self):
        names = [f"{word}:x" if n % 100 else f"user:{n}" for n, word in enumerate(words(60_000))]
        names += [f"late:{number}" for number in range(500)]
        path = strings_named("a.rdb", names)
        self.assertEqual(self.patterns(path), {"*:x": 59_400, "user:*": 600, "late:*": 500})
        reports = {self.rdbkit("stats", path, "--json", "--threads", threads) for threads in (1, 2, 5)}
        self.assertEqual(len(reports), 1)

    def test_a_figure_that_may_be_short_is_marked(self):
        names = ["late:1", *(f"{word}:1" for word in words(20_000)), *(f"late:{n}" for n in range(2, 500)), "other/1"]
        self.assertEqual(self.patterns(strings_named("a.rdb", names)), {"~*:*": 20_001, "~late:*": 498, "other/*": 1})
        self.assertRegex(self.rdbkit("stats", "a.rdb").decode(), r"~ late:\*\n(.*\n)*  ~ is approximate")

    def test_a_pattern_that_was_listed_all_along_stays_exact(self):
        names = [name for word in words(15_000) for name in (f"{word}:{word}", f"mail:{word}")]
        self.assertEqual(self.patterns(strings_named("a.rdb", names)), {"*:*": 15_000, "mail:*": 15_000})

    def test_a_name_that_one_file_folded_is_approximate_in_the_sum(self):
        strings_named("a.rdb", [f"u:{word}:1" for word in ["ann", *words(300)]] + ["v:1"])
        strings_named("b.rdb", [f"u:ann:{number}" for number in range(2, 100)] + ["w:1"])
        wanted = {"~u:*:*": 301, "~u:ann:*": 98, "v:*": 1, "w:*": 1}
        self.assertEqual(self.patterns("a.rdb", "b.rdb"), wanted)
        self.assertEqual(self.patterns("b.rdb", "a.rdb"), wanted)

    def test_too_many_combinations_are_cut_short(self):
        names = [":".join(parts) for parts in itertools.product(words(4), repeat=6)]
        found = self.patterns(strings_named("a.rdb", names))
        self.assertLessEqual(len(found), 1000)
        self.assertEqual(sum(found.values()), len(names))
        listed = [pattern for pattern in found if "*" not in pattern]
        for pattern in found.keys() - listed:
            self.assertEqual(found[pattern], len(fnmatch.filter(names, pattern)) - len(fnmatch.filter(listed, pattern)))

    @unittest.skipIf(SANITIZED, "the sanitizer's own memory hides ours")
    def test_memory_does_not_grow_with_the_prefixes(self):
        def peak_kib(count):
            strings_named("a.rdb", [f"{a}{b}:{a}:1" for a in words(count // 1000) for b in words(1000, seed=2)])
            command = ["/usr/bin/time", "-f", "%M", "-o", "peak", PROGRAM, "stats", "a.rdb", "--threads", "1"]
            self.assertIn(f"{count:,} keys".encode(), subprocess.check_output(command))
            return int(Path("peak").read_text())

        self.assertLess(peak_kib(600_000), peak_kib(60_000) + 4096)
