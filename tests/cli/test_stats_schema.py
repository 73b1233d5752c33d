"""`stats --schema`: what each key pattern holds."""
import collections
import json
import pickle
import random
import zlib
from pathlib import Path

from support.records import text
from support.stats import StatsTest, words


class Account:
    def __init__(self):
        self.plan, self.seats = "free", 3


class Point:
    __slots__ = ["x"]

    def __init__(self):
        self.x = 1.5


def hashes(prefix, values):
    return [{"key": f"{prefix}:{number}", "type": "hash", "value": value} for number, value in enumerate(values)]


def fields_of(schema):
    return {field["name"]: (field["keys"], field["kinds"]) for field in schema["fields"]}


class SchemaTest(StatsTest):
    def schemas(self, *words, **options):
        return {row["pattern"]: row["schema"] for row in self.stats("--schema", *words, **options)["patterns"]}

    def test_the_fields_of_every_type(self):
        entries = [{"id": f"1-{number}", "fields": [["n", value]]} for number, value in enumerate(["1", "x"], 1)]
        plain = {"int": "-5", "zeros": "007", "real": "1.5e3", "raw": text(b"\xff"), "doc": '{"inner":1}'}
        kinds = {"int": ["integer"], "zeros": ["text"], "real": ["real"], "raw": ["bytes"], "doc": ["map"]}
        items = ['{"a":1}', '{"a":null,"b":[]}', "x"]
        account = text(zlib.compress(pickle.dumps(Account())))
        redis_json = {"type": "module", "module": "ReJSON-RL", "module_version": 3}
        for record, formats, want in [
            ({"type": "hash", "value": plain}, ["json"], kinds),
            ({"type": "stream", "value": {"entries": entries}}, [], {"n": ["integer", "text"]}),
            ({"type": "list", "value": items}, ["json"], {"a": ["null", "integer"], "b": ["array"]}),
            ({"type": "set", "value": ['{"a":true}']}, ["json"], {"a": ["boolean"]}),
            ({"type": "zset", "value": {'{"a":"x"}': 1}}, ["json"], {"a": ["text"]}),
            ({"type": "string", "value": account}, ["zlib+pickle"], {"plan": ["text"], "seats": ["integer"]}),
            ({"type": "string", "value": text(pickle.dumps(Point()))}, ["pickle"], {"x": ["real"]}),
            ({"type": "string", "value": "plain"}, [], {}),
            (redis_json | {"value": [{"string": '{"a":{}}'}]}, ["json"], {"a": ["map"]}),
        ]:
            with self.subTest(record):
                schema = self.schemas(self.snapshot("a.rdb", [{"key": f"k:{n}"} | record for n in range(3)]))["k:*"]
                self.assertEqual((schema["types"], schema["formats"]), ({record["type"]: 3}, dict.fromkeys(formats, 3)))
                self.assertEqual(fields_of(schema), {name: (3, kinds) for name, kinds in want.items()})
                self.assertEqual(set(schema), {"types", "formats", "fields"})

    def test_schemas_follow_patterns_that_are_folded(self):
        carts = [{"key": f"user:{name}:cart", "type": "hash", "value": {"n": "1"}} for name in words(20000)]
        source = self.snapshot("a.rdb", carts)
        report = self.stats(source, "--schema")
        self.assertEqual([fields_of(row.pop("schema")) for row in report["patterns"]], [{"n": (20000, ["integer"])}])
        self.assertEqual(report, self.stats(source))

    def test_many_like_patterns_are_folded_before_fields_are_dropped(self):
        value = {f"{number:0250}": "1" for number in range(40)}
        source = self.snapshot("a.rdb", [{"key": f"u:{name}", "type": "hash", "value": value} for name in words(5000)])
        self.assertEqual(fields_of(self.schemas(source)["u:*"]), dict.fromkeys(value, (5000, ["integer"])))

    def test_where_names_are_data_each_count_is_exact_or_marked(self):
        chance = random.Random(1)
        sizes = [2500 if number == 300 else 40 for number in range(400)]
        values = [dict.fromkeys(["all", *(f"v{chance.randrange(6000)}" for _ in range(size))], "1") for size in sizes]
        truth = collections.Counter(name for value in values for name in value)
        records = hashes("seen", values)
        whole = self.snapshot("all.rdb", records)
        for name, half in ("a", records[:200]), ("b", records[200:]):
            Path(name + ".json").write_text(json.dumps(self.stats(self.snapshot(name + ".rdb", half), "--schema")))
        self.assertEqual(self.schemas(whole, "--threads=1"), self.schemas(whole, "--threads=4"))
        for inputs in [whole], ["a.rdb", "b.rdb"], ["a.json", "b.json"]:
            schema = self.schemas(*inputs)["seen:*"]
            self.assertEqual((len(schema["fields"]), schema["partial_fields"]), (1000, True))
            self.assertEqual(schema["fields"][0], {"name": "all", "keys": 400, "kinds": ["integer"]})
            for field in schema["fields"]:
                check = self.assertLessEqual if field.get("at_least") else self.assertEqual
                check(field["keys"], truth[field["name"]])
        self.assertIn(b"The list is partial", self.rdbkit("stats", whole, "--schema"))

    def test_a_key_that_is_read_in_parts_counts_once(self):
        chance = random.Random(1)
        items = [json.dumps({"id": chance.randbytes(200).hex()}) for _ in range(8000)] + ['{"last":1}']
        source = self.snapshot("a.rdb", [{"key": f"queue:{n}", "type": "list", "value": items} for n in range(2)])
        want = {"id": (2, ["text"]), "last": (2, ["integer"])}
        for threads in 1, 4:
            for name, piped in (source, b""), ("-", source.read_bytes()):
                self.assertEqual(fields_of(self.schemas(name, "--threads", threads, input=piped)["queue:*"]), want)

    def test_filters_apply(self):
        source = self.snapshot("a.rdb", hashes("user", [{"a": "x"}, {"b": "y" * 2000}]))
        for option in "--key=user:1", "--value=yyy", "--min-size=1K":
            self.assertEqual(fields_of(self.schemas(source, option)["user:*"]), {"b": (1, ["text"])})

    def test_reports_add_up_only_if_all_have_schemas(self):
        source = self.snapshot("a.rdb", hashes("user", [{text(b"\xff"): "[1,2]"}, {"b": "2"}]))
        report = self.stats(source, "--schema")
        Path("with.json").write_text(json.dumps(report))
        Path("without.json").write_text(json.dumps(self.stats(source)))
        self.assertEqual(self.schemas("with.json", source), self.schemas(source, source))
        self.assertEqual(self.schemas(source, "--since=without.json"), self.schemas(source))
        self.assertEqual(self.stats("with.json", "without.json"), self.stats(source, source))
        self.rdbkit("stats", "--schema", "with.json", "without.json", status=2)
        self.assertIn("made without --schema", self.errors)

        row = report["patterns"][0]
        sound = row["schema"]
        repeated = {"fields": sound["fields"] * 2}
        for fault in {"types": {"hash": 1}}, {"formats": {"\x1b": 1}}, {"formats": {"json": 3}}, repeated:
            row["schema"] = sound | fault
            self.rdbkit("stats", "--schema", "-", input=json.dumps(report).encode(), status=2)
            self.assertIn(".schema.", self.errors)

    def test_a_value_that_cannot_be_decoded_is_counted_and_fails_the_run(self):
        packed = zlib.compress(json.dumps(list(range(500))).encode())
        source = self.snapshot("a.rdb", hashes("job", [{"data": text(packed[:-1] + bytes([packed[-1] ^ 1]))}]))
        self.assertIn(b"could not be decoded in 1 key", self.rdbkit("stats", source, "--schema", status=1))
        self.assertIn('"job:0"', self.errors)
        self.assertEqual(self.schemas(source, "--allow-loss=undecoded-values")["job:*"]["undecoded_keys"], 1)

    def test_names_are_safe_in_a_terminal_and_stay_off_the_page(self):
        source = self.snapshot("a.rdb", hashes("user", [{"\x1b[2J": "1", "n" * 300: "1"}]))
        shown = self.rdbkit("stats", source, "--schema")
        self.assertIn(b'1  100.0%  integer  "\\x1b[2J"\n    The list is partial', shown)
        self.rdbkit("stats", source, "--schema", "--html=page.html", status=2)
        self.assertFalse(Path("page.html").exists())
