#!/usr/bin/env python3
"""Times the jobs that look inside values, beside Python's own libraries, on a million values of applications."""
import argparse
import json
import pickle
import random
import sys
import time
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from bench.measuring import Command, measure_by_turns, rdbkit, require, table  # noqa: E402
from support.program import PROGRAM  # noqa: E402
from support.redis_server import Server, resp  # noqa: E402


class Form(NamedTuple):
    prefix: str
    write: Callable[[Any], bytes]
    read: Callable[[bytes], Any]


FORMS = [
    Form("session", lambda value: json.dumps(value).encode(), json.loads),
    Form("cache", pickle.dumps, pickle.loads),
    Form("profile", lambda value: json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode(), json.loads),
    Form("job", lambda value: zlib.compress(pickle.dumps(value)), lambda data: pickle.loads(zlib.decompress(data))),
]
Stored = dict[str, tuple[bytes, Form]]


def make_values(count: int) -> Stored:
    chance = random.Random(1)
    words = ["".join(chance.choices("abcdefghijklmnopqrstuvwxyzé", k=chance.randint(3, 9))) for _ in range(5000)]
    stored = {}
    for number in range(count):
        first, last, city, *note = chance.choices(words, k=9)
        value = {
            "id": number,
            "name": f"{first} {last}",
            "email": f"{last}{number}@example.com",
            "active": number % 3 > 0,
            "address": {"city": city, "zip": f"{chance.randrange(100000):05}"},
            "note": " ".join(note),
            "cart": [
                {"sku": chance.randrange(10**6), "price": chance.randrange(10000) / 100} for _ in range(number % 4)
            ],
        }
        form = FORMS[number % 7 % 4]
        stored[f"{form.prefix}:{number}"] = form.write(value), form
    return stored


def check_answers(snapshot: Path, stored: Stored, address: str) -> None:
    lines = rdbkit("convert", snapshot, "--decode").splitlines()
    require(len(lines) == len(stored), "convert --decode")
    for record in map(json.loads, lines):
        data, form = stored[record["key"]]
        require(record["decoded"] == form.read(data), f"convert --decode of {record['key']}")
    require(json.loads(rdbkit("convert", snapshot, "--value", address))["key"] == "job:3", "convert --value")


def python_seconds(stored: Stored) -> float:
    start = time.perf_counter()
    for data, form in stored.values():
        json.dumps(form.read(data))
    return time.perf_counter() - start


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("folder", type=Path, help="where the snapshot is kept; it needs 250 MB")
    arguments.add_argument("--scale", type=float, default=1.0)
    arguments.add_argument("--runs", type=int, default=3)
    chosen = arguments.parse_args()
    chosen.folder.mkdir(parents=True, exist_ok=True)

    stored = make_values(int(1_000_000 * chosen.scale))
    with Server() as server:
        server.pipe(b"".join(resp("SET", name, data) for name, (data, _) in stored.items()))
        snapshot = server.save(chosen.folder / "apps.rdb")
    address = FORMS[3].read(stored["job:3"][0])["email"]
    check_answers(snapshot, stored, address)

    commands: dict[str, Command] = {
        "convert --decode": ["convert", snapshot, "--decode"],
        "convert --value": ["convert", snapshot, "--value", address],
        "stats --schema": ["stats", snapshot, "--schema"],
        "convert --mask --to rdb": ["convert", snapshot, "--mask", "--to", "rdb"],
        "convert --mask-only email --to rdb": ["convert", snapshot, "--mask-only", "email", "--to", "rdb"],
    }
    baseline = min(python_seconds(stored) for _ in range(chosen.runs))
    timings = measure_by_turns([[PROGRAM, *words] for words in commands.values()], chosen.runs)
    rows = [["**Python's json, pickle and zlib**", f"{baseline:.2f} s", "1.0x", ""]]
    for name, timing in zip(commands, timings):
        rows.append([name, f"{timing.seconds:.2f} s", f"{baseline / timing.seconds:.1f}x", f"{timing.peak_mb:.0f} MB"])
    print(table(["Command", "Time", "Ratio", "Peak memory"], rows))


if __name__ == "__main__":
    main()
