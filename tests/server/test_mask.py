"""Masking hides every string, and a server cannot tell the result from real data."""
import base64
import gzip
import itertools
import json
import random
import re
import string
from pathlib import Path

from support.program import SERVER_FIXTURES, TESTDATA, ProgramTest
from support.random_data import DataMaker
from support.records import bytes_of, text
from support.redis_server import SERVERS, Server
from support.secrets import UNPACKERS, records_with

MASK = ["--mask", "--seed", "a seed for the tests"]


def unpacked(data):
    return unpacked(UNPACKERS[data[:3]](data)) if data[:3] in UNPACKERS else data


def with_binary_values_opened(output):
    return output + b"".join(unpacked(base64.b64decode(code)) for code in re.findall(rb"base64:([\w+/=]+)", output))


def shape(record):
    value = record["value"]
    size = len(value["entries"] if record["type"] == "stream" else value) if record["type"] != "string" else 1
    expiries = record.get("expires_at_ms"), sorted(record.get("element_expires_at_ms", {}).values())
    return record["db"], len(bytes_of(record["key"])), record["type"], record["encoding"], size, expiries


class MaskTest(ProgramTest):
    def masked_items(self, items, *options):
        source = self.snapshot("items.rdb", [{"key": "k", "type": "list", "value": [text(item) for item in items]}])
        return [bytes_of(item) for item in self.records(source, *MASK, *options)[0]["value"]]

    def test_no_secret_is_left_in_any_format(self):
        rng, secrets = random.Random(1), []

        def secret(_):
            alphabet = rng.choice([string.ascii_letters, string.digits, "0123456789abcdef", "абвгдежзик", "海の地図"])
            secrets.append("".join(rng.choices(alphabet, k=14)).encode())
            return secrets[-1]

        records = [record | {"key": f"id:{secret(0).decode()}"} for record, _ in records_with(secret, True)]
        library = f"#!lua name=lib\nredis.register_function('f', function() return '{secret(0).decode()}' end)"
        records += [{"type": "function", "value": library}, {"type": "aux", "name": "note", "value": text(secret(0))}]
        records += [{"type": "aux", "name": "lua", "value": f"return '{secret(0).decode()}'"}]
        outputs = [["--to", name] for name in ("csv", "sqlite", "resp", "rdb", "aof")]
        outputs += [["--metadata"], ["--to", "csv", "--values"], ["--to", "rdb", "--set", "rdbcompression=no"]]
        for compression in "yes", "no":
            source = self.snapshot("a.rdb", records, "--target", "redis-8.8", "--set", f"rdbcompression={compression}")
            clear = with_binary_values_opened(self.rdbkit("convert", source, "--metadata"))
            self.assertEqual([word for word in secrets if word not in clear], [])
            self.assertEqual(self.rdbkit("convert", source, *MASK, status=2), b"")
            self.assertEqual(self.errors.count("masked output cannot hold"), 5)
            for options in outputs:
                output = self.rdbkit("convert", source, *MASK, "--allow-loss", *options)
                if options[-1] in ("rdb", "aof"):
                    output += self.rdbkit("convert", "-", "--metadata", input=output)
                left = with_binary_values_opened(output)
                self.assertEqual([word for word in secrets if word in left], [], options)
            shown = self.rdbkit("dump", source, *MASK, "--full")
            self.assertEqual([word for word in secrets if word in shown], [])

    def test_the_shape_stays_and_a_server_loads_it(self):
        made = [self.snapshot(f"{seed}.rdb", DataMaker(seed).data_set(60)) for seed in range(3)]
        # No ziplist is written for a release before 2.6.
        for source in made + [path for path in SERVER_FIXTURES if path.stem != "redis-2.4"]:
            with self.subTest(source.name):
                self.rdbkit("convert", source, *MASK, "--allow-loss", "-o", "masked.rdb", "--force")
                self.rdbkit("validate", "masked.rdb")
                before = [record for record in self.records(source) if "key" in record and record["type"] != "module"]
                self.assertEqual(list(map(shape, self.records("masked.rdb"))), list(map(shape, before)))
                if source in made and "redis-8.8" in SERVERS:
                    with Server(Path("masked.rdb"), release="redis-8.8") as server:
                        self.assertEqual(server("DBSIZE"), sum(record["db"] == 0 for record in before))

    def test_the_advice_for_functions_works(self):
        self.rdbkit("convert", TESTDATA / "shop.rdb", *MASK, status=2)
        self.assertIn("add --allow-loss=functions", self.errors)
        for option in "--allow-loss=functions", "--no-functions":
            self.assertEqual(len(self.records(TESTDATA / "shop.rdb", *MASK, option)), 17)

    def test_no_dialect_lets_a_name_through(self):
        for source in sorted((TESTDATA / "from-reference").glob("*.rdb")):
            with self.subTest(source.name):
                self.rdbkit("convert", source, *MASK, "--allow-loss", "-o", "masked.rdb", "--force")
                self.rdbkit("validate", "masked.rdb")

    def test_different_strings_stay_different(self):
        symbols = [b"a", b"n", b"e", b"0", b"7", b"\\", b":", b"\x00", b"\xc3", b"\xa9"]
        items = [b"".join(row) for size in range(1, 5) for row in itertools.product(symbols, repeat=size)]
        items += [start + item for start in (b"[", b'[\\"') for item in items]
        items += [bytes(row) for row in itertools.product(b"0123456789aefnuz", repeat=3)]
        items = list(dict.fromkeys(items + [b"%d" % i for i in range(9000)]))
        for options in [], ["--mask-keep", "[a-f]"]:
            masked = self.masked_items(items, *options)
            self.assertEqual(list(map(len, masked)), list(map(len, items)))
            self.assertEqual(len(set(masked)), len(items))

    def test_integers_keep_their_width(self):
        edges = [sign * 2**bits + step for sign in (1, -1) for bits in (7, 12, 15, 23, 31, 63) for step in range(-3, 4)]

        def width(item):
            number = int(item)
            self.assertEqual(b"%d" % number, item)
            return number < 0, [-(2**bits) <= number < 2**bits for bits in (7, 12, 15, 23, 31, 63)]

        items = [b"%d" % number for number in [*edges, *range(-20, 20)]]
        masked = self.masked_items(items + [b"# " + item for item in items])
        self.assertEqual(list(map(width, masked[: len(items)])), list(map(width, items)))
        self.assertEqual(masked[len(items) :], [b"# " + item for item in masked[: len(items)]])

    def test_json_stays_json_and_a_word_is_the_same_everywhere(self):
        rng = random.Random(2)
        numbers = [rng.choice([rng.random() * 10.0 ** rng.randint(-30, 30), rng.randint(-99, 99)]) for _ in range(500)]
        numbers += [rng.random() * 10.0 ** rng.randint(100, 298) for _ in range(100)]
        document = {"who": "Zoë 🙂", "path": "C:\\new\\alpha\n\tend", "flags": [True, False, None], "n": numbers}
        spellings = [json.dumps(document).encode(), json.dumps(document, ensure_ascii=False).encode()]
        others = [gzip.compress(spellings[0]), "Zoë".encode(), b"[0e0,0E+1]"]
        escaped, plain, packed, word, tiny = self.masked_items(spellings + others)
        self.assertEqual(gzip.decompress(packed), escaped)
        self.assertEqual(len(json.loads(tiny)), 2)
        for masked in escaped, plain:
            who, path, flags, stand_ins = json.loads(masked).values()
            self.assertEqual((who.split()[0].encode(), flags), (word, document["flags"]))
            self.assertRegex(path, r"^[A-Z]:\\[a-z]{3}\\[a-z]{5}\n\t[a-z]{3}$")
            self.assertEqual(list(map(type, stand_ins)), list(map(type, numbers)))
            self.assertNotIn(float("inf"), stand_ins)

    def test_backslashes_in_nested_json_and_in_plain_text(self):
        nested = json.dumps({"body": json.dumps({"text": "one\ntwo\tZoë \\alpha " * 20})}).encode()
        masked, account, name = self.masked_items([nested, b"CORP\\robert", b"robert"])
        self.assertEqual(json.loads(*json.loads(masked).values()).popitem()[1].count("\n"), 20)
        self.assertEqual(account[5:], name)

    def test_single_letters_in_binary_data_have_no_fixed_stand_in(self):
        (masked,) = self.masked_items([("e" * 200).encode("utf-16-le")])
        self.assertGreater(len(set(masked[::2])), 20)

    def test_places_are_hidden_and_counters_still_count(self):
        with Server() as server:
            server.send_all([["GEOADD", "geo", 2.35 + i, 48.85, f"place{i}"] for i in range(20)])
            server.send_all([["PFADD", name, *range(count)] for name, count in (("few", 50), ("many", 9000))])
            source, counts = server.save(Path("a.rdb")), [server("PFCOUNT", "few"), server("PFCOUNT", "few", "many")]
            places = server("GEOPOS", "geo", *server("ZRANGE", "geo", 0, -1))
        self.rdbkit("convert", source, *MASK, "--mask-keep", "geo", "--mask-keep", "[fm]*[wy]", "-o", "masked.rdb")
        with Server(Path("masked.rdb")) as server:
            self.assertEqual([server("PFCOUNT", "few"), server("PFCOUNT", "few", "many")], counts)
            self.assertEqual(server("PFADD", "few", *range(50)), 1)
            moved = server("GEOPOS", "geo", *server("ZRANGE", "geo", 0, -1))
            self.assertEqual([place for place in moved if place in places or place is None], [])

    def test_only_a_programmers_words_are_kept_and_each_is_printed(self):
        rng = random.Random(3)
        people = ["".join(rng.choices(string.ascii_lowercase, k=8)) for _ in range(60)]
        records = []
        for number, person in enumerate(people):
            friends = {friend: 1 for friend in [people[0]] * (number % 2) + rng.sample(people[1:], 2)}
            records += [{"key": f"user:{number}:friends", "type": "hash", "value": friends}]
            records += [{"key": f"shard{number}", "type": "hash", "value": {"first_name": person}}]
            document = json.dumps({"acme": {person: 1}, "body": "common"})
            records += [{"key": f"inbox:{person}:{i}", "type": "string", "value": document} for i in range(12)]
        source = self.snapshot("a.rdb", records)
        output = self.rdbkit("convert", source, *MASK).decode()
        frequent, kept = (words.split() for words in re.split(r"rdbkit: .*:\n", self.errors)[1:])
        self.assertEqual((frequent, kept), (["acme"], "body first friends inbox name shard user".split()))
        self.assertEqual([word for word in [*people, "common", "acme"] if word in output], [])
        self.assertEqual(len(re.findall(r'"shard\d+"', output)), 60)
        self.assertIn(b"acme", self.rdbkit("convert", source, *MASK, "--mask-keep", "acme"))
        self.assertNotIn(b"inbox", self.rdbkit("convert", source, *MASK, "--mask-also", "zoe@inbox.com"))
        self.rdbkit("convert", source, *MASK, "--mask-also", "*@acme.com", status=2)
        one_key = self.rdbkit("convert", source, *MASK, "--key", "shard7", "--threads", 1).decode()
        self.assertIn(one_key, output)
        self.assertNotEqual(self.rdbkit("convert", source, "--mask"), self.rdbkit("convert", source, "--mask"))
