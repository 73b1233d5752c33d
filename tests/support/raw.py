"""Snapshots spelled out byte by byte, for the records that no server here writes. They have no checksum."""
import struct
from pathlib import Path


def length(number: int) -> bytes:
    if number < 64:
        return bytes([number])
    if number < 16384:
        return struct.pack(">H", 0x4000 | number)
    return b"\x80" + struct.pack(">I", number) if number < 2**32 else b"\x81" + struct.pack(">Q", number)


def string(raw: bytes) -> bytes:
    return length(len(raw)) + raw


def listpack(*items: bytes | int) -> bytes:
    """Of short strings and of integers, as the string that holds it."""
    entries = [
        b"%c%s" % (0x80 | len(item), item)
        if isinstance(item, bytes)
        else bytes([item])
        if 0 <= item < 128
        else b"\xf4" + struct.pack("<q", item)
        for item in items
    ]
    body = b"".join(entry + bytes([len(entry)]) for entry in entries)
    return string(struct.pack("<IH", len(body) + 7, len(items)) + body + b"\xff")


def time(ms: int) -> bytes:
    return struct.pack("<q", ms)


def raw_id(ms: int, sequence: int) -> bytes:
    return struct.pack(">QQ", ms, sequence)


def key(tag: int, name: bytes, value: bytes) -> bytes:
    return bytes([tag]) + string(name) + value


def aux(name: bytes, value: bytes) -> bytes:
    return b"\xfa" + string(name) + string(value)


def library(name: bytes, code: bytes | None = None, engine: bytes = b"lua") -> bytes:
    """By default it registers one function, of its own name."""
    return b"\xf5" + string(b"#!%s name=%s\n%s" % (engine, name, REGISTERS % name if code is None else code))


def strings(prefix: bytes, count: int, value: bytes = b"value %d") -> list[bytes]:
    return [key(0, b"%s:%d" % (prefix, number), string(value % number)) for number in range(count)]


def database(number: int, *keys: bytes) -> bytes:
    """With a size hint, for keys that do not expire."""
    return b"\xfe" + length(number) + b"\xfb" + length(len(keys)) + length(0) + b"".join(keys)


def write(path: str, *records: bytes, header: bytes = b"REDIS0014") -> Path:
    Path(path).write_bytes(header + b"".join(records) + b"\xff" + bytes(8))
    return Path(path)


REGISTERS = b"redis.register_function('%s', function() return 1 end)"
MODULE_ID = length(0x45E25238DF912C03)  # ReJSON-RL, version 3
METADATA = b"\xf3\x01" + struct.pack("<I", 0b000000_000001_000010_000011 << 8 | 5 << 3) + b"\x02\x07\x05\x02hi\x00"
FLOAT_ITEMS = b"\x01" + length(2**64 - 2) + b"\x03" + struct.pack("<f", 0.1) + b"\x04" + struct.pack("<d", -0.0)
NAN_ITEM = b"\x04" + struct.pack("<Q", 0x7FF8000000000123)

RARE_REDIS_RECORDS = [
    b"\xf6" + string(b"old") + string(b"lua") + b"\x01" + string(b"about") + string(REGISTERS % b"old"),
    b"\xf7" + MODULE_ID + b"\x02\x02" + NAN_ITEM + b"\x00",
    b"\xfd" + struct.pack("<i", 2000000000) + b"\xf8\x09\xf9\x05" + key(0, b"hinted", b"\xc1\x00\x80"),
    b"\xfc" + time(77) + b"\xfa" + string(b"between") + string(b"x") + key(0, b"parted", string(b"v")),
    METADATA + key(2, b"tagged", b"\x01" + string(b"m")),
    key(7, b"doc", MODULE_ID + FLOAT_ITEMS + b"\x00"),
    key(22, b"rc plain", b"\x02" + length(5000) + string(b"a") + string(b"1") + b"\x00" + string(b"b") + string(b"2")),
    key(23, b"rc packed", listpack(b"a", 1, 5000, b"b", 2, 0)),
    key(
        28,
        b"slots",
        b"\x03\x01\x09"
        + b"\x00\x01"
        + time(-5)
        + b"\x01\x02"
        + struct.pack("<d", 3.0)
        + length(2**64 - 2)
        + b"\x03"
        + string(b"short"),
    ),
]
RARE_VALKEY_RECORDS = [
    b"\xf3" + string(b"j" * 40) + b"\x01\x05" + length(900),
    key(22, b"far", b"\x02" + string(b"a") + string(b"1") + time(2**50) + string(b"b") + string(b"2") + time(-1)),
]
