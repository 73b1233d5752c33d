"""Makes testdata/many-keys anew: `python3 -m support.many_keys`, from the tests folder.

The snapshots are kept as fixtures because a server orders its keys differently in each run.
"""
import random
from collections.abc import Callable
from pathlib import Path

from support.program import TESTDATA
from support.redis_server import Server

KeyNamer = Callable[[random.Random, int], bytes]
NAMERS: dict[str, KeyNamer] = {
    "text": lambda rng, number: b"%s:%d" % (rng.choice([b"user", b"session:eu", b"cart", b"q"]), number),
    "binary": lambda rng, number: rng.randbytes(16),
    "numbers": lambda rng, number: b"%d" % (number * 37),
}


def save_real_snapshot(path: Path, namer: KeyNamer, keys: int, *settings: str) -> None:
    rng = random.Random(1)

    def words(count: int) -> list[bytes]:
        return [
            rng.choice([b"%d" % rng.randrange(70000), b"item-%x" % rng.getrandbits(20), rng.randbytes(8)])
            for _ in range(count)
        ]

    with Server(None, *settings) as server:
        for number in range(keys):
            key, size, kind = namer(rng, number), rng.choice([1, 3, 8] * 10 + [150]), rng.randrange(10)
            if kind < 4:
                server("SET", key, b" ".join(words(size)))
            elif kind == 4:
                server("RPUSH", key, *words(size))
            elif kind == 5:
                server("SADD", key, *words(size))
            elif kind == 6:
                server("SADD", key, *(rng.randrange(2 ** rng.choice([8, 20])) for _ in range(size)))
            elif kind == 7:
                server("HSET", key, *words(2 * size))
            elif kind == 8:
                server("ZADD", key, *(part for word in words(size) for part in (b"%d.5" % rng.randrange(99), word)))
            else:
                server("XADD", key, f"{number + 1}-0", *words(4))
            if rng.random() < 0.3:
                server("PEXPIREAT", key, 4102444800000 + rng.randrange(10**9))
        server.save(path)


if __name__ == "__main__":
    for name, key_namer in NAMERS.items():
        save_real_snapshot(TESTDATA / f"many-keys/{name}.rdb", key_namer, 4000)
    unpacked = ["rdbcompression no", "hash-max-listpack-entries 0", "zset-max-listpack-entries 0"]
    save_real_snapshot(TESTDATA / "many-keys/text-unpacked.rdb", NAMERS["text"], 4000, *unpacked)
