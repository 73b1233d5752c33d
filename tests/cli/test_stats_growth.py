"""`stats --target` and `--since`, what never expires, and what stays on the screen."""
import csv
import json
import random
import shutil
import string
from pathlib import Path

from support.program import SANITIZED, SHOP, TESTDATA, fixture
from support.stats import StatsTest, strings_named

MEMORY = TESTDATA / "memory"
FAR = 4102444800000


def strings(pattern, count, size=100, **more):
    return [{"key": pattern % n, "type": "string", "value": "x" * size, **more} for n in range(count)]


def queue(name, length):
    return {"key": name, "type": "list", "value": ["x" * 100] * length}


class ModelTest(StatsTest):
    def test_the_figures_of_seven_releases(self):
        rows = list(csv.DictReader((MEMORY / "memory.tsv").read_text().splitlines(), delimiter="\t"))
        for row in rows[:: 9 if SANITIZED else 1]:
            # That build of 8.8 had the streams of the release after it.
            release = "redis-8.10" if row["release"] == "redis-8.8" else row["release"]
            estimate = self.stats(MEMORY / row["file"], "--target", release)["memory_bytes"]
            self.assertAlmostEqual(estimate / int(row["bytes"]), 1, delta=0.015, msg=row)
        self.assertEqual(len(rows), 127)

    def test_every_output_has_the_same_model(self):
        source = MEMORY / "small-sets.redis-6.2.rdb.zst"
        for options in [], ["--target", "valkey-9.1"], ["--allocator", "libc"]:
            stats, rows = self.stats(source, *options), self.inventory(source, *options)
            sizes = [int(row["memory_bytes"]) for row in rows]
            self.assertEqual(sum(sizes), stats["memory_bytes"] - stats["overhead"]["memory_bytes"])
            self.assertEqual({row["encoding"] for row in rows}, {"listpack" if "--target" in options else "hashtable"})
            self.assertEqual(len(self.records(source, "--min-size", max(sizes), *options)), sizes.count(max(sizes)))


class GrowthTest(StatsTest):
    def test_what_grew(self):
        same = strings("user:%d", 300) + [queue("still", 900)]
        old = self.snapshot("old.rdb", same + strings("cart:%d", 500) + [queue("jobs", 300), queue("small", 1)])
        grown = [queue("jobs", 700), queue("small", 100), queue("fresh", 200)]
        new = self.snapshot("new.rdb", same + strings("cache:%d", 900, db=2) + grown)
        Path("old.json").write_bytes(self.rdbkit("stats", old, "--json", "--top", 3))
        for earlier in old, "old.json":
            report = self.stats(new, "--since", earlier, "--top", 3)
            changes = [(row["pattern"], row["keys"]) for row in report["changes"]]
            self.assertEqual(changes, [("cache:*", 900), ("cart:*", -500), ("jobs", 0), ("fresh", 1), ("small", 0)])
            self.assertEqual({row["db"]: row["keys"] for row in report["database_changes"]}, {0: -499, 2: 900})
            self.assertEqual({row["type"]: row["keys"] for row in report["type_changes"]}, {"string": 400, "list": 1})
            self.assertEqual(report["since"]["memory_bytes"], report["memory_bytes"] - self.stats(old)["memory_bytes"])
            is_exact = earlier == old
            keys = [(key["key"], key["new"], key["at_least"]) for key in report["grown_keys"]]
            self.assertEqual(keys, [("jobs", False, False), ("fresh", is_exact, not is_exact), ("small", False, False)])
            self.assertEqual(self.stats("-", input=json.dumps(report).encode()), self.stats(new, "--top", 3))
        last_screen = "\n".join(self.rdbkit("stats", new, "--since", old).decode().splitlines()[-23:])
        self.assertRegex(last_screen, r"(?s)\+900  cache:\*.*Since old.rdb: \+.*\+401 keys")

    def test_a_name_that_only_one_side_has_folded_is_no_change(self):
        names = [f"user:{a}{b}x:cart" for a in "ghijklmnopqrstuvwxyz" for b in "ghijklmnopqrstuvwxyz"]
        old, new = strings_named("old.rdb", names[:95]), strings_named("new.rdb", names)
        (change,) = self.stats(new, "--since", old)["changes"]
        self.assertEqual((change["pattern"], change["keys"]), ("user:*:cart", 305))
        more = strings_named("more.rdb", names + [f"user:report:cart{n}" for n in range(5000)])
        self.assertEqual(self.stats(more, "--since", new)["changes"][0]["pattern"], "user:report:cart*")

    def test_a_report_of_the_first_release(self):
        stored = TESTDATA / "stats/version-1.json"
        report = self.stats(SHOP, "--since", stored)
        self.assertEqual(report["allocator"], "jemalloc")
        self.assertEqual(report["since"]["keys"], 17 - self.stats(stored)["keys"])
        self.assertIn("earlier rdbkit", report["since"]["doubts"][0])
        added = self.stats(SHOP, stored)
        self.assertEqual(added["keys"], 17 + self.stats(stored)["keys"])
        self.assertNotIn("expiring_keys", added["patterns"][0])


class ReportTest(StatsTest):
    def test_the_last_screen_has_the_total_the_patterns_and_the_largest_saving(self):
        records = strings("cache:html:%d", 900, 900) + strings("session:%d", 500, 900, expires_at_ms=FAR)
        records += [key for name in string.ascii_lowercase for key in strings(name + "x:%d", 9)]
        records += [{"key": "wide", "type": "hash", "value": {str(i): i for i in range(600)}}]
        lines = self.rdbkit("stats", self.snapshot("a.rdb", records)).decode().splitlines()
        rows = [line[start : start + 80] for line in lines for start in range(0, max(len(line), 1), 80)]
        self.assertRegex(
            "\n".join(rows[-23:]),
            r"(?s)Key patterns\n.*100.0%  cache:html:\*\n.* 0.0%  session:\*\n.*Advice\n  Save up to .*900 keys of "
            r"cache:html:\*.*Raise hash-max.*a.rdb: .* of memory",
        )

    def test_random_tokens_fold_wherever_they_stand(self):
        rng, alphabet = random.Random(1), string.ascii_letters + string.digits + "-_"
        forms = {"sess:*": 22, "*:lock": 32, "app/sess_*/data": 43, "short.*.json": 16, "Session_*": 32, "auth_*": 32}
        names = [form.replace("*", "".join(rng.choices(alphabet, k=forms[form]))) for form in list(forms) * 3000]
        words = ["getUserProfileById:1", "ORDER_STATUS_v2_x:1", "Shop_Orders_By_Customer:1", "userSessionTokenCache:1"]
        words += ["OAuth2AccessToken:1", "UserSessionV2Cache:1"]
        rows = self.stats(strings_named("a.rdb", names))["patterns"]
        self.assertEqual({row["pattern"]: row["keys"] for row in rows}, dict.fromkeys(forms, 3000))
        rows = self.stats(strings_named("b.rdb", words))["patterns"]
        self.assertEqual({row["pattern"] for row in rows}, {word[:-1] + "*" for word in words})

    def test_a_word_with_letters_beyond_ascii_is_no_token(self):
        words = ["Größe2024xQ7bZ9kLm3Vt:1", "x7Qb9ZkéL3mVt8Rw2N:1", "中x7Qb9ZkL3mVt8Rw2N:1"]
        rows = self.stats(strings_named("a.rdb", words))["patterns"]
        self.assertEqual({row["pattern"] for row in rows}, {word[:-1] + "*" for word in words})

    def test_a_name_beside_many_identifiers_is_no_token(self):
        names = ["cache:config", "cache:GlobalLeaderboard", "cache:dead_letter_2024"]
        rows = self.stats(strings_named("a.rdb", names + [f"cache:{n}" for n in range(2000)]))["patterns"]
        self.assertEqual(sorted(row["keys"] for row in rows), [1, 1, 1, 2000])

    def test_only_a_cluster_gets_a_table_of_slots(self):
        whole = strings_named("whole.rdb", [f"k{i}" for i in range(2000)])
        self.rdbkit("convert", whole, "--shards", 3, "-o", "{}.rdb")
        node = fixture("redis-7.4-cluster")
        for inputs, is_cluster in ([whole], 0), ([whole, whole], 0), (["1.rdb"], 1), ([node], 1):
            self.assertEqual(self.rdbkit("stats", *inputs).count(b"hash slots"), is_cluster, inputs)

    def test_partial_data_is_called_so_everywhere(self):
        shutil.copytree(TESTDATA / "aof/redis-7.0-core/appendonlydir", "dir")
        Path("more.rdb").write_bytes(SHOP.read_bytes() * 2)
        self.assertFalse(self.stats("dir")["partial"])
        torn = TESTDATA / "aof/redis-7.0-cut-command/appendonlydir"
        base = next(Path("dir").glob("*.base.rdb"))
        for source, kind in (base, "aof-files"), (torn, "torn-tail"), ("more.rdb", "trailing-data"):
            report = self.stats(source, f"--allow-loss={kind}")
            self.assertEqual((report["partial"], len(report["omissions"])), (True, 1))
            for options in [], ["--html", "-"]:
                shown = self.rdbkit("stats", "-", *options, input=json.dumps(report).encode())
                self.assertIn(b"The data is partial", shown)
