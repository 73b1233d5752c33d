"""Random values of Python, each with the document that it must give."""
import collections
import dataclasses
import datetime
import decimal
import enum
import random
import uuid
import zoneinfo
from collections.abc import Callable
from typing import Any, NamedTuple

import django
import msgpack
import pytz
from django.conf import settings
from django.db import models

from support import records

settings.configure()
django.setup()

WORDS = ["kiln", "Zoé", "日本", "🙂", "a\\n", "it's", '"q"', "\n", "\r", "\0", "\x1a"]

# A value and its document.
Sample = tuple[Any, Any]


class Point(NamedTuple):
    x: Any
    y: Any


@dataclasses.dataclass
class Plain:
    first: Any
    second: Any


@dataclasses.dataclass(slots=True)
class Slotted:
    only: Any


class Basket(list[Any]):
    pass


class Tier(enum.Enum):
    GOLD = 1

    def __reduce_ex__(self, protocol: Any) -> Any:  # Releases of Python differ in this.
        return Tier, (self.value,)


class Customer(models.Model):
    name = models.TextField()

    class Meta:
        app_label = "shop"


def instance(name: str, **parts: Any) -> dict[str, Any]:
    return {"$object": name if "." in name else f"{__name__}.{name}"} | parts


def as_tuple(*documents: Any) -> dict[str, Any]:
    return {"$tuple": list(documents)}


class JsonValues:
    def __init__(self, seed: str) -> None:
        self.chance = random.Random(seed)
        self.made: list[Sample] = []

    def whole(self, size: int) -> Sample:
        self.made = []
        values, documents = self.several(size, 3 if size < 10 else 1)
        return {"items": values}, {"items": documents}

    def several(self, count: int, depth: int) -> tuple[list[Any], list[Any]]:
        samples = [self.one(depth) for _ in range(count)]
        return [value for value, _ in samples], [document for _, document in samples]

    def one(self, depth: int) -> Sample:
        """Some were made before, and are stored as references."""
        if self.made and self.chance.random() < 0.15:
            return self.chance.choice(self.made)
        if depth > 0 and self.chance.random() < 0.6:
            sample = self.chance.choice(self.containers())(depth - 1)
        else:
            sample = self.chance.choice(self.leaves())()
        self.made.append(sample)
        return sample

    def leaves(self) -> list[Callable[[], Sample]]:
        return [self.constant, self.text, self.integer, self.real]

    def containers(self) -> list[Callable[[int], Sample]]:
        return [self.array, self.map]

    def constant(self) -> Sample:
        value = self.chance.choice([None, True, False, "", 0.0])
        return value, value

    def text(self) -> Sample:
        value = " ".join(self.chance.choices(WORDS, k=self.chance.choice([2, 3, 90])))
        return value, value

    def integer(self, bits: int = 100) -> Sample:
        value = self.chance.choice([1, -1]) * (2 ** self.chance.randrange(bits) - self.chance.randrange(2))
        return value, value

    def real(self) -> Sample:
        value = self.chance.gauss(0, 1) * 10.0 ** self.chance.randint(-30, 30)
        return self.chance.choice([(value, value)] * 9 + [(float(name), name) for name in ("nan", "inf", "-inf")])

    def binary(self) -> Sample:
        value = b"\xc1" + self.chance.randbytes(self.chance.choice([1, 9, 300]))
        return value, {"$bytes": records.text(value).removeprefix("base64:")}

    def moment(self) -> datetime.datetime:
        micros = self.chance.choice([0, self.chance.randrange(10**6)])
        return datetime.datetime(1930, 1, 1) + datetime.timedelta(0, self.chance.randrange(6 * 10**9), micros)

    def array(self, depth: int) -> Sample:
        return self.several(self.chance.randrange(5), depth)

    def map(self, depth: int) -> Sample:
        values, documents = self.array(depth)
        keys = [self.chance.choice([index, f"key é {index}"]) for index in range(len(values))]
        return dict(zip(keys, values)), dict(zip(map(str, keys), documents))


class MsgpackValues(JsonValues):
    def leaves(self) -> list[Callable[[], Sample]]:
        return [self.constant, self.text, self.text, lambda: self.integer(64), self.real, self.binary, self.timestamp]

    def timestamp(self) -> Sample:
        moment = self.moment()
        seconds = (moment - datetime.datetime(1970, 1, 1)) // datetime.timedelta(seconds=1)
        return msgpack.Timestamp(seconds, 1000 * moment.microsecond), {"$datetime": f"{moment.isoformat()}+00:00"}


class PickleValues(JsonValues):
    def __init__(self, seed: str, protocol: int) -> None:
        super().__init__(seed)
        self.protocol = protocol

    def leaves(self) -> list[Callable[[], Sample]]:
        return [*super().leaves(), self.binary, self.time, self.time, self.other_leaf, self.model]

    def containers(self) -> list[Callable[[int], Sample]]:
        return [*super().containers(), self.collection, self.mapping, self.object]

    def time(self) -> Sample:
        moment = self.moment()
        fixed = datetime.timezone(datetime.timedelta(minutes=self.chance.choice([0, 330, -480])))
        zoned = [moment.replace(tzinfo=zone) for zone in (None, fixed, pytz.utc, pytz.FixedOffset(-90))]
        samples: list[Sample] = [(value, {"$datetime": value.isoformat()}) for value in zoned]
        in_paris = pytz.timezone("Europe/Paris").localize(moment)
        in_lima = moment.replace(tzinfo=zoneinfo.ZoneInfo("America/Lima"), fold=1)
        return self.chance.choice(samples + [
            (in_paris, {"$datetime": in_paris.isoformat()}),
            (in_lima, {"$datetime": f"{moment.isoformat()}[America/Lima]"}),
            (moment.date(), {"$date": moment.date().isoformat()}),
            (moment.time(), instance("datetime.time", state={"$datetime": moment.time().isoformat()})),
            (datetime.timedelta(3, 4), instance("datetime.timedelta", state=as_tuple(3, 4, 0))),
        ])

    def other_leaf(self) -> Sample:
        price = self.chance.choice(["5", "-0.50", "1E+30", "NaN"])
        identity = uuid.UUID(int=self.chance.getrandbits(self.chance.choice([8, 128])))
        members = self.chance.choice([set, frozenset])(range(self.chance.randrange(4)))
        data, document = self.binary()
        return self.chance.choice([
            (decimal.Decimal(price), {"$decimal": price}),
            (identity, {"$uuid": str(identity)}),
            (members, {"$set": list(members)}),
            (bytearray(data), document),
            (b"", {"$bytes": ""}),
            (Tier.GOLD, instance("Tier", state=as_tuple(1))),
        ])

    def model(self) -> Sample:
        name, _ = self.text()
        value = Customer(id=7, name=name)
        state = value.__reduce__()[2]
        bookkeeping = instance("django.db.models.base.ModelState", state=vars(state["_state"]) or None)
        return value, instance("django.db.models.base.model_unpickle", args=as_tuple(as_tuple("shop", "Customer")),
                               state=state | {"_state": bookkeeping})

    def collection(self, depth: int) -> Sample:
        values, documents = self.several(self.chance.randrange(1, 5), depth)
        basket = {"items": documents, "state": None} if self.protocol >= 2 else {"state": documents}
        return self.chance.choice([
            (tuple(values), as_tuple(*documents)),
            (collections.deque(values), instance("collections.deque", items=documents, state=None)),
            (Basket(values), instance("Basket", **basket)),
        ])

    def mapping(self, depth: int) -> Sample:
        value, document = self.map(depth)
        return self.chance.choice([collections.OrderedDict(value), collections.defaultdict(list, value)]), document

    def object(self, depth: int) -> Sample:
        values, documents = self.several(2, depth)
        loop = Plain(values[0], None)
        loop.second = loop
        builtins = "builtins" if self.protocol >= 3 else "exceptions"
        samples: list[Sample] = [
            (Plain(*values), instance("Plain", state={"first": documents[0], "second": documents[1]})),
            (loop, instance("Plain", state={"first": documents[0], "second": {"$cycle": True}})),
            (Point(*values), instance("Point", state=as_tuple(*documents))),
            (KeyError(*values), instance(f"{builtins}.KeyError", state=as_tuple(*documents))),
        ]
        if self.protocol >= 2:
            samples.append((Slotted(values[0]), instance("Slotted", state=as_tuple(None, {"only": documents[0]}))))
        return self.chance.choice(samples)
