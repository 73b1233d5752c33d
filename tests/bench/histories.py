"""The benchmark AOFs, in the forms that Redis 7.0 logs."""
import random
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path

from bench import datasets
from support.redis_server import Argument, resp

Commands = Iterator[tuple[Argument, ...]]
YEAR_2100 = 4102444800000


def sessions(rng: random.Random, rounds: int) -> Commands:
    """Many small keys, written in no order, with sliding expiries."""
    for i in range(rounds):
        user = rng.randrange(rounds // 2)
        yield "HSET", f"session:{user}", "page", f"/item/{rng.randrange(99999)}", "seen", 1700000000 + i
        yield "PEXPIREAT", f"session:{user}", YEAR_2100 + i
        if i % 8 == 0:
            yield "DEL", f"token:{user}"
        else:
            yield "SET", f"token:{user}", rng.randbytes(16).hex(), "PXAT", YEAR_2100 + i


def queue(rng: random.Random, rounds: int) -> Commands:
    """Jobs that pass through lists in transactions."""
    backlog = 50_000
    for i in range(rounds):
        yield ("MULTI",)
        yield "HSET", f"job:{i}", "data", rng.randbytes(40).hex()
        yield "LPUSH", "wait", i
        yield ("EXEC",)
        if (done := i - backlog) >= 0:
            yield "RPOPLPUSH", "wait", "active"
            yield ("MULTI",)
            yield "LREM", "active", -1, done
            yield "ZADD", "completed", i, done
            yield "DEL", f"job:{done}"
            yield ("EXEC",)


def events(rng: random.Random, rounds: int) -> Commands:
    """Streams, leaderboards and counters."""
    for i in range(rounds):
        user = rng.randrange(300_000)
        yield "XADD", f"events:{i % 16}", f"{1700000000000 + i}-0", "user", user, "value", rng.randrange(9999)
        yield "ZINCRBY", f"board:{i % 4}", rng.randrange(1, 50), f"player:{user}"
        yield "PFADD", f"visitors:{i % 100}", user
        yield "INCR", f"count:{user}"


def tail(rng: random.Random, rounds: int) -> Commands:
    """A few writes after the snapshot `strings`."""
    for _ in range(rounds):
        yield "INCR", f"count:page:{4 * rng.randrange(1, rounds * 5)}"


HISTORIES: dict[str, tuple[Callable[[random.Random, int], Commands], int]] = {
    "sessions": (sessions, 2_000_000),
    "queue": (queue, 600_000),
    "events": (events, 1_500_000),
    "tail": (tail, 200_000),
}


def make(folder: Path, name: str, scale: float) -> Path:
    """Keeps an AOF that is there already."""
    path, unfinished = folder / f"{name}.aof", folder / "unfinished.aof"
    if path.exists():
        return path
    unfinished.write_bytes(b"")
    if name == "tail":
        shutil.copyfile(datasets.make(folder, "strings", scale), unfinished)
    workload, rounds = HISTORIES[name]
    with unfinished.open("ab") as out:
        out.write(resp("SELECT", 0))
        out.writelines(resp(*command) for command in workload(random.Random(42), int(rounds * scale)))
    return unfinished.rename(path)
