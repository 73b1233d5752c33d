#!/usr/bin/env python3
"""Measures the share of a job that only one worker at a time can do, and projects the speed-up on 16 cores from it."""
import argparse
import subprocess
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from bench.datasets import WORKLOADS, make  # noqa: E402
from bench.measuring import table  # noqa: E402
from support.program import PROGRAM  # noqa: E402

JOBS = ["validate", "stats", "convert --to jsonl", "convert --to rdb"]
CORES = 16


def best_times(job: str, snapshot: Path, threads: int, runs: int) -> list[float]:
    """Of all the job, of cutting and of committing."""
    command = [str(Path(PROGRAM).parent / "tests/serial_share"), job, str(snapshot), str(threads)]
    outputs = [subprocess.run(command, check=True, capture_output=True).stdout.split() for _ in range(runs)]
    return [min(map(float, column)) for column in zip(*outputs)]


def cell(job: str, snapshot: Path, runs: int) -> str:
    """The serial steps are timed on two threads, so that they include moving data between cores."""
    alone = best_times(job, snapshot, 1, runs)[0]
    _, cutting, committing = (min(seconds / alone, 1) for seconds in best_times(job, snapshot, 2, runs))
    serial = min(cutting + committing, 1)
    return f"{cutting:.1%} + {committing:.1%}, {1 / (serial + (1 - serial) / CORES):.1f}x"


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("folder", type=Path, help="where the data sets are kept")
    arguments.add_argument("--scale", type=float, default=1.0, help="for data sets that are not there yet")
    arguments.add_argument("--runs", type=int, default=5)
    chosen = arguments.parse_args()
    chosen.folder.mkdir(parents=True, exist_ok=True)

    snapshots = [make(chosen.folder, name, chosen.scale) for name in WORKLOADS]
    print(table(["Job", *WORKLOADS], [[job, *(cell(job, path, chosen.runs) for path in snapshots)] for job in JOBS]))


if __name__ == "__main__":
    main()
