"""The experiment behind the figures in docs/repair.md: real snapshots, damaged at random and then repaired."""
import json
import random
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from support.program import PROGRAM

BLOCK = 4096


def inflict(kind: str, intact: bytes, rng: random.Random) -> tuple[bytes, int, int]:
    """The damaged bytes, and the range that was hit."""
    start = rng.randrange(len(intact))
    if kind == "cut":
        return intact[: max(start, 200)], max(start, 200), len(intact)
    if kind == "bit flip":
        return intact[:start] + bytes([intact[start] ^ 1 << rng.randrange(8)]) + intact[start + 1 :], start, start + 1
    if rng.random() < 0.5:
        start -= start % BLOCK
    end = min(start + BLOCK, len(intact))
    filling = bytes(end - start) if kind == "zeroed block" else rng.randbytes(end - start)
    return intact[:start] + filling + intact[end:], start, end


@dataclass
class Tally:
    trials: int = 0
    untouched: int = 0
    returned: int = 0  # Untouched keys that came back equal.
    invented: int = 0  # Keys that the original lacks, beyond one for a key whose own bytes were hit.


def _run(*words: str | Path) -> bytes:
    done = subprocess.run([PROGRAM, *words], capture_output=True)
    assert done.returncode in (0, 1) and not done.stderr, done.stderr
    return done.stdout


def _key_of(line: bytes) -> str:
    return str(json.loads(line)["key"])


class Experiment:
    KINDS = ["cut", "bit flip", "zeroed block", "random block"]

    def __init__(self, snapshot: Path) -> None:
        self.intact = snapshot.read_bytes()
        self.lines = _run("convert", snapshot).split(b"\n")[:-1]
        self.names = {_key_of(line) for line in self.lines}
        paragraphs = _run("dump", snapshot, "--layout").split(b"\n\n")
        starts = [int(paragraph.split()[0]) for paragraph in paragraphs]
        self.ranges = [
            (starts[index], starts[index + 1])
            for index, paragraph in enumerate(paragraphs)
            if re.search(rb"^ +\d+  \w\w +type: ", paragraph, re.MULTILINE)
        ]
        assert len(self.ranges) == len(self.lines)

    def trial(self, kind: str, seed: int, tally: Tally) -> None:
        """Works in the current folder."""
        data, start, end = inflict(kind, self.intact, random.Random(f"{kind} {seed}"))
        Path("damaged.rdb").write_bytes(data)
        _run("repair", "damaged.rdb", "-o", "repaired.rdb", "--force")
        report = json.loads(_run("validate", "repaired.rdb", "--strict", "--json"))
        assert report["valid"], f"{kind} {seed}: {report}"
        got = set(_run("convert", "repaired.rdb").split(b"\n")[:-1])
        untouched = {line for line, (first, stop) in zip(self.lines, self.ranges) if stop <= start or first >= end}
        strangers = [line for line in got.difference(self.lines) if _key_of(line) not in self.names]
        tally.trials += 1
        tally.untouched += len(untouched)
        tally.returned += len(untouched & got)
        tally.invented += max(len(strangers) - (len(untouched) < len(self.lines)), 0)
