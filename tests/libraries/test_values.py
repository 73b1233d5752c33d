"""Real libraries write random values, and `convert --decode` must give exactly what they wrote."""
import base64
import gzip
import json
import lzma
import pickle
import random
import subprocess
import zlib
from pathlib import Path

import msgpack

from libraries.python_values import JsonValues, MsgpackValues, PickleValues
from support.program import ProgramTest
from support.records import parse, text
from support.redis_server import Server

FOLDER = Path(__file__).resolve().parent
SEED = 1
COUNT = 450
SIZES = [1500] + [4] * 150  # The first has several frames, and references that take more than a byte.

LAYERS = [
    ("zlib", zlib.compress),
    ("zlib", lambda data: zlib.compress(data, 1)),
    ("gzip", gzip.compress),
    ("xz", lambda data: lzma.compress(data, preset=0)),
    ("base64", base64.b64encode),
    ("base64", base64.encodebytes),
    ("base64", lambda data: base64.encodebytes(data).replace(b"\n", b"\r\n")),
    ("base64", lambda data: base64.urlsafe_b64encode(data).rstrip(b"=")),
]


def written_by(*command):
    lines = subprocess.run([*map(str, command)], stdout=subprocess.PIPE, check=True).stdout
    return [(base64.b64decode(stored), chain, document) for stored, chain, document in parse(lines)]


def dumped(values, name, dump):
    return [(dump(value), name, document) for value, document in map(values.whole, SIZES)]


class ValuesTest(ProgramTest):
    def decoded(self, strings):
        keys = [{"key": str(index), "type": "string", "value": text(stored)} for index, stored in enumerate(strings)]
        return self.records(self.snapshot("values.rdb", keys), "--decode")

    def assert_decodes(self, samples):
        """Each sample is the stored bytes, the start of their chain of formats, and the document."""
        self.assertGreater(len(samples), 100)
        records = self.decoded([stored for stored, _, _ in samples])
        for (stored, chain, document), record in zip(samples, records, strict=True):
            self.assertTrue(f"{record.get('formats', [''])[0]}+".startswith(f"{chain}+"), f"{chain}: {stored!r:.600}")
            # As text, so that the order counts, and 1 is neither 1.0 nor true.
            got, want = (json.dumps(item, indent=0).split("\n") for item in (record["decoded"], document))
            wrong = next((at for at, pair in enumerate(zip(got, want)) if pair[0] != pair[1]), 0)
            near = slice(max(wrong - 5, 0), wrong + 5)
            self.assertEqual(got[near], want[near], f"{stored!r:.600}")

    def test_json(self):
        for options in {}, {"ensure_ascii": False, "indent": 1}:
            values = JsonValues(f"{SEED} {options}")
            self.assert_decodes(dumped(values, "json", lambda value: json.dumps(value, **options).encode()))

    def test_msgpack(self):
        self.assert_decodes(dumped(MsgpackValues(f"{SEED}"), "msgpack", msgpack.packb))

    def test_pickle(self):
        for protocol in range(6):
            with self.subTest(protocol=protocol):
                values = PickleValues(f"{SEED} {protocol}", protocol)
                self.assert_decodes(dumped(values, "pickle", lambda value: pickle.dumps(value, protocol)))

    def test_layers(self):
        chance, values = random.Random(SEED), JsonValues(f"{SEED}")
        samples = dumped(values, "json", lambda value: json.dumps(value).encode())
        samples += dumped(values, "pickle", lambda value: pickle.dumps(value, chance.randrange(6)))
        for index, (stored, chain, document) in enumerate(samples):
            for name, pack in chance.choices(LAYERS, k=chance.randint(1, 3)):
                stored, chain = pack(stored), f"{name}+{chain}"
            samples[index] = stored, chain, document
        self.assert_decodes(samples)

    def test_ruby(self):
        self.assert_decodes(written_by("ruby", FOLDER / "ruby_values.rb", SEED, COUNT))

    def test_php(self):
        with Server() as server:
            self.assert_decodes(written_by("php", FOLDER / "php_values.php", SEED, COUNT, server.socket_path))

    def test_java(self):
        self.assert_decodes(written_by("java", "-XX:TieredStopAtLevel=1", FOLDER / "JavaValues.java", SEED, COUNT))
