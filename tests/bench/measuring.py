"""Running a command for its time and memory, or for its answer."""
import math
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from support.program import PROGRAM

Command = list[str | Path]
DIGESTS = "enable-debug-command yes"


@dataclass
class Timing:
    seconds: float
    peak_mb: float


# Each row's timing, and the seconds of its baseline.
Results = dict[str, tuple[Timing, float]]


def rdbkit(*words: str | Path, status: int = 0) -> bytes:
    done = subprocess.run([PROGRAM, *words], stdout=subprocess.PIPE)
    require(done.returncode == status, f"{words} exits {done.returncode}")
    return done.stdout


def measure(command: Command, runs: int, status: int = 0) -> Timing:
    """The best time, and the highest memory. Output is discarded."""
    best = Timing(math.inf, 0)
    for _ in range(runs):
        start = time.perf_counter()
        timed: Command = ["/usr/bin/time", "-f", "%M", *command]
        done = subprocess.run(timed, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        require(done.returncode == status, f"{command} exits {done.returncode}")
        best = Timing(
            min(best.seconds, time.perf_counter() - start), max(best.peak_mb, int(done.stderr.split()[-1]) * 1024 / 1e6)
        )
    return best


def measure_by_turns(commands: list[Command], runs: int) -> list[Timing]:
    """As measure() for each. They take turns, so that a slow spell of the machine cannot cover all the runs of one."""
    rounds = [[measure(command, 1) for command in commands] for _ in range(runs)]
    return [Timing(min(run.seconds for run in own), max(run.peak_mb for run in own)) for own in zip(*rounds)]


def require(condition: bool, what: str) -> None:
    if not condition:
        sys.exit(f"wrong answer: {what}")


def table(head: list[str], rows: list[list[str]]) -> str:
    lines = [f"| {' | '.join(cells)} |" for cells in [head, *rows]]
    return "\n".join([lines[0], "|---" * len(head) + "|", *lines[1:]]) + "\n"


def ratio_table(data_sets: list[str], columns: list[Results]) -> str:
    rows = []
    for row in columns[0]:
        timings = [column[row][0] for column in columns]
        ratios = [column[row][1] / column[row][0].seconds for column in columns]
        cells = [f"{timing.seconds:.2f} s, {ratio:.1f}x" for timing, ratio in zip(timings, ratios)]
        mean = math.prod(ratios) ** (1 / len(ratios))
        rows.append([row, *cells, f"{mean:.1f}x", f"{max(timing.peak_mb for timing in timings):.0f} MB"])
    return table(["Command", *data_sets, "Geometric mean", "Peak memory"], rows)


def reading_commands(snapshot: Path) -> dict[str, Command]:
    """Those that go through a whole snapshot, by the name of their row."""
    return {
        "validate": ["validate", snapshot],
        "stats": ["stats", snapshot],
        "convert --to jsonl": ["convert", snapshot, "--to", "jsonl"],
        "diff, equal files": ["diff", snapshot, snapshot],
        "convert --to csv": ["convert", snapshot, "--to", "csv"],
        "convert --to resp": ["convert", snapshot, "--to", "resp"],
        "convert --to rdb": ["convert", snapshot, "--to", "rdb"],
        "convert --to rdb --target redis-6.2": ["convert", snapshot, "--to", "rdb", "--target", "redis-6.2"],
        "dump": ["dump", snapshot],
        "repair, intact file": ["repair", snapshot, "-o", "/dev/null"],
    }
