"""Seeded commands for `exec`: mostly sound, sometimes of the wrong type or with a word wrong or missing."""
import random

# A word of one capital is filled in, and a word with slashes is one of its parts. T, L, H, S and Z are keys of each
# type, K is any key, and Y is a sorted set whose scores are all equal.
SHAPES = """
PING | ECHO V | SELECT 0/0/0/0/0/1/16/-1 | DBSIZE | KEYS */[lz]?/?1 | SCAN 0 count 999 match ?1
SCAN 0 count 99 type set
EXISTS K K | TYPE K | DEL K | UNLINK K spare | RENAME K spare | RENAME T T | RENAMENX K spare | MOVE K 1/0
COPY K spare | COPY K spare replace | COPY K spare db 1 replace | OBJECT encoding K | OBJECT encoding K
OBJECT encoding S | OBJECT encoding H | OBJECT encoding Z | OBJECT encoding T | OBJECT encoding spare
EXPIRE K 0/-5/9223372036854775807 | PEXPIRE K -1/9223372036854775807 | EXPIREAT K E | PEXPIREAT K M/1 C
EXPIREAT K E C C
TTL K | PTTL K | EXPIRETIME K | PEXPIRETIME K | PERSIST K
SET T V | SET T V nx/xx/get/keepttl | SET K V nx/xx get | SET T V exat E | SET T V pxat M keepttl/get
SET T V ex/px 0/-1
SETNX T V | SETEX T 0/x V | PSETEX T -1 V | GET T | GETSET T V | GETDEL T | GETEX T | GETEX T persist
GETEX T pxat M/1/0
MGET K K T | MSET T V T V | MSETNX T V spare V | STRLEN T | APPEND T V | GETRANGE T I I | SETRANGE T I V | INCR T
DECR T
INCRBY T N | DECRBY T N | INCRBYFLOAT T F | SET T N | SET T F | GETBIT T I | SETBIT T I 0/1/2 | BITCOUNT T
BITCOUNT T I I | BITCOUNT T I I bit/byte
LPUSH L V V V | RPUSH L V V V | RPUSH L V V V V V V | LPUSH L W W W W | LPUSHX L V | RPUSHX L V V | LPOP L | RPOP L
LPOP L I
RPOP L I | LMPOP 2 L L left/right | LMPOP 1 L left count I | LMOVE L L left/right left/right | RPOPLPUSH L K | LLEN L
LINDEX L I | LRANGE L I I | LRANGE L 0 -1 | LTRIM L 0/1/2 -1/-2/40 | LSET L I V | LINSERT L before/after W V
LREM L I W
LPOS L W | LPOS L W rank I count I | LPOS L W rank 1/-1 maxlen I
HSET H V V | HSET H W V W N W F | HMSET H W W | HSETNX H W V | HGET H W | HMGET H W V | HEXISTS H W | HSTRLEN H W
HLEN H
HDEL H W W | HKEYS H | HVALS H | HGETALL H | HINCRBY H W N | HINCRBYFLOAT H W F | HRANDFIELD H | HRANDFIELD H I
HRANDFIELD H I withvalues | HSCAN H 0 count 9999 match */1*
SADD S I I I | SADD S N N | SADD s2 V W | SREM S I W | SCARD S | SMEMBERS S | SISMEMBER S I | SMISMEMBER S I V
SMOVE S K I
SPOP S | SPOP S 0/1/2 | SRANDMEMBER S | SRANDMEMBER S I | SSCAN S 0 count 9999 match */-* | SINTER S S | SUNION S S S
SDIFF S S | SINTERSTORE spare S S | SUNIONSTORE spare S S | SDIFFSTORE spare S S | SDIFFSTORE spare s2 S S S S
SINTERCARD 2 S S | SINTERCARD 2/1/3 S S limit I
ZADD Z F V F W | ZADD Z F W F W F W | ZADD Z C ch F W F W | ZADD Z C incr F W | ZADD Z C C F W | ZINCRBY Z F W
ZREM Z W V
ZCARD Z | ZSCORE Z W | ZMSCORE Z W V | ZRANK Z W | ZREVRANK Z W | ZPOPMIN Z | ZPOPMAX Z 0/1/2/-1
ZMPOP 2 Z Z min/max count 1/2
ZRANDMEMBER Z | ZRANDMEMBER Z I withscores | ZSCAN Z 0 count 9999 | ZRANGE Z I I | ZRANGE Z I I rev withscores
ZRANGE Z B B byscore limit I I | ZRANGE Z B B byscore rev withscores | ZRANGE Z I I limit 1 -1/2
ZREVRANGE Z I I withscores
ZRANGEBYSCORE Z B B withscores | ZREVRANGEBYSCORE Z B B limit I I | ZCOUNT Z B B | ZRANGESTORE spare Z I I
ZRANGESTORE spare Z B B byscore rev limit 0/1 I | ZREMRANGEBYRANK Z 0/1/-2 1/-9 | ZREMRANGEBYSCORE Z F 0/-8
ZADD Y 0 W 0 W 0 V | ZRANGE Y X X bylex | ZRANGE Y X X bylex rev limit I I | ZRANGEBYLEX Y X X | ZREVRANGEBYLEX Y X X
ZLEXCOUNT Y X X | ZREMRANGEBYLEX Y X [2
ZUNION 2 Z Z withscores | ZUNION 3 Z S K weights F F F withscores | ZINTER 2 Z Z/S aggregate A withscores
ZDIFF 2 Z Z/S withscores
ZUNIONSTORE spare 2 Z Z weights F I aggregate A | ZINTERSTORE spare 3 Z Z Z weights F F F aggregate A
ZDIFFSTORE spare 2 Z/S Z
ZINTERCARD 2 Z Z | ZINTERCARD 2/0 Z S limit I | ZRANGE spare 0 -1 withscores
XLEN K | XLEN events | XRANGE events/K D D | XRANGE events D D count I | XREVRANGE events D D
XREVRANGE events + - count I
"""
RARE_SHAPES = "FLUSHDB | FLUSHDB async/never | FLUSHALL sync/never | LTRIM L I I | ZREMRANGEBYRANK Z I I"
ODD_WORDS = ["", "x", "1.5", "-1", " 1", "01", "nan", "inf", "1e400", "99999999999999999999", "withscores", "nx"]


def _shapes(text: str) -> list[list[str]]:
    return [shape.split() for shape in text.replace("\n", "|").split("|") if shape.strip()]


def names() -> set[str]:
    return {shape[0] for shape in _shapes(SHAPES + RARE_SHAPES)}


def _fill(word: str, rng: random.Random) -> str:
    word = rng.choice(word.split("/"))
    if word in "TLHSZ":
        return (word.lower() if rng.random() < 0.97 else rng.choice("tlhsz")) + rng.choice("12")
    small = str(rng.randint(-6, 12))
    few = rng.choice([small, f"m{rng.randint(0, 20)}"])
    score = rng.choices(
        [str(rng.randint(-40, 40) / 4), f"{rng.uniform(-9, 9):.3f}", "inf", "-inf", "-0", "3e18"], [60, 30, 2, 2, 3, 1]
    )[0]
    fillings = {
        "K": rng.choice("tlhsz") + rng.choice("12"),
        "Y": "y",
        "I": small,
        "N": str(rng.choice([-1, 1]) * rng.getrandbits(rng.choice([7, 15, 17, 33, 63]))),
        "W": few,
        "V": rng.choices(
            [few, str(rng.randint(0, 9999)), "x" * rng.randint(40, 70), "é\n" * 90, ""], [50, 40, 4, 1, 2]
        )[0],
        "F": score,
        "B": rng.choice(["", "", "("]) + score,
        "X": rng.choice(["-", "+", "[" + few, "(" + few]),
        "E": str(4102444800 + rng.randint(0, 3)),
        "M": str(4102444800000 + rng.randint(0, 3000)),
        "C": rng.choice(["nx", "xx", "gt", "lt"]),
        "A": rng.choice(["sum", "min", "max"]),
        "D": rng.choice(["-", "+", rng.choice(["", "("]) + small + rng.choice(["", "-0", "-1"])]),
    }
    return fillings.get(word, word)


def random_commands(seed: int, count: int) -> list[list[str]]:
    rng, usual, rare = random.Random(seed), _shapes(SHAPES), _shapes(RARE_SHAPES)
    commands = []
    for _ in range(count):
        name, *shape = rng.choice(rare if rng.random() < 0.002 else usual)
        words = [_fill(word, rng) for word in shape]
        # A changed time could fall due during the test, and a changed cursor or subcommand asks for what differs.
        if (
            words
            and rng.random() < 0.06
            and not any(part in name for part in ["EX", "SCAN", "SPOP", "OBJECT"])
            and "y" not in words
        ):
            place = rng.randrange(len(words))
            if not {"ex", "px", "exat", "pxat"} & set(words):
                words[place : place + 1] = rng.choice([[], [rng.choice(ODD_WORDS)], [words[place], "extra"]])
        commands.append([name, *words])
    return commands
