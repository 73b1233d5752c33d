"""Collections that are too long for one batch, which the workers share. The faults lie all along them."""
import csv
import struct
from pathlib import Path

from support import raw
from support.program import SANITIZED, ProgramTest
from support.raw import key, length, listpack, raw_id, string
from support.records import parse

COUNT = 9000
NAMES = [b"%0300d" % number for number in range(COUNT)]  # 2.7 MB, which is a dozen parts.
TEXTS = [name.decode() for name in NAMES]
AFTER = key(0, b"after", string(b"v"))


def collection(tag, items, tail=b""):
    return key(tag, b"long", length(len(items)) + b"".join(items) + tail)


def list_node(*items):
    return b"\x02" + listpack(*items)


def stream_node(ms, live=1):
    entry = (2 if live else 3, 0, 0, *[b"v" * 60] * 5, 8)
    return string(raw_id(ms, 0)) + listpack(live, 1 - live, 5, *[b"f"] * 5, 0, *entry)


def stream(nodes, entries):
    return collection(15, nodes, length(entries) + length(10**6) + b"\x00" + b"\x00")


def long_values():
    """Of each layout that has parts, with long items and with short ones, and with odd ones among them."""
    for count, width in [(20_000, 130)] if SANITIZED else [(COUNT, 300), (250_000, 11)]:
        names = [string(b"m%0*d" % (width, number)) for number in range(count)]
        # These look like cells to a worker that starts among them.
        names[count // 2:count // 2 + 20] = [string(b"\x01%c" % (65 + n) * 7000) for n in range(20)]
        names[count // 3] = b"\xc1\x39\x30"
        yield collection(1, names)
        yield collection(2, names)
        yield collection(3, [name + b"\x031.5" for name in names])
        yield collection(4, [name + b"\x01v" for name in names])
        yield collection(5, [name + struct.pack("<d", 2) for name in names])
    if not SANITIZED:  # A set that is stored as a table, though its members are integers.
        yield collection(2, [string(b"%d" % (10**14 + number)) for number in range(200_000)])
    yield collection(18, [list_node(*[b"%060d" % number] * 5) for number in range(COUNT)])
    yield stream([stream_node(ms) for ms in range(1, COUNT + 1)], COUNT)


class LongValueTest(ProgramTest):
    def run_both_ways(self, *words, status=0):
        """One thread on a file, and several on a pipe, must agree."""
        alone = parse(self.rdbkit(*words, "a.rdb", "--threads", 1, status=status))
        shared = parse(self.rdbkit(*words, "-", "--threads", 4, status=status, input=Path("a.rdb").read_bytes()))
        for line in alone + shared:
            line.update(file=None, advice=None)
        self.assertTrue(alone == shared)
        return alone

    def findings(self, record, status=1, header=b"REDIS0011"):
        self.bytes = raw.write("a.rdb", record, AFTER, header=header).read_bytes()
        (report,) = self.run_both_ways("validate", "--json", status=status)
        self.assertEqual((report["keys"], report["read_to_end"]), (2, True))
        self.assertEqual({finding["key"] for finding in report["findings"]} - {"long"}, set())
        return [(finding["code"], finding["offset"]) for finding in report["findings"]]

    def test_each_type_is_whole_in_json(self):
        strings = list(map(string, NAMES))
        nodes = [list_node(*[b"%060d" % number] * 5) for number in range(COUNT)]
        for record, value in [
            (collection(1, strings), TEXTS),
            (collection(2, strings), TEXTS),
            (collection(3, [name + b"\x031.5" for name in strings]), dict.fromkeys(TEXTS, 1.5)),
            (collection(4, [name + b"\x01v" for name in strings]), dict.fromkeys(TEXTS, "v")),
            (collection(5, [name + struct.pack("<d", 2) for name in strings]), dict.fromkeys(TEXTS, 2)),
            (collection(18, nodes), [f"{number:060}" for number in range(COUNT) for _ in range(5)]),
            (collection(18, [list_node()] * 300_000 + [list_node(1)] + [list_node()] * 40_000), ["1"]),
            (collection(1, [b"\x01a", string(b"x" * 3_000_000), *strings[:2]]), ["a", "x" * 3_000_000, *TEXTS[:2]]),
        ]:
            raw.write("a.rdb", b"\xfc" + raw.time(1_700_000_000) + record, AFTER, header=b"REDIS0009")
            long, after = self.run_both_ways("convert")
            self.assertTrue(long["value"] == value, long["encoding"])
            self.assertEqual((long["expiry_is_ms"], after["value"]), (True, "v"))

    def test_stats_add_the_parts_up_to_what_csv_measures_whole(self):
        for record in long_values():
            raw.write("a.rdb", record, AFTER, header=b"REDIS0011")
            for target in [], ["--target", "valkey-9.1"]:
                rows = list(csv.DictReader(self.rdbkit("convert", "a.rdb", "--to", "csv", *target).decode().split()))
                (stats,) = parse(self.rdbkit("stats", "a.rdb", "--json", "--threads", 4, *target))
                self.assertEqual(stats["keys"], 2)
                for name in "elements", "file_bytes", "memory_bytes":
                    self.assertEqual(sum(row[name] for row in stats["types"]), sum(int(row[name]) for row in rows))

    def test_a_copy_has_the_same_bytes(self):
        for record in long_values():
            other = record.replace(b"\x04long", b"\x04more", 1)
            raw.write("a.rdb", record, raw.database(3, other, AFTER), header=b"REDIS0011")
            for options, name in ([], b"long"), (["--rename-prefix", "lo=ki"], b"king"):
                self.rdbkit("convert", "a.rdb", "-o", "b.rdb", "--force", "--threads", 4, *options)
                copy = Path("b.rdb").read_bytes()
                self.assertTrue(record.replace(b"long", name, 1) in copy and other + AFTER in copy)
                (report,) = parse(self.rdbkit("validate", "b.rdb", "--json"))
                self.assertEqual(report["keys"], 3)
                self.assertNotEqual(copy[-8:], bytes(8))  # It has a checksum, which validation has confirmed.

    def test_a_stream_that_opens_with_deleted_entries(self):
        record = stream([stream_node(ms, live=int(ms > 2000)) for ms in range(1, COUNT + 1)], COUNT - 2000)
        self.assertEqual([code for code, _ in self.findings(record, status=0)], ["stream_counters"])
        value = self.run_both_ways("convert")[0]["value"]
        self.assertEqual([entry["id"] for entry in value["entries"]], [f"{ms}-0" for ms in range(2001, COUNT + 1)])
        self.assertEqual((value["last_id"], value["groups"]), ("1000000-0", []))

    def test_a_repeat_is_found_between_any_two_parts(self):
        for first, second in (0, 1), (0, COUNT - 1), (3000, 3001), (3000, 6000):
            members = list(map(string, NAMES))
            members[second] = members[first]
            found = self.findings(collection(2, members))
            self.assertEqual(found, [("duplicate_member", self.bytes.rindex(members[first]))])

    def test_two_long_values_may_have_the_same_members(self):
        members = length(COUNT) + b"".join(map(string, NAMES))
        raw.write("a.rdb", key(2, b"one", members), key(2, b"two", members))
        self.assertEqual(self.run_both_ways("validate", "--json")[0]["findings"], [])

    def test_stream_nodes_must_ascend_across_the_parts(self):
        # From 1000 on all nodes are of one size, so it is known which of them opens the second full part.
        opener = 1 + 256 * 1024 // len(stream_node(1000))
        for wrong in 1, opener - 1, opener, opener + 1, COUNT - 1:
            nodes = [stream_node(1000 + 2 * index) for index in range(COUNT)]
            nodes[wrong] = stream_node(1000 + 2 * wrong - 3)
            found = self.findings(stream(nodes, COUNT))
            self.assertEqual(found, [("stream_order", self.bytes.index(nodes[wrong]) + 17)])

    def test_a_finding_is_given_once_for_the_key(self):
        members = [b"\x80" + struct.pack(">I", len(name)) + name for name in NAMES]
        found = self.findings(collection(2, members), status=0)
        self.assertEqual(found, [("wide_form", self.bytes.index(members[0]))])

    def test_only_the_first_damage_counts_and_the_next_key_is_read(self):
        for first in 0, 4000, COUNT - 2:
            members = [string(name) + struct.pack("<d", 1) for name in NAMES]
            for index in first, COUNT - 1:
                members[index] = string(NAMES[index]) + struct.pack("<d", float("nan"))
            found = self.findings(collection(5, members))
            self.assertEqual(found, [("bad_score", self.bytes.index(members[first]))])
            for words in ["convert"], ["convert", "-o", "b.rdb"], ["stats"]:
                self.rdbkit(*words, "a.rdb", "--threads", 4, status=2)
                self.assertIn(f'offset {found[0][1]}, key "long"', self.errors)
            self.assertFalse(Path("b.rdb").exists())

    def test_a_repeat_before_the_damage_is_found_too(self):
        for damaged in 4000, COUNT - 1:
            members = list(map(string, NAMES))
            members[5], members[damaged] = members[2], b"\xc3\x02\x09\xff\xff"
            self.assertEqual(
                [code for code, _ in self.findings(collection(2, members))], ["duplicate_member", "bad_lzf"]
            )
        Path("a.rdb").write_bytes(self.bytes[:2_500_000])
        findings = self.run_both_ways("validate", "--json", status=1)[0]["findings"]
        self.assertEqual([finding["code"] for finding in findings], ["duplicate_member", "truncated"])

    def test_a_cut_in_the_middle_names_the_key(self):
        whole = raw.write("a.rdb", collection(2, list(map(string, NAMES)))).read_bytes()
        Path("a.rdb").write_bytes(whole[:2_500_000])
        (finding,) = self.run_both_ways("validate", "--json", status=1)[0]["findings"]
        self.assertEqual((finding["code"], finding["key"]), ("truncated", "long"))
        self.assertLess(2_500_000 - finding["offset"], 302)
