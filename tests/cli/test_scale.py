"""Inputs of many batches, and values too large for a batch or for the buffers behind one."""
import hashlib
import json
import subprocess
import tempfile
import unittest
from pathlib import Path

from support import raw
from support.program import PROGRAM, SANITIZED, SANITIZER, ProgramTest
from support.records import BOOKKEEPING, parse, to_lines

# ThreadSanitizer is some fifty times as slow. Its sizes still make many batches.
KEYS, ELEMENTS = {"": (60_000, 120_000), "thread": (5_000, 9_000)}.get(SANITIZER, (15_000, 40_000))


def large_records():
    names = [hashlib.md5(b"%d" % number).hexdigest() for number in range(ELEMENTS)]
    pending = [
        {"id": f"{ms}-0", "consumer": "ab"[ms % 2], "delivered_at_ms": ms, "deliveries": 1}
        for ms in range(1, ELEMENTS // 2)
    ]
    values = {
        "string": "é\n".join(names),
        "list": names,
        "zset": {name: number / 4 for number, name in enumerate(names)},
        "hash": dict(zip(names, reversed(names))),
        "stream": {
            "entries": [{"id": f"{ms + 1}-0", "fields": [["f", name]]} for ms, name in enumerate(names)],
            "last_id": f"{ELEMENTS}-0",
            "groups": [
                {
                    "name": "g",
                    "last_delivered_id": "5-0",
                    "pending": pending,
                    "consumers": [{"name": name, "seen_at_ms": 1} for name in "ab"],
                }
            ],
        },
    }
    records = [
        {"db": number * 3 // KEYS, "key": f"key:{number}", "type": "set", "value": [names[number], str(number)]}
        for number in range(KEYS)
    ]
    for place, (kind, value) in enumerate(values.items()):
        expiries = {"element_expires_at_ms": dict.fromkeys(names[::-2], 2**45)} if kind == "hash" else {}
        records.insert(place * KEYS // 6, {"db": 1, "key": kind, "type": kind, "value": value} | expiries)
    return records


class ScaleTest(ProgramTest):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.data = large_records()
        cls.json, cls.rdb = Path(folder.name, "large.jsonl"), Path(folder.name, "large.rdb")
        cls.json.write_bytes(to_lines(cls.data))
        subprocess.run([PROGRAM, "convert", cls.json, "-o", cls.rdb, "--threads", "1"], check=True)

    def test_the_data_survives(self):
        self.rdbkit("validate", self.rdb, "--strict", "--memory-limit", "1M")
        self.assert_same(self.data, parse(self.rdbkit("convert", "-", input=self.rdb.read_bytes())), BOOKKEEPING)

    def test_output_is_the_same_for_every_thread_count(self):
        self.assertEqual(self.rdbkit("convert", self.json, "--to", "rdb", "--threads", 5), self.rdb.read_bytes())
        for words in (
            ["convert", "--to", "json"],
            ["convert", "--to", "resp"],
            ["dump"],
            ["convert", "--to", "rdb", "--target", "redis-6.2", "--allow-loss"],
        ):
            self.assertEqual(
                self.rdbkit(*words, self.rdb, "--threads", 1), self.rdbkit(*words, self.rdb, "--threads", 7), words
            )

    def test_an_error_in_a_late_batch_is_the_same_for_every_thread_count(self):
        self.rdb.with_name("bad.rdb").write_bytes(self.rdb.read_bytes()[:-50_000] + b"\x63" * 999)
        results = {
            (
                self.rdbkit("convert", self.rdb.with_name("bad.rdb"), "--type", "set", "--threads", threads, status=2),
                self.errors,
            )
            for threads in (1, 2, 6)
        }
        self.assertEqual(len(results), 1)
        small = [record for record in self.data if record["type"] == "set"]
        for text in (to_lines(small) + b"{]\n", b"[" + to_lines(small).replace(b"\n", b",\n") + b"{]\n"):
            self.rdbkit("convert", "-", input=text, status=2)
            self.assertIn(f"line {KEYS + 1}:", self.errors)

    def test_one_repeat_among_many_is_found_after_a_spill(self):
        members = [raw.string(b"m%d" % number) for number in (*range(ELEMENTS), 7)]
        keys = [raw.key(0, b"k%d" % number, b"\x01v") for number in (*range(ELEMENTS), 7)]
        path = raw.write("a.rdb", raw.key(2, b"set", raw.length(len(members)) + b"".join(members)), *keys)
        for source in (path, "-"):
            report = json.loads(
                self.rdbkit("validate", source, "--json", "--memory-limit", "64K", status=1, input=path.read_bytes())
            )
            self.assertEqual(
                [(finding["code"], finding["key"]) for finding in report["findings"]],
                [("duplicate_member", "set"), ("duplicate_key", "k7")],
            )
        for option, code in ("--key", "duplicate_member"), ("--exclude-key", "duplicate_key"):
            self.rdbkit("convert", path, option, "set", "--memory-limit", "64K", status=2)
            self.assertIn(f"[{code}]", self.errors)
        record = {"key": "set", "type": "set", "value": [f"m{number}" for number in (*range(ELEMENTS), 7)]}
        self.rdbkit("convert", "-", status=2, input=json.dumps(record).encode())
        self.assertIn('member "m7" appears twice', self.errors)

    def test_diff_finds_one_change_in_each_large_value_after_a_spill(self):
        name = hashlib.md5(b"%d" % (ELEMENTS * 5 // 6)).hexdigest().encode()
        Path("changed.jsonl").write_bytes(self.json.read_bytes().replace(name, name[:-1] + b"!"))
        lines = parse(self.rdbkit("diff", self.rdb, "changed.jsonl", "--json", "--memory-limit", "256K", status=1))
        self.assertEqual(
            {line["key"]: len(line["details"]) for line in lines},
            {"string": 1, "list": 1, "zset": 2, "hash": 3, "stream": 1},
        )

    @unittest.skipIf(SANITIZED, "the sanitizers take memory of their own")
    def test_validate_and_diff_stay_within_a_small_limit(self):
        raw.write("many.rdb", b"".join(b"\0\x07%07d\0" % number for number in range(2_500_000)))
        for words in ["validate", "many.rdb"], ["diff", "many.rdb", "many.rdb"]:
            self.assertLess(self.peak_kib(*words, "--memory-limit", "32M", "--threads", "2"), 32 * 1024, words)

    @unittest.skipIf(SANITIZED, "the sanitizers take memory of their own")
    def test_memory_does_not_grow_with_a_collection(self):
        count = 1_000_000
        raw.write("long.rdb", raw.key(1, b"k", raw.length(count) + raw.string(b"x" * 99) * count))
        for words in (
            ["convert", "long.rdb"],
            ["convert", "long.rdb", "--to", "resp"],
            ["dump", "long.rdb", "--full"],
            ["convert", "long.rdb", "--to", "rdb", "--set", "rdbcompression=yes"],
        ):
            self.assertLess(self.peak_kib(*words), 32 * 1024, words)

    def peak_kib(self, *words):
        command = ["/usr/bin/time", "-f", "%M", PROGRAM, *words]
        return int(subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True).stderr)
