"""--with-references: which keys come with the chosen ones, and which do not."""
import gzip
import json
import pickle
import uuid
import zlib
from pathlib import Path

from support.program import TESTDATA, ProgramTest
from support.records import parse, text, to_lines

APPS = TESTDATA / "apps"
TYPES = {str: "string", list: "list", dict: "hash"}


def keys(values, **more):
    return [{"key": name, "type": TYPES[type(value)], "value": value, **more} for name, value in values.items()]


def shop():
    """Users, orders and posts have the same numbers, and each number in a value is one of them."""
    values = {"state:new": [f"order:{n}" for n in range(30)], "leaderboard": ["4"]}
    for n in range(30):
        values[f"user:{n}"] = {"id": n, "admin": 0, "active": 1, "visits": (n + 1) % 30, "posts": (n + 2) % 30}
        values[f"user:{n}:orders"] = [str((n + 10) % 30)]
        values[f"order:{n}"] = {"userId": (n + 20) % 30, "quantity": 2, "state": "sent"}
        values[f"post:{n}"] = {"author_id": (n + 1) % 30, "state": "new"}
    return keys(values)


class ReferencesTest(ProgramTest):
    def brought(self, *words):
        return {record["key"] for record in self.records(*words, "--with-references") if "key" in record}

    def test_numbers_count_only_where_they_are_identifiers(self):
        source = self.snapshot("a.rdb", shop())
        for start in "user:3", "user:3:orders", "order:13":
            self.assertEqual(self.brought(source, "--key", start), {"user:3", "user:3:orders", "order:13"})

    def test_a_match_that_may_be_chance_does_not_spread(self):
        source = self.snapshot("a.rdb", shop())
        fours = {"user:4", "user:4:orders", "post:4", "order:4"}
        buyer = {"user:24", "user:24:orders"}
        self.assertEqual(self.brought(source, "--key", "leaderboard"), {"leaderboard"} | fours | buyer)
        self.assertEqual(self.brought(source, "--key", "post:3"), {"post:3", "state:new"} | fours | buyer)

    def test_names_are_found_in_every_place(self):
        token = str(uuid.UUID(int=2**127 + 99))
        entry = {"entries": [{"id": "1-0", "fields": [["doc_id", "5"]]}]}
        document = {"string": '{"doc":5}'}
        holders = [
            *keys({"a": "doc:5", "b": ["5"], "c": {"doc:5": "x"}, "d": {"x": "doc:5"}, "e": token}),
            *keys({"f": json.dumps({"x": [{"docId": 5}]}), "g": json.dumps({"docs": [5]}), "h": "[5]"}),
            *keys({"i": {"data": text(zlib.compress(pickle.dumps({"args": (uuid.UUID(token),)})))}}),
            {"key": "j", "type": "zset", "value": {"5": 1}},
            {"key": "k", "type": "set", "value": ["doc:5"]},
            {"key": "l", "type": "stream", "value": entry},
            {"key": "m", "type": "module", "module": "ReJSON-RL", "module_version": 3, "value": [document]},
        ]
        others = keys({"app:doc:5": "v", "app:doc:6": "v", f"file-{token}": "doc:5"})
        source = self.snapshot("a.rdb", holders + others)
        for holder in holders:
            name = holder["key"]
            self.assertEqual(self.brought(source, "--key", name) - {f"file-{token}"}, {name, "app:doc:5"}, name)

    def test_words_are_identifiers_too(self):
        names = [a + b + c for a in "bdfgklmnpr" for b in "aeiou" for c in "lmnprst"]
        for count in 150, 350:  # Only the second is enough for the pattern user:*:cart.
            values = {f"user:{name}:{part}": "v" for name in names[:count] for part in ("cart", "seen")}
            source = self.snapshot("a.rdb", keys(values | {"online": ["bal"], "features": ["cart"]}))
            self.assertEqual(self.brought(source, "--key", "online"), {"online", "user:bal:cart", "user:bal:seen"})
            self.assertEqual(self.brought(source, "--key", "features"), {"features"})

    def test_an_identifier_stays_within_its_tenant(self):
        values = {f"shop:{n}:user:1": {"order_id": 2} for n in (7, 8)} | {f"shop:{n}:order:2": "v" for n in (7, 8)}
        source = self.snapshot("a.rdb", keys(values))
        self.assertEqual(self.brought(source, "--key", "shop:7:user:1"), {"shop:7:user:1", "shop:7:order:2"})

    def test_real_applications(self):
        waiting = {"bull:invoices:wait", "bull:invoices:2", "bull:invoices:3"}
        self.assertEqual(self.brought(APPS / "bullmq.rdb", "--key", "*:wait"), waiting)
        self.assertEqual(self.brought(APPS / "sidekiq.rdb", "--key", "queues"), {"queues", "queue:mailers"})
        kinds = sorted(name.split(":")[1] for name in self.brought(APPS / "rq.rdb", "--key", "rq:queues"))
        self.assertEqual(kinds, ["job", "job", "job", "queue", "queues"])
        session = self.brought(APPS / "django.rdb", "--key", "*cacheqcgcusik*")
        self.assertIn(":1:customer:48114", session)
        self.assertEqual({name.split(":")[-1] for name in session if "sessions" not in name}, {"48114"})

    def test_only_what_stays_is_followed_and_records_stay_whole(self):
        job = {name: "v" for name in "abcdefg"}
        values = {f"job:{n}": job for n in range(9)} | {"jobs": list("876543"), "jobs:due": dict.fromkeys("012", "v")}
        source = self.snapshot("a.rdb", keys(values))
        got = self.records(source, "--key", "jobs*", "--max-elements", 2, "--with-references")
        want = {f"job:{n}": job for n in "8701"} | {"jobs": ["8", "7"], "jobs:due": {"0": "v", "1": "v"}}
        self.assertEqual({record["key"]: record["value"] for record in got}, want)

    def test_exclusions_hold_for_added_keys(self):
        records = keys({"start": ["a:1", "b:1", "c:1"], "a:1": "d:1", "d:1": "v", "e:1": "v"})
        records += keys({"b:1": "e:1"}, expires_at_ms=1600000000000) + keys({"c:1": "v"}, db=1)
        start = self.snapshot("a.rdb", records), "--key", "start"
        self.assertEqual(self.brought(*start), {"start", "a:1", "d:1", "b:1", "e:1"})
        self.assertEqual(self.brought(*start, "--exclude-key", "a:*"), {"start", "b:1", "e:1"})
        self.assertEqual(self.brought(*start, "--drop-expired"), {"start", "a:1", "d:1"})

    def test_added_keys_need_not_pass_the_filters_that_choose(self):
        source = self.snapshot("a.rdb", keys({"start": ["a:1", "needle" * 99], "a:1": "v", "a:2": "v"}))
        for choice in ["--type", "list"], ["--value", "needle"], ["--min-size", 300], ["--key-regex", "^s"]:
            self.assertEqual(self.brought(source, *choice), {"start", "a:1"})
            self.assertIn(b"a:1", self.rdbkit("dump", source, *choice, "--with-references"))
            stats = json.loads(self.rdbkit("stats", source, source, *choice, "--with-references", "--json"))
            self.assertEqual(stats["keys"], 4)
        for choice in ["--key", "typo"], ["--value", "typo"]:
            self.rdbkit("convert", source, *choice, "--with-references", "-o", "b.rdb", status=2)
            self.assertIn("no key matches", self.errors)

    def test_diff_compares_what_either_side_leads_to(self):
        old = self.snapshot("a.rdb", keys({"start": "a:1", "a:1": "v", "a:2": "v", "a:3": "v"}))
        new = self.snapshot("b.rdb", keys({"start": "a:2", "a:1": "w", "a:2": "w", "a:3": "w"}))
        changes = parse(self.rdbkit("diff", old, new, "--key", "start", "--with-references", "--json", status=1))
        self.assertEqual({change["key"] for change in changes}, {"start", "a:1", "a:2"})

    def test_a_long_chain_through_several_inputs_under_any_limits(self):
        links = keys({f"node:{n}": {"next": n + 1} for n in range(30000) if n != 3000})
        Path("a.rdb.gz").write_bytes(gzip.compress(self.snapshot("a.rdb", links[::2]).read_bytes()))
        for limits in ["--threads", 1], ["--threads", 3, "--memory-limit", "2M"]:
            words = "a.rdb.gz", "-", "--key", "node:9", "--with-references", *limits
            got = parse(self.rdbkit("convert", *words, input=to_lines(links[1::2])))
            self.assertCountEqual([record["key"] for record in got], [f"node:{n}" for n in range(9, 3000)])

    def test_a_value_that_cannot_be_decoded_is_named(self):
        cut = text(gzip.compress(json.dumps(list(range(999))).encode())[:-99])
        self.assertEqual(self.brought(self.snapshot("a.rdb", keys({"a": cut})), "--key", "a"), {"a"})
        self.assertIn('keys that it names may be missing: "a"', self.errors)

    def test_it_needs_keys_to_start_from(self):
        for options in [], ["--db", 0], ["--exclude-key", "rq:queues"], ["--max-elements", 5]:
            self.rdbkit("convert", APPS / "rq.rdb", "--with-references", *options, status=2)
            self.assertIn("choose them with --key", self.errors)
