"""The base of the tests of `rdbkit stats`."""
import csv
import io
import json
import random
import re
import struct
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


def strings_sized(path: str, sizes: dict[str, int]) -> Path:
    """A snapshot with a string of that many bytes under each name."""
    keys = (raw.key(0, name.encode(), raw.string(b"x" * size)) for name, size in sizes.items())
    return raw.write(path, *keys, header=b"REDIS0010")


def words(count: int, seed: int = 1) -> list[str]:
    """All different, and with nothing in them that looks like an identifier."""
    letters = "ghijklmnopqrstuvwxyz"
    numbers = random.Random(seed).sample(range(20**6), count)
    return ["".join(letters[number // 20**place % 20] for place in range(6)) for number in numbers]


def java_string(text: str) -> bytes:
    """As Java serializes it."""
    return b"\xac\xed\x00\x05t" + struct.pack(">H", len(text)) + text.encode()


class StatsTest(ProgramTest):
    def stats(self, *words: str | Path | int, input: bytes = b"") -> Any:
        return json.loads(self.rdbkit("stats", "--json", *words, input=input))

    def inventory(self, *words: str | Path | int) -> list[dict[str, str]]:
        """The rows of the CSV export."""
        return list(csv.DictReader(io.StringIO(self.rdbkit("convert", "--to", "csv", *words).decode(), newline="")))
