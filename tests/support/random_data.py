"""Seeded data sets that lean on the edges: integer widths, size prefixes, packing thresholds, odd bytes."""
import math
import random
import struct
from typing import Any

from support.records import Record, text

YEAR_2100 = 4102444800000
SIZES = [0, 1, 20, 21, 63, 64, 65, 126, 127, 250, 253, 254, 255, 4095, 4096, 8191, 16377, 16378, 16379, 16384]
LOOKALIKES = [
    b"007",
    b"+1",
    b"-0",
    b"1.0",
    b" 1",
    b"9223372036854775808",
    b"base64:AA==",
    b"\x00",
    b"\xff\xfe",
    "café 跳跃表 🙂".encode(),
    b'"\\\n',
    b"=1+1",
]


class DataMaker:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)

    def integer(self) -> bytes:
        edge = self.random.choice([1, -1]) * 2 ** self.random.choice([0, 3, 7, 12, 15, 23, 31, 62])
        return b"%d" % (edge + self.random.randint(-13, 13))

    def short(self) -> bytes:
        kind = self.random.random()
        if kind < 0.3:
            return self.integer()
        if kind < 0.4:
            return self.random.choice(LOOKALIKES)
        return self.random.randbytes(6) if kind < 0.5 else b"w%x" % self.random.getrandbits(24)

    def long(self) -> bytes:
        size = self.random.choice(SIZES)
        return self.random.randbytes(size) if self.random.random() < 0.3 else (self.short() * size)[:size]

    def elements(self, integers: bool = False) -> list[str]:
        """Distinct, and as often as not all short enough to be packed."""
        count = self.random.choice([1, 2, 5, 20, 20, 127, 130, 600])
        long_share = self.random.choice([0, 0, 2 / count])
        made = [
            self.integer() if integers else self.long() if self.random.random() < long_share else self.short()
            for _ in range(count)
        ]
        return [text(element) for element in dict.fromkeys(made)]

    def score(self) -> float | str:
        any_double: float = struct.unpack("d", self.random.randbytes(8))[0]
        choices: list[float | str] = [
            "inf",
            "-inf",
            0.1,
            5e-324,
            2.0**53,
            -(2.0**62),
            1e21,
            self.random.random(),
            self.random.randint(-99, 99) / 8,
            any_double if math.isfinite(any_double) else 0,
        ]
        return self.random.choice(choices)

    def time(self) -> int:
        return YEAR_2100 + self.random.randrange(10**9)

    def stream(self) -> Record:
        pairs = sorted(
            {
                (
                    self.random.choice([1, 2**40, 2**64 - 9]) + self.random.randrange(4),
                    self.random.choice([1, 2**63]) + self.random.randrange(90),
                )
                for _ in range(self.random.choice([1, 4, 250]))
            }
        )
        ids = [f"{ms}-{sequence}" for ms, sequence in pairs]
        names = [text(self.short()) for _ in range(3)]
        entries = [
            {
                "id": id,
                "fields": [
                    [name, text(self.long() if self.random.random() < 0.02 else self.short())]
                    for name in (names if self.random.random() < 0.8 else names[:1] * 2)
                ],
            }
            for id in ids
            if self.random.random() < 0.8
        ]
        owners = ["ann", "bob"]
        groups = [
            {
                "name": name,
                "last_delivered_id": ids[-1],
                "entries_read": len(ids),
                "pending": [
                    {
                        "id": id,
                        "consumer": self.random.choice(owners),
                        "delivered_at_ms": self.time(),
                        "deliveries": self.random.randint(1, 99),
                    }
                    for id in ids
                    if self.random.random() < 0.3
                ],
                "consumers": [{"name": owner, "seen_at_ms": self.time()} for owner in owners],
            }
            for name in ["g1", "g2"][: self.random.randrange(3)]
        ]
        return {
            "entries": entries,
            "last_id": ids[-1],
            "max_deleted_id": "0-0",
            "entries_added": len(ids),
            "groups": groups,
        }

    def value(self, kind: str) -> Any:
        if kind == "string":
            return text(self.random.choice([self.short, self.long])())
        if kind == "list":
            return self.elements() * self.random.randint(1, 2)
        if kind == "set":
            return self.elements(integers=self.random.random() < 0.4)
        if kind == "zset":
            return {member: self.score() for member in self.elements()}
        if kind == "hash":
            return {field: text(self.short()) for field in self.elements()}
        if kind == "array":
            return {str(index * 2 ** self.random.choice([0, 50])): item for index, item in enumerate(self.elements())}
        return self.stream()

    def key(self, name: str) -> Record:
        kind = self.random.choice(["string", "list", "set", "zset", "hash", "hash", "stream", "array"])
        record = {"db": self.random.choice([0, 0, 1, 15]), "key": name, "type": kind, "value": self.value(kind)}
        if self.random.random() < 0.3:
            record["expires_at_ms"] = self.time()
        if kind == "hash" and self.random.random() < 0.4:
            record["element_expires_at_ms"] = {field: self.time() for field in list(record["value"])[::2]}
        return record

    def data_set(self, keys: int) -> list[Record]:
        library = "#!lua name=lib\nredis.register_function('f', function() return %d end)" % self.random.getrandbits(8)
        names = dict.fromkeys(text(self.short()) for _ in range(keys))
        return [{"type": "function", "value": library}] + [self.key(name) for name in names]
