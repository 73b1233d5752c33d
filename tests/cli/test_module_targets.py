"""Module data for another release, under another name, and in the memory estimate."""
import base64
import json
import math
import struct
from pathlib import Path

from support.program import TESTDATA, ProgramTest
from support.redis_server import parse_commands
from support.stats import StatsTest

MODULES = TESTDATA / "modules"
CBOR = b"\xa1\x61a\x82\x01\x02"
SUM, COUNTALL = 3, 15


def item(part):
    if isinstance(part, bytes):
        return {"string": "base64:" + base64.b64encode(part).decode()}
    if isinstance(part, int):
        return {"unsigned": str(part)}
    return {"double" if isinstance(part, float) else "string": part}


def module(name, kind, version, *parts):
    return {"key": name, "type": "module", "module": kind, "module_version": version, "value": list(map(item, parts))}


def series(name, source=None, rules=(), version=9, value=0.5, aggregation=SUM, counted=1):
    parts = [name, 0, 4096, 1, 5, 0.5, 1, 1, *([1, source] if source else [0]), 0, 0.0, 0, len(rules)]
    for destination in rules:
        parts += [destination, 100, 0, aggregation, 0, *[counted] * (version > 8), 0.5]
    return module(name, "TSDB-TYPE", version, *parts, 1, 5, 1, 16, struct.pack("<Qd", 5, value))


def pair(source, destination, version=9):
    return [series(source, rules=[destination], version=version), series(destination, source, version=version)]


class ModuleTest(ProgramTest):
    def saved(self, *records, name="in.rdb", release="redis-8.8"):
        return self.snapshot(name, list(records), "--target", release)

    def converted(self, *words):
        self.rdbkit("convert", *words, "-o", "out.rdb", "--force")
        self.warnings = self.errors
        return self.records("out.rdb")

    def versions(self, path):
        return {record["module_version"] for record in self.records(path) if "module" in record}


class TargetTest(ModuleTest):
    def test_json_is_written_in_a_version_that_the_target_loads(self):
        self.saved(module("new", "ReJSON-RL", 4, CBOR), module("old", "ReJSON-RL", 2, '{"a":[1,2]}', 1, "i", "j"))
        for target, versions in ("valkey-9.1", [3, 3]), ("redis-8.6", [3, 2]), ("redis-7.2", [3, 2]):
            got = self.converted("in.rdb", "--target", target)
            self.assertEqual([record["module_version"] for record in got], versions)
            self.assertEqual([record["document"] for record in got], [{"a": [1, 2]}] * 2)
            self.assertEqual(got[0]["value"], [{"string": '{"a":[1,2]}'}])
            self.rdbkit("validate", "out.rdb", "--target", target)

    def test_every_output_for_a_server_has_the_older_version(self):
        self.saved(*pair("{t}", "{t}u"))
        want = self.records(self.saved(*pair("{t}", "{t}u", 8), name="want.rdb"))
        target = "--target", "redis-8.4"
        self.assertEqual(self.converted("in.rdb", *target), want)
        self.rdbkit("convert", "in.rdb", *target, "-o", "out.aof")
        self.rdbkit("exec", "in.rdb", "-c", "PERSIST {t}", *target, "-o", "exec.rdb")
        self.rdbkit("repair", "in.rdb", *target, "-o", "repair.rdb")
        for path in "out.aof", "exec.rdb", "repair.rdb":
            self.assertEqual(self.records(path), want, path)
        self.rdbkit("convert", "in.rdb", *target, "--shards", 1, "-o", "part-{}.rdb")
        self.assertEqual([self.records(path) for path in Path().glob("part-*")], [want])
        for options in ["--to", "resp"], ["--to", "payload", "--key", "{t}"]:
            self.assertEqual(*(self.rdbkit("convert", path, *target, *options) for path in ("in.rdb", "want.rdb")))

    def test_what_cannot_be_converted_is_a_loss(self):
        cut = series("k")
        cut["value"].pop()
        for record, words in [
            (series("k", value=math.nan), "NaN samples"),
            (series("k", rules=["u"], aggregation=COUNTALL), "countall"),
            (series("k", rules=["u"], counted=0), "open bucket"),
            (cut, "cannot read"),
            (series("k") | {"module_version": 10}, "version 10"),
            (module("k", "ReJSON-RL", 4, CBOR[:-1]), "cannot read"),
        ]:
            with self.subTest(words):
                self.saved(record, {"key": "plain", "type": "string", "value": "v"})
                self.rdbkit("convert", "in.rdb", "--target", "redis-8.4", "--to", "rdb", status=2)
                self.assertIn(words, self.errors)
                allowed = "in.rdb", "--target", "redis-8.4", "--allow-loss=module-data"
                self.assertEqual([record["key"] for record in self.converted(*allowed)], ["plain"])
                commands = parse_commands(self.rdbkit("convert", *allowed, "--to", "resp"))
                self.assertEqual([command[0] for command in commands], [b"SELECT", b"SET"])

    def test_search_indexes_of_a_later_version_are_a_loss(self):
        self.converted(MODULES / "search.rdb", "--target", "redis-8.0")
        self.rdbkit("convert", MODULES / "search.rdb", "--target", "redis-7.4", "--to", "rdb", status=2)
        self.assertIn("ft_index0 in version 24", self.errors)

    def test_a_release_keeps_whatever_its_own_module_saved(self):
        self.rdbkit("convert", self.saved(series("k", value=math.nan)), "-o", "own.rdb")
        data = Path("own.rdb").read_bytes().replace(b"REDIS0014", b"REDIS0012").replace(b"8.8.0", b"7.4.0")
        Path("own.rdb").write_bytes(data[:-8] + bytes(8))
        for options in [], ["--target", "redis-7.4"]:
            self.assertEqual(self.converted("own.rdb", *options), self.records("in.rdb"))
            self.rdbkit("validate", "own.rdb", *options)
            self.assertIn(b"RESTORE", self.rdbkit("convert", "own.rdb", "--to", "resp", *options))

    def test_each_input_of_a_merge_is_judged_by_its_own_writer(self):
        self.saved(series("a", version=8), name="old.rdb", release="redis-8.4")
        self.converted("old.rdb", self.saved(series("b")), "--target", "redis-8.4")
        self.assertEqual(self.versions("out.rdb"), {8})

    def test_json_input_gets_a_release_that_loads_it(self):
        self.assertEqual(self.snapshot("out.rdb", [series("k")]).read_bytes()[:9], b"REDIS0013")
        self.assertEqual(self.versions("out.rdb"), {9})

    def test_validate_names_each_version_once_and_knows_if_converting_loses_data(self):
        for value, needs_consent in (0.5, False), (math.nan, True):
            self.saved(series("a"), series("b", value=value))
            report = self.rdbkit("validate", "in.rdb", "--target", "redis-8.4", status=1).decode() + self.errors
            self.assertEqual(report.count("redis-8.4 does not load version 9 of TSDB-TYPE"), 1)
            self.assertEqual("--allow-loss=module-data" in report, needs_consent)
        self.rdbkit("validate", "in.rdb", "--target", "redis-8.8")


class RuleTest(ModuleTest):
    def test_a_rename_follows_the_names_inside(self):
        self.saved(*pair("a:raw", "b:sum"))
        for renaming, names in ("a:=new:", ("new:raw", "b:sum")), ("=x", ("xa:raw", "xb:sum")):
            got = self.converted("in.rdb", "--rename-prefix", renaming, "--map-db", "0=2")
            self.assertNotIn("rule", self.warnings)
            want = self.saved(*(record | {"db": 2} for record in pair(*names)), name="want.rdb")
            self.assertEqual(got, self.records(want))

    def test_a_series_that_cannot_be_read_is_renamed_with_a_warning(self):
        self.saved(series("a:raw", rules=["a:sum"]) | {"module_version": 10})
        [got] = self.converted("in.rdb", "--rename-prefix", "a:=b:")
        self.assertIn("may lose its rules", self.warnings)
        self.assertEqual(got, self.records("in.rdb")[0] | {"key": "b:raw"})

    def test_a_rule_that_lacks_an_end_is_named(self):
        self.saved(*pair("raw", "sum"))
        for key, missing in ("raw", "destination"), ("sum", "source"):
            for form in "rdb", "resp", "payload":
                self.rdbkit("convert", "in.rdb", "--key", key, "--to", form)
                self.assertIn(f'"raw" to "sum" lacks its {missing}', self.errors)
        for options in ["--key", "*", "--to", "resp"], ["--key", "raw", "--to", "json"]:
            self.rdbkit("convert", "in.rdb", *options)
            self.assertNotIn("rule", self.errors)
        self.rdbkit("convert", "in.rdb", "--shards", 2, "-o", "part-{}.rdb")
        self.assertIn("different slots", self.errors)


class MemoryTest(StatsTest):
    def test_each_key_is_near_what_deleting_it_freed(self):
        shares = {"timeseries": 0.15, "timeseries-v8": 0.15, "vectorset": 0.03, "bloom": 0.01, "valkey-json": 0.4}
        for name, share in shares.items():
            got = {row["key"]: int(row["memory_bytes"]) for row in self.inventory(MODULES / f"{name}.rdb")}
            for answer in map(json.loads, (MODULES / f"{name}.jsonl").read_bytes().splitlines()):
                want = answer["freed_by_del"]
                self.assertAlmostEqual(got[answer["key"]], want, delta=share * want + 64, msg=answer["key"])

    def test_a_document_weighs_the_same_in_each_version(self):
        documents = [module("a", "ReJSON-RL", 4, CBOR), module("b", "ReJSON-RL", 3, '{"a":[1,2]}')]
        self.assertEqual(len({row["memory_bytes"] for row in self.inventory(self.snapshot("in.rdb", documents))}), 1)

    def test_a_capacity_that_no_server_has_is_not_believed(self):
        digest = module("d", "TDIS-TYPE", 0, 100.0, 1.0, 1.0, 2**63, 0, 0, 0, 0.0, 0.0)
        [row] = self.inventory(self.snapshot("in.rdb", [digest]))
        self.assertLess(int(row["memory_bytes"]), 200)
