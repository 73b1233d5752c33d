"""A stand-in depends on its string and the seed alone: not on its neighbours, the threads or the release."""
import gzip
import os
import random

from support.program import SANITIZED, TESTDATA, ProgramTest
from support.records import bytes_of, text

SEED = "a-seed-of-the-tests"
MASK = ["--mask", "--seed", SEED, "--mask-also", "*"]
LATER = 4102444800000


def some_strings():
    """Mostly ASCII, with some escapes, odd bytes and compressed data, and one that is very long."""
    rng = random.Random(1)
    makers = [
        lambda: b"%d" % rng.randrange(-(10**7), 10**7),
        lambda: b"%x" % rng.getrandbits(rng.randrange(1, 300)),
        lambda: b"ann%d@example.com" % rng.randrange(10**5),
        lambda: b"word " * rng.randrange(60),
        lambda: "größe %d".encode() % rng.randrange(10**5),
        lambda: b'{"a":"b\\n%d"}' % rng.randrange(10**5),
        lambda: b"\x00" + rng.randbytes(rng.randrange(20)),
        lambda: gzip.compress(b"secret %d" % rng.randrange(10**5), mtime=0),
    ]
    strings = [rng.choices(makers, [9, 9, 9, 9, 1, 1, 1, 1])[0]() for _ in range(1500)]
    return list(dict.fromkeys([*strings[:700], b"", b"long " * 30_000, *strings[700:]]))


class StandInTest(ProgramTest):
    def masked(self, records, *options):
        return self.records(self.snapshot("a.rdb", records, "--target", "redis-8.8"), *MASK, *options)

    def stand_ins_of(self, strings):
        """A string value is masked by itself."""
        records = self.masked([{"key": f"k{n}", "type": "string", "value": text(s)} for n, s in enumerate(strings)])
        return {string: text(bytes_of(record["value"])) for string, record in zip(strings, records, strict=True)}

    def test_a_seed_gives_the_stand_ins_that_it_gave_in_release_0_3(self):
        folder = TESTDATA / "release-0.3"
        snapshot = self.rdbkit("convert", folder / "to-mask.jsonl", "--to", "rdb")
        for source in snapshot, (folder / "to-mask.jsonl").read_bytes():
            masked = self.rdbkit("convert", "-", "--mask", "--seed", SEED, "--sort", input=source)
            self.assertEqual(masked, (folder / "masked.jsonl").read_bytes())

    def test_elements_get_the_stand_ins_that_they_get_alone(self):
        strings = some_strings()

        def values(name_of):
            names = [name_of(string) for string in strings]
            pairs = dict(zip(names, reversed(names)))
            ids = (f"{1577836800000 + n}-0" for n in range(len(names)))  # As masking numbers them.
            entries = [{"id": id, "fields": [[name, name]]} for id, name in zip(ids, names)]
            return [
                {"type": "list", "value": names},
                {"type": "set", "value": names},
                {"type": "zset", "value": dict.fromkeys(names, 0)},
                {"type": "hash", "value": pairs},
                {"type": "hash", "value": pairs, "element_expires_at_ms": dict.fromkeys(names[::3], LATER)},
                {"type": "stream", "value": {"entries": entries}},
            ]

        masked = self.masked([{"key": f"k{n}", **value} for n, value in enumerate(values(text))])
        for got, want in zip(masked, values(self.stand_ins_of(strings).get), strict=True):
            if want["type"] == "stream":
                got["value"] = {"entries": got["value"]["entries"]}
            self.assertTrue({name: got[name] for name in want} == want, want["type"])
            self.assertTrue(list(got["value"]) == list(want["value"]), f"the order of the {want['type']}")

    def test_scores_get_the_stand_ins_that_they_get_alone(self):
        scores = [0, 1, -7, 0.5, -0.25, 1 / 256, 1 / 512, 0.1, 14569.75, 14570, 2.0**62, 2.0**63, 1e300, "inf", "-inf"]
        sets = [dict(zip("abcdefghijklmno", scores, strict=True)), *({"a": score} for score in scores)]
        records = [{"key": f"k{n}", "type": "zset", "encoding": "skiplist", "value": v} for n, v in enumerate(sets)]
        together, *alone = (list(record["value"].values()) for record in self.masked(records))
        self.assertCountEqual(together, [score for (score,) in alone])
        self.assertNotIn(14569.75, together)

    def test_a_long_value_keeps_its_order_with_any_number_of_threads(self):
        strings = some_strings()
        stand_ins = self.stand_ins_of(strings)
        short = [string for string in strings if len(string) < 1000]
        items = short * (40 if SANITIZED else 100) + strings + short * 10
        records = [{"key": f"k{n}", "type": "list", "value": list(map(text, items))} for n in range(2)]
        for threads in 1, 4:
            for record in self.masked(records, "--threads", threads):
                self.assertTrue(record["value"] == [stand_ins[item] for item in items])

    def test_damage_late_in_a_long_value_is_reported(self):
        items = [f"item {n} " * 20 for n in range(25_000)]
        settings = "--set", "rdbchecksum=no", "--set", "rdbcompression=no"
        source = self.snapshot("a.rdb", [{"key": "k", "type": "list", "value": items}], *settings)
        data = bytearray(source.read_bytes())
        data[data.index(b"item 24000 ") - 2] = 0xF7  # No listpack entry starts with it. The surveys pass over that.
        source.write_bytes(data)
        self.rdbkit("convert", source, *MASK, "--threads", 4, "-o", "masked.rdb", status=2)
        self.assertRegex(self.errors, r'key "k".*\[bad_listpack\]')
        self.assertFalse(os.path.exists("masked.rdb"))
