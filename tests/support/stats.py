"""The base of the tests of `rdbkit stats`."""
import csv
import io
import json
import re
from pathlib import Path
from typing import Any

from support import raw
from support.program import ProgramTest
from support.redis_server import Server

FIGURES = ["keys", "elements", "file_bytes", "memory_bytes"]


def used_memory(server: Server) -> int:
    return int(re.findall(rb"used_memory:(\d+)", server("INFO", "memory"))[0])


def strings_named(path: str, names: list[str] | list[bytes]) -> Path:
    """A snapshot with a short string under each name."""
    encoded = (name.encode() if isinstance(name, str) else name for name in names)
    return raw.write(path, *(raw.key(0, name, b"\x01v") for name in encoded), header=b"REDIS0010")


class StatsTest(ProgramTest):
    def stats(self, *words: str | Path | int, input: bytes = b"") -> Any:
        return json.loads(self.rdbkit("stats", "--json", *words, input=input))

    def inventory(self, *words: str | Path | int) -> list[dict[str, str]]:
        """The rows of the CSV export."""
        return list(csv.DictReader(io.StringIO(self.rdbkit("convert", "--to", "csv", *words).decode(), newline="")))
