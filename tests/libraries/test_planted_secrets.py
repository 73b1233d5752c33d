"""A real library plants secrets in every place of its format. After masking it still loads each value, and finds none.

Each program in planted/ is run as `PROGRAM write WORD NUMBER DATE ...`, which prints a value for each three, in Base64.
Run as `PROGRAM read`, it loads such lines and prints all that each holds, with the stand-ins of the three first.
"""
import base64
import datetime
import gzip
import lzma
import random
import string
import subprocess
import sys
import zlib
from pathlib import Path

from support.program import ProgramTest
from support.records import bytes_of, text

PLANTED = Path(__file__).resolve().parent / "planted"
SEED = 1
COUNT = 60
LAYERS = [
    (bytes, bytes),
    (zlib.compress, zlib.decompress),
    (gzip.compress, gzip.decompress),
    (lambda data: lzma.compress(data, preset=0), lzma.decompress),
    (lambda data: base64.b64encode(zlib.compress(data)), lambda data: zlib.decompress(base64.b64decode(data))),
]


def invent_secrets():
    chance = random.Random(SEED)
    return [
        (
            "".join(chance.choices(string.ascii_lowercase, k=12)),
            str(chance.randrange(10**8, 10**9)),
            str(datetime.date(1910, 1, 1) + datetime.timedelta(chance.randrange(40000))),
        )
        for _ in range(COUNT)
    ]


SECRETS = invent_secrets()


class PlantedSecretTest(ProgramTest):
    def masked(self, strings):
        records = [{"key": f"k{n}", "type": "string", "value": text(stored)} for n, stored in enumerate(strings)]
        masked = self.records(self.snapshot("a.rdb", records), "--mask", "--seed", "a seed for the tests")
        return [bytes_of(record["value"]) for record in masked]

    def assert_hides(self, *command):
        def run(*words, values=()):
            lines = b"".join(base64.b64encode(value) + b"\n" for value in values)
            return subprocess.run([*command, *words], input=lines, stdout=subprocess.PIPE, check=True).stdout.decode()

        planted = [base64.b64decode(line) for line in run("write", *sum(SECRETS, ())).split()]
        layers = random.Random(SEED).choices(LAYERS, k=COUNT)
        packed = self.masked([pack(value) for (pack, _), value in zip(layers, planted, strict=True)])
        masked = [unpack(value) for (_, unpack), value in zip(layers, packed)]
        stand_ins = self.masked([" ".join(secrets).encode() for secrets in SECRETS])

        both = run("read", values=planted + masked).splitlines()
        for secrets, stored, stand_in, before, after in zip(SECRETS, masked, stand_ins, both[:COUNT], both[COUNT:]):
            self.assertEqual(after[: len(stand_in)], stand_in.decode())
            for secret, replacement in zip(secrets, stand_in.decode().split()):
                self.assertNotIn(secret, after)
                self.assertNotIn(secret.encode(), stored)
                self.assertEqual(after.count(replacement), before.count(secret), f"{before}\n{after}")
        self.assertEqual(len(both), 2 * COUNT)

    def test_json(self):
        self.assert_hides(sys.executable, PLANTED / "planted.py", "json")

    def test_msgpack(self):
        self.assert_hides(sys.executable, PLANTED / "planted.py", "msgpack")

    def test_pickle(self):
        self.assert_hides(sys.executable, PLANTED / "planted.py", "pickle")

    def test_marshal(self):
        self.assert_hides("ruby", PLANTED / "planted.rb")

    def test_php(self):
        self.assert_hides("php", PLANTED / "planted.php", "serialize")

    def test_igbinary(self):
        self.assert_hides("php", PLANTED / "planted.php", "igbinary")

    def test_java(self):
        self.assert_hides("java", "-XX:TieredStopAtLevel=1", PLANTED / "Planted.java")
