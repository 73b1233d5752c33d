"""Lifetimes and sorted sets as people and other tools write them, and the JSON of our own releases."""
import json
import time

from support.program import TESTDATA, ProgramTest
from support.records import parse, to_lines

FAR = 4102444800000
STRING = {"key": "k", "type": "string", "value": "v"}


class JsonExpiryTest(ProgramTest):
    def read(self, record):
        [result] = parse(self.rdbkit("convert", "-", input=to_lines([record])))
        return result

    def refusal_of(self, record):
        self.assertEqual(self.rdbkit("convert", "-", input=to_lines([record]), status=2), b"")
        return self.errors

    def test_a_ttl_is_seconds_from_now(self):
        start = int(time.time() * 1000)
        expiry = self.read(STRING | {"ttl": 60})["expires_at_ms"]
        self.assertTrue(start <= expiry - 60_000 <= time.time() * 1000)
        for none in -1, None:
            self.assertNotIn("expires_at_ms", self.read(STRING | {"ttl": none}))

    def test_what_could_be_misread_is_refused(self):
        for members, cause in [
            ({"expires_at_ms": 3600}, "looks like a duration"),
            ({"expiry": 86400000}, "looks like a duration"),
            ({"expires_at_ms": 1898700000}, "write 1898700000000"),
            ({"ttl": 1898700000}, "no likely number of seconds"),
            ({"ttl": 60, "expires_at_ms": FAR}, "only one of"),
            ({"expires_at": FAR}, 'unknown member "expires_at"'),
            ({"TTL": 60}, 'unknown member "TTL"'),
            ({"type": "hash", "value": {"f": "v"}, "element_expires_at_ms": {"f": 60}}, "looks like a duration"),
        ]:
            self.assertIn(cause, self.refusal_of(STRING | members))

    def test_the_exports_of_other_tools(self):
        for tool, members in {
            "redis-dump": {"type": "zset", "ttl": 3600, "value": [["a", 1.0], ["b", 2.5]], "size": 8},
            "RIOT": {"type": "zset", "ttl": FAR, "value": [{"score": 1.0, "value": "a"}, {"score": 2.5, "value": "b"}]},
            "redis-rdb-cli": {"type": "sortedset", "expiry": FAR, "value": {"a": 1.0, "b": 2.5}},
        }.items():
            with self.subTest(tool):
                record = self.read({"db": 0, "key": "z"} | members)
                self.assertEqual((record["type"], record["value"]), ("zset", {"a": 1, "b": 2.5}))
                wanted = (time.time() + 3600) * 1000 if tool == "redis-dump" else FAR
                self.assertAlmostEqual(record["expires_at_ms"], wanted, delta=60_000)

    def test_early_expiries_that_release_0_2_wrote_are_read_and_then_marked(self):
        old = TESTDATA / "release-0.2/early-expiries.jsonl"
        records = self.records(old)
        self.assertEqual(records, [record | {"expiry_is_ms": True} for record in parse(old.read_bytes())])
        self.rdbkit("diff", old, "-", input=json.dumps(records, indent=2, sort_keys=True).encode())
