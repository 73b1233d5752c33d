"""Data sets as lists of JSON records: what a server says it holds, and how two such lists compare."""
import base64
import copy
import json
from typing import Any

from support.redis_server import Server

Record = dict[str, Any]

# What a server cannot be asked for.
UNREPORTED = {
    "encoding",
    "idle_s",
    "frequency",
    "insert_position",
    "first_id",
    "release_order",
    "idempotency",
    "module_version",
}
# What a loader makes up when the file's version lacks it.
BOOKKEEPING = {"entries_added", "max_deleted_id", "entries_read", "active_at_ms"}


def text(raw: bytes) -> str:
    try:
        if not raw.startswith(b"base64:"):
            return raw.decode()
    except UnicodeDecodeError:
        pass
    return "base64:" + base64.b64encode(raw).decode()


def bytes_of(spelled: str) -> bytes:
    return base64.b64decode(spelled[7:]) if spelled.startswith("base64:") else spelled.encode()


def parse(lines: bytes) -> list[Record]:
    def refuse(word: str) -> None:
        raise ValueError(f"{word} is not JSON")

    return [json.loads(line, parse_constant=refuse) for line in lines.decode().split("\n") if line]


def to_lines(records: list[Record]) -> bytes:
    return "".join(json.dumps(record, ensure_ascii=False) + "\n" for record in records).encode()


def contents(records: list[Record], without: set[str] | None = None) -> dict[Any, Record]:
    """The records by their identity, with only what a server reports, in a form that `==` can compare."""
    left_out = UNREPORTED | (without or set())

    def strip(item: Any) -> Any:
        if isinstance(item, dict):
            return {name: strip(value) for name, value in item.items() if name not in left_out}
        return [strip(value) for value in item] if isinstance(item, list) else item

    result = {}
    for record in records:
        if "key" not in record and record["type"] != "function":
            continue
        kept = {name: value for name, value in record.items() if name not in left_out}
        if record["type"] == "module":
            kept.pop("value", None)
        elif record["type"] == "set":
            kept["value"] = sorted(record["value"])
        elif record["type"] == "stream":
            kept["value"] = strip(record["value"])
        identity = (record.get("db", 0), record["key"]) if "key" in record else record["value"]
        assert identity not in result, f"{identity} appears twice"
        result[identity] = kept
    return result


def held_by(records: list[Record], target: str) -> list[Record]:
    """What is left of the records once a release has dropped all that it cannot hold."""
    family, number = target.split("-")

    def since(redis: float, valkey: float) -> bool:
        return float(number) >= (redis if family == "redis" else valkey)

    has_type = {
        "stream": since(5.0, 0),
        "function": since(7.0, 0),
        "array": since(8.8, 99),
        "module": since(4.0, 0),
        "module_aux": since(5.0, 0),
    }
    kept = copy.deepcopy([record for record in records if has_type.get(record["type"], True)])
    for record in kept:
        if not since(7.4, 9.0):
            record.pop("element_expires_at_ms", None)
        if record["type"] == "stream" and not since(8.8, 99):
            for group in record["value"].get("groups", []):
                group["pending"] = [entry for entry in group["pending"] if entry["consumer"] is not None]
    return kept


def _pairs(flat: list[Any]) -> list[tuple[Any, Any]]:
    return list(zip(flat[::2], flat[1::2]))


def _named(flat: list[Any]) -> Record:
    return {name.decode(): value for name, value in _pairs(flat)}


def _group(info: Record) -> Record:
    group = {
        "name": text(info["name"]),
        "last_delivered_id": info["last-delivered-id"].decode(),
        "pending": [
            {"id": id.decode(), "consumer": text(owner), "delivered_at_ms": at, "deliveries": count}
            for id, owner, at, count in info["pending"]
        ],
        "consumers": [
            {"name": text(consumer["name"]), "seen_at_ms": consumer["seen-time"]}
            for consumer in map(_named, info["consumers"])
        ],
    }
    return group if info["entries-read"] is None else group | {"entries_read": info["entries-read"]}


def _stream(server: Server, key: bytes) -> Record:
    info = _named(server("XINFO", "STREAM", key, "FULL", "COUNT", 0))
    return {
        "entries": [
            {"id": id.decode(), "fields": [[text(name), text(value)] for name, value in _pairs(flat)]}
            for id, flat in server("XRANGE", key, "-", "+")
        ],
        "last_id": info["last-generated-id"].decode(),
        "entries_added": info["entries-added"],
        "max_deleted_id": info["max-deleted-entry-id"].decode(),
        "groups": [_group(_named(group)) for group in info["groups"]],
    }


def _value(server: Server, kind: str, key: bytes) -> Any:
    if kind == "string":
        return text(server("GET", key))
    if kind == "list":
        return [text(item) for item in server("LRANGE", key, 0, -1)]
    if kind == "set":
        return sorted(text(member) for member in server("SMEMBERS", key))
    if kind == "zset":
        return {
            text(member): score.decode() if score.endswith(b"inf") else float(score)
            for member, score in _pairs(server("ZRANGE", key, 0, -1, "WITHSCORES"))
        }
    if kind == "hash":
        return {text(field): text(value) for field, value in _pairs(server("HGETALL", key))}
    return _stream(server, key)


def read_back(server: Server) -> list[Record]:
    """All that a Redis 7.0 holds, by its own replies."""
    records: list[Record] = [
        {"type": "function", "value": text(_named(library)["library_code"])}
        for library in server("FUNCTION", "LIST", "WITHCODE")
    ]
    for db in range(16):
        server("SELECT", db)
        for key in sorted(server("KEYS", "*")):
            kind = server("TYPE", key).decode()
            expiry = server("PEXPIRETIME", key)
            records.append(
                {"db": db, "key": text(key), "type": kind, "value": _value(server, kind, key)}
                | ({"expires_at_ms": expiry} if expiry >= 0 else {})
            )
    server("SELECT", 0)
    return records
