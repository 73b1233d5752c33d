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


def growth_on_loading(snapshot: Path, *settings: str, release: str = "redis-7.0") -> int:
    """What a server's used_memory grows by. Nothing but the keys may take or free memory between the two readings."""
    quiet = ["enable-debug-command yes", "latency-tracking no", "slowlog-log-slower-than -1"]
    with Server(None, *quiet, *settings, release=release) as server:
        server("DEBUG", "REPLYBUFFER", "RESIZING", 0)
        (server.folder / "dump.rdb").symlink_to(snapshot.resolve())
        before = server("INFO", "memory")
        server("DEBUG", "RELOAD", "NOSAVE")
        readings = re.findall(rb"used_memory:(\d+)", before + server("INFO", "memory"))
    return int(readings[1]) - int(readings[0])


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
