"""Snapshots to JSON and CSV."""
import csv
import io
import json
import os
from pathlib import Path
from unittest import mock

from support import raw
from support.program import DAMAGED_CASES, SERVER_FIXTURES, SHOP, TESTDATA, ProgramTest, expected, fixture
from support.records import parse
from support.schema import validator_of

# These are wrong only in ways that a reader can pass on unharmed. `validate` finds them.
READABLE = {"zset-packed-unsorted", "stream-unordered"}
# Only `dump` shows these, as it is for looking at what a file holds.
REPEATS = {
    "listpack-duplicate-field",
    "listpack-duplicate-member",
    "zset-duplicate",
    "set-duplicate",
    "set-duplicate-two-spellings",
    "hash-duplicate",
    "duplicate-key",
}


class JsonTest(ProgramTest):
    def test_each_fixture_gives_what_its_server_reported(self):
        for path in SERVER_FIXTURES:
            with self.subTest(path.name):
                got = self.records(path)
                # Redis 5.0 cannot be asked for a stream's groups.
                self.assert_same(expected(path), got, without={"groups"} if "5.0" in path.name else None)
                self.assertEqual(json.loads(self.rdbkit("convert", path, "--to", "json")), got)
                self.assertEqual(parse(self.rdbkit("convert", "-", input=path.read_bytes())), got)

    def test_the_portable_routines_give_the_same_bytes(self):
        fast = self.rdbkit("convert", fixture("redis-8.8"))
        with mock.patch.dict(os.environ, RDBKIT_PORTABLE="1"):
            self.assertEqual(self.rdbkit("convert", fixture("redis-8.8")), fast)

    def test_rare_records(self):
        module = {"module": "ReJSON-RL", "module_version": 3}
        expiring = {"type": "hash", "value": {"a": "1", "b": "2"}, "element_expires_at_ms": {"a": 5000}}
        early = {"expiry_is_ms": True}
        got = self.records(raw.write("a.rdb", *raw.RARE_REDIS_RECORDS))
        self.assertEqual(
            [{name: value for name, value in record.items() if name not in ("db", "encoding")} for record in got],
            [
                {"type": "function", "value": "#!lua name=old\n" + raw.REGISTERS.decode() % "old"},
                {"type": "module_aux", "when": "after", "value": [{"double": "nan", "bits": "9221120237041090851"}]}
                | module,
                {
                    "key": "hinted",
                    "type": "string",
                    "expires_at_ms": 2000000000000,
                    "idle_s": 9,
                    "frequency": 5,
                    "value": "-32768",
                },
                {"key": "parted", "type": "string", "expires_at_ms": 77, "value": "v"} | early,
                {
                    "key": "tagged",
                    "type": "set",
                    "value": ["m"],
                    "key_metadata": [
                        {"name": "ABCD", "version": 5, "flags": 0, "value": [{"unsigned": "7"}, {"string": "hi"}]}
                    ],
                },
                {"key": "doc", "type": "module", "value": [{"signed": "-2"}, {"float": 0.1}, {"double": -0.0}]}
                | module,
                {"key": "rc plain"} | expiring | early,
                {"key": "rc packed"} | expiring | early,
                {
                    "key": "slots",
                    "type": "array",
                    "insert_position": "9",
                    "value": {"0": "-5", "1": "3.0", "18446744073709551614": "short"},
                },
            ],
        )
        self.assertEqual(
            self.records(raw.write("b.rdb", *raw.RARE_VALKEY_RECORDS, header=b"VALKEY080")),
            [
                {"type": "slot_import", "name": "j" * 40, "value": [{"first": 5, "last": 900}]},
                {"db": 0, "key": "far", "encoding": "hashtable"} | expiring | {"element_expires_at_ms": {"a": 2**50}},
            ],
        )

    def test_output_fits_the_schema_and_the_schema_names_every_member(self):
        validator = validator_of()
        paths = [fixture(name) for name in ("redis-2.4", "redis-7.4-tuned", "redis-7.4-module", "redis-8.8")]
        paths += [
            raw.write("a.rdb", *raw.RARE_REDIS_RECORDS),
            raw.write("b.rdb", *raw.RARE_VALKEY_RECORDS, header=b"VALKEY080"),
        ]
        for path in paths:
            validator.validate(json.loads(self.rdbkit("convert", path, "--to", "json", "--metadata")))
        for record in self.records(SHOP):
            validator.validate(record)
        for wrong in (
            {"db": 0, "key": "k", "type": "zset", "value": {"a": "1"}},
            {"type": "string", "value": ""},
            {"db": 0, "key": "base64:?", "type": "string", "value": ""},
        ):
            self.assertFalse(validator.is_valid(wrong), wrong)

    def test_metadata_comes_only_when_asked_for(self):
        self.assertNotIn("aux", [record["type"] for record in self.records(SHOP)])
        header, version = self.records(SHOP, "--metadata")[:2]
        self.assertEqual(header, {"type": "header", "magic": "REDIS", "version": 10})
        self.assertEqual((version["type"], version["name"]), ("aux", "redis-ver"))

    def test_filters(self):
        for words, keys in [
            (["--db", 1], ["ratelimit:203.0.113.7"]),
            (["--type", "zset", "--type", "stream"], ["bestsellers", "orders:events"]),
            (["--key", "user:100[12]", "--key", "cart:????"], ["cart:1001", "user:1001", "user:1002"]),
            (["--key", "user:*", "--exclude-key", "*1", "--type", "hash"], ["user:1002"]),
        ]:
            self.assertEqual(sorted(record["key"] for record in self.records(SHOP, *words) if "key" in record), keys)

    def test_expired_keys_stay_unless_they_are_dropped(self):
        path = self.snapshot(
            "a.rdb",
            [
                {"key": name, "type": "string", "value": "", "expires_at_ms": time}
                for name, time in (("past", 1700000000000), ("future", 2**50))
            ],
        )
        self.assertEqual(len(self.records(path)), 2)
        self.assertEqual([record["key"] for record in self.records(path, "--drop-expired")], ["future"])

    def test_damage_stops_convert_and_dump_with_its_place(self):
        for case in DAMAGED_CASES:
            path = TESTDATA / "damaged" / case["file"]
            for command in (["convert"], ["convert", "--to", "rdb"], ["dump"]):
                readable = READABLE | REPEATS if command == ["dump"] else READABLE
                is_refused = case["severity"] == "error" and path.stem not in readable
                with self.subTest(case["file"], command=command):
                    self.rdbkit(*command, path, status=2 if is_refused else 0)
                    if is_refused:
                        self.assertRegex(self.errors, rf"{path.name}: offset \d+.*\[\w+\]\n.*rdbkit validate")

    def test_an_unknown_version_or_tag_says_what_is_supported(self):
        self.rdbkit("convert", raw.write("a.rdb", header=b"REDIS0099"), status=2)
        self.assertIn("RDB 99, and this rdbkit reads RDB 1 to 17 and Valkey RDB 80 to 82", self.errors)
        self.rdbkit("convert", raw.write("a.rdb", raw.key(24, b"k", b""), header=b"VALKEY080"), status=2)
        self.assertRegex(self.errors, "tag 24 .* types 0-7 and 9-22")


class CsvTest(ProgramTest):
    def rows(self, path):
        return list(csv.reader(io.StringIO(self.rdbkit("convert", path, "--to", "csv").decode(), newline="")))

    def test_a_row_for_each_key(self):
        path = raw.write("a.rdb", b"\xfe\x03\xfc" + raw.time(99) + raw.key(1, b"q", b"\x02\x01a\x01b"))
        self.assertEqual(
            self.rows(path),
            [
                ["db", "key", "type", "encoding", "elements", "file_bytes", "expires_at_ms", "memory_bytes"],
                ["3", "q", "list", "linkedlist", "2", "17", "99", "48"],
            ],
        )

    def test_keys_stay_text(self):
        cells = {
            b"=1+1": "'=1+1",
            b" @x": "' @x",
            b"-5": "-5",
            b"-5+x": "'-5+x",
            b"'q": "''q",
            b'a,"b"\r\n': 'a,"b"\r\n',
            b"": "",
            b"\x1b[2J": "base64:G1sySg==",
            b"\xff": "base64:/w==",
            "é".encode(): "é",
        }
        raw.write("a.rdb", *(raw.key(0, name, b"\x01v") for name in cells))
        self.assertEqual([row[1] for row in self.rows(Path("a.rdb"))[1:]], list(cells.values()))
