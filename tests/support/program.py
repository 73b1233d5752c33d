"""The base of the tests that run the program. RDBKIT in the environment says where it is."""
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

from support.records import Record, contents, parse, to_lines

ROOT = Path(__file__).resolve().parents[2]
TESTDATA = ROOT / "testdata"
SHOP = TESTDATA / "shop.rdb"
SERVER_FIXTURES = [SHOP, *sorted((TESTDATA / "servers").glob("*.rdb"))]
DAMAGED_CASES = parse((TESTDATA / "damaged/cases.jsonl").read_bytes())
PROGRAM = os.environ.get("RDBKIT", str(ROOT / "build/rdbkit"))
SANITIZER = os.environ.get("RDBKIT_SANITIZE", "")
SANITIZED = bool(SANITIZER)
TARGETS = [f"redis-{number}" for number in "2.6 2.8 3.0 3.2 4.0 5.0 6.0 6.2 7.0 7.2 7.4 8.0 8.2 8.4 8.6 8.8".split()]
TARGETS += [f"valkey-{number}" for number in "7.2 8.0 8.1 9.0 9.1".split()]
if SANITIZED:  # Neighbours run the same code.
    TARGETS = TARGETS[2::3]


def fixture(name: str) -> Path:
    return TESTDATA / "servers" / f"{name}.rdb"


def damaged(name: str) -> Path:
    return TESTDATA / "damaged" / f"{name}.rdb"


def expected(snapshot: Path) -> list[Record]:
    """What the server that saved a fixture said it held."""
    return parse(snapshot.with_suffix(".jsonl").read_bytes())


class ProgramTest(unittest.TestCase):
    """Each test runs in an empty folder of its own."""

    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory(prefix="rdbkit-test-")
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)
        self.errors = ""

    def rdbkit(self, *words: str | Path | int, status: int | None = 0, input: bytes = b"") -> bytes:
        """Returns standard output, and leaves standard error in `errors`. A status of None allows 0 and 1."""
        done = subprocess.run([PROGRAM, *map(str, words)], input=input, capture_output=True, timeout=300)
        self.errors = done.stderr.decode()
        self.assertNotIn("Sanitizer", self.errors)
        self.assertNotIn("runtime error", self.errors)
        self.assertIn(done.returncode, [0, 1] if status is None else [status], f"{words}: {self.errors}")
        return done.stdout

    def records(self, *words: str | Path | int) -> list[Record]:
        return parse(self.rdbkit("convert", *words))

    def snapshot(self, name: str, records: list[Record], *options: str) -> Path:
        self.rdbkit("convert", "-", "-o", name, "--force", *options, input=to_lines(records) or b"[]")
        return Path(name)

    def assert_same(self, want: list[Record], got: list[Record], without: set[str] | None = None) -> None:
        wanted, found = contents(want, without), contents(got, without)
        self.assertEqual(wanted.keys() ^ found.keys(), set())
        for identity, record in wanted.items():
            if record != found[identity]:
                self.fail(f"want {record!r:.600}\n got {found[identity]!r:.600}")
