"""Text that is wrapped in less usual ways is still found, compared and written as it is."""
import base64
import csv
import gzip
import json
import pickle
import random
import zlib

from support.program import TESTDATA, ProgramTest
from support.records import text, to_lines

MAIL = "zoé@example.com"
DOCUMENT = json.dumps({"to": MAIL})


def digits(data):
    return base64.urlsafe_b64encode(data.encode()).decode().rstrip("=")


def strings(values):
    spelt = (value if isinstance(value, str) else text(value) for value in values)
    return [{"key": f"k:{number}", "type": "string", "value": value} for number, value in enumerate(spelt)]


class HiddenTextTest(ProgramTest):
    def test_a_search_finds_each(self):
        protobuf = base64.b64encode(b"\x08\x96\x01\x12\x10" + MAIL.encode() + b"\x18\xff\x01").decode()
        token = ".".join([digits('{"alg":"HS256"}'), digits(DOCUMENT), digits("signed")])
        values = [
            protobuf,
            json.dumps({"body": protobuf}),
            json.dumps(digits(DOCUMENT)),
            token,
            json.dumps({"token": token}),
            f"{{}}\n{DOCUMENT}\n",
            f"\ufeff{DOCUMENT}",
            gzip.compress(DOCUMENT.encode()) + bytes(4),
            b"!" + pickle.dumps(zlib.compress(DOCUMENT.encode())),
            json.dumps({"preview": json.dumps({"to": MAIL, "more": "cut off"})[:-4]}),
        ]
        source = self.snapshot("a.rdb", strings(values))
        for search in ("--value", MAIL), ("--value-regex", "(?i)ZOÉ@"):
            self.assertEqual(len(self.records(source, *search)), len(values))
        self.assertIn(b"inside base64", self.rdbkit("dump", source, "--key", "k:0", "--value", MAIL))
        self.rdbkit("convert", source, "--decode")

    def test_json_that_is_cut_short_does_not_stop_a_search(self):
        source = self.snapshot("a.rdb", strings([json.dumps({"to": MAIL, "more": "cut off"})[:-4]]))
        self.assertEqual(self.records(source, "--value", "nobody"), [])
        self.rdbkit("dump", source, status=1)

    def test_a_warning_counts_the_keys_that_it_does_not_name(self):
        damaged = zlib.compress(random.Random(1).randbytes(500))[:-20]
        self.rdbkit("dump", self.snapshot("a.rdb", strings([damaged] * 12)), "--value", "nobody", status=1)
        self.assertIn('"k:4" and 7 more;', self.errors)

    def test_the_search_of_an_aof_says_that_it_leaves_out_the_history(self):
        self.rdbkit("convert", TESTDATA / "wrapped/appendonlydir", "--value", "nobody")
        self.assertIn("may still hold what was deleted", self.errors)

    def test_a_member_that_was_encoded_twice_differs_from_one_that_is_not(self):
        old = self.snapshot("old.rdb", strings([json.dumps({"a": json.dumps({"b": 1})})]))
        new = self.snapshot("new.rdb", strings([json.dumps({"a": {"b": 1}})]))
        shown = self.rdbkit("diff", old, new, status=1).decode()
        self.assertRegex(shown, r"- \$\.a = json: .*\n\+ \$\.a = \{")

    def test_a_document_in_a_cell_is_still_its_json(self):
        document = {"greeting": "Hello;-) \u200f\u2028 bye"}
        source = self.snapshot("a.rdb", strings([json.dumps(document)]))
        table = self.rdbkit("convert", source, "--decode", "--values", "--to", "csv").decode()
        [row] = csv.DictReader(table.split("\n"))
        self.assertEqual(json.loads(row["value"]), document)
        self.assertNotRegex(row["value"], ";-|\u200f")

    def test_a_redis_json_document_reads_back_after_a_tool_has_rounded_it(self):
        record = {"key": "k", "type": "module", "module": "ReJSON-RL", "module_version": 3}
        record["value"] = [{"string": "[9223372036854775807]"}]
        self.rdbkit("convert", "-", input=to_lines([record | {"document": [9223372036854776000]}]))
        self.rdbkit("convert", "-", input=to_lines([record | {"document": [9223372036854775806]}]), status=2)
