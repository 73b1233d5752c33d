"""The types of Redis 8, judged by what the real modules answered about their own files."""
import contextlib
import copy
import json
import math
import sqlite3
from pathlib import Path

from support.program import TESTDATA, ProgramTest
from support.records import bytes_of, parse

MODULES = TESTDATA / "modules"
FILES = ["timeseries", "timeseries-v8", "vectorset", "bloom"]
# Answers to queries, which are not stored.
WORKED_OUT = {"exists", "counts", "quantiles"}


def answers(name):
    return {record["key"]: record["decoded"] for record in parse((MODULES / f"{name}.jsonl").read_bytes())}


def plain(value):
    """Spells binary data as the answers do."""
    return "base64:" + value["$bytes"] if isinstance(value, dict) and "$bytes" in value else value


def in_order(rows):
    if rows and isinstance(rows[0], dict) and rows[0].keys() & {"name", "key"}:
        return sorted(rows, key=lambda row: bytes_of(plain(row.get("name", row.get("key")))))
    return rows


class ModuleTest(ProgramTest):
    def modules(self, name, *options):
        return [record for record in self.records(MODULES / f"{name}.rdb", *options) if record["type"] == "module"]

    def one(self, name, key):
        return self.modules(name, "--key", key)[0]

    def assert_alike(self, got, want, error, path):
        got = plain(got)
        if isinstance(want, dict):
            for member in want.keys() - WORKED_OUT:
                if member in got or member != "size_bytes":
                    self.assert_alike(got[member], want[member], error, f"{path}.{member}")
        elif isinstance(want, list):
            self.assertEqual(len(got), len(want), path)
            for got_row, want_row in zip(in_order(got), in_order(want)):
                self.assert_alike(got_row, want_row, error, path + "[]")
        elif isinstance(want, float) and error:
            self.assertTrue(math.isclose(got, want, rel_tol=error, abs_tol=error), f"{path}: {got} for {want}")
        else:
            self.assertEqual(got, want, path)

    def test_decoding_gives_the_modules_answers(self):
        for name in FILES:
            wanted = answers(name)
            found = {record["key"]: record["decoded"] for record in self.modules(name, "--decode")}
            self.assertEqual(found.keys(), wanted.keys())
            for key, answer in wanted.items():
                self.assert_alike(found[key], answer, 1e-5 if name == "vectorset" else 0, key)

    def test_decoded_output_reads_back_unless_it_was_edited(self):
        for name in *FILES, "search", "valkey-json":
            self.rdbkit("convert", MODULES / f"{name}.rdb", "--decode", "-o", f"{name}.jsonl")
            self.assert_same(self.records(MODULES / f"{name}.rdb"), self.records(f"{name}.jsonl"))
        series = self.modules("timeseries", "--decode", "--key", "ts:source")[0]
        series["decoded"]["samples"][0][1] += 1
        self.rdbkit("convert", "-", "-o", "edited.rdb", input=json.dumps(series).encode(), status=2)
        self.assertIn("decoded", self.errors)

    def test_dump_shows_samples_unless_raw(self):
        time, value = answers("timeseries")["ts:source"]["samples"][-2]
        words = "dump", MODULES / "timeseries.rdb", "--key", "ts:source", "--full"
        self.assertIn(f"[{time},{value:g}]".encode(), self.rdbkit(*words))
        self.assertNotIn(b"retention_ms", self.rdbkit(*words, "--raw"))

    def test_a_search_sees_names_as_the_server_gives_them(self):
        wanted = {key for key, answer in answers("bloom").items() if "naïve" in dict(answer.get("top", []))}
        self.assertTrue(wanted)
        self.assertEqual({record["key"] for record in self.modules("bloom", "--value-regex", "^naïve$")}, wanted)

    def test_a_table_has_a_row_for_each_sample(self):
        self.rdbkit("convert", MODULES / "timeseries.rdb", "--decode", "--key", "ts:source", "-o", "a.sqlite")
        with contextlib.closing(sqlite3.connect("a.sqlite")) as tables:
            rows = tables.execute("SELECT position, score FROM elements WHERE position IS NOT NULL").fetchall()
        samples = answers("timeseries")["ts:source"]["samples"]
        self.assertEqual(rows, [(time, None if value == "nan" else value) for time, value in samples])

    def test_only_a_server_renames_a_series(self):
        for command in "RENAME ts:source other", "COPY ts:source other":
            self.rdbkit("exec", MODULES / "timeseries.rdb", "-c", command, "-o", "a.rdb", status=1)
            self.assertFalse(Path("a.rdb").exists())
        self.rdbkit("exec", MODULES / "vectorset.rdb", "-c", "RENAME v:new other", "-o", "a.rdb")

    def test_what_a_restart_changes_is_no_difference(self):
        for name in "timeseries", "vectorset", "bloom":
            old, new = MODULES / f"{name}.rdb", MODULES / f"{name}-aof/expected.rdb"
            self.assertNotEqual(self.modules(name), self.modules(f"{name}-aof/expected"))
            self.assertIn(b"same: ", self.rdbkit("diff", old, new, "--exclude-key", "td:*"))

    def test_a_difference_names_its_element(self):
        old = self.one("vectorset", "v:new")
        new = copy.deepcopy(old)
        new["value"][new["value"].index({"string": "{}"})] = {"string": '{"year":1}'}
        report = self.rdbkit("diff", self.snapshot("a.rdb", [old]), self.snapshot("b.rdb", [new]), status=1)
        self.assertIn(b"$.elements.x.attributes", report)

    def test_the_bits_of_a_filter_are_content(self):
        old = self.one("bloom", "cms:empty")
        new = copy.deepcopy(old)
        new["value"][-1]["string"] = "\1" + new["value"][-1]["string"][1:]
        self.rdbkit("diff", self.snapshot("a.rdb", [old]), self.snapshot("b.rdb", [new]), status=1)

    def test_a_value_that_cannot_be_followed_stays_as_its_items(self):
        for name, key in ("timeseries", "ts:source"), ("vectorset", "v:new"), ("bloom", "bf:capped"):
            sound = self.one(name, key)
            broken = [
                {**sound, "key": "short", "value": sound["value"][:-1]},
                {**sound, "key": "long", "value": sound["value"] + [{"unsigned": "1"}]},
                {**sound, "key": "new", "module_version": 1000},
            ]
            found = self.records(self.snapshot("a.rdb", broken), "--decode")
            self.assertEqual([record["value"] for record in found], [record["value"] for record in broken])
            self.assertEqual([record for record in found if "decoded" in record], [])

    def test_a_huge_count_costs_nothing(self):
        for name, key in ("timeseries", "ts:renamed-sum"), ("vectorset", "v:new"), ("bloom", "td:one"):
            sound = self.one(name, key)
            changed = []
            for place, item in enumerate(sound["value"]):
                if "unsigned" in item:
                    changed.append({**copy.deepcopy(sound), "key": str(place)})
                    changed[-1]["value"][place] = {"unsigned": str(10**18)}
            source = self.snapshot("a.rdb", changed)
            self.assertEqual(len(self.records(source, "--decode")), len(changed))
            self.rdbkit("stats", source)
