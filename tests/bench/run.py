#!/usr/bin/env python3
"""Times each command beside redis-check-rdb on the four data sets, after a real server has confirmed its answers."""
import argparse
import json
import math
import subprocess
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from bench.datasets import WORKLOADS, make  # noqa: E402
from bench.measuring import DIGESTS, Command, Results, measure, measure_by_turns, ratio_table  # noqa: E402
from bench.measuring import rdbkit, reading_commands, require, table  # noqa: E402
from support.program import PROGRAM  # noqa: E402
from support.redis_server import Server  # noqa: E402
from support.stats import growth_on_loading  # noqa: E402

ALSO_ON_ONE_THREAD = ["validate", "stats", "convert --to jsonl", "diff, equal files"]


def check_answers(snapshot: Path, lines: Path) -> None:
    """DEBUG DIGEST hashes all that a server holds, whatever the encodings."""
    with Server(snapshot, DIGESTS) as server:
        digest, keys = server("DEBUG", "DIGEST"), server("DBSIZE")
    require(json.loads(rdbkit("validate", snapshot, "--strict", "--json"))["keys"] == keys, "validate")
    require(rdbkit("diff", snapshot, lines) == b"same: %d keys\n" % keys, "diff")
    stats = json.loads(rdbkit("stats", snapshot, "--json", "--allocator", "jemalloc"))
    growth = growth_on_loading(snapshot)
    error = stats["memory_bytes"] / growth - 1
    print(f"{snapshot.stem}: used_memory grows by {growth:,}; stats gives {stats['memory_bytes']:,} ({error:+.3%})\n")
    require(stats["keys"] == keys and abs(error) < 0.05, "stats")
    copy = snapshot.with_name("copy.rdb")
    conversions: list[tuple[Path, list[str]]] = [(snapshot, []), (snapshot, ["--target", "redis-6.2"]), (lines, [])]
    for source, options in conversions:
        rdbkit("convert", source, "-o", copy, "--force", *options)
        with Server(copy, DIGESTS) as server:
            require(server("DEBUG", "DIGEST") == digest, f"convert {source.name} {options}")
    rdbkit("convert", snapshot, "--mask", "-o", copy, "--force")
    with Server(copy) as server:
        require(server("DBSIZE") == keys, "convert --mask")
    copy.unlink()
    with Server(None, DIGESTS) as server:
        server.pipe(rdbkit("convert", snapshot, "--to", "resp"))
        require(server("DEBUG", "DIGEST") == digest, "convert --to resp")


def time_commands(snapshot: Path, lines: Path, runs: int, only: str) -> Results:
    """Each row's timing, and that of its baseline, which is the first row of its group."""
    packed = snapshot.with_suffix(".rdb.zst")
    subprocess.run(["zstd", "--quiet", "--force", snapshot, "-o", packed], check=True)
    require(rdbkit("diff", snapshot, packed).startswith(b"same"), "diff with the .zst")
    ours = {name: [PROGRAM, *words] for name, words in reading_commands(snapshot).items()}
    groups: list[dict[str, Command]] = [
        {
            "**redis-check-rdb**": ["redis-check-rdb", snapshot],
            **ours,
            "convert --value": [PROGRAM, "convert", snapshot, "--value", "ann@example.com"],
            "convert --mask --to rdb": [PROGRAM, "convert", snapshot, "--mask", "--to", "rdb"],
            "convert --to sqlite": [PROGRAM, "convert", snapshot, "--to", "sqlite"],
            "JSON lines to RDB": [PROGRAM, "convert", lines, "--to", "rdb"],
            **{f"{name}, one thread": [*ours[name], "--threads", "1"] for name in ALSO_ON_ONE_THREAD},
        },
        {
            "**zstd -d**": ["zstd", "-d", "--stdout", packed],
            "validate, .zst": [PROGRAM, "validate", packed],
            "convert --to jsonl, .zst": [PROGRAM, "convert", packed, "--to", "jsonl"],
        },
    ]
    results: Results = {}
    for group in groups:
        baseline, *others = group
        names = [baseline, *(name for name in others if only in name)]
        if len(names) > 1:
            timings = measure_by_turns([group[name] for name in names], runs)
            results |= {name: (timing, timings[0].seconds) for name, timing in zip(names, timings)}
    packed.unlink()
    return results


def time_exec(snapshot: Path, runs: int) -> str:
    """A table of `exec` beside a server that does the same: it loads the file, answers, and saves."""
    copy, loading, with_saving = snapshot.with_name("copy.rdb"), math.inf, math.inf
    for _ in range(runs):
        with Server(snapshot, DIGESTS) as server:
            key = server("SCAN", 0, "TYPE", "string", "COUNT", 100)[1][0].decode()
            value = server("GET", key).decode()
            server("DEL", key)
            start = time.perf_counter()
            server("SAVE")
            loading = min(loading, server.load_seconds)
            with_saving = min(with_saving, server.load_seconds + time.perf_counter() - start)
            digest = server("DEBUG", "DIGEST")
    get: Command = ["exec", snapshot, "-c", f"GET {key}"]
    delete: Command = ["exec", snapshot, "-c", f"DEL {key}", "-o", copy, "--force"]
    require(json.loads(rdbkit(*get, "--json")) == value, "exec GET")
    rdbkit(*delete)
    with Server(copy, DIGESTS) as server:
        require(server("DEBUG", "DIGEST") == digest, "exec DEL")
    rows = []
    for row, words, baseline in ("exec, one GET", get, loading), ("exec, one DEL, saved", delete, with_saving):
        ours = measure([PROGRAM, *words], max(runs, 3))
        times = [f"{ours.seconds:.2f} s", f"{baseline:.2f} s", f"{baseline / ours.seconds:.0f}x"]
        rows.append([row, *times, f"{ours.peak_mb:.0f} MB"])
    copy.unlink()
    return table(["On strings", "rdbkit", "A server", "Ratio", "Peak memory"], rows)


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("folder", type=Path, help="where the data sets are kept; it needs 2 GB")
    arguments.add_argument("--scale", type=float, default=1.0, help="for data sets that are not there yet")
    arguments.add_argument("--runs", type=int, default=3)
    arguments.add_argument("--times-only", action="store_true", help="skip the server's checks, which take longest")
    arguments.add_argument("--only", default="", metavar="TEXT", help="time only the rows that have it in their names")
    chosen = arguments.parse_args()
    chosen.folder.mkdir(parents=True, exist_ok=True)

    columns = []
    for name in WORKLOADS:
        snapshot = make(chosen.folder, name, chosen.scale)
        lines = snapshot.with_suffix(".jsonl")
        rdbkit("convert", snapshot, "-o", lines, "--force")
        if not chosen.times_only:
            check_answers(snapshot, lines)
        columns.append(time_commands(snapshot, lines, chosen.runs, chosen.only))
        lines.unlink()

    print(ratio_table(list(WORKLOADS), columns))
    if not chosen.only:
        print(time_exec(make(chosen.folder, "strings", chosen.scale), chosen.runs))


if __name__ == "__main__":
    main()
