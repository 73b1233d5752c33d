#!/usr/bin/env python3
"""Times reading from a server and restoring into one, beside redis-cli; and scanning and following one."""
import argparse
import contextlib
import subprocess
import sys
import tempfile
import time
from operator import attrgetter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from bench.datasets import WORKLOADS, make  # noqa: E402
from bench.measuring import Command, Results, Timing, measure, measure_by_turns  # noqa: E402
from bench.measuring import ratio_table, rdbkit, require, table  # noqa: E402
from support.following import Follower  # noqa: E402
from support.live import live  # noqa: E402
from support.program import PROGRAM  # noqa: E402
from support.redis_server import Server  # noqa: E402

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


def cpu_seconds(server: Server) -> float:
    fields = dict(line.split(":") for line in server("INFO", "cpu").decode().split()[2:])
    return float(fields["used_cpu_sys"]) + float(fields["used_cpu_user"])


def time_scanning(snapshot: Path) -> list[str]:
    copy = snapshot.with_name("copy.rdb")
    with live(snapshot, USUAL_CHECKS) as server:
        before = cpu_seconds(server)
        ours = measure([PROGRAM, "convert", server.url, "--scan", "--memory-limit", "64M", "-o", copy, "--force"], 1)
        theirs = cpu_seconds(server) - before
    require(rdbkit("diff", snapshot, copy).startswith(b"same"), "scanning")
    copy.unlink()
    result = f"{ours.seconds:.1f} s, {ours.seconds / theirs:.2f} times the server's own CPU time"
    return [f"A scan of {snapshot.stem}", result, f"{ours.peak_mb:.0f} MB"]


def time_longest_command(snapshot: Path) -> list[str]:
    """The slow log leaves out EXEC, so the mean of that is given beside it."""
    with live(None, USUAL_CHECKS, "slowlog-log-slower-than 1000", "slowlog-max-len 100000") as server:
        ours = measure([PROGRAM, "restore", snapshot, server.url, "--memory-limit", "64M"], 1)
        longest = max((entry[2] for entry in server("SLOWLOG", "GET", -1)), default=0) / 1000
        stats = server("INFO", "commandstats").decode().partition("cmdstat_exec:")[2]
    mean = float(stats.partition("usec_per_call=")[2].partition(",")[0] or 0) / 1000
    result = f"The longest command takes {longest:.0f} ms, and a transaction {mean:.1f} ms on average"
    return [f"A restore of {snapshot.stem}", result, f"{ours.peak_mb:.0f} MB"]


def time_following(scale: float) -> list[str]:
    expiring = int(100_000 * scale)
    with live() as source, live() as target, tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        source.send_all([["SET", f"session:{number}", number, "EX", 9999] for number in range(expiring)])
        with Follower(source.url, target.url, "--memory-limit", "64M") as follower:
            follower.wait_until_following()
            writes = ["-t", "set,incr,lpush,sadd,hset,zadd", "-r", "100000", "-n", str(2 * expiring)]
            start = time.perf_counter()
            subprocess.run(["redis-benchmark", "-s", source.socket_path, *writes], capture_output=True, check=True)
            stopped = time.perf_counter()
            status = Path(f"/proc/{follower.process.pid}/status").read_text()
            follower.stop()
            ended = time.perf_counter()
        require(source("DEBUG", "DIGEST") == target("DEBUG", "DIGEST"), "following")
        lag = max(line.get("lag_bytes", 0) for line in follower.reports())
    result = f"At most {lag / 1000:.0f} kB behind, and done {ended - stopped:.2f} s after the signal"
    peak_mb = int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    job = f"Following {12 * expiring / (stopped - start):,.0f} writes a second, with {expiring:,} expiries"
    return [job, result, f"{peak_mb:.0f} MB"]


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
    named = dict(zip(WORKLOADS, snapshots))
    rows = [time_scanning(named["strings"]), time_longest_command(named["huge"]), time_following(chosen.scale)]
    print(table(["Job", "Result", "Peak memory"], rows))


if __name__ == "__main__":
    main()
