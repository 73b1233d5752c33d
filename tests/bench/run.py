#!/usr/bin/env python3
"""Times each command beside redis-check-rdb on the four data sets, after a real server has confirmed its answers."""
import argparse
import json
import math
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from bench.datasets import WORKLOADS, make  # noqa: E402
from support.program import PROGRAM  # noqa: E402
from support.redis_server import Server  # noqa: E402
from support.stats import growth_on_loading  # noqa: E402

Command = list[str | Path]
BARE_SAX = Path(PROGRAM).parent / "tests/bare_sax"
DIGESTS = "enable-debug-command yes"


@dataclass
class Timing:
    seconds: float
    peak_mb: float


def rdbkit(*words: str | Path) -> bytes:
    return subprocess.run([PROGRAM, *words], check=True, stdout=subprocess.PIPE).stdout


def measure(command: Command, runs: int) -> Timing:
    """The best time, and the highest memory. Output is discarded."""
    best = Timing(math.inf, 0)
    for _ in range(runs):
        start = time.perf_counter()
        done = subprocess.run(
            ["/usr/bin/time", "-f", "%M", *command], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
        )
        best = Timing(
            min(best.seconds, time.perf_counter() - start), max(best.peak_mb, int(done.stderr.split()[-1]) * 1024 / 1e6)
        )
    return best


def require(condition: bool, what: str) -> None:
    if not condition:
        sys.exit(f"wrong answer: {what}")


def check_answers(snapshot: Path, lines: Path) -> None:
    """DEBUG DIGEST hashes all that a server holds, whatever the encodings."""
    with Server(snapshot, DIGESTS) as server:
        digest, keys = server("DEBUG", "DIGEST"), server("DBSIZE")
    require(json.loads(rdbkit("validate", snapshot, "--strict", "--json"))["keys"] == keys, "validate")
    require(rdbkit("diff", snapshot, lines) == b"same: %d keys\n" % keys, "diff")
    stats, growth = json.loads(rdbkit("stats", snapshot, "--json")), growth_on_loading(snapshot)
    error = stats["memory_bytes"] / growth - 1
    print(f"{snapshot.stem}: used_memory grows by {growth:,}; stats gives {stats['memory_bytes']:,} ({error:+.3%})\n")
    require(stats["keys"] == keys and abs(error) < 0.05, "stats")
    copy = snapshot.with_name("copy.rdb")
    conversions: list[tuple[Path, list[str]]] = [(snapshot, []), (snapshot, ["--target", "redis-6.2"]), (lines, [])]
    for source, options in conversions:
        rdbkit("convert", source, "-o", copy, "--force", *options)
        with Server(copy, DIGESTS) as server:
            require(server("DEBUG", "DIGEST") == digest, f"convert {source.name} {options}")
    copy.unlink()
    with Server(None, DIGESTS) as server:
        server.pipe(rdbkit("convert", snapshot, "--to", "resp"))
        require(server("DEBUG", "DIGEST") == digest, "convert --to resp")


def time_commands(snapshot: Path, lines: Path, runs: int, options: list[str]) -> dict[str, tuple[Timing, float]]:
    """Each row's timing, and that of its baseline."""
    checker, parser = measure(["redis-check-rdb", snapshot], runs), measure([BARE_SAX, lines], runs)
    rows: dict[str, Command] = {
        "validate": ["validate", snapshot],
        "convert --to jsonl": ["convert", snapshot, "--to", "jsonl"],
        "convert --to csv": ["convert", snapshot, "--to", "csv"],
        "convert --to resp": ["convert", snapshot, "--to", "resp"],
        "convert --to rdb": ["convert", snapshot, "--to", "rdb"],
        "convert --to rdb --target redis-6.2": ["convert", snapshot, "--to", "rdb", "--target", "redis-6.2"],
        "diff, equal files": ["diff", snapshot, snapshot],
        "stats": ["stats", snapshot],
        "dump": ["dump", snapshot],
        "repair, intact file": ["repair", snapshot, "-o", "/dev/null"],
    }
    results = {"redis-check-rdb": (checker, checker.seconds)}
    results |= {name: (measure([PROGRAM, *words, *options], runs), checker.seconds) for name, words in rows.items()}
    results["bare SAX parse of the JSON lines"] = (parser, parser.seconds)
    results["JSON lines to RDB"] = (measure([PROGRAM, "convert", lines, "--to", "rdb", *options], runs), parser.seconds)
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
    table = "| On strings | rdbkit | A server | Ratio | Peak memory |\n|---|---|---|---|---|"
    for row, words, baseline in ("exec, one GET", get, loading), ("exec, one DEL, saved", delete, with_saving):
        ours = measure([PROGRAM, *words], max(runs, 3))
        table += f"\n| {row} | {ours.seconds:.2f} s | {baseline:.2f} s | {baseline / ours.seconds:.0f}x"
        table += f" | {ours.peak_mb:.0f} MB |"
    copy.unlink()
    return table


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("folder", type=Path, help="where the data sets are kept; it needs 2 GB")
    arguments.add_argument("--scale", type=float, default=1.0, help="for data sets that are not there yet")
    arguments.add_argument("--runs", type=int, default=3)
    arguments.add_argument("--threads", help="passed on to rdbkit")
    arguments.add_argument("--times-only", action="store_true", help="skip the server's checks, which take longest")
    chosen = arguments.parse_args()
    chosen.folder.mkdir(parents=True, exist_ok=True)

    columns = []
    for name in WORKLOADS:
        snapshot = make(chosen.folder, name, chosen.scale)
        lines = snapshot.with_suffix(".jsonl")
        rdbkit("convert", snapshot, "-o", lines, "--force")
        if not chosen.times_only:
            check_answers(snapshot, lines)
        columns.append(
            time_commands(snapshot, lines, chosen.runs, ["--threads", chosen.threads] if chosen.threads else [])
        )
        lines.unlink()

    print(f"| Command | {' | '.join(WORKLOADS)} | Geometric mean | Peak memory |\n|---|{'---|' * (len(WORKLOADS) + 2)}")
    for row in columns[0]:
        timings = [column[row][0] for column in columns]
        ratios = [column[row][1] / column[row][0].seconds for column in columns]
        cells = [f"{timing.seconds:.2f} s, {ratio:.1f}x" for timing, ratio in zip(timings, ratios)]
        mean = math.prod(ratios) ** (1 / len(ratios))
        print(f"| {row} | {' | '.join(cells)} | {mean:.1f}x | {max(timing.peak_mb for timing in timings):.0f} MB |")
    print("\n" + time_exec(make(chosen.folder, "strings", chosen.scale), chosen.runs))


if __name__ == "__main__":
    main()
