"""Cutting a snapshot down to the part on which a command fails."""
import random
import re
import signal
import subprocess
from pathlib import Path

from support import raw
from support.live import wait_until
from support.program import PROGRAM, SANITIZED, SHOP, ProgramTest, damaged
from support.records import parse


def fails_on(word, failure="exit 3"):
    return "sh", "-c", f'if grep -q {word} "$1"; then {failure}; fi', "sh", "{}"


class ShrinkTest(ProgramTest):
    def shrink(self, snapshot, *command, options=(), status=0):
        self.rdbkit("shrink", snapshot, "-o", "small.rdb", "--force", *options, "--", *command, status=status)

    def left(self):
        return [(record["key"], record["encoding"], record["value"]) for record in self.records("small.rdb")]

    def test_one_guilty_element_is_left_in_its_encoding(self):
        words = [f"w{number}" for number in range(20)] + ["GUILTY"] + [f"x{number}" for number in range(20)]
        entries = [{"id": f"{number + 1}-0", "fields": [["f", word]]} for number, word in enumerate(words)]
        for kind, value, encodings in [
            ("list", words, {"redis-3.0": ["ziplist", "linkedlist"], "redis-7.0": ["quicklist"]}),
            ("set", words, {"redis-7.2": ["listpack", "hashtable"]}),
            ("hash", dict.fromkeys(words, "v"), {"redis-6.2": ["ziplist"], "redis-7.0": ["listpack", "hashtable"]}),
            ("zset", dict.fromkeys(words, 1), {"redis-7.0": ["listpack", "skiplist"]}),
            ("stream", {"entries": entries}, {"redis-7.0": ["stream"]}),
        ]:
            for target, encoding in ((target, each) for target, some in encodings.items() for each in some):
                with self.subTest(kind, encoding=encoding):
                    others = [{"key": f"other:{number}", "type": "string", "value": "v"} for number in range(6)]
                    guilty = {"key": "k", "type": kind, "encoding": encoding, "value": value}
                    records = [*others[:3], guilty, *others[3:]]
                    self.snapshot("big.rdb", records, "--target", target, "--set", "rdbcompression=no")
                    self.shrink("big.rdb", *fails_on("GUILTY"))
                    [(key, left_encoding, left)] = self.left()
                    left = [entry["fields"][0][1] for entry in left["entries"]] if kind == "stream" else list(left)
                    self.assertEqual((key, left_encoding, left), ("k", encoding, ["GUILTY"]))
                    self.assertEqual(Path("small.rdb").read_bytes()[:9], Path("big.rdb").read_bytes()[:9])

    def test_a_large_file_takes_few_runs(self):
        noise = random.Random(1)
        count = 500 if SANITIZED else 25_000
        keys = [raw.key(0, b"key:%d" % number, raw.string(noise.randbytes(1000))) for number in range(count)]
        members = [noise.randbytes(1000) for _ in range(count)]
        members[count // 3] = b"GUILTY"
        keys[count // 7] = raw.key(2, b"set", raw.length(count) + b"".join(map(raw.string, members)))
        self.shrink(raw.write("big.rdb", raw.database(0, *keys)), *fails_on("GUILTY"))
        self.assertLess(int(re.findall(r"after (\d+) runs", self.errors)[-1]), 100)
        self.assertEqual(self.left(), [("set", "hashtable", ["GUILTY"])])

    def test_another_status_or_signal_is_another_failure(self):
        raw.write("big.rdb", raw.database(0, *raw.strings(b"key", 30)))
        for wanted, other in ("exit 3", "exit 4"), ("kill -SEGV $$", "kill -ABRT $$"), ("kill -SEGV $$", "exit 139"):
            script = f'grep -q key:17 "$1" || exit 0; grep -q key:25 "$1" && {wanted}; {other}'
            self.shrink("big.rdb", "sh", "-c", script, "sh", "{}")
            self.assertEqual([key for key, _, _ in self.left()], ["key:17", "key:25"])

    def test_a_damaged_key_keeps_its_bytes(self):
        def faults(path):
            report = parse(self.rdbkit("validate", "--json", path, status=1))[0]
            return report["keys"], [(finding["code"], finding["key"]) for finding in report["findings"]]

        self.shrink(damaged("set-duplicate"), PROGRAM, "validate", "{}")
        self.assertEqual(faults("small.rdb"), (1, faults(damaged("set-duplicate"))[1]))

    def test_a_hang_is_a_failure(self):
        raw.write("big.rdb", raw.database(0, *raw.strings(b"key", 2)))
        self.shrink("big.rdb", *fails_on("key:1", "sleep 600"), options=["--timeout", "2s"])
        self.assertEqual([key for key, _, _ in self.left()], ["key:1"])

    def test_with_no_place_for_the_name_the_file_is_standard_input(self):
        self.shrink(SHOP, "sh", "-c", "! grep -q bestsellers")
        self.assertEqual([key for key, _, _ in self.left()], ["bestsellers"])

    def test_there_must_be_a_failure_to_keep(self):
        for command, message in (["true", "{}"], "exits 0 on the whole snapshot"), (["false;", "{}"], "false;"):
            self.shrink(SHOP, *command, status=2)
            self.assertIn(message, self.errors)
            self.assertEqual(list(Path().iterdir()), [])

    def test_a_signal_leaves_the_smallest_file_so_far(self):
        raw.write("big.rdb", raw.database(0, *raw.strings(b"key", 100)))
        script = 'echo >> runs; [ "$(wc -l < runs)" -lt 5 ] || { touch stalled; sleep 600; }; ! grep -q key:77 "$1"'
        words = [PROGRAM, "shrink", "big.rdb", "-o", "small.rdb", "--", "sh", "-c", script, "sh", "{}"]
        with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as shrinking:
            wait_until(Path("stalled").exists)
            shrinking.send_signal(signal.SIGINT)
            self.assertIn("the smallest so far", shrinking.communicate()[1])
        self.assertEqual(shrinking.returncode, 1)
        keys = [key for key, _, _ in self.left()]
        self.assertIn("key:77", keys)
        self.assertLess(len(keys), 100)
