#!/usr/bin/env python3
"""Runs each command on ten times the benchmark's data, on a file past 4 GiB, and on a string past 512 MiB."""
import argparse
import json
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from bench.datasets import EXTREMES, WORKLOADS, make  # noqa: E402
from bench.measuring import DIGESTS, Command, Timing, measure, rdbkit, reading_commands, require, table  # noqa: E402
from support.program import PROGRAM  # noqa: E402
from support.redis_server import Server  # noqa: E402

SMALL_LIMIT = ["--memory-limit", "32M"]


def time_commands(snapshot: Path, runs: int) -> dict[str, Timing]:
    lines = snapshot.with_suffix(".jsonl")
    rows = reading_commands(snapshot)
    rows["convert --to resp"] += ["--set", "proto-max-bulk-len=1gb"]  # For the long string.
    for name in "validate", "diff, equal files":
        rows[f"{name}, limit of {SMALL_LIMIT[1]}"] = [*rows[name], *SMALL_LIMIT]
    rows["exec, saved"] = ["exec", snapshot, "-c", "SET added value", "-o", "/dev/null"]
    keys = json.loads(rdbkit("validate", snapshot, "--strict", "--json", *SMALL_LIMIT))["keys"]
    require(json.loads(rdbkit("stats", snapshot, "--json"))["keys"] == keys, "stats")
    timings = {name: measure([PROGRAM, *words], runs) for name, words in rows.items()}
    rdbkit("convert", snapshot, "-o", lines, "--force")
    timings["JSON lines to RDB"] = measure([PROGRAM, "convert", lines, "--to", "rdb", "--target", "redis-7.0"], 1)
    lines.unlink()
    return timings


def check_answers(snapshot: Path) -> None:
    """A server must find the same data in a converted copy, and diff must find a change to the file's last key."""
    copy = snapshot.with_name("copy.rdb")
    last_key = rdbkit("convert", snapshot, "--to", "csv").splitlines()[-1].split(b",")[1].decode()
    with Server(snapshot, DIGESTS) as server:
        server("DEL", last_key)
        digest = server("DEBUG", "DIGEST")
    delete: Command = ["-c", f"DEL {last_key}", "--target", "redis-6.2", "--set", "rdbcompression=no"]
    rdbkit("exec", snapshot, *delete, "-o", copy, "--force")
    with Server(copy, DIGESTS) as server:
        require(server("DEBUG", "DIGEST") == digest, f"exec DEL on {snapshot.name}")
    change = json.loads(rdbkit("diff", snapshot, copy, "--json", *SMALL_LIMIT, status=1))
    require((change["change"], change["key"]) == ("removed", last_key), f"diff on {snapshot.name}")
    copy.unlink()


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("folder", type=Path, help="where the data sets are kept; it needs 30 GB")
    arguments.add_argument("--scale", type=float, default=1.0, help="for data sets that are not there yet")
    chosen = arguments.parse_args()
    (chosen.folder / "ten-times").mkdir(parents=True, exist_ok=True)

    small = [time_commands(make(chosen.folder, name, chosen.scale), 2) for name in WORKLOADS]
    large = [time_commands(make(chosen.folder / "ten-times", name, 10 * chosen.scale), 1) for name in WORKLOADS]
    rows = [
        [row]
        + [f"{ten[row].seconds:.1f} s, {ten[row].seconds / one[row].seconds:.0f}x" for one, ten in zip(small, large)]
        + [f"{max(ten[row].peak_mb for ten in large):.0f} MB"]
        for row in small[0]
    ]
    print(table(["Ten times the data", *WORKLOADS, "Peak memory"], rows), flush=True)

    columns = []
    for name in EXTREMES:
        snapshot = make(chosen.folder, name, chosen.scale)
        check_answers(snapshot)
        columns.append(time_commands(snapshot, 1))
    rows = [[row] + [f"{one[row].seconds:.1f} s, {one[row].peak_mb:.0f} MB" for one in columns] for row in columns[0]]
    print(table(["Command", *EXTREMES], rows))


if __name__ == "__main__":
    main()
