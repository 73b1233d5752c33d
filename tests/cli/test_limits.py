"""A tiny input that claims to be huge costs neither memory nor time, in any command."""
import itertools
import resource
import struct
import subprocess
import unittest
from pathlib import Path

from support import raw
from support.program import PROGRAM, SANITIZED, ProgramTest
from support.raw import key, length, listpack, raw_id, string

HUGE = length(2**62)
ONE_BIT = struct.pack("<QIII", 1, 0, 12346, 1) + bytes(8) + b"\x07\0"
EMPTY_STREAM = b"\0" * 9

CLAIMS = {
    "a string": key(0, b"k", length(2**32 - 1) + b"abc"),
    "a string past the limit": key(0, b"k", length(2**32 + 1) + b"abc"),
    "a key": b"\0" + length(2**31) + b"abc",
    "an unpacked size": key(0, b"k", b"\xc3\x02" + length(2**32 - 1) + b"\0a"),
    "an unpacked blob": key(16, b"k", b"\xc3\x02" + length(2**31) + b"\0a"),
    "list items": key(1, b"k", HUGE + b"\x01a"),
    "set members": key(2, b"k", HUGE + b"\x01a"),
    "hash fields": key(4, b"k", HUGE + b"\x01a\x01b"),
    "sorted set members": key(5, b"k", HUGE + b"\x01a" + bytes(8)),
    "list nodes": key(18, b"k", HUGE + b"\x02" + listpack(1)),
    "intset members": key(11, b"k", string(struct.pack("<IIq", 8, 2**32 - 1, 1)[:-1])),
    "a listpack entry": key(20, b"k", string(struct.pack("<IHBI", 12, 1, 0xF0, 2**32 - 1) + b"\xff")),
    "stream fields": key(19, b"k", b"\x01" + string(raw_id(1, 0)) + listpack(1, 0, 2**62) + EMPTY_STREAM),
    "stream groups": key(19, b"k", EMPTY_STREAM + HUGE),
    "pending entries": key(19, b"k", EMPTY_STREAM + b"\x01\x01g\0\0\0" + HUGE),
    "array slots": key(28, b"k", HUGE + b"\0\0\0\x01a"),
    "template fields": key(31, b"k", b"\x01" + HUGE + b"\x01a"),
    "bitmap containers": key(33, b"k", b"\x01" + string(struct.pack("<QIII", 1, 0, 12346, 2**32 - 1))),
    "a damaged bitmap of the largest size": key(33, b"k", length(2**29) + string(ONE_BIT[:-1])),
}
READERS = [["dump"], ["convert"], ["convert", "--to", "rdb", "--target", "redis-7.0"], ["stats"], ["diff", "a.rdb"]]


def set_caps():
    resource.setrlimit(resource.RLIMIT_AS, (256 * 2**20,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (5, 5))


@unittest.skipIf(SANITIZED, "the sanitizers take address space of their own")
class LimitTest(ProgramTest):
    def capped(self, *words, status, input=b""):
        done = subprocess.run([PROGRAM, *words], input=input, capture_output=True, preexec_fn=set_caps)
        self.errors = done.stderr.decode()
        self.assertEqual(done.returncode, status, f"{words}: {self.errors}")
        self.assertNotRegex(self.errors, "out of memory|internal error")
        return done.stdout

    def test_lengths_and_counts_in_a_snapshot(self):
        for (claim, record), source in itertools.product(CLAIMS.items(), ["a.rdb", "-"]):
            with self.subTest(claim, source=source):
                snapshot = raw.write("a.rdb", record, header=b"REDIS0016").read_bytes()
                self.capped("validate", source, status=1, input=snapshot)
                self.capped("repair", source, "-o", "/dev/null", status=1, input=snapshot)
                for words in [*READERS, ["exec", "-c", "DUMP k"]]:
                    self.capped(*words, source, status=2, input=snapshot)
                    self.assertRegex(self.errors, r"offset \d+.*\[\w+\]")

    def test_a_bitmap_past_the_limit_is_checked_and_copied_but_not_made(self):
        raw.write("a.rdb", key(33, b"k", HUGE + string(ONE_BIT)), header=b"REDIS0016")
        for words in ["validate"], ["stats"], ["convert", "--to", "csv"], ["convert", "--to", "rdb"]:
            self.assertLess(len(self.capped(*words, "a.rdb", status=0)), 10_000)
        for words in [*READERS[:3], READERS[4], ["convert", "--to", "resp"], ["exec", "-c", "STRLEN k"]]:
            self.capped(*words, "a.rdb", status=2)
            self.assertIn("512 MiB is the most", self.errors)

    def test_a_size_hint_reserves_nothing(self):
        raw.write("a.rdb", b"\xfb" + HUGE + HUGE, key(0, b"k", b"\x01v"))
        for words in [*READERS, ["exec", "-c", "DBSIZE"]]:
            self.capped(*words, "a.rdb", status=0)

    def test_sizes_in_wrappers_and_commands(self):
        zstd_frame = b"\x28\xb5\x2f\xfd\xe0" + struct.pack("<Q", 2**40) + b"\x01\0\0"
        for opening in zstd_frame, b"$%d\r\nREDIS0010" % 2**62:
            self.capped("validate", "-", status=1, input=opening)
        for script in b"*2147483647\r\n$1\r\na\r\n", b"*1\r\n$4294967295\r\nabc":
            self.capped("exec", status=2, input=script)
        for command in "SETRANGE k 536870912 a", "SETBIT k 4294967296 1", "SRANDMEMBER s -4611686018427387904":
            self.assertIn(b"ERR", self.capped("exec", "-c", "SADD s a", "-c", command, status=1))

    def test_json_may_nest_1024_levels(self):
        for levels, status in (1024, 0), (1025, 2), (5_000_000, 2):
            document = b"[" * (levels - 1) + b"]" * (levels - 1)
            module = b'"type":"module","module":"ReJSON-RL","module_version":3'
            Path("a.jsonl").write_bytes(b'{"key":"k",%s,"document":%s}\n' % (module, document))
            self.capped("convert", "a.jsonl", status=status)
            self.assertEqual('line 1, key "k": the record is nested more than 1024 levels' in self.errors, status == 2)
