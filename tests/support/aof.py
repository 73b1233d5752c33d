"""What the tests of AOFs share."""
import csv
import re
import shutil
from pathlib import Path

from support.program import TESTDATA, ProgramTest
from support.redis_server import Server

FOLDER = TESTDATA / "aof"
CASES = list(csv.DictReader((FOLDER / "cases.tsv").read_text().splitlines(), delimiter="\t"))
APPEND_ONLY = ["appendonly yes", "appendfsync always", "auto-aof-rewrite-percentage 0"]


def start_on(aof: Path, *settings: str, release: str = "redis-7.0") -> Server:
    """A server that has loaded a copy of this file or folder."""
    staging = Path("staging")
    shutil.rmtree(staging, ignore_errors=True)
    staging.mkdir()
    if aof.is_dir():
        shutil.copytree(aof, staging / "appendonlydir")
    else:
        shutil.copyfile(aof, staging / "appendonly.aof")
    return Server(staging, *APPEND_ONLY, *settings, release=release)


def rewrite(server: Server) -> None:
    server("BGREWRITEAOF")
    server.wait_for(b"aof_rewrite_in_progress:0")


def copy_aof(server: Server, name: str) -> Path:
    shutil.rmtree(name, ignore_errors=True)
    return Path(shutil.copytree(server.folder / "appendonlydir", name))


class AofTest(ProgramTest):
    def assert_holds(self, want: Path, *words: str | Path | int) -> None:
        """The times of stream consumers come from the clock of the server that loads, so they are not compared."""
        sides: list[tuple[str, tuple[str | Path | int, ...]]] = [("want.jsonl", (want,)), ("got.jsonl", words)]
        for name, source in sides:
            lines = self.rdbkit("convert", *source)
            Path(name).write_bytes(re.sub(rb'"(seen|active)_at_ms":\d+', rb'"\1_at_ms":0', lines))
        messages = self.errors
        self.assertRegex(self.rdbkit("diff", "want.jsonl", "got.jsonl", status=None).decode(), "^same")
        self.errors = messages
