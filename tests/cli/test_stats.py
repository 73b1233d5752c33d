"""What `stats` counts, ranks and prints. tests/server/test_memory.py judges the estimate itself."""
import binascii
import gzip
import json
import os
import re
from collections import Counter
from pathlib import Path

from support import raw
from support.program import SERVER_FIXTURES, SHOP, TESTDATA, damaged, expected, fixture
from support.records import to_lines
from support.stats import FIGURES, StatsTest, strings_named


def sums(rows):
    return {figure: sum(int(row.get(figure, 1)) for row in rows) for figure in FIGURES}


def aux(name, value):
    return b"\xfa" + raw.string(name) + raw.string(value)


class TotalsTest(StatsTest):
    def test_every_section_adds_up_to_the_inventory(self):
        for path in SERVER_FIXTURES:
            with self.subTest(path.name):
                stats, rows = self.stats(path), self.inventory(path)
                self.assertEqual(stats["keys"], sum("key" in record for record in expected(path)))
                self.assertEqual(stats["file_bytes"], path.stat().st_size)
                self.assertEqual(stats["memory_bytes"], sums(rows)["memory_bytes"] + stats["overhead"]["memory_bytes"])
                for section in stats["types"], stats["databases"], stats["patterns"], stats["expiry"].values():
                    self.assertEqual(sums(section), sums(rows))
                for group in stats["types"]:
                    kind = group["type"], group["encoding"]
                    self.assertEqual(sums([group]), sums([r for r in rows if (r["type"], r["encoding"]) == kind]))
                for group in stats["databases"]:
                    self.assertEqual(sums([group]), sums([row for row in rows if int(row["db"]) == group["db"]]))

    def test_the_model_is_that_of_the_writer(self):
        records = [{"key": f"name:{number}", "type": "string", "value": "value"} for number in range(8)]
        # An entry, a name, and an object that has the value after it from 3.0 on; then fewer and fewer pieces.
        sizes = {"redis-2.6": 32 + 16 + 16 + 16, "redis-7.0": 32 + 8 + 32, "valkey-8.0": 32 + 32, "redis-8.2": 48}
        for target, size in sizes.items():
            stats = self.stats(self.snapshot("a.rdb", records, "--target", target), "--allocator", "jemalloc")
            self.assertEqual(stats["files"][0]["release"], target)
            self.assertEqual(stats["top_keys"]["memory"][0]["memory_bytes"], size)
        self.assertIn(b"not measured against redis-2.6", self.rdbkit("stats", fixture("redis-2.8")))
        self.assertNotIn(b"not measured", self.rdbkit("stats", SHOP))

    def test_other_releases_come_out_near_the_one_that_was_measured(self):
        """It is no proof of the other models, but it shows a slip in one."""
        records = [record for record in self.records(fixture("redis-2.8")) if "key" in record]
        targets = ["redis-7.0", "redis-4.0", "redis-5.0", "redis-7.2", "redis-8.8", "valkey-8.1", "valkey-9.1"]
        plain = [record | {"encoding": None} for record in records]
        files = self.stats(*(self.snapshot(f"{name}.rdb", plain, "--target", name) for name in targets))["files"]
        for file in files[1:]:
            self.assertAlmostEqual(file["memory_bytes"] / files[0]["memory_bytes"], 1, delta=0.3, msg=file["release"])

    def test_the_servers_own_jemalloc_has_finer_sizes(self):
        path = strings_named("a.rdb", ["name"])
        [key] = self.stats(path, "--allocator", "bundled-jemalloc")["top_keys"]["memory"]
        self.assertEqual(key["memory_bytes"], 24 + 8 + 24)

    def test_rare_records_and_empty_inputs(self):
        redis = raw.write("redis.rdb", *raw.RARE_REDIS_RECORDS)
        valkey = raw.write("valkey.rdb", *raw.RARE_VALKEY_RECORDS, header=b"VALKEY080")
        Path("empty.jsonl").touch()
        for path, keys in (redis, 7), (valkey, 1), (fixture("redis-7.0-empty"), 0), ("empty.jsonl", 0):
            self.assertEqual(self.stats(path)["keys"], keys)
            self.assertRegex(self.rdbkit("stats", path).decode(), f"of memory, {keys} keys?, ")
            self.assertIn(b"</html>", self.rdbkit("stats", path, "--html", "-"))
        self.assertIn("empty.jsonl holds no keys and no stats", self.errors)
        self.assertIn(b"filters and sketches are estimated more roughly", self.rdbkit("stats", redis))

    def test_wrapped_inputs_count_as_what_they_hold(self):
        for name in "shop.rdb.zst", "shop.transfer":
            path = TESTDATA / "wrapped" / name
            self.assertEqual(self.stats(path)["types"], self.stats(SHOP)["types"])
            self.assertEqual(self.inventory(path, "--min-size", 200), self.inventory(SHOP, "--min-size", 200))
        Path("a.json.gz").write_bytes(gzip.compress(self.rdbkit("stats", SHOP, "--json")))
        self.assertEqual(self.stats("a.json.gz"), self.stats(SHOP))

    def test_dialects_and_the_newest_types(self):
        folder = TESTDATA / "from-reference"
        for path in folder.glob("*.rdb"):
            with self.subTest(path.name):
                keys = [record for record in expected(path) if "key" in record]
                wanted = {key["key"]: len(key["value"]) for key in keys if key["type"] in ("set", "zset", "hash")}
                stats = self.stats(path)
                found = {key["key"]: key["elements"] for key in stats["top_keys"]["memory"]}
                self.assertEqual((stats["keys"], found), (len(keys), found | wanted))
        summary = folder / "dfs/dump-summary.dfs"
        self.assertEqual(self.stats(*folder.glob("dfs/*.dfs"))["keys"], self.stats(summary)["keys"])

    def test_filters_count_as_if_the_rest_were_not_there(self):
        for options in ["--type", "hash"], ["--db", "1"], ["--min-size", "150"]:
            self.rdbkit("convert", SHOP, "-o", "part.rdb", "--force", *options)
            filtered, part = self.stats(SHOP, *options), self.stats("part.rdb")
            self.assertEqual(
                [filtered[name] for name in ("memory_bytes", "types")], [part["memory_bytes"], part["types"]]
            )
            self.assertEqual(filtered["keys"] + filtered["filtered_keys"], 17)
            self.assertEqual(filtered["overhead"]["file_bytes"], self.stats(SHOP)["overhead"]["file_bytes"])
            self.assertIn(b"Filters left out %d keys" % filtered["filtered_keys"], self.rdbkit("stats", SHOP, *options))

    def test_damage_leaves_no_report(self):
        for name in "checksum", "listpack-count", "cut-in-a-value":
            self.assertEqual(self.rdbkit("stats", SHOP, damaged(name), "--html", "a.html", status=2), b"")
            self.assertRegex(self.errors, rf"(?s){name}\.rdb: offset \d+.*rdbkit repair")
        self.assertEqual(os.listdir(), [])

    def test_a_page_replaces_only_what_it_may(self):
        Path("a.rdb").write_bytes(SHOP.read_bytes())
        self.rdbkit("stats", "a.rdb", "--html", "a.rdb", "--force", status=2)
        self.assertEqual(Path("a.rdb").read_bytes(), SHOP.read_bytes())
        self.assertEqual(self.rdbkit("stats", "a.rdb", "--html", "a.html"), b"")
        self.rdbkit("stats", "a.rdb", "--html", "a.html", status=2)
        self.rdbkit("stats", "a.rdb", "--html", "a.html", "--force")

    def test_wrong_options(self):
        for options in "--top 0", "--allocator tcmalloc", "--separator *", "--json --html a.html", "--min-size big":
            self.rdbkit("stats", SHOP, *options.split(), status=2)
            self.assertIn(options.split()[0], self.errors)


class ListsTest(StatsTest):
    def test_largest_keys(self):
        path = fixture("redis-7.2")
        rows, top = self.inventory(path), self.stats(path, "--top", 7)["top_keys"]
        for ranking, figure in ("memory", "memory_bytes"), ("elements", "elements"):
            wanted = sorted(rows, key=lambda row: (-int(row[figure]), -int(row["memory_bytes"]), row["key"]))[:7]
            self.assertEqual(
                [(key["key"], key[figure]) for key in top[ranking]], [(r["key"], int(r[figure])) for r in wanted]
            )
        self.assertEqual((top["frequency"], top["idle"]), ([], []))

    def test_hottest_and_idlest_keys(self):
        for member, ranking, title in ("frequency", "frequency", b"Hottest keys"), ("idle_s", "idle", b"Idlest keys"):
            records = [{"key": f"k{n}", "type": "string", "value": "v", member: n * 37 % 200} for n in range(200)]
            path = self.snapshot("a.rdb", records)
            top = self.stats(path, "--top", 3)["top_keys"][ranking]
            self.assertEqual([(key["key"], key[member]) for key in top], [("k27", 199), ("k54", 198), ("k81", 197)])
            self.assertIn(title, self.rdbkit("stats", path))

    def test_expiry_counts_from_the_save_time(self):
        day = 86_400_000
        edges = {"past": -1, "minute": 0, "hour": 60_000, "day": 3_600_000, "week": day, "month": 7 * day}
        edges |= {"year": 30 * day, "later": 365 * day}
        times = [10**6 + edge + step for edge in edges.values() for step in (-1, 0)] + [-(2**63), 2**63 - 1]
        keys = [b"\xfc" + raw.time(ms) + raw.key(0, b"%d" % n, b"\x01v") for n, ms in enumerate(times)]
        keys.append(raw.key(0, b"lasting", b"\x01v"))

        def bands(*records):
            return +Counter(
                {name: band["keys"] for name, band in self.stats(raw.write("a.rdb", *records))["expiry"].items()}
            )

        self.assertEqual(bands(aux(b"ctime", b"1000"), *keys), dict.fromkeys(edges, 2) | {"past": 4, "none": 1})
        self.assertEqual(bands(*keys), {"undated": 18, "none": 1})
        self.assertEqual(bands(aux(b"ctime", b"9" * 19), *keys), {"undated": 18, "none": 1})

    def test_balance_across_files_and_slots(self):
        names = [bytes(range(200, 200 + size)) for size in range(40)]
        strings_named("a.rdb", names)
        strings_named("b.rdb", [f"{{tag}}:{number}" for number in range(120)])
        stats = self.stats("a.rdb", "b.rdb")
        slots = Counter(binascii.crc_hqx(name, 0) % 16384 for name in names + [b"tag"] * 120)
        self.assertEqual({slot: keys for slot, keys, _ in stats["slots"]}, slots)
        self.assertEqual(
            [(f["file"], f["keys"], f["slots"]) for f in stats["files"]], [("a.rdb", 40, 40), ("b.rdb", 120, 1)]
        )
        text = self.rdbkit("stats", "a.rdb", "b.rdb").decode()
        mean = stats["memory_bytes"] / 2
        self.assertIn(f"The largest has {stats['files'][1]['memory_bytes'] / mean:.2f} times the mean, and", text)
        self.assertRegex(text, rf"keys  slot\n.* 120  slot {binascii.crc_hqx(b'tag', 0) % 16384}\n")

    def test_advice_is_for_keys_just_past_a_limit_of_their_release(self):
        def advice(count, *options, kind="hash", target="redis-7.0"):
            members = [f"m{number}" for number in range(count)]
            record = {"key": "k", "type": kind, "value": dict.fromkeys(members, "v") if kind == "hash" else members}
            path = self.snapshot("a.rdb", [record], "--target", target, *options)
            return [piece["settings"] for piece in self.stats(path, *options)["advice"]]

        self.assertEqual(advice(512), [])
        self.assertEqual(advice(1024), [{"hash-max-listpack-entries": 1024}])
        unbroken = b" ".join(self.rdbkit("stats", "a.rdb").split())
        self.assertIn(b"Raise hash-max-listpack-entries to 1024 and reload, to pack 1 hash.", unbroken)
        self.assertEqual(advice(1025), [])
        self.assertEqual(advice(513, target="redis-6.2"), [{"hash-max-ziplist-entries": 513}])
        self.assertEqual(advice(20, "--set", "hash-max-listpack-entries=16"), [{"hash-max-listpack-entries": 20}])
        self.assertEqual(advice(130, kind="set"), [])
        self.assertEqual(advice(130, kind="set", target="redis-7.2"), [{"set-max-listpack-entries": 130}])

    def test_names_stay_text(self):
        names = [b"\x1b[2Jx", b"a\nb", "\u202etxt".encode(), b"\xff\xfe", b"", b"base64:", b"z" * 5000]
        path = strings_named("\x1b.rdb", names)
        text = self.rdbkit("stats", path, SHOP, "--top", 30).decode()
        self.assertEqual(re.findall("[\0-\t\v-\x1f\u202e]", text), [])
        self.assertIn('"\\x1b[2Jx"', text)
        stored = self.rdbkit("stats", path, "--json")
        longest = json.loads(stored)["top_keys"]["memory"][0]
        self.assertEqual((longest["key"], longest["key_bytes"]), ("z" * 1024, 5000))
        self.assertEqual(self.rdbkit("stats", "-", "--json", input=stored), stored)


class MinSizeTest(StatsTest):
    def names(self, *words, input=b""):
        return [json.loads(line).get("key") for line in self.rdbkit(*words, input=input).splitlines()]

    def test_keys_of_the_size_or_more_are_kept_whole(self):
        # Several batches, and a key that is too long for one.
        records = [{"key": f"k{n}", "type": "list", "value": [f"{n * 7**30:x}"] * (n % 40 + 1)} for n in range(1500)]
        records.insert(700, {"key": "long", "type": "list", "value": ["x" * 30_000] * 80})
        path = self.snapshot("a.rdb", records, "--set", "rdbcompression=no")
        sizes = {row["key"]: int(row["memory_bytes"]) for row in self.inventory(path)}
        size = sizes["k30"]
        wanted = [{"db": 0} | record for record in records if sizes[record["key"]] >= size]
        self.assertTrue(100 < len(wanted) < 1000)
        for threads in 1, 3:
            self.assert_same(wanted, self.records(path, "--min-size", size, "--threads", threads))
        for piped in path.read_bytes(), to_lines(records):
            self.rdbkit("convert", "-", "--min-size", size, "-o", "b.rdb", "--force", input=piped)
            self.assert_same(wanted, self.records("b.rdb"))
        self.assertNotIn("k30", self.names("convert", path, "--min-size", size + 1))
        dumped = self.rdbkit("dump", path, "--min-size", size).decode()
        self.assertIn(f"\n{len(wanted)} keys, 0 with an expiry; {len(records) - len(wanted)} filtered out", dumped)
        self.rdbkit("dump", path, "--min-size", size, "--layout", status=2)

    def sides(self):
        small, large = "v", "v" * 2000
        old = {"grew": small, "shrank": large, "small": small, "same": large, "gone": large, "tiny gone": small}
        new = {"grew": large, "shrank": small, "small": "w", "same": large, "tiny new": small}
        for name, values in ("old.rdb", old), ("new.rdb", new):
            self.snapshot(name, [{"key": key, "type": "string", "value": value} for key, value in values.items()])
        return "old.rdb", "new.rdb", "--min-size", "1K"

    def test_diff_compares_a_key_that_is_large_on_either_side(self):
        lines = self.rdbkit("diff", *self.sides(), "--json", status=1).splitlines()
        changes = {change["key"]: change["change"] for change in map(json.loads, lines)}
        self.assertEqual(changes, {"grew": "changed", "shrank": "changed", "gone": "removed"})
        self.assertEqual(self.rdbkit("diff", "old.rdb", "old.rdb", "--min-size", "1K"), b"same: 3 keys\n")

    def test_only_large_keys_clash_in_a_merge(self):
        self.rdbkit("convert", *self.sides(), status=2)
        self.assertIn('key "same": the key is also in old.rdb (1 clash in all)', self.errors)
        self.assertEqual(
            self.names("convert", *self.sides(), "--on-conflict", "last"), ["shrank", "gone", "grew", "same"]
        )
