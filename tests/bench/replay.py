#!/usr/bin/env python3
"""Times turning each of four AOFs into a snapshot, beside a server that loads it and saves."""
import argparse
import filecmp
import math
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from bench.histories import HISTORIES, make  # noqa: E402
from bench.measuring import DIGESTS, Command, Timing, measure, require, table  # noqa: E402
from support.program import PROGRAM  # noqa: E402
from support.redis_server import Server  # noqa: E402


def time_server(aof: Path, checks: bool) -> tuple[Timing, bytes]:
    """Also gives the digest of what it holds, if asked. It makes only its usual checks on loading."""
    folder = aof.with_name("server")
    folder.mkdir(exist_ok=True)
    (folder / "appendonly.aof").unlink(missing_ok=True)
    (folder / "appendonly.aof").hardlink_to(aof)
    settings = [DIGESTS, "appendonly yes", "auto-aof-rewrite-percentage 0", "sanitize-dump-payload no"]
    with Server(folder, *settings) as server:
        start = time.perf_counter()
        server("SAVE")
        seconds = server.load_seconds + time.perf_counter() - start
        peak = int(server("INFO", "memory").split(b"used_memory_peak:")[1].split()[0])
        return Timing(seconds, peak / 1e6), server("DEBUG", "DIGEST") if checks else b""


def time_history(aof: Path, runs: int, checks: bool) -> dict[str, Timing]:
    usual, limited = aof.with_name("usual.rdb"), aof.with_name("limited.rdb")
    by_server = [time_server(aof, checks and run == 0) for run in range(runs)]
    convert: Command = [PROGRAM, "convert", aof, "--force", "-o"]
    timings = {
        "**A server loads and saves**": min((timing for timing, _ in by_server), key=lambda timing: timing.seconds),
        "convert": measure([*convert, usual], runs),
        "convert, limit of 128M": measure([*convert, limited, "--memory-limit", "128M"], runs),
    }
    require(filecmp.cmp(usual, limited, shallow=False), f"{aof.name} under a memory limit")
    if checks:
        with Server(usual, DIGESTS) as server:
            require(server("DEBUG", "DIGEST") == by_server[0][1], aof.name)
    return timings


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("folder", type=Path, help="where the AOFs are kept; it needs 3 GB")
    arguments.add_argument("--scale", type=float, default=1.0, help="for AOFs that are not there yet")
    arguments.add_argument("--runs", type=int, default=3)
    arguments.add_argument("--times-only", action="store_true", help="skip the server's check of the result")
    chosen = arguments.parse_args()
    chosen.folder.mkdir(parents=True, exist_ok=True)
    aofs = [make(chosen.folder, name, chosen.scale) for name in HISTORIES]
    columns = [time_history(aof, chosen.runs, not chosen.times_only) for aof in aofs]
    rows = []
    for row in columns[0]:
        ratios = [next(iter(column.values())).seconds / column[row].seconds for column in columns]
        cells = [f"{c[row].seconds:.1f} s, {ratio:.1f}x, {c[row].peak_mb:.0f} MB" for c, ratio in zip(columns, ratios)]
        rows.append([row, *cells, f"{math.prod(ratios) ** (1 / len(ratios)):.1f}x"])
    print(table(["From an AOF to a snapshot", *HISTORIES, "Geometric mean"], rows))


if __name__ == "__main__":
    main()
