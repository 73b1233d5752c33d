"""Each rule of `validate`, broken once."""
import gzip
import json
import struct
from pathlib import Path

from support import raw
from support.program import DAMAGED_CASES, ROOT, SERVER_FIXTURES, SHOP, TESTDATA, ProgramTest, damaged, fixture
from support.raw import key, length, listpack, raw_id, string, time
from support.records import parse

STRING = key(0, b"k", string(b"v"))


def stream(
    tag=21, entries=((1, 0),), count=None, last=(9, 0), first=None, deleted=(0, 0), added=9, groups=(), tail=b""
):
    """With a node for each entry."""
    nodes = [string(raw_id(*id)) + listpack(1, 0, 1, b"f", 0, 2, 0, 0, b"v", 4) for id in entries]
    numbers = [len(entries) if count is None else count, *last]
    if tag > 15:
        numbers += [*(first or entries[0]), *deleted, added]
    return key(
        tag, b"s", length(len(nodes)) + b"".join(nodes) + bytes(numbers) + length(len(groups)) + b"".join(groups) + tail
    )


def group(name=b"g", read=1, pending=(), consumers=(), tail=b""):
    def ids(listed):
        return length(len(listed)) + b"".join(raw_id(ms, 0) for ms in listed)

    return (
        string(name)
        + b"\x01\x00"
        + length(read)
        + length(len(pending))
        + b"".join(raw_id(ms, 0) + time(5) + b"\x01" for ms in pending)
        + length(len(consumers))
        + b"".join(string(who) + time(5) * 2 + ids(owned) for who, owned in consumers)
        + tail
    )


def function(source):
    return b"\xf5" + string(source)


RULES = [
    ("error", "bad_function", function(b"return 1")),
    ("error", "bad_function", function(b"#!lua name=a-b\nreturn 1")),
    ("error", "bad_function", function(b"#!lua name=a\nif then")),
    ("error", "duplicate_function", raw.library(b"a") + raw.library(b"a", raw.REGISTERS % b"b")),
    ("error", "obsolete_form", raw.RARE_REDIS_RECORDS[0]),
    ("error", "obsolete_form", key(9, b"k", string(b"\xff\x01a\x01\x00b\xff"))),
    ("error", "bad_zipmap", key(9, b"k", string(b"\x02\x01a\x01\x00b\xff"))),
    ("error", "bad_zipmap", key(9, b"k", string(b"\x00\xff"))),
    ("error", "duplicate_field", key(9, b"k", string(b"\x02" + b"\x01a\x01\x00b" * 2 + b"\xff"))),
    ("error", "bad_intset", key(11, b"k", string(struct.pack("<II", 2, 0)))),
    ("error", "bad_score", key(3, b"k", b"\x01\x01m\xfd")),
    ("error", "bad_score", key(3, b"k", b"\x01\x01m\x021x")),
    ("error", "unsorted_zset", key(17, b"k", listpack(b"b", 1, b"a", 1))),
    ("error", "bad_quicklist", key(18, b"k", b"\x01\x01\x00")),
    ("error", "bad_listpack", key(25, b"k", time(5) + listpack(b"a", b"1"))),
    ("error", "bad_expiry", key(25, b"k", time(0) + listpack(b"a", 1, 0, b"b", 1, 5))),
    ("error", "bad_expiry", key(23, b"k", listpack(b"a", 1, 2**48))),
    ("error", "bad_expiry", key(23, b"k", listpack(b"a", 1, b"x"))),
    ("error", "bad_expiry", key(24, b"k", time(2**48 - 1) + b"\x01\x02\x01a\x01b")),
    ("error", "bad_array", key(28, b"k", b"\x00\x00")),
    ("error", "bad_array", key(28, b"k", b"\x01\x02")),
    ("error", "bad_array", key(28, b"k", b"\x01\x00\x00\x04")),
    ("error", "bad_array", key(28, b"k", b"\x01\x00\x00\x03" + string(b"too long"))),
    ("error", "bad_array", key(28, b"k", b"\x01\x00" + length(2**64 - 1) + b"\x00\x01a")),
    ("error", "bad_module", key(7, b"k", raw.MODULE_ID + b"\x06")),
    ("error", "bad_module", b"\xf7" + raw.MODULE_ID + b"\x01\x01\x00"),
    ("error", "opaque_module", key(6, b"k", raw.MODULE_ID)),
    ("error", "bad_metadata", b"\xf3\x08"),
    ("error", "bad_metadata", raw.METADATA + b"\xfe\x00" + STRING),
    ("error", "bad_aux", b"\xfa" + string(b"slot-info") + string(b"1,2")),
    ("error", "db_out_of_range", b"\xfe\x01\xf4" + length(7629) + b"\x01\x00" + STRING),
    ("error", "wrong_size_hint", b"\xfb" + length(2**40) + b"\x00" + STRING),
    ("error", "stream_order", stream(entries=((2, 0), (1, 0)))),
    ("error", "stream_order", stream(entries=((1, 0), (1, 0)))),
    ("error", "stream_order", stream(last=(0, 5))),
    ("error", "stream_counters", stream(count=2)),
    ("error", "stream_counters", stream(added=0)),
    ("error", "stream_counters", stream(groups=[group(read=10)])),
    ("error", "stream_counters", stream(26, tail=b"\x00\x01\x00\x00\x00")),
    ("error", "bad_stream", stream(26, tail=b"\x01\x01\x02" + b"\x01p\x00" * 2 + b"\x00\x00")),
    ("error", "bad_stream", stream(groups=[group(), group()])),
    ("error", "bad_stream", stream(groups=[group(consumers=[(b"c", ()), (b"c", ())])])),
    ("error", "bad_stream", stream(groups=[group(pending=[1])])),
    ("error", "bad_stream", stream(groups=[group(pending=[1, 1], consumers=[(b"c", [1])])])),
    ("error", "bad_stream", stream(groups=[group(pending=[1], consumers=[(b"c", [1]), (b"d", [1])])])),
    ("error", "bad_stream", stream(27, groups=[group(tail=b"\x01" + raw_id(1, 0))], tail=b"\x01\x01\x00\x00\x00")),
    ("error", "bad_stream", key(15, b"s", b"\x01" + string(b"short") + listpack() + bytes(4))),
    (
        "error",
        "bad_stream",
        key(
            15,
            b"s",
            b"\x01" + string(raw_id(1, 0)) + listpack(1, 0, 1, b"f", 0, 2, 0, 0, b"v", 5) + b"\x01\x01\x00\x00",
        ),
    ),
    (
        "error",
        "bad_stream",
        key(
            15,
            b"s",
            b"\x01" + string(raw_id(1, 0)) + listpack(1, 0, 1, b"f", 0, 3, 0, 0, b"v", 4) + b"\x01\x01\x00\x00",
        ),
    ),
    ("warning", "stream_order", stream(first=(0, 1))),
    ("warning", "stream_order", stream(deleted=(10, 0))),
    ("warning", "bad_array", key(28, b"k", b"\x02\x00" + b"\x05\x00\x01a" * 2)),
    ("warning", "bad_hyperloglog", key(0, b"k", string(b"HYLL\x01" + bytes(11) + b"\x7f\xfe"))),
    ("warning", "bad_hyperloglog", key(0, b"k", b"\xc3\x09\x1d\x04HYLL\x00\xe0\x0f\x00")),
    ("warning", "empty_collection", key(16, b"k", listpack())),
    ("warning", "empty_node", key(18, b"k", b"\x02\x02" + listpack() + b"\x02" + listpack(1))),
    ("warning", "wrong_size_hint", b"\xfb\x02\x00" + STRING),
    ("warning", "wrong_slot", b"\xf4\x01\x01\x00" + STRING),
    ("warning", "db_out_of_range", b"\xfe\x10" + STRING),
    ("warning", "dangling_prefix", b"\xfc" + time(5)),
    ("warning", "wide_form", key(0, b"k", b"\x40\x01v")),
    ("warning", "wide_form", key(0, b"k", b"\xc2\x01\x00\x00\x00")),
    ("warning", "wide_form", key(20, b"k", listpack(500))),
]


class ValidateTest(ProgramTest):
    def report(self, *words, status=None, input=b""):
        return json.loads(self.rdbkit("validate", *words, "--json", status=status, input=input))

    def findings(self, *words, **options):
        return [(finding["severity"], finding["code"]) for finding in self.report(*words, **options)["findings"]]

    def test_files_of_real_servers_have_no_findings(self):
        reports = parse(self.rdbkit("validate", *SERVER_FIXTURES, "--strict", "--json"))
        self.assertEqual([report["findings"] for report in reports], [[]] * len(SERVER_FIXTURES))

    def test_each_damaged_fixture_is_found_where_it_is(self):
        for case in DAMAGED_CASES:
            path = TESTDATA / "damaged" / case["file"]
            low, high = case["offsets"] or (648, 648)
            with self.subTest(case["file"]):
                report = self.report(path, status=int(case["severity"] == "error"))
                [finding] = report["findings"]
                self.assertEqual((finding["severity"], finding.get("key")), (case["severity"], case["key"]))
                self.assertTrue(low <= finding["offset"] <= high, finding)
                self.assertEqual(self.report("-", input=path.read_bytes())["findings"], report["findings"])

    def test_each_rule(self):
        self.assertEqual(
            self.findings(raw.write("a.rdb", stream(groups=[group(pending=[1], consumers=[(b"c", [1])])]))), []
        )
        for severity, code, records in RULES:
            with self.subTest(code, records=records):
                self.assertEqual(
                    self.findings(raw.write("a.rdb", records), status=int(severity == "error")), [(severity, code)]
                )

    def test_repair_clears_each_finding_that_is_not_in_the_data_itself(self):
        for _, code, records in RULES:
            if code not in ("bad_hyperloglog", "db_out_of_range"):
                with self.subTest(code, records=records):
                    raw.write("a.rdb", key(0, b"first", string(b"v")), records)
                    self.rdbkit("repair", "a.rdb", "-o", "b.rdb", "--force", status=None)
                    self.assertEqual(self.findings("b.rdb"), [])

    def test_every_code_is_documented(self):
        header = (ROOT / "lib/include/rdbkit/error.hpp").read_text()
        codes = header.split("enum class ErrorCode {")[1].split("}")[0].replace(",", " ").split()
        page = (ROOT / "docs/validation.md").read_text()
        self.assertEqual([code for code in codes if f"`{code}`" not in page], [])

    def test_it_goes_on_after_a_bad_value_and_stops_at_lost_framing(self):
        raw.write(
            "a.rdb",
            key(16, b"a", string(b"no listpack")),
            b"\x00\xc3\x01\x09\x20\x01v",
            key(2, b"c", b"\x02\x01m\x01m"),
            STRING,
            STRING,
            b"\x63",
            key(1, b"unseen", b"\x00"),
        )
        report = self.report("a.rdb", status=1)
        self.assertEqual(
            [(finding["code"], finding.get("key")) for finding in report["findings"]],
            [
                ("bad_listpack", "a"),
                ("bad_lzf", None),
                ("duplicate_member", "c"),
                ("duplicate_key", "k"),
                ("unknown_tag", None),
            ],
        )
        self.assertFalse(report["read_to_end"])

    def test_files_that_are_no_snapshot_are_told_apart(self):
        for data, code, words in [
            (b"", "empty_file", "empty"),
            (bytes(5000), "zeroed", "nothing but 5000 zero bytes"),
            (b"REDI", "truncated", "header"),
            (SHOP.read_bytes()[:300], "truncated", ""),
            (SHOP.read_bytes()[:9] + bytes(99), "zeroed", "up to the end"),
            (b"hello, world", "not_rdb", "hello"),
            (gzip.compress(b"x"), "not_rdb", 'starts with "x"'),
        ]:
            [finding] = self.report("-", input=data, status=1)["findings"]
            self.assertEqual(finding["code"], code)
            self.assertIn(words, finding["message"])

    def test_strict_makes_warnings_errors(self):
        self.assertEqual(self.findings(damaged("empty-list"), "--strict", status=1), [("error", "empty_collection")])

    def test_what_only_newer_releases_refuse_is_an_error_for_them_alone(self):
        path = raw.write("a.rdb", stream(added=0), header=b"REDIS0011")
        self.assertEqual(self.findings(path, "--target", "redis-8.6", status=0), [("warning", "stream_counters")])
        self.assertEqual(self.findings(path, "--target", "redis-8.8", status=1), [("error", "stream_counters")])
        self.rdbkit("convert", path, "-o", "b.rdb", "--target", "redis-8.8")
        self.rdbkit("validate", "b.rdb", "--strict")
        self.rdbkit("diff", path, "b.rdb")

    def test_a_target_that_would_refuse_the_file_gets_the_command_that_helps(self):
        for source, target, code, consent in [
            ("redis-7.4", "valkey-8.0", "target_version", ["--allow-loss=field-expiries"]),
            ("valkey-9.1", "redis-8.8", "target_version", []),
            ("redis-7.2", "redis-8.8", "target_backlen", []),
            ("valkey-9.1", "valkey-9.0", "target_backlen", []),
        ]:
            with self.subTest(source, target=target):
                report = self.report(fixture(source), "--target", target, status=1)
                self.assertEqual(report["findings"][0]["code"], code)
                self.assertEqual([word for word in report["advice"].split() if "--allow-loss" in word], consent)
                self.rdbkit("convert", fixture(source), *report["advice"].split()[3:], "--force")
                self.rdbkit("validate", "converted.rdb", "--target", target, "--strict")
        newer_type = raw.write("a.rdb", key(20, b"k", listpack(1)), header=b"REDIS0009")
        self.assertEqual(self.findings(newer_type), [("warning", "tag_too_new")])
        self.assertEqual(self.findings(newer_type, "--target", "redis-7.0"), [("error", "target_tag")])

    def test_it_lists_what_a_server_needs(self):
        report = self.report(raw.write("a.rdb", *raw.RARE_REDIS_RECORDS[1:]))
        self.assertEqual((report["modules"], report["metadata_classes"]), (["ReJSON-RL"], ["ABCD"]))
        self.assertIn(b"test__rdb", self.rdbkit("validate", fixture("redis-7.4-module")))

    def test_findings_are_all_counted_and_the_first_listed(self):
        report = self.report(raw.write("a.rdb", STRING * 3001), status=1)
        self.assertEqual((report["errors"], len(report["findings"]), report["findings"][0]["offset"]), (3000, 1000, 14))

    def test_a_file_that_cannot_be_read_does_not_stop_the_rest(self):
        reports = parse(self.rdbkit("validate", "missing.rdb", SHOP, "--json", status=2))
        self.assertEqual([report["valid"] for report in reports], [False, True])

    def test_advice_quotes_the_file_name_for_a_shell(self):
        Path("a b;$(c).rdb").write_bytes(damaged("ziplist-tail").read_bytes())
        self.assertIn(
            b"rdbkit dump 'a b;$(c).rdb' --layout --at 661", self.rdbkit("validate", "a b;$(c).rdb", status=1)
        )
