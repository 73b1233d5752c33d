#!/usr/bin/env python3
"""Times the input that people bring when they are in trouble, beside redis-check-rdb on the sound file."""
import argparse
import json
import random
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from bench.datasets import make  # noqa: E402
from bench.measuring import Command, measure, rdbkit, require, table  # noqa: E402
from support.program import PROGRAM  # noqa: E402
from support.redis_server import Server  # noqa: E402

BLOCK = 4096

# Of every twenty keys, one goes, five change and one is new. It returns those three counts.
NEXT_DAY = """
local names, removed, changed = redis.call('KEYS', '*'), 0, 0
for i, name in ipairs(names) do
  if i % 20 == 0 then removed = removed + redis.call('DEL', name)
  elseif i % 4 == 1 then redis.call('APPEND', name, '1'); changed = changed + 1 end
end
for i = 1, removed do redis.call('SET', 'new:' .. i, i) end
return {removed, changed, removed}"""


def next_day(snapshot: Path) -> Path:
    """Another process saves it, so its keys come in another order."""
    path = snapshot.with_name(f"{snapshot.stem}-changed.rdb")
    with Server(snapshot) as server:
        counts = server("EVAL", NEXT_DAY, 0)
        server.save(path)
    summary = json.loads(rdbkit("diff", snapshot, path, "--summary", "--json", status=1))
    require([summary["removed"], summary["changed"], summary["added"]] == counts, "diff --summary")
    require(rdbkit("diff", snapshot, path, "--json", status=1).count(b"\n") == sum(counts), "diff --json")
    return path


def damaged(snapshot: Path, long_block: int) -> Path:
    """With noise over 200 blocks of 4 KiB, and over a long one."""
    path, repaired = snapshot.with_name(f"{snapshot.stem}-damaged.rdb"), snapshot.with_name("copy.rdb")
    data, rng = bytearray(snapshot.read_bytes()), random.Random(42)
    for size in [long_block, *[BLOCK] * 200]:
        start = rng.randrange(BLOCK, len(data) - size - BLOCK)
        data[start : start + size] = rng.randbytes(size)
    path.write_bytes(data)

    rdbkit("repair", path, "-o", repaired, "--force", status=1)
    with Server(repaired) as server:
        keys = server("DBSIZE")
    summary = json.loads(rdbkit("diff", snapshot, repaired, "--summary", "--json", status=1))
    lost_share = (long_block + 200 * BLOCK) / len(data)
    require(keys == summary["same"] + summary["changed"] + summary["added"], "repair, by a server's count")
    require(summary["removed"] < 1.01 * lost_share * (keys + summary["removed"]) + 400, "repair, by the keys lost")
    repaired.unlink()
    return path


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("folder", type=Path, help="where the data sets are kept")
    arguments.add_argument("--runs", type=int, default=3)
    chosen = arguments.parse_args()
    chosen.folder.mkdir(parents=True, exist_ok=True)

    strings, names, huge = (make(chosen.folder, name, 1) for name in ("strings", "names", "huge"))
    changed = next_day(strings)
    require(json.loads(rdbkit("stats", names, "--json"))["patterns"][0]["pattern"] == "user:*:cart", "stats")
    jobs: list[tuple[str, Path, Command, int]] = [
        ("diff --summary, a third of the keys differ", strings, ["diff", strings, changed, "--summary"], 1),
        ("diff --json, the same", strings, ["diff", strings, changed, "--json"], 1),
        ("repair, noise among small keys", strings, ["repair", damaged(strings, 32 << 20), "-o", "/dev/null"], 1),
        ("repair, noise within huge keys", huge, ["repair", damaged(huge, 0), "-o", "/dev/null"], 1),
        ("stats, names that all differ", names, ["stats", names], 0),
    ]
    rows = []
    for job, sound, words, status in jobs:
        baseline = measure(["redis-check-rdb", sound], chosen.runs).seconds
        ours = measure([PROGRAM, *words], chosen.runs, status)
        ratio = f"{baseline / ours.seconds:.2f}x"
        rows.append([job, f"{ours.seconds:.2f} s", f"{baseline:.2f} s", ratio, f"{ours.peak_mb:.0f} MB"])
    print(table(["Job", "rdbkit", "redis-check-rdb", "Ratio", "Peak memory"], rows))


if __name__ == "__main__":
    main()
