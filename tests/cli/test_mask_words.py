"""Which words `--mask` keeps, and how its seed stays secret."""
import os
import subprocess
import time
from pathlib import Path
from unittest import mock

from support.program import PROGRAM, ProgramTest

SEED = "sixteen-letters!"
PRIVATE = [b"acmecorp", b"gmail", b"smith", b"berlin", b"zork"]


class MaskWordTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.enterContext(mock.patch.dict(os.environ))
        os.environ.pop("RDBKIT_SEED", None)
        fields = {"email": "smith@gmail.com", "city": "berlin", "zork": "1"}
        records = [{"key": f"user:acmecorp:{n}:smith@gmail.com", "type": "hash", "value": fields} for n in range(200)]
        self.mask = "convert", self.snapshot("a.rdb", records), "--mask"

    def test_a_frequent_word_is_masked_and_named(self):
        masked = self.rdbkit(*self.mask, "--seed", SEED)
        self.assertEqual([word for word in PRIVATE if word in masked], [])
        for kept in b'"user:', b'"email":', b'"city":':
            self.assertEqual(masked.count(kept), 200)
        self.assertRegex(self.errors, r"--mask-keep WORD:\n.*acmecorp.*zork")

    def test_words_are_kept_and_masked_on_request(self):
        masked = self.rdbkit(*self.mask, "--seed", SEED, "--mask-keep", "zork", "--mask-also", "city")
        self.assertEqual([word for word in [*PRIVATE, b"city"] if word in masked], [b"zork"])

    def test_a_short_seed_is_refused_and_not_shown(self):
        short = SEED[:-1]
        for options, environment in (["--seed", short], {}), ([], {"RDBKIT_SEED": short}):
            with mock.patch.dict(os.environ, environment):
                self.assertEqual(self.rdbkit(*self.mask, *options, status=2), b"")
            self.assertIn("16 characters", self.errors)
            self.assertNotIn(short, self.errors)
        self.rdbkit("convert", "a.rdb", "--sample", 50, "--seed", "1")

    def test_the_seed_comes_from_the_environment_unless_it_is_given(self):
        wanted = self.rdbkit(*self.mask, "--seed", SEED)
        os.environ["RDBKIT_SEED"] = SEED
        self.assertEqual(self.rdbkit(*self.mask), wanted)
        os.environ["RDBKIT_SEED"] = SEED[::-1]
        self.assertNotEqual(self.rdbkit(*self.mask), wanted)
        self.assertEqual(self.rdbkit(*self.mask, "--seed", SEED), wanted)

    def test_the_seed_is_not_in_the_list_of_processes(self):
        for option in ["--seed", SEED], [f"--seed={SEED}"]:
            with subprocess.Popen([PROGRAM, "convert", "-", "--mask", *option], stdin=subprocess.PIPE) as process:
                deadline, listed = time.monotonic() + 20, b""
                while (b"--mask" not in listed or SEED.encode() in listed) and time.monotonic() < deadline:
                    time.sleep(0.01)
                    listed = Path(f"/proc/{process.pid}/cmdline").read_bytes()
                process.kill()
            self.assertIn(b"--mask", listed)
            self.assertNotIn(SEED.encode(), listed)
