"""Writes testdata/from-reference: files that no server here can write, spelled out from descriptions of their layouts.

Each has the records that it must decode to, which are stated here and not taken from rdbkit.
From tests/, run: python3 -m support.from_reference
"""
import json
import struct
import subprocess
from collections.abc import Iterable
from typing import Any

from support.program import TESTDATA
from support.raw import MODULE_ID, aux, key, length, listpack, string, time
from support.records import Record, text, to_lines
from support.redis_server import resp

FOLDER = TESTDATA / "from-reference"
FAR = 4102444800000
DRAGONFLY_FAR = FAR // 1000 - 1675209600
END = b"\xff" + bytes(8)
Fixture = tuple[bytes, list[Record]]


def record(name: str, kind: str, value: Any, **more: Any) -> Record:
    return {"db": 0, "key": name, "type": kind, "value": value} | more


def strings(*items: bytes) -> bytes:
    return b"".join(map(string, items))


def lengths(*numbers: int) -> bytes:
    return b"".join(map(length, numbers))


def foreign(name: str, module: str, *items: int | float | str) -> Record:
    spelled = [
        {{int: "unsigned", float: "double", str: "string"}[type(i)]: str(i) if type(i) is int else i} for i in items
    ]
    return record(name, "module", spelled, module=module)


def document(name: str, stored: bytes, value: Any) -> Record:
    return record(name, "module", [{"string": text(stored)}], module="ReJSON-RL", document=value)


def bits(size: int, members: Iterable[int]) -> str:
    raw = bytearray(size)
    for member in members:
        raw[member >> 3] |= 0x80 >> (member & 7)
    return text(bytes(raw))


def compress(program: str, data: bytes) -> bytes:
    return subprocess.run([program, "-c"], input=data, capture_output=True, check=True).stdout


def block(program: str, records: bytes) -> bytes:
    return (b"\xc9" if program == "zstd" else b"\xca") + string(compress(program, records))


def piece(stream: int, part: bytes) -> bytes:
    return b"\xe0" + struct.pack("<II", stream, len(part)) + part


def redis_15() -> Fixture:
    body = b"\xf2" + lengths(7, 2) + strings(b"id", b"name") + b"\xfe\x00"
    body += key(30, b"packed", listpack(7, 12, b"Ada")) + key(32, b"plain", length(7) + b"\xc0\x05" + string(b"Bo"))
    body += key(29, b"own packed", b"\x00" + listpack(b"a", b"bb") + listpack(0, b"x", b"y"))
    body += key(31, b"own plain", b"\x01\x01" + strings(b"a", b"z")) + key(
        31, b"own mixed", b"\x00" + listpack(5) + string(b"v")
    )
    return b"REDIS0015" + body + END, [
        record("packed", "hash", {"id": "12", "name": "Ada"}),
        record("plain", "hash", {"id": "5", "name": "Bo"}),
        record("own packed", "hash", {"a": "x", "bb": "y"}),
        record("own plain", "hash", {"a": "z"}),
        record("own mixed", "hash", {"5": "v"}),
    ]


def redis_16() -> Fixture:
    sparse = struct.pack("<QIII2HI3H", 1, 0, 12346, 1, 0, 2, 16, 0, 7, 17)
    # One container of runs and one of 8192 bytes of bits.
    mixed = struct.pack("<QIHHB4H5H", 1, 0, 12347, 1, 0b01, 0, 19, 1, 8191, 2, 3, 1, 14, 17) + b"\x01" * 8192
    body = key(33, b"sparse", length(4) + string(sparse)) + key(33, b"mixed", length(16384) + string(mixed))
    body += key(33, b"zeros", length(3) + string(bytes(8)))
    return b"REDIS0016" + body + END, [
        record("sparse", "string", bits(4, [0, 7, 17])),
        record("mixed", "string", bits(16384, [3, 4, *range(14, 32), *range(65536, 131072, 8)])),
        record("zeros", "string", "\0\0\0"),
    ]


def redis_17() -> Fixture:
    body = key(34, b"packed", time(FAR) + listpack(b"a", FAR, 5, 0))
    body += key(35, b"plain", time(FAR) + lengths(2, 6) + string(b"b") + length(0) + string(b"c"))
    body += b"\xfc" + time(FAR) + b"\xf1" + key(0, b"pinned", string(b"v")) + key(36, b"limiter", length(99))
    return b"REDIS0017" + body + END, [
        record("packed", "set", ["a", "5"], element_expires_at_ms={"a": FAR}),
        record("plain", "set", ["b", "c"], element_expires_at_ms={"b": FAR + 5}),
        record("pinned", "string", "v", expires_at_ms=FAR, no_evict=True),
        foreign("limiter", "redis:gcra", 99),
    ]


def valkey_81() -> Fixture:
    body = key(23, b"tree", length(1) + string(b"/a") + length(1) + strings(b"f", b"v")) + key(0, b"k", string(b"v"))
    return b"VALKEY081" + body + END, [
        foreign("tree", "valkey:path-hash", 1, "/a", 1, "f", "v"),
        record("k", "string", "v"),
    ]


def enterprise() -> Fixture:
    body = (
        aux(b"redis-ver", b"7.4.2")
        + aux(b"big-used-ram", b"1")
        + b"\xfe\x00"
        + aux(b"bigdb-ram-keys", b"2")
        + b"\xfb\x02\x01"
    )
    body += b"\x79" + length(15495) + b"\xfc" + time(FAR) + b"\x6b" + length(70000) + key(0, b"a", string(b"1"))
    body += b"\x6b\x01" + key(0, b"b", string(b"2"))
    return b"REDIS0012" + body + END, [record("a", "string", "1", expires_at_ms=FAR), record("b", "string", "2")]


def subexpire(member: bytes, when: int) -> bytes:
    return aux(b"keydb-subexpire-key", member) + aux(b"keydb-subexpire-when", b"%d" % when)


def keydb() -> Fixture:
    body = aux(b"redis-ver", b"6.3.4") + b"\xfe\x00\xfc" + time(FAR) + aux(b"mvcc-tstamp", b"%d" % 2**63)
    body += key(2, b"set", length(2) + strings(b"a", b"b")) + subexpire(b"b", FAR)
    body += (
        key(4, b"hash", length(2) + strings(b"f", b"1", b"g", b"2"))
        + subexpire(b"g", FAR + 1)
        + subexpire(b"f", FAR + 2)
    )
    body += key(5, b"zset", length(1) + string(b"m") + struct.pack("<d", 1.5)) + subexpire(b"m", FAR)
    body += key(2, b"plain", length(1) + string(b"a"))
    body += key(64, b"job", string(b"return 1") + time(FAR) + time(5) + length(1) + string(b"k") + length(0))
    job = foreign("job", "keydb:cron", "return 1", 1, "k", 0)
    job["value"][1:1] = [{"signed": str(FAR)}, {"signed": "5"}]
    return b"REDIS0009" + body + END, [
        record(
            "set", "set", ["a", "b"], expires_at_ms=FAR, element_expires_at_ms={"b": FAR}, mvcc_timestamp=str(2**63)
        ),
        record("hash", "hash", {"f": "1", "g": "2"}, element_expires_at_ms={"f": FAR + 2, "g": FAR + 1}),
        record("zset", "zset", {"m": 1.5}, element_expires_at_ms={"m": FAR}),
        record("plain", "set", ["a"]),
        job,
    ]


DRAGONFLY_HEADER = b"REDIS0009" + aux(b"redis-ver", b"6.2.11") + aux(b"df-ver", b"df-v1.40.0")


def dragonfly() -> Fixture:
    far, reals = b"%d" % DRAGONFLY_FAR, struct.pack("<dd", 2, 0.01)
    body = (
        b"\xfe\x00"
        + key(16, b"packed", listpack(b"f", 1))
        + key(30, b"doc", string(b'{"a": [1]}'))
        + key(20, b"old", string(b"7"))
    )
    body += key(31, b"hash", length(2) + strings(b"f", b"1", far, b"g", b"2") + b"\xc0\xff")
    body += b"\xfe\x00" + key(32, b"set", length(2) + strings(b"a", b"-1", b"b", far))
    body += b"\xdc" + struct.pack("<II", 3, 77) + key(0, b"flagged", string(b"v"))
    body += key(33, b"bloom", length(0) + reals + lengths(1, 2, 3, 1, 7) + string(b"bits"))
    body += key(34, b"chunked", length(0) + reals + lengths(1, 2, 3, 1, 7, 4) + strings(b"bi", b"ts"))
    body += key(35, b"sketch", lengths(2, 1, 9) + b"a" * 16)
    body += key(36, b"top", lengths(0, 3, 1, 1) + reals[:8] + length(1) + string(b"x") + length(4) + string(b"cnts"))
    body += key(37, b"cuckoo", lengths(2, 20, 1, 8, 1, 0, 1, 2) + string(b"fp"))
    body += b"\xde" + string(b"index") + lengths(0, 1) + struct.pack("<IQI3I", 1, 2, 1, 1, 5, 0)
    body += (
        b"\xdf\x00"
        + string(b"index")
        + length(1)
        + string(b"doc")
        + length(1)
        + b"\xd3"
        + bytes(8)
        + b"\xc8"
        + bytes(8)
    )
    return DRAGONFLY_HEADER + body + END, [
        record("packed", "hash", {"f": "1"}),
        document("doc", b'{"a": [1]}', {"a": [1]}),
        document("old", b"7", 7),
        record("hash", "hash", {"f": "1", "g": "2"}, element_expires_at_ms={"f": FAR}),
        record("set", "set", ["a", "b"], element_expires_at_ms={"b": FAR}),
        record("flagged", "string", "v", no_evict=True, memcached_flags=77),
        foreign("bloom", "dragonfly:bloom", 0, 2.0, 0.01, 1, 2, 3, 1, 7, "bits"),
        foreign("chunked", "dragonfly:chunked-bloom", 0, 2.0, 0.01, 1, 2, 3, 1, 7, 4, "bi", "ts"),
        foreign("sketch", "dragonfly:count-min", 2, 1, 9, "a" * 16),
        foreign("top", "dragonfly:top-k", 0, 3, 1, 1, 2.0, 1, "x", 4, 4, "cnts"),
        foreign("cuckoo", "dragonfly:cuckoo", 2, 20, 1, 8, 1, 0, 1, 2, "fp"),
    ]


def dragonfly_shards() -> tuple[dict[str, bytes], list[Record]]:
    """Two split keys are interleaved, across blocks and databases, and the ID of one is used again."""
    long = b"\xfc" + time(FAR) + key(1, b"long", length(3) + strings(b"a", b"b", b"c"))
    other, again = key(0, b"other", string(b"o" * 50)), key(0, b"again", string(b"v"))
    first = block(
        "lz4", b"\xfe\x00" + piece(1, long[:5]) + key(0, b"one", string(b"1")) + b"\xfe\x03" + piece(2, other[:20])
    )
    first += piece(1, long[5:17]) + block("zstd", piece(2, other[20:]) + piece(1, long[17:])) + piece(1, again)
    files = {
        "summary": DRAGONFLY_HEADER + aux(b"shard-count", b"2") + END,
        "0000": DRAGONFLY_HEADER + aux(b"shard-id", b"0") + first + END + bytes(100),
        "0001": DRAGONFLY_HEADER + aux(b"shard-id", b"1") + block("lz4", key(0, b"two", string(b"2"))) + END,
    }
    return files, [
        record("one", "string", "1"),
        record("long", "list", ["a", "b", "c"], expires_at_ms=FAR),
        record("again", "string", "v", db=3),
        record("other", "string", "o" * 50, db=3),
        record("two", "string", "2"),
    ]


def cbor_value(name: bytes, cbor: bytes) -> bytes:
    return key(7, name, length(0x45E25238DF912C04) + b"\x05" + string(cbor) + b"\x00")


def redis_json() -> Fixture:
    plain = {"name": "Zoë\n", "tags": [True, None, -3, 1.5], "big": 2**64 - 1}
    as_text = json.dumps(plain, ensure_ascii=False, indent=1).encode()
    as_cbor = b"\xa3\x64name\x65Zo\xc3\xab\n\x64tags\x9f\xf5\xf6\x22\xf9\x3e\x00\xff\x63big\x1b" + b"\xff" * 8
    arrays = [
        (64, "2B", 255),
        (69, "2H", 65535),
        (70, "2I", 2**32 - 1),
        (71, "2Q", 2**64 - 1),
        (72, "2b", -2),
        (77, "2h", -2),
    ]
    arrays += [(78, "2i", -2), (79, "2q", -2), (84, "2e", -2), (85, "2f", -2), (86, "2d", -2)]
    typed = b"\x8c" + b"".join(
        b"\xd8%c%c" % (tag, 0x40 + struct.calcsize(form)) + struct.pack("<" + form, 1, n) for tag, form, n in arrays
    )
    typed += b"\xda\x00\x01\x00\x00\x42\xc0\x3f"
    body = (
        key(7, b"text", MODULE_ID + b"\x05" + string(as_text) + b"\x00")
        + cbor_value(b"cbor", as_cbor)
        + cbor_value(b"typed", typed)
    )
    return b"REDIS0014" + body + END, [
        document("text", as_text, plain),
        document("cbor", as_cbor, plain),
        document("typed", typed, [*([1, number] for _, _, number in arrays), [1.5]]),
    ]


INLINE_COMMAND = b"VALKEY081" + key(0, b"k", string(b"v")) + b"\xf2" + resp("DEL", "k") + END


def write() -> None:
    (FOLDER / "dfs").mkdir(parents=True, exist_ok=True)
    for make in redis_15, redis_16, redis_17, valkey_81, enterprise, keydb, dragonfly, redis_json:
        snapshot, records = make()
        path = FOLDER / (make.__name__.replace("_", "-") + ".rdb")
        path.write_bytes(snapshot)
        path.with_suffix(".jsonl").write_bytes(to_lines(records))
    files, records = dragonfly_shards()
    for name, data in files.items():
        (FOLDER / f"dfs/dump-{name}.dfs").write_bytes(data)
    (FOLDER / "dfs/dump-summary.jsonl").write_bytes(to_lines(records))


if __name__ == "__main__":
    write()
