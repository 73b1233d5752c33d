#!/usr/bin/env python3
"""Times reading from a server and restoring into one, beside redis-cli."""
import argparse
import sys
from operator import attrgetter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from bench.datasets import WORKLOADS, make  # noqa: E402
from bench.measuring import Command, Results, Timing, measure, measure_by_turns  # noqa: E402
from bench.measuring import ratio_table, rdbkit, require  # noqa: E402
from support.live import live  # noqa: E402
from support.program import PROGRAM  # noqa: E402

USUAL_CHECKS = "sanitize-dump-payload no"


def best_in_turns(timings: list[list[Timing]]) -> list[Timing]:
    return [min(column, key=attrgetter("seconds")) for column in zip(*timings)]


def time_reading(snapshot: Path, runs: int) -> Results:
    copy = snapshot.with_name("copy.rdb")
    with live(snapshot, USUAL_CHECKS) as server:
        commands: list[Command] = [
            ["redis-cli", "-s", server.socket_path, "--rdb", copy],
            [PROGRAM, "convert", server.url, "-o", copy, "--force"],
        ]
        theirs, ours = measure_by_turns(commands, runs)
    require(rdbkit("diff", snapshot, copy).startswith(b"same"), "reading")
    copy.unlink()
    return {"**redis-cli --rdb**": (theirs, theirs.seconds), "convert URL -o FILE": (ours, theirs.seconds)}


def time_restoring(snapshot: Path, runs: int) -> Results:
    resp = snapshot.with_suffix(".resp")
    rdbkit("convert", snapshot, "-o", resp, "--force")
    digests = set()

    def time_one(by_rdbkit: bool, checks: bool) -> Timing:
        with live(None, USUAL_CHECKS) as server:
            pipe: Command = ["sh", "-c", 'exec redis-cli -s "$0" --pipe < "$1"', server.socket_path, resp]
            timing = measure([PROGRAM, "restore", snapshot, server.url] if by_rdbkit else pipe, 1)
            if checks:
                digests.add(server("DEBUG", "DIGEST"))
            return timing

    theirs, ours = best_in_turns([[time_one(False, run == 0), time_one(True, run == 0)] for run in range(runs)])
    require(len(digests) == 1, "restore")
    resp.unlink()
    return {"**redis-cli --pipe**": (theirs, theirs.seconds), "restore": (ours, theirs.seconds)}


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("folder", type=Path, help="where the data sets are kept; it needs 2 GB")
    arguments.add_argument("--scale", type=float, default=1.0, help="for data sets that are not there yet")
    arguments.add_argument("--runs", type=int, default=3)
    chosen = arguments.parse_args()
    chosen.folder.mkdir(parents=True, exist_ok=True)
    snapshots = [make(chosen.folder, name, chosen.scale) for name in WORKLOADS]
    columns = [time_reading(path, chosen.runs) | time_restoring(path, chosen.runs) for path in snapshots]
    print(ratio_table(list(WORKLOADS), columns))


if __name__ == "__main__":
    main()
