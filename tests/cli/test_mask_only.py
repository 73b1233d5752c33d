"""`--mask-only` masks the values of some fields wherever they occur, and nothing else."""
import json
import pickle
import zlib

from support.program import SANITIZED, TESTDATA, ProgramTest
from support.records import bytes_of, text

SEED = "--seed", "a seed for the tests"
MAIL, OTHER = "zoe.quill@example.org", "ken.wright@example.org"


def string(name, value):
    return {"key": name, "type": "string", "value": value if isinstance(value, str) else text(value)}


def user(number, **fields):
    return {"key": f"user:{number}", "type": "hash", "value": fields}


class MaskOnlyTest(ProgramTest):
    def masked(self, records, *names, options=()):
        source = self.snapshot("a.rdb", records)
        masked = self.records(source, *(f"--mask-only={name}" for name in names), *SEED, *options)
        return {record.get("key"): record["value"] for record in masked}

    def test_a_value_is_masked_wherever_it_occurs(self):
        def data(mail, other):
            return [
                string(f"login:{mail}", f"From: Zoe <{mail}>, x{MAIL}, see example.org"),
                {"key": "all", "type": "zset", "value": {mail: 1.5}},
                string("page", f'{{ "to" : "{other}", "sum": 1.50 }}'),
                string("protobuf", b"\x0aA" + other.encode() + b"2\x01\xff"),
                string("untouched", zlib.compress(b"help " * 20, 1)),
                user(7, email=mail, site="example.org"),
                string("job", pickle.dumps({"email": other, "tries": 3})),
            ]

        got = self.masked(data(MAIL, OTHER), "email")
        mail, other = got["user:7"]["email"], pickle.loads(bytes_of(got["job"]))["email"]
        self.assertNotRegex(mail + other, "zoe|quill|ken|wright|example")
        self.assertEqual(got, {record["key"]: record["value"] for record in data(mail, other)})

    def test_a_value_is_found_where_no_space_sets_it_apart(self):
        texts = ["1980-03-04T00:00:00Z", f"联系{MAIL}谢谢", rf'sent "hi\n{MAIL}"', "at 48 Zorblat Gardens, Kensing..."]
        fields = {"email": MAIL, "dob": "1980-03-04", "street": "48 Zorblat Gardens, Kensington"}
        got = self.masked([user(7, **fields), {"key": "log", "type": "list", "value": texts}], *fields)
        self.assertNotRegex(" ".join(got["log"]), "1980-03-04|quill|Zorblat")

    def test_the_description_of_a_job_is_masked_whole(self):
        job = {"data": text(pickle.dumps({"dob": "1980-03-04"})), "description": "ship(dob=date(1980, 3, 4))"}
        got = self.masked([{"key": name, "type": "hash", "value": job} for name in ("rq:job:a", "other")], "dob")
        self.assertNotIn("1980", got["rq:job:a"]["description"])
        self.assertEqual(got["other"]["description"], job["description"])

    def test_the_case_of_its_letters_does_not_hide_one(self):
        got = self.masked([user(7, email=MAIL), string("shout", MAIL.upper())], "email")
        self.assertEqual(got["shout"], got["user:7"]["email"].upper())

    def test_all_within_a_member_is_masked_but_its_names(self):
        document = {"address": {"city": "Lisbon", "zip": 48100, "friends": {MAIL: True}}, "from": "Lisbon", "n": 77}
        got = json.loads(self.masked([string("k", json.dumps(document))], "address")["k"])
        self.assertEqual((list(got["address"]), got["n"]), (["city", "zip", "friends"], 77))
        self.assertEqual(got["from"], got["address"]["city"])
        self.assertNotRegex(json.dumps(got), "Lisbon|48100|quill")

    def test_the_attributes_of_every_format_count(self):
        for app in "django", "java", "marshal", "msgpack", "php", "sidekiq":
            with self.subTest(app):
                source = TESTDATA / f"apps/{app}.rdb"
                self.rdbkit("convert", source, "--mask-only", "email", "-o", "out.rdb", "--force")
                shown = self.rdbkit("dump", "out.rdb", "--full")
                self.assertNotIn(b"@example.org", shown)
                self.assertIn(b"Okonkwright", shown)

    def test_a_value_that_cannot_be_read_is_masked_whole(self):
        damaged = pickle.dumps({"name": "Zoe Quill", "note": "x" * 50})[:-20]
        got = self.masked([user(7, email=MAIL), string("job", damaged)], "email")
        self.assertNotIn(b"Quill", bytes_of(got["job"]))
        self.assertIn("met 1 value with binary data", self.errors)

    def test_a_function_stays_unless_it_has_such_a_value(self):
        def library(word):
            code = f"#!lua name=lib\nredis.register_function('f', function() return '{word}' end)"
            return {"type": "function", "value": code}

        self.assertEqual(self.masked([user(7, email=MAIL), library(OTHER)], "email")[None], library(OTHER)["value"])
        source = self.snapshot("b.rdb", [user(7, email=MAIL), library(MAIL)])
        self.assertEqual(self.rdbkit("convert", source, "--mask-only", "email", status=2), b"")
        self.assertIn("--allow-loss=functions", self.errors)

    def test_what_would_mask_nothing_is_refused(self):
        source = self.snapshot("a.rdb", [user(7, email=MAIL, vip="true")])
        for options, reason in [
            (["--mask-only", "email", "--mask-only", "emial"], 'no field or member is called "emial"'),
            (["--mask-only", "vip"], "no stand-in"),
            (["--mask-only", "email", "--mask"], "give one of them"),
        ]:
            self.assertEqual(self.rdbkit("convert", source, *options, status=2), b"")
            self.assertIn(reason, self.errors)

    def test_a_stand_in_that_clashes_is_refused(self):
        numbers = list(range(20, 99))
        for others in [user(n, a="b") for n in numbers], [{"key": "s", "type": "set", "value": numbers}]:
            source = self.snapshot("a.rdb", [{"key": "k", "type": "hash", "value": {"id": 42}}, *others])
            for output in "out.rdb", "out.jsonl", "out.resp":
                self.rdbkit("convert", source, "--mask-only", "id", *SEED, "-o", output, status=2)

    def test_the_result_does_not_depend_on_the_memory_or_the_threads(self):
        count = 3000 if SANITIZED else 60_000
        records = [user(n, email=f"person{n}.x@mail{n}.example.org") for n in range(count)]
        tight = self.masked(records, "email", options=("--memory-limit", "16M", "--threads", 1))
        self.assertTrue(tight == self.masked(records, "email"))
        self.assertEqual([value for value in tight.values() if "example" in value["email"]], [])
