"""Files of many batches, which the workers read side by side, and in which a great many keys differ."""
import json
import random
import struct
from pathlib import Path

from support import raw
from support.program import ProgramTest
from support.raw import key, length, string
from support.records import parse

WAYS = [("--threads", 1), ("--threads", 5), ("--threads", 3, "--memory-limit", "1M")]


def write(name, keys):
    """The keys are (name, value, expiry), and go in an order of their own."""
    random.Random(name).shuffle(keys)
    records = [(b"\xfc" + raw.time(at) if at else b"") + key(0, text, string(value)) for text, value, at in keys]
    return raw.write(name, *records)


def collection(tag, items):
    return key(tag, b"long:%d" % tag, length(len(items)) + b"".join(items))


class ManyDifferencesTest(ProgramTest):
    def test_each_difference_comes_once_and_in_order(self):
        old, new, expected = [], [], {}
        for number in range(12_000):
            name, value = b"session:shared:start:%d" % number, b"v" * (20_000 if number % 997 == 0 else 90)
            at = 1000 if number % 12 == 0 else None
            change = {0: "removed", 1: "added", 2: "changed"}.get(number % 6)
            old += [(name, value, at)] * (change != "added")
            new += [(name, value + b"!" * (change == "changed"), at)] * (change != "removed")
            expected |= {name.decode(): change} if change else {}
        write("old.rdb", old)
        write("new.rdb", new)

        outputs = {self.rdbkit("diff", "old.rdb", "new.rdb", "--json", *way, status=1) for way in WAYS}
        (lines,) = map(parse, outputs)
        self.assertTrue([(line["key"], line["change"]) for line in lines] == sorted(expected.items()))
        changed = [line["details"][0] for line in lines if line["change"] == "changed"]
        self.assertTrue(all(detail["new"]["value"] == detail["old"]["value"] + "!" for detail in changed))

        (text,) = {self.rdbkit("diff", "old.rdb", "new.rdb", *way, status=1) for way in WAYS}
        self.assertEqual((text.count(b"--- old.rdb"), text.count(b"@@ db 0")), (1, 6000))
        summary = json.loads(self.rdbkit("diff", "old.rdb", "new.rdb", "--summary", "--json", status=1))
        counts = [summary[name] for name in ("added", "removed", "changed", "same", "removed_by_expiry")]
        self.assertEqual(counts, [2000, 2000, 2000, 6000, 1000])

    def test_a_value_that_is_read_in_parts_is_compared_whole(self):
        names = [string(b"%0300d" % number) for number in range(9000)]
        swapped = [*names[:4000], names[7000], *names[4001:7000], names[4000], *names[7001:]]
        for name, items in ("old.rdb", names), ("new.rdb", swapped):
            scored = [item + struct.pack("<d", 2) for item in items]
            raw.write(name, collection(1, items), collection(2, items), collection(5, scored))
        self.rdbkit("convert", "old.rdb", "-o", "old.jsonl")
        for way in WAYS[:2]:
            self.assertEqual(self.rdbkit("diff", "old.rdb", "old.jsonl", "--summary", *way), b"same: 3 keys\n")
            summary = self.rdbkit("diff", "old.rdb", "new.rdb", "--summary", *way, status=1)
            self.assertEqual(summary, b"keys: 0 added, 0 removed, 1 changed, 2 same\n")

    def test_values_that_look_like_keys_mislead_no_worker(self):
        decoys = key(0, b"decoy", string(b"x")) * 300
        write("unchecked.rdb", [(b"real:%d" % number, decoys, None) for number in range(1000)])
        self.rdbkit("convert", "unchecked.rdb", "-o", "a.rdb")
        path = Path("a.rdb")
        for way in WAYS[:2]:
            (report,) = parse(self.rdbkit("validate", "a.rdb", "--json", *way))
            self.assertEqual((report["keys"], report["findings"]), (1000, []))

        damaged = bytearray(path.read_bytes())
        damaged[damaged.index(b"decoy", len(damaged) // 2)] ^= 1
        path.write_bytes(damaged)
        (report,) = parse(self.rdbkit("validate", "a.rdb", "--json", "--threads", 5, status=1))
        self.assertEqual([finding["code"] for finding in report["findings"]], ["bad_checksum"])
