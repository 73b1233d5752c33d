import gzip
import json
import random
from pathlib import Path

from support import raw
from support.program import SERVER_FIXTURES, SHOP, ProgramTest, damaged, fixture
from support.raw import strings


class RepairTest(ProgramTest):
    def repair(self, source, status=1):
        data = source if isinstance(source, bytes) else source.read_bytes()
        report = json.loads(self.rdbkit("repair", "-", "-o", "out.rdb", "--force", "--json", input=data, status=status))
        self.rdbkit("validate", "out.rdb", "--strict")
        return report

    def keys(self):
        return [record["key"] for record in self.records("out.rdb") if "key" in record]

    def test_an_intact_file_comes_through_whole(self):
        for path in SERVER_FIXTURES:
            with self.subTest(path.name):
                self.assertTrue(self.repair(path, status=0)["complete"])
                self.assertEqual(self.records("out.rdb"), self.records(path))
                self.assertEqual(Path("out.rdb").read_bytes()[:9], path.read_bytes()[:9])

    def test_a_gap_is_reported_with_the_keys_after_it(self):
        [gap] = self.repair(damaged("zeroed-block"))["lost_ranges"]
        self.assertEqual((gap["offset"], gap["size"]), (648, 4096))
        self.assertEqual(gap["keys_after"]["first"], [f"after:{number}" for number in range(18)])
        text = self.rdbkit("repair", damaged("zeroed-block"), "-o", "text.rdb", status=1).decode()
        self.assertRegex(text, 'lost bytes 648-4743 .*\n.*18 keys, from "after:0" to "after:17"\n.*database.*expiry')

    def test_the_integers_of_a_listpack_are_not_taken_for_a_key(self):
        data = bytearray(SHOP.read_bytes())
        head = b"\x10\x09cart:1001"
        data[data.index(head) + len(head)] = 0x85
        self.repair(bytes(data))
        expected = [record["key"] for record in self.records(SHOP) if record.get("key", "cart:1001") != "cart:1001"]
        self.assertEqual(self.keys(), expected)

    def test_a_size_hint_that_noise_spells_starts_no_database(self):
        first, second, third = (strings(prefix, 50) for prefix in (b"first", b"second", b"third"))
        noise = b"\xe9" * 40
        parts = [raw.database(0, *first, *second, *third)[:6], *first, noise, *second, b"\xfb\x30\x01", noise, *third]
        report = self.repair(raw.write("a.rdb", *parts))
        self.assertEqual([gap["keys_after"]["starts_database"] for gap in report["lost_ranges"]], [False, False])
        self.assertEqual([record["db"] for record in self.records("out.rdb")], [0] * 150)

    def test_a_lost_key_is_named(self):
        for name in ("lzf-size", "string-claims-a-terabyte", "cut-in-a-value", "hash-duplicate", "intset-duplicate"):
            self.assertEqual([note["key"] for note in self.repair(damaged(name))["lost_keys"]], ["victim"], name)

    def test_a_wrong_redundant_field_is_rebuilt(self):
        values = {}
        for name in (
            "ziplist-total",
            "ziplist-tail",
            "ziplist-count",
            "ziplist-prevlen",
            "ziplist-no-end",
            "listpack-total",
            "listpack-count",
            "listpack-backlen",
            "intset-unsorted",
            "intset-count",
            "zset-packed-unsorted",
        ):
            self.assertEqual([note["key"] for note in self.repair(damaged(name), status=0)["rebuilt_keys"]], ["victim"])
            values[name] = self.records("out.rdb", "--key", "victim")[0]["value"]
        self.assertEqual(len(values["ziplist-count"]), 3)
        self.assertEqual(values["ziplist-tail"], values["ziplist-count"])
        self.assertEqual(values["listpack-total"], values["listpack-backlen"])
        self.assertEqual(values["intset-unsorted"], sorted(values["intset-unsorted"], key=int))

    def test_two_wrong_fields_are_not_rebuilt(self):
        blob = bytearray(raw.listpack(b"a", b"b"))
        blob[1] += 1
        blob[5] += 1
        self.assertEqual(len(self.repair(raw.write("a.rdb", raw.key(20, b"k", bytes(blob))))["lost_keys"]), 1)

    def test_of_duplicate_keys_the_first_is_kept(self):
        self.repair(raw.write("a.rdb", raw.key(0, b"k", b"\x011"), raw.key(0, b"k", b"\x012")))
        self.assertEqual([record["value"] for record in self.records("out.rdb")], ["1"])

    def test_a_wrong_checksum_alone_keeps_all_and_says_so(self):
        report = self.repair(SHOP.read_bytes().replace(b"Harbour", b"Harbuor"))
        self.assertEqual((report["keys"], report["lost_ranges"], report["checksum"]), (17, [], "wrong"))
        self.assertIn("may be altered", report["message"])

    def test_a_missing_header_is_made_up_from_what_the_file_holds(self):
        for name, target in (
            ("redis-2.4", "redis-2.6"),
            ("redis-6.2", "redis-5.0"),
            ("redis-8.8", "redis-8.8"),
            ("valkey-9.1", "valkey-9.0"),
        ):
            with self.subTest(name):
                headless = bytes(9) + fixture(name).read_bytes()[9:]
                self.assertEqual(self.repair(headless.replace(b"-ver", b"-rev", 1))["target"], target)
                self.rdbkit("diff", fixture(name), "out.rdb")
                self.assertEqual(self.repair(headless)["target"], target if name == "redis-2.4" else name)

    def test_records_that_a_wild_length_swallows_are_found(self):
        wild = raw.key(0, b"wild:1", b"\x41\x00" + b"short")
        self.repair(raw.write("a.rdb", *strings(b"before", 50), wild, *strings(b"after", 50)))
        self.assertEqual(len(self.keys()), 100)

    def test_records_are_found_that_a_wild_length_swallows_together_with_the_end_mark(self):
        after = b"".join(strings(b"after", 20))
        wild = raw.key(0, b"wild:1", raw.length(len(after) + 12) + b"short")
        self.repair(raw.write("a.rdb", *strings(b"before", 50), wild, after).read_bytes()[:-8] + b"checksum")
        self.assertEqual(len(self.keys()), 70)

    def test_a_lone_huge_key_between_two_gaps_is_kept(self):
        members = b"".join(raw.string(b"member %d" % number) for number in range(100_000))
        huge = raw.key(2, b"huge:set", raw.length(100_000) + members)
        self.repair(raw.write("a.rdb", *strings(b"before", 3), bytes(99), huge, bytes(99), b"\x63"))
        self.assertEqual(self.keys()[3:], ["huge:set"])

    def test_keys_after_a_gap_may_look_nothing_like_those_before(self):
        rng = random.Random(1)
        binary = [raw.key(0, rng.randbytes(20), raw.string(rng.randbytes(9))) for _ in range(200)]
        self.repair(raw.write("a.rdb", *strings(b"text", 200), rng.randbytes(4096), *binary))
        self.assertEqual(len(self.keys()), 400)

    def test_a_snapshot_inside_a_value_yields_no_keys(self):
        inner = raw.write("inner.rdb", *strings(b"user", 30)).read_bytes()
        self.repair(
            raw.write("a.rdb", *strings(b"before", 9), raw.key(99, b"backup", raw.string(inner)), *strings(b"after", 9))
        )
        self.assertEqual({key.split(":")[0] for key in self.keys()}, {"before", "after"})

    def test_noise_and_zeros_yield_no_keys(self):
        for filling in (
            random.Random(2).randbytes(2**20),
            bytes(2**22),
            b"\x01\x05" * 2**18,
            b"\x02\x01a\x80\x00" * 2**16,
        ):
            self.repair(b"REDIS0010" + b"".join(strings(b"real", 20)) + b"\x63" + filling)
            self.assertEqual(len(self.keys()), 20)

    def test_what_is_no_damaged_snapshot_is_refused(self):
        for data in (b"", bytes(9999), b"plain text\n" * 99, gzip.compress(SHOP.read_bytes())[:20]):
            self.rdbkit("repair", "-", "-o", "out.rdb", input=data, status=2)
            self.assertFalse(Path("out.rdb").exists())
