"""Seeded commands: mostly sound, sometimes of the wrong type or with a word wrong or missing."""
import random
from collections.abc import Callable

from support import command_shapes

ODD_WORDS = ["", "x", "1.5", "-1", " 1", "01", "nan", "inf", "1e400", "99999999999999999999", "withscores", "nx"]
LIBRARY = "#!lua name={0}\nredis.register_function('{0}', function() return {1} end)"
SCRIPT = "redis.pcall('APPEND', KEYS[1], ARGV[1]) return redis.pcall('RPUSH', KEYS[2], ARGV[1])"


def _shapes(text: str) -> list[list[str]]:
    return [shape.split() for shape in text.replace("\n", "|").split("|") if shape.strip()]


def names(shapes: str) -> set[str]:
    return {shape[0] for shape in _shapes(shapes)}


class _Filler:
    """A word with slashes is one of its parts, and a word in capitals is one of the `fillings`."""

    def __init__(self, rng: random.Random) -> None:
        self.rng = rng
        self.last_ms = 30
        pick, between = rng.choice, rng.randint
        self.fillings: dict[str, Callable[[], object]] = {
            # Keys of each type, any key, and a sorted set whose scores are all equal.
            "T": lambda: self.key("t"),
            "L": lambda: self.key("l"),
            "H": lambda: self.key("h"),
            "S": lambda: self.key("s"),
            "Z": lambda: self.key("z"),
            "K": lambda: self.key(pick("tlhsz")),
            "Y": lambda: "y",
            "I": self.small,
            "N": lambda: pick([-1, 1]) * rng.getrandbits(pick([7, 15, 17, 33, 63])),
            "W": self.common_word,
            "V": self.value,
            "F": self.score,
            "B": lambda: pick(["", "", "("]) + self.score(),
            "X": lambda: pick(["-", "+", "[" + self.common_word(), "(" + self.common_word()]),
            "E": lambda: 4102444800 + between(0, 3),
            "M": lambda: 4102444800000 + between(0, 3000),
            "C": lambda: pick(["nx", "xx", "gt", "lt"]),
            "A": lambda: pick(["sum", "min", "max"]),
            "D": lambda: pick(["-", "+", pick(["", "("]) + self.small() + pick(["", "-0", "-1"])]),
            "STREAM": lambda: self.key("x"),
            "GROUP": lambda: pick(["g1", "g1", "g1", "g2", "g2", "g3"]),
            "WHO": lambda: pick(["ann", "bob", "cyd"]),
            "NEWID": self.new_id,
            "ID": lambda: f"{self.last_ms - between(0, 25)}-0",
            "OLDID": lambda: f"{max(self.last_ms - between(10, 150), 1)}-0",
            "BOUND": lambda: pick(["-", "+", f"({self.last_ms - 9}-0", self.last_ms - between(0, 25)]),
            "REFERENCES": lambda: pick(["keepref", "delref", "acked"]),
            "HLL": lambda: self.key("counter"),
            "BITS": lambda: pick("iu") + str(pick([1, 4, 8, 13, 32, 63, 64])),
            "WEIGHT": lambda: "weight:" + self.small(),
            "GEO": lambda: self.key("places"),
            "LON": lambda: f"{pick([rng.uniform(9, 15), rng.uniform(-181, 181)]):.5f}",
            "LAT": lambda: f"{pick([rng.uniform(44, 50), rng.uniform(-86, 86)]):.5f}",
            "FAR": lambda: pick([50, 300, 2000, 9000, 30000]),
            "UNIT": lambda: pick(["m", "km", "mi", "ft"]),
            "ARRAY": lambda: self.key("array"),
            "LIBRARY": lambda: LIBRARY.format(pick(["first", "second"]), self.small()),
            "SCRIPT": lambda: SCRIPT,
        }

    def key(self, stem: str) -> str:
        return (stem if self.rng.random() < 0.97 else self.rng.choice("tlhsz")) + self.rng.choice("12")

    def small(self) -> str:
        return str(self.rng.randint(-6, 12))

    def common_word(self) -> str:
        return self.rng.choice([self.small(), f"m{self.rng.randint(0, 20)}"])

    def value(self) -> str:
        values = [self.common_word(), str(self.rng.randint(0, 9999)), "x" * self.rng.randint(40, 70), "é\n" * 90, ""]
        return self.rng.choices(values, [50, 40, 4, 1, 2])[0]

    def score(self) -> str:
        scores = [str(self.rng.randint(-40, 40) / 4), f"{self.rng.uniform(-9, 9):.3f}", "inf", "-inf", "-0", "3e18"]
        return self.rng.choices(scores, [60, 30, 2, 2, 3, 1])[0]

    def new_id(self) -> str:
        self.last_ms += 1
        return f"{self.last_ms}-{self.rng.choice('0000*')}"

    def fill(self, word: str) -> list[str]:
        word = self.rng.choice(word.split("/"))
        if word == "MANY":
            return [str(self.rng.getrandbits(32)) for _ in range(150)]
        return [str(self.fillings[word]()) if word in self.fillings else word]


def _may_be_spoiled(name: str, words: list[str]) -> bool:
    """A changed time could fall due during a test or block it, and a changed cursor asks for what differs."""
    has_time = "EX" in name or not {"ex", "px", "exat", "pxat", "0.001"}.isdisjoint(words) or "CLAIM" in name
    return bool(words) and not has_time and not any(part in name for part in ["SCAN", "SPOP", "OBJECT"])


def random_commands(seed: int, count: int, shapes: str, spoiled: float = 0.06) -> list[list[str]]:
    rng, usual, rare = random.Random(seed), _shapes(shapes), _shapes(command_shapes.RARE)
    filler = _Filler(rng)
    commands = []
    for _ in range(count):
        name, *shape = rng.choice(rare if rng.random() < 0.002 else usual)
        words = [filled for word in shape for filled in filler.fill(word)]
        if rng.random() < spoiled and _may_be_spoiled(name, words) and "y" not in words:
            # A subcommand that we lack is refused in other words.
            place = rng.randrange(name in ("XGROUP", "XINFO", "FUNCTION", "PFDEBUG"), len(words))
            words[place : place + 1] = rng.choice([[], [rng.choice(ODD_WORDS)], [words[place], "extra"]])
        commands.append([name, *words])
    return commands
