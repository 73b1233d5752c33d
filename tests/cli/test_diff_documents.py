"""`diff` inside values: paths, documents that come and go, and where long items differ."""
import copy
import json
import pickle
import random
import re
import zlib

from support.program import ProgramTest
from support.records import parse, text


def string(value):
    return {"type": "string", "value": text(value if isinstance(value, bytes) else json.dumps(value).encode())}


def pickled(value):
    return text(pickle.dumps(value))


def stream(*fields):
    return {"type": "stream", "value": {"entries": [{"id": "1-1", "fields": list(fields)}]}}


def redis_json(value):
    return {"type": "module", "module": "ReJSON-RL", "module_version": 3, "value": [{"string": json.dumps(value)}]}


class Account:
    def __init__(self, plan):
        self.plan = plan


def random_document(chance, depth=3):
    if depth == 0 or chance.random() < 0.2:
        return chance.choice([None, "a", "b", 2, 3, 2**70])
    if chance.random() < 0.5:
        return [random_document(chance, depth - 1) for _ in range(chance.randrange(6))]
    return {name: random_document(chance, depth - 1) for name in chance.sample("abcde", chance.randrange(5))}


def edited(chance, value):
    if chance.random() < 0.1:
        return random_document(chance, 2)
    if isinstance(value, dict):
        return {name: edited(chance, item) for name, item in value.items() if chance.random() < 0.9}
    if not isinstance(value, list):
        return value
    items = [edited(chance, item) for item in value if chance.random() < 0.9]
    if chance.random() < 0.3:
        items.insert(chance.randint(0, len(items)), random_document(chance, 1))
    return items


def leaves_of(value):
    if isinstance(value, (dict, list)):
        return [leaf for item in (value.values() if isinstance(value, dict) else value) for leaf in leaves_of(item)]
    return [repr(value)]


def found_at(document, path):
    for name, index in re.findall(r"\.(\w+)|\[(\d+)\]", path):
        document = document[name or int(index)]
    return document


class DiffDocumentsTest(ProgramTest):
    def diff(self, old, new, *options):
        self.snapshot("old.rdb", [{"key": "k"} | old])
        self.snapshot("new.rdb", [{"key": "k"} | new])
        return self.rdbkit("diff", "old.rdb", "new.rdb", *options, status=1)

    def lines(self, old, new, *options):
        return self.diff(old, new, *options).decode().splitlines()[3:-1]

    def details(self, old, new, *options):
        return json.loads(self.diff(old, new, "--json", *options))["details"]

    def test_each_change_has_its_path(self):
        for old, new, want in [
            ({"a": 1, "b": 2}, {"c": [3], "a": 1}, ["- $.b = 2", "+ $.c = [3]"]),
            ({"n": 2**64}, {"n": 2**64 + 1}, [f"- $.n = {2**64}", f"+ $.n = {2**64 + 1}"]),
            ({"n": 1}, {"n": "1"}, ["- $.n = 1", '+ $.n = "1"']),
            ({"a b": [1, 2, 3]}, {"a b": [0, 1, 2, 3]}, ['+ $["a b"][0] = 0']),
            ([{"a": 1, "n": 1}], [{"a": 0}, {"a": 1, "n": 2}], ['+ $[0] = {"a":0}', "- $[1].n = 1", "+ $[1].n = 2"]),
            ({"body": '{"n":1}'}, {"body": '{"n":2}'}, ["- $.body.n = 1", "+ $.body.n = 2"]),
            (pickle.dumps({"s": {1, 2, 3}}), pickle.dumps({"s": {2, 3, 4}}), ["- $.s[0] = 1", "+ $.s[2] = 4"]),
            (pickle.dumps(Account(1)), pickle.dumps(Account(2)), ["- $.state.plan = 1", "+ $.state.plan = 2"]),
            (b'{"a":1,"a":2}', b'{"a":2,"a":1}', ["- $.a = 1", "+ $.a = 2", "- $.a = 2", "+ $.a = 1"]),
        ]:
            with self.subTest(old=old):
                self.assertEqual(self.lines(string(old), string(new)), want)

    def test_every_kind_of_element_is_looked_into(self):
        for record, label, within in [
            (lambda job: {"type": "hash", "value": {"job": job, "x": "y"}}, 'field "job"', {"field": "job"}),
            (lambda job: {"type": "list", "value": ["first", job]}, "[1]", {"item": 1}),
            (lambda job: {"type": "array", "value": {"5": job}}, "slot 5", {"slot": "5"}),
            (lambda job: stream(["x", "y"], ["job", job]), 'entry 1-1 "job"', {"entry": "1-1", "field": "job"}),
        ]:
            with self.subTest(label):
                old, new = record(pickled({"n": 1})), record(pickled({"n": 2}))
                self.assertEqual(self.lines(old, new), [f"- {label} $.n = 1", f"+ {label} $.n = 2"])
                of_bytes, change = self.details(old, new)
                self.assertEqual(self.details(old, new, "--raw"), [of_bytes])
                sides = {"old": {"format": "pickle", "value": "1"}, "new": {"format": "pickle", "value": "2"}}
                place = {"within": within, "path": "$.n"}
                self.assertEqual(change, {"part": "document", "change": "changed"} | place | sides)

    def test_redis_json_gives_its_changes_or_under_raw_itself(self):
        old, new = redis_json({"a": 1, "b": 2}), redis_json({"a": 1, "b": 3})
        self.assertEqual(self.lines(old, new), ["- $.b = 2", "+ $.b = 3"])
        for options, want in ([], ("$.b", "3")), (["--raw"], ("$", '{"a":1,"b":3}')):
            self.assertEqual([(row["path"], row["new"]["value"]) for row in self.details(old, new, *options)], [want])

    def test_what_changes_beside_a_document_is_shown_too(self):
        old = {"type": "hash", "value": {"f": '{"n":1}'}}
        new = {"type": "hash", "value": {"f": '{"n":2}'}, "element_expires_at_ms": {"f": 4102444800000}}
        self.assertEqual(self.lines(old, new)[2:], ['- field "f"', '+ field "f", expires 2100-01-01 00:00:00 UTC'])
        old, new = stream(["job", '{"n":1}'], ["by", "ann"]), stream(["job", '{"n":2}'], ["by", "bob"])
        self.assertEqual(self.lines(old, new)[2:], ['- entry 1-1 "by": "ann"', '+ entry 1-1 "by": "bob"'])
        old, new = {"type": "list", "value": ["a", '{"n":1}']}, {"type": "list", "value": ["b", '{"n":2}']}
        self.assertEqual(self.lines(old, new), ['- [0] "a"', '+ [0] "b"', "- [1] $.n = 1", "+ [1] $.n = 2"])

    def test_the_same_document_in_other_bytes_is_a_change(self):
        old = b'{"a":1,"b":2}'
        for new in b'{"b":2,"a":1}', zlib.compress(old), pickle.dumps({"a": 1, "b": 2}):
            self.assertIn("the same document in other bytes", self.lines(string(old), string(new))[1])
            self.assertTrue(self.details(string(old), string(new))[1]["same_document"])
        for options in [], ["--full"]:
            shown = self.lines({"type": "set", "value": ['{"a":1}']}, {"type": "set", "value": ['{"a": 1}']}, *options)
            self.assertIn("the same document in other bytes", shown[1])

    def test_documents_that_come_and_go_are_readable(self):
        old, new = {"type": "set", "value": ["a"]}, {"type": "set", "value": ["a", pickled({"to": "Zoé\x1b"})]}
        self.assertEqual(self.lines(old, new), ['+ member pickle {"to":"Zoé\\u001b"}'])
        self.assertIn('+ member "\\x80', self.lines(old, new, "--raw")[0])
        self.assertEqual(self.lines(string(b"none"), string(pickle.dumps([1]))), ['- "none"', "+ pickle [1]"])

    def test_long_items_are_shown_where_they_differ(self):
        filler = [[f"field{number}", "x" * 30] for number in range(20)]
        for record in [
            lambda item: {"type": "string", "value": item},
            lambda item: {"type": "list", "value": [item]},
            lambda item: {"type": "list", "value": [item, "b"] if "waiting" in item else ["b", item]},
            lambda item: {"type": "set", "value": [item]},
            lambda item: {"type": "zset", "value": {item: 1}},
            lambda item: {"type": "hash", "value": {item: "1"}},
            lambda item: stream(*filler, ["last", item]),
        ]:
            for start, end in ("é" * 100, ""), ('{"pad":"' + "x" * 300_000 + '","state":"', '"}'):
                for options in [], ["--raw"]:
                    old, new = record(start + "waiting" + end), record(start + "refused" + end)
                    shown = "\n".join(self.lines(old, new, *options))
                    self.assertRegex(shown, r"(?m)^- .*waiting")
                    self.assertRegex(shown, r"(?m)^\+ .*refused")
                    self.assertNotIn("\\x", shown)

    def test_a_key_gets_twenty_lines(self):
        old, new = (string({f"n{number}": value for number in range(50)}) for value in (1, 2))
        self.assertEqual(self.lines(old, new)[20:], ["  ... 80 more lines; --full shows all"])
        self.assertEqual(len(self.lines(old, new, "--full")), 100)

    def test_a_long_path_is_not_repeated_for_each_change(self):
        old, new = (string({"n" * 100_000: [value] * 1000}) for value in (1, 2))
        self.assertEqual([json.loads(row["new"]["value"]) for row in self.details(old, new)[1:]], [[2] * 1000])

    def test_a_damaged_value_is_shown_as_bytes(self):
        packed = zlib.compress(json.dumps(list(range(500))).encode())
        old, new = string(packed), string(packed[:-1] + bytes([packed[-1] ^ 1]))
        self.assertEqual([row["part"] for row in self.details(old, new)], ["string"])
        self.assertIn("stays as bytes", self.errors)
        for option in "--summary", "--raw", "--patch":
            self.diff(old, new, option)
            self.assertEqual(self.errors, "")

    def test_the_changes_of_random_documents_account_for_every_leaf(self):
        chance = random.Random(1)
        olds = [{"top": random_document(chance)} for _ in range(1500)]
        news = [{"top": edited(chance, copy.deepcopy(old["top"]))} for old in olds]
        for name, documents in ("old.rdb", olds), ("new.rdb", news):
            self.snapshot(name, [{"key": str(number)} | string(document) for number, document in enumerate(documents)])
        report = self.rdbkit("diff", "old.rdb", "new.rdb", "--json", "--threads=1", status=1)
        self.assertEqual(self.rdbkit("diff", "old.rdb", "new.rdb", "--json", "--threads=4", status=1), report)
        changed = {int(line["key"]): line["details"][1:] for line in parse(report)}
        self.assertEqual(set(changed), {number for number, old in enumerate(olds) if old != news[number]})
        for number, details in changed.items():
            gone, come = ([json.loads(row[side]["value"]) for row in details if side in row] for side in ("old", "new"))
            self.assertCountEqual(leaves_of([olds[number], come]), leaves_of([news[number], gone]))
            self.assertEqual([found_at(news[number], row["path"]) for row in details if "new" in row], come)
