"""What `dump` shows of the documents in strings, and what a search finds in them."""
import base64
import datetime
import json
import pickle
import zlib

from support import raw
from support.program import TESTDATA, ProgramTest
from support.records import text

JOB = {"to": "Zoé", "id": 48100, "due": datetime.date(2026, 3, 4), "tags": ("a", b"\xff"), "note": "\x1b[2J\u009b"}
PACKED_JOB = text(zlib.compress(pickle.dumps(JOB)))
SHOWN_JOB = r'zlib+pickle: {"to": "Zoé", "id": 48100, "due": 2026-03-04, "tags": ("a", "\xff"), '
SHOWN_JOB += r'"note": "\x1b[2J\xc2\x9b"}'
CUT = text(zlib.compress(pickle.dumps([f"word {number}" for number in range(500)]))[:-300])


def key(name, kind, value):
    return {"key": name, "type": kind, "value": value}


def one_of_each_type(element):
    return [
        key("string", "string", element),
        key("list", "list", [element]),
        key("set", "set", [element]),
        key("zset", "zset", {element: 1}),
        key("hash", "hash", {"data": element}),
        key("array", "array", {"7": element}),
        key("stream", "stream", {"entries": [{"id": "1-1", "fields": [["data", element]]}]}),
    ]


def stream_with_deleted_entry():
    """1-1 is deleted, and 2-1 is not."""
    node = raw.listpack(1, 1, 1, b"email", 0, 3, 0, 0, b"zoe@example.com", 4, 2, 1, 0, b"ken@example.org", 4)
    return raw.key(15, b"events", b"\x01" + raw.string(raw.raw_id(1, 1)) + node + b"\x01\x02\x01\x00")


class DocumentTest(ProgramTest):
    def source(self, records):
        return self.snapshot("a.rdb", records, "--target", "redis-8.8")

    def dump(self, *words, status=0):
        return self.rdbkit("dump", *words, status=status).decode()

    def names(self, *words):
        return {record["key"] for record in self.records(*words)}


class DumpTest(DocumentTest):
    def test_every_kind_of_element_is_shown_as_its_document(self):
        source = self.source(one_of_each_type(PACKED_JOB))
        self.assertEqual(self.dump(source, "--full").count(SHOWN_JOB), 7)
        self.assertEqual(self.dump(source).count(SHOWN_JOB[:60]), 7)
        shown = self.dump(source, "--full", "--raw")
        self.assertEqual((shown.count(r'"x\x9c'), shown.count("pickle")), (7, 0))

    def test_a_document_within_a_document_has_its_formats(self):
        body = base64.b64encode(json.dumps([["zoe@example.com"], {}]).encode()).decode()
        shown = self.dump(self.source([key("task", "string", json.dumps({"body": body}))]))
        self.assertIn('json: {"body": base64+json: [["zoe@example.com"], {}]}\n', shown)

    def test_a_preview_is_short_and_goes_past_a_long_text(self):
        document = {"page": "lorem " * 1000, "owner": "zoe", "rest": list(range(10000))}
        shown = self.dump(self.source([key("long", "string", json.dumps(document))]))
        (line,) = [line for line in shown.splitlines() if "json: " in line]
        self.assertRegex(line, r'"lorem .*"\.\.\., "owner": "zoe", "rest": \[0, 1, .*, \.\.\.$')
        self.assertLess(len(line), 220)

    def test_only_binary_names_are_decoded(self):
        self.assertIn('db 0  java: "email:48100"', self.dump(TESTDATA / "apps/java.rdb"))
        field = text(b"\xac\xed\x00\x05t\x00\x04cart")
        shown = self.dump(self.source([key('{"a":1}', "hash", {field: "1", "[1,2]": "2"})]), "--full")
        for part in r'db 0  "{\"a\":1}"', '    java: "cart": "1"\n', '    "[1,2]": "2"\n':
            self.assertIn(part, shown)

    def test_a_damaged_value_is_shown_as_bytes_and_is_a_loss(self):
        source = self.source([key("cut", "string", CUT), key("sound", "string", PACKED_JOB)])
        shown = self.dump(source, "--full", status=1)
        self.assertRegex(shown, r'not decoded \(.*zlib.*\): "x\\x9c')
        self.assertIn(SHOWN_JOB, shown)
        self.assertRegex(self.errors, '"cut"; --raw .*--allow-loss=undecoded-values')
        self.assertEqual(self.dump(source, "--full", "--allow-loss=undecoded-values"), shown)
        self.dump(source, "--raw")
        self.assertEqual(self.errors, "")


class SearchTest(DocumentTest):
    def test_leaves_are_found_in_every_kind_of_element(self):
        source = self.source([*one_of_each_type(PACKED_JOB), key("other", "string", json.dumps({"to": "Zoe"}))])
        for search in ["--value", "Zoé"], ["--value", "2026-03-04"], ["--value-regex", "^48100$"]:
            self.assertEqual(self.names(source, *search), {record["key"] for record in one_of_each_type("")})

    def test_each_application_is_searched_as_its_library_reads_it(self):
        for reading in sorted((TESTDATA / "apps").glob("*.json")):
            entries = json.loads(reading.read_text())
            for wanted in "Jörg Müllerbach", "tobiah.okonkwright@example.org":
                holders = {name for name, entry in entries.items() if json.dumps(wanted)[1:-1] in json.dumps(entry)}
                self.assertEqual(self.names(reading.with_suffix(".rdb"), "--value", wanted), holders, reading.name)

    def test_dump_gives_the_formats_and_the_path_of_a_match(self):
        body = base64.b64encode(json.dumps([{"first name": "Zoé"}]).encode()).decode()
        task = key("task", "string", json.dumps({"body": body}))
        source = self.source([key("job", "hash", {"data": PACKED_JOB}), task])
        shown = self.dump(source, "--value", "Zoé")
        self.assertIn('match in field "data", inside zlib+pickle at $.to, at byte 0: "Zoé"', shown)
        self.assertIn('match in the string, inside json+base64+json at $.body[0]["first name"], at byte 0', shown)

    def test_escaped_text_is_found_in_what_is_no_json(self):
        lines = {"python": r"got {Zo\u00e9/\ud83d\ude42", "php": r"got Zo\u00e9\/\ud83d\ude42"}
        lines |= {"dotnet": r"got Zo\u00E9/\uD83D\uDE42", "slashes": r"got Zoé\/🙂"}
        source = self.source([key(name, "string", line) for name, line in (lines | {"other": r"Zo\u00e8/🙂"}).items()])
        self.assertEqual(self.names(source, "--value", "Zoé/🙂"), set(lines))

    def test_a_redis_json_document_is_searched_as_text_and_by_its_leaves(self):
        cbor = b"\xa2\x67account\x1a" + (4711042).to_bytes(4, "big") + b"\x64name\x63zoe"
        module = {"key": "doc", "type": "module", "module": "ReJSON-RL", "module_version": 4}
        source = self.source([module | {"value": [{"string": text(cbor)}]}])
        for search in ["--value", '"name":"zoe"'], ["--value-regex", "^4711042$"]:
            self.assertEqual(self.names(source, *search), {"doc"})

    def test_a_deleted_stream_entry_is_searched(self):
        source = raw.write("a.rdb", raw.database(0, stream_with_deleted_entry()))
        self.assertIn('match in field "email" of deleted entry 1-1', self.dump(source, "--value", "zoe@"))
        self.assertEqual(self.names(source, "--value", "zoe@"), {"events"})
        self.assertRegex(self.errors, 'only match is in a deleted stream entry.*"events"')
        self.assertEqual(self.names(source, "--value", "@example"), {"events"})
        self.assertEqual(self.errors, "")

    def test_alternatives_may_start_with_the_same_high_byte(self):
        binary = text(b"\x89PNG caf\xc3\xa9")
        source = self.source([key(binary, "string", binary), key("other", "string", "PNG")])
        for expression in r"\x89PNG|\x89HDF", r"^(\211PNG|\211HDF)", r"(?i)CAF\xc3\xa9|CAF\xc3\xa8":
            for option in "--value-regex", "--key-regex":
                self.assertEqual(self.names(source, option, expression), {binary})
