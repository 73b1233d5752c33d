"""Secrets in JSON, MessagePack or a pickle, as the first argument says. See test_planted_secrets.py."""
import base64
import collections
import dataclasses
import datetime
import decimal
import json
import pickle
import sys
import uuid
import zlib

import msgpack

Point = collections.namedtuple("Point", "x y")


@dataclasses.dataclass
class Customer:
    secret: object


@dataclasses.dataclass(slots=True)
class Slotted:
    secret: object


def in_json(word, number, date):
    inner = base64.b64encode(zlib.compress(json.dumps([word, number, date]).encode())).decode()
    texts = [f"é\n{word}/{number}", f"{word}@{word}.{word}", f"{date}T00:00:00Z"]
    return [word, number, date, {word: -number, str(number): number + 0.5}, texts, json.dumps({word: date}), inner]


def in_msgpack(word, number, date):
    midnight = datetime.datetime.fromisoformat(date).replace(tzinfo=datetime.timezone.utc)
    more = [midnight, word.encode(), {number: word}, msgpack.ExtType(5, word.encode())]
    return in_json(word, number, date) + more


def in_pickle(word, number, date):
    day, moment = datetime.date.fromisoformat(date), datetime.datetime.fromisoformat(date)
    zone = datetime.timezone(datetime.timedelta(hours=-8))
    containers = [{word}, frozenset([number]), Point(day, word), collections.OrderedDict({word: number})]
    objects = [Customer(word), Slotted(number), KeyError(word), collections.deque([word]), bytearray(word.encode())]
    leaves = [day, moment, moment.replace(tzinfo=zone), decimal.Decimal(f"{number}.25"), word.encode(), uuid.uuid4()]
    return in_json(word, number, date) + containers + objects + leaves + [decimal.Decimal("-Infinity")]


def shown(item):
    if isinstance(item, (list, tuple)):
        return " ".join(map(shown, item))
    if isinstance(item, str) and item.startswith("eJ"):
        return zlib.decompress(base64.b64decode(item)).decode()
    return " ".join(str(item).split())


FORMATS = {
    "json": (in_json, lambda value, _: json.dumps(value).encode(), json.loads),
    "msgpack": (
        in_msgpack,
        lambda value, _: msgpack.packb(value, datetime=True),
        lambda data: msgpack.unpackb(data, timestamp=3, strict_map_key=False),
    ),
    "pickle": (in_pickle, lambda value, index: pickle.dumps(value, index % 6), pickle.loads),
}

if __name__ == "__main__":
    name, verb, *secrets = sys.argv[1:]
    build, dump, load = FORMATS[name]
    for index, (word, number, date) in enumerate(zip(*[iter(secrets)] * 3)):
        value = build(word, int(number), date)
        if name == "pickle" and index % 6 < 2:  # These protocols have no place for slots.
            value = [item for item in value if not isinstance(item, Slotted)]
        print(base64.b64encode(dump(value, index)).decode())
    for line in sys.stdin if verb == "read" else []:
        print(shown(load(base64.b64decode(line))))
