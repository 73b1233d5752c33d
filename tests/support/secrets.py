"""Records with a different string in every place that every type and encoding has for one."""
import gzip
import itertools
import json
import subprocess
from collections.abc import Callable
from typing import Any

from support.records import Record, text


def through(*command: str) -> Callable[[bytes], bytes]:
    return lambda data: subprocess.run(command, input=data, capture_output=True, check=True).stdout


PACKERS: dict[str, Callable[[bytes], bytes]] = {"gzip": gzip.compress, "zstd": through("zstd"), "LZ4": through("lz4")}
UNPACKERS: dict[bytes, Callable[[bytes], bytes]] = {
    b"\x1f\x8b\x08": gzip.decompress,
    b"\x28\xb5\x2f": through("zstd", "-d"),
    b"\x04\x22\x4d": through("lz4", "-d"),
}
ENCODINGS = {
    "list": ["quicklist", "ziplist", "linkedlist"],
    "set": ["listpack", "hashtable"],
    "zset": ["listpack", "ziplist", "skiplist"],
    "hash": ["listpack", "ziplist", "zipmap", "hashtable"],
}


def records_with(secret_of: Callable[[int], bytes], with_modules: bool) -> list[tuple[Record, list[int]]]:
    """Each record, and the numbers of its places."""
    numbers, places, planted = itertools.count(), [], list[tuple[Record, list[int]]]()

    def raw() -> bytes:
        places.append(next(numbers))
        return secret_of(places[-1])

    def one() -> str:
        return text(raw())

    def add(kind: str, value: Any, **more: Any) -> None:
        planted.append(({"key": f"k{len(planted)}", "type": kind, "value": value, **more}, places.copy()))
        places.clear()

    add("string", one())
    add("string", text(b"padding " * 50 + raw()))
    add("string", text(b"\x81\x00\xd9" + raw() + b"\xff"))
    add("string", json.dumps({"list": [1.5e30, True, "a\n" + raw().decode()]}, ensure_ascii=False))
    for pack in PACKERS.values():
        add("string", text(pack(b"padding " * 50 + raw())))
    add("set", [text(PACKERS["gzip"](PACKERS["zstd"](raw())))])
    for kind, encodings in ENCODINGS.items():
        for encoding in encodings:
            if kind in ("hash", "zset"):
                add(kind, {one(): one() if kind == "hash" else 1.5}, encoding=encoding)
            else:
                add(kind, [one(), one()], encoding=encoding)
    for encoding in "listpack", "hashtable":
        field = one()
        add("hash", {field: one()}, encoding=encoding, element_expires_at_ms={field: 4102444800000})
    add("array", {"7": one()})
    consumer = one()
    pending = [{"id": "1-1", "consumer": consumer, "delivered_at_ms": 1, "deliveries": 1}]
    group = {"name": one(), "last_delivered_id": "1-1", "pending": pending}
    producers = [{"name": one(), "requests": [{"request": one(), "id": "1-1"}]}]
    stream = {"entries": [{"id": "1-1", "fields": [[one(), one()]]}], "idempotency": {"producers": producers}}
    add("stream", stream | {"groups": [group | {"consumers": [{"name": consumer, "seen_at_ms": 1}]}]})
    if with_modules:
        add("module", [{"string": one()}], module="ReJSON-RL", module_version=1)
        add("string", "v", key_metadata=[{"name": "ABCD", "version": 1, "flags": 0, "value": [{"string": one()}]}])
    return planted
