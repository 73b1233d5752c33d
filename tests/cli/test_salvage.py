"""Repair of more than a hole among the keys: where the snapshot is, which database a key is in, and parts of keys."""
import gzip
import json
import random
from pathlib import Path

from support import raw
from support.program import ProgramTest
from support.raw import database, strings


class SalvageTest(ProgramTest):
    def whole(self, *records):
        """With a checksum."""
        source = raw.write("whole.rdb", raw.aux(b"redis-ver", b"7.0.15"), *records, header=b"REDIS0010")
        source.write_bytes(self.rdbkit("convert", source, "--to", "rdb"))
        return source.read_bytes()

    def repair(self, data, *options, status=1):
        Path("in.rdb").write_bytes(data)
        report = json.loads(self.rdbkit("repair", "in.rdb", "-o", "out.rdb", "-f", "--json", *options, status=status))
        self.rdbkit("validate", "out.rdb", "--strict")
        return report

    def values(self, name="out.rdb"):
        return {(record["db"], record["key"]): record["value"] for record in self.records(name) if "key" in record}

    def test_a_whole_snapshot_is_found_within_a_file(self):
        small, large = self.whole(*strings(b"old", 5)), self.whole(*strings(b"k", 900))
        noise = random.Random(1).randbytes(300_000)
        for data in b"log line\n" + large + b"done\n", noise + small + bytes(9999) + large + noise:
            report = self.repair(data)
            self.assertEqual(report["checksum"], "right")
            self.rdbkit("diff", "whole.rdb", "out.rdb")
        self.assertIn(f"tail -c +{len(noise) + 1} ", report["notes"][1])

    def test_a_snapshot_that_is_a_value_is_not_taken_for_the_file(self):
        inner = self.whole(*strings(b"inner", 900))
        self.repair(bytes(9) + self.whole(*strings(b"k", 30), raw.key(0, b"k:backup", raw.string(inner)))[9:])
        self.assertEqual(len(self.values()), 31)

    def test_a_copy_in_text_mode_is_undone(self):
        data = self.whole(*strings(b"k", 500, b"one\r\ntwo\n%d"))
        self.assertIn("the checksum proves it", self.repair(data.replace(b"\n", b"\r\n"), status=0)["notes"][0])
        self.rdbkit("diff", "whole.rdb", "out.rdb")

    def test_keys_after_a_lost_select_get_a_database_of_their_own(self):
        first = strings(b"k", 300)
        for name, keys in (
            ("the same names", strings(b"k", 300, b"other %d")),
            ("other names", strings(b"n", 300)),
            ("the same values", first),
        ):
            with self.subTest(name):
                second = database(1, *keys)
                data = bytearray(self.whole(database(0, *first), second, database(2, *first)))
                data[700:800] = bytes(100)  # A gap with no SELECT in it.
                at = data.index(second)
                data[at - 32 : at + 32] = bytes(64)
                report = self.repair(data)
                saved = self.values()
                self.assertGreater(len(saved), 880)
                self.assertLessEqual(len(saved.items() - self.values("whole.rdb").items()), 0)
                self.assertEqual([gap["keys_after"]["starts_database"] for gap in report["lost_ranges"]], [False, True])

    def test_a_chunk_that_was_written_twice_loses_nothing(self):
        data = self.whole(database(0, *strings(b"k", 900)))
        report = self.repair(data[:9003] + data[4001:])
        self.assertEqual((report["keys"], report["lost_keys"], report["missing_keys"]), (900, [], 0))
        self.rdbkit("diff", "whole.rdb", "out.rdb")
        self.assertLess(len(self.rdbkit("repair", "in.rdb", "-o", "text.rdb", status=1)), 2000)

    def test_a_field_of_a_hash_that_seems_to_end_early_is_no_key(self):
        fields = [raw.string(b"field:%d" % number) + raw.string(b"v") for number in range(1000, 1100)]
        zeroed = raw.length(52) + b"".join(fields[:50]) + bytes(5) + b"".join(fields[51:])
        data = raw.write("a.rdb", database(0, raw.key(4, b"huge", zeroed))).read_bytes()
        report = self.repair(data[:-8] + b"checksum", "--partial")
        self.assertEqual((list(self.values()), report["lost_keys"]), ([(0, "huge")], []))

    def test_missing_keys_are_counted(self):
        keys = strings(b"k", 300)
        data = raw.write("a.rdb", database(0, *keys)).read_bytes().replace(b"".join(keys[100:200]), b"")
        self.assertEqual(self.repair(data)["missing_keys"], 100)
        text = self.rdbkit("repair", "in.rdb", "-o", "text.rdb", status=1)
        self.assertIn(b"100 of the 300 keys that the file announces are missing", text)

    def test_keys_that_corrupt_compression_may_have_garbled_are_named(self):
        chance = random.Random(1)
        words = [chance.randbytes(3).hex().encode() for _ in range(200)]
        keys = [raw.key(0, b"k:%d" % n, raw.string(b" ".join(chance.choices(words, k=5)))) for n in range(6000)]
        packed = gzip.compress(self.whole(*keys), mtime=0)
        truth = self.values("whole.rdb")
        for at in range(len(packed) // 9, len(packed), len(packed) // 9 + 1):
            report = self.repair(packed[:at] + bytes([packed[at] ^ 4]) + packed[at + 1 :])
            self.assertEqual({db for db, _ in self.values()}, {0})
            wrong = {name for (_, name), _ in self.values().items() - truth.items()}
            self.assertEqual(wrong - {note["key"] for note in report["doubtful_keys"]}, set())
        self.assertNotIn("unsure_from", self.repair(packed[: len(packed) // 2]))

    def test_a_module_that_one_key_alone_names(self):
        def module_key(name, module_id):
            return raw.key(7, name, module_id + b"\x02\x01\x00")

        real = [module_key(b"k:doc%d" % number, raw.MODULE_ID) for number in range(2)]
        misspelt = module_key(b"k:flipped", raw.length(0x45E25238DF912C03 ^ 1 << 30))
        unknown = module_key(b"k:own", raw.length(0x1234567890ABCD00))
        data = self.whole(*strings(b"k", 99), *real, misspelt, unknown, module_key(b"k:noise", b"\x05"))
        self.assertEqual(self.repair(data, status=0)["keys"], 104)
        report = self.repair(data[:-1] + bytes([data[-1] ^ 1]))
        self.assertEqual([note["key"] for note in report["lost_keys"]], ["k:flipped", "k:noise"])
        self.assertEqual([note["key"] for note in report["doubtful_keys"]], ["k:own"])
