"""`convert --decode`: the documents in JSON and in tables, and reading that JSON back."""
import csv
import io
import json
import pickle
import sqlite3
import zlib
from contextlib import closing
from pathlib import Path

from support.program import TESTDATA, ProgramTest
from support.records import parse, text, to_lines
from support.schema import validator_of

JOB = {"to": "Zoé", "card": 2**63 + 1, "share": 0.5, "note": "base64:no", "tags": ["a", "b"]}
PACKED = text(zlib.compress(pickle.dumps(JOB)))
CUT = text(zlib.compress(pickle.dumps([f"word {number}" for number in range(500)]))[:-300])
BINARY = text(b"\xc1\xff")
ENTRY = {"id": "1-1", "fields": [["job", PACKED], ["try", "1"]]}

# The type, the value, and what it is decoded as.
SHAPES = [
    ("string", PACKED, JOB),
    ("list", [PACKED, "7", BINARY], [JOB, "7", BINARY]),
    ("set", [PACKED], [JOB]),
    ("zset", {"z": 1, PACKED: 2.5}, [{"member": "z", "score": 1}, {"member": JOB, "score": 2.5}]),
    ("hash", {"state": "new", BINARY: PACKED}, {"state": "new", BINARY: JOB}),
    ("array", {"7": PACKED}, {"7": JOB}),
    ("stream", {"entries": [ENTRY]}, [{"id": "1-1", "fields": {"job": JOB, "try": "1"}}]),
]
REDIS_JSON = {"key": "doc", "type": "module", "module": "ReJSON-RL", "document": {"a": [1, None]}}


def key(name, kind, value):
    return {"key": name, "type": kind, "value": value}


class DecodeTest(ProgramTest):
    def source(self, records):
        return self.snapshot("a.rdb", records, "--target", "redis-8.8")

    def every_shape(self):
        return self.source([key(kind, kind, value) for kind, value, _ in SHAPES])


class JsonTest(DecodeTest):
    def test_decoded_has_the_shape_of_the_value(self):
        records = {record["key"]: record for record in self.records(self.every_shape(), "--decode")}
        for kind, _, decoded in SHAPES:
            self.assertEqual((records[kind]["formats"], records[kind]["decoded"]), (["zlib+pickle"], decoded))
            validator_of().validate(records[kind])

    def test_only_a_key_with_a_format_gets_the_members(self):
        lists = [key("plain", "list", ["a", BINARY]), key("two", "list", [PACKED, "[1]", PACKED])]
        source = self.source([*lists, REDIS_JSON])
        plain, two, document = self.records(source, "--decode")
        self.assertEqual(plain, self.records(source)[0])
        self.assertEqual(two["formats"], ["json", "zlib+pickle"])
        self.assertEqual((document["formats"], document["decoded"]), (["json"], {"text": REDIS_JSON["document"]}))

    def test_a_long_collection_is_the_same_on_any_threads_and_sorted(self):
        fields = {f"{number:06}": f"{number} is no document, and makes the hash long" for number in range(60000)}
        source = self.snapshot("a.rdb", [key("h", "hash", fields | {"last": PACKED})], "--set", "rdbcompression=no")
        for options in ["--threads", 1], ["--threads", 4], ["--sort"]:
            (record,) = self.records(source, "--decode", *options)
            self.assertEqual(record["decoded"], fields | {"last": JOB})
        self.rdbkit("diff", source, "-", input=to_lines([record]))

    def test_a_damaged_value_stays_and_is_a_loss(self):
        source = self.source([key("jobs", "list", [CUT, PACKED])])
        self.rdbkit("convert", source, "--decode", "-o", "a.jsonl", status=1)
        self.assertRegex(self.errors, 'zlib.*"jobs".*--allow-loss=undecoded-values')
        (record,) = parse(Path("a.jsonl").read_bytes())
        self.assertEqual(record["decoded"], [CUT, JOB])
        self.assertEqual(self.records(source, "--decode", "--allow-loss=undecoded-values"), [record])
        self.assertEqual(self.records("a.jsonl")[0]["value"], [CUT, PACKED])

    def test_other_outputs_are_refused(self):
        source = self.every_shape()
        self.rdbkit("convert", source, "--decode", "-o", "b.rdb", status=2)
        self.assertIn("--decode is for json, jsonl, csv, sqlite or parquet output", self.errors)
        self.rdbkit("convert", source, "--decode", "--to", "csv", status=2)
        self.assertIn("add --values", self.errors)


class ReadBackTest(DecodeTest):
    def test_what_applications_wrote_reads_back(self):
        for source in sorted((TESTDATA / "apps").glob("*.rdb")):
            self.rdbkit("diff", source, "-", input=self.rdbkit("convert", source, "--decode", "--to", "json"))

    def test_other_spellings_are_accepted(self):
        source = self.every_shape()
        lines = self.rdbkit("convert", source, "--decode").decode().splitlines()
        rounding = {"parse_int": lambda digits: float(digits) if len(digits) > 16 else int(digits)}
        with_points = {"parse_int": float}
        for options in {}, rounding, with_points:
            rewritten = json.dumps([json.loads(line, **options) for line in lines], indent=2, sort_keys=True)
            self.rdbkit("diff", source, "-", input=rewritten.encode())
        self.rdbkit("diff", source, "-", input="\n".join(lines).replace(str(2**63 + 1), "9223372036854776000").encode())

    def test_a_name_that_comes_twice_may_be_left_once(self):
        source = self.source([key("twice", "string", '{"a":1,"a":2}')])
        self.rdbkit("diff", source, "-", input=to_lines(self.records(source, "--decode")))

    def test_deep_documents_and_huge_numbers_read_back(self):
        nested = ()
        for _ in range(250):
            nested = (nested,)
        values = [text(pickle.dumps(nested)), text(pickle.dumps([10**400])), "[1e999, -1e999, 1e-999]"]
        source = self.source([key("odd", "list", values)])
        self.rdbkit("diff", source, "-", input=self.rdbkit("convert", source, "--decode"))

    def test_an_edit_is_refused(self):
        lines = self.rdbkit("convert", self.every_shape(), "--decode").decode().splitlines()
        for old, new, member in [
            ("Zoé", "Zoe", "decoded"),
            ('"to"', '"cc"', "decoded"),
            ('"a","b"', '"b","a"', "decoded"),
            (str(2**63 + 1), str(2**63 + 2), "decoded"),
            (":0.5", ':"0.5"', "decoded"),
            (PACKED, "[1]", "decoded"),
            (PACKED, "plain", "decoded"),
            ("zlib+pickle", "pickle", "formats"),
        ]:
            for line in lines:
                self.rdbkit("convert", "-", input=line.replace(old, new).encode(), status=2)
                self.assertIn(f'"{member}" is not what the "value" holds', self.errors)


class TableTest(DecodeTest):
    ROWS = [(JOB, "zlib+pickle"), ("plain", ""), (REDIS_JSON["document"], "json")]

    def setUp(self):
        super().setUp()
        self.source([key("jobs", "list", [PACKED, "plain"]), REDIS_JSON])

    def assert_rows(self, rows):
        self.assertEqual([(json.loads(value) if chain else value, chain or "") for value, chain in rows], self.ROWS)

    def test_sqlite(self):
        self.rdbkit("convert", "a.rdb", "--decode", "-o", "a.sqlite")
        with closing(sqlite3.connect("a.sqlite")) as database:
            self.assert_rows(database.execute("SELECT value, format FROM elements"))

    def test_csv(self):
        table = self.rdbkit("convert", "a.rdb", "--decode", "--values", "--to", "csv").decode()
        self.assert_rows((row["value"], row["format"]) for row in csv.DictReader(io.StringIO(table)))

    def test_a_damaged_value_stays_and_is_a_loss(self):
        source = self.source([key("cut", "string", CUT)])
        table = self.rdbkit("convert", source, "--decode", "--values", "--to", "csv", status=1).decode()
        self.assertEqual(table.splitlines()[1], f"0,cut,string,,,{CUT},,,")
