"""`exec` beside a real Redis 7.0: the same replies, the same encodings, the same data in the end."""
import json
import re
import subprocess
import time
from pathlib import Path

from support import command_shapes
from support.program import SANITIZED, ProgramTest, fixture
from support.random_commands import names, random_commands
from support.records import bytes_of, parse, read_back, text
from support.redis_server import SERVERS, ReplyError, Server, resp

UNORDERED = {"KEYS", "HKEYS", "HVALS", "SMEMBERS", "SINTER", "SUNION", "SDIFF"}
SMALL_THRESHOLDS = {
    "hash-max-listpack-entries": 12,
    "zset-max-listpack-entries": 12,
    "set-max-intset-entries": 12,
    "list-max-listpack-size": 3,
    "list-compress-depth": 1,
}


def answer(server, *words):
    """As `exec --json` gives it."""
    try:
        return json.loads(json.dumps(server(*words), default=text))
    except ReplyError as error:
        return {"error": str(error)}


def pairs(flat):
    return sorted(zip(flat[::2], flat[1::2]))


def without_clock(reply):
    """Of XINFO: the times of this run, and the ages, become 0."""
    if not isinstance(reply, list):
        return 0 if isinstance(reply, int) and reply > 1700000000000 else reply
    is_age = [False] + [name in ("idle", "inactive") for name in reply]
    return [min(item, 0) if age else without_clock(item) for item, age in zip(reply, is_age)]


def comparable(command, reply):
    if not isinstance(reply, list):
        return reply
    if command[0] == "XPENDING" and len(command) > 3:
        return [[id, owner, min(idle, 0), count] for id, owner, idle, count in reply]
    if command[0] == "HGETALL":
        return pairs(reply)
    return without_clock(reply) if command[0] == "XINFO" else reply


class ExecTest(ProgramTest):
    def replies(self, commands, *options):
        return parse(self.rdbkit("exec", "--json", *options, input=b"".join(resp(*c) for c in commands), status=None))

    def check_random_pick(self, server, command, ours, theirs):
        name, key = command[:2]
        picked = ours if isinstance(ours, list) else [ours]
        self.assertEqual((type(ours), len(picked)), (type(theirs), len(theirs) if isinstance(ours, list) else 1))
        everything = {"S": ["SMEMBERS", key], "H": ["HGETALL", key], "Z": ["ZRANGE", key, 0, -1, "withscores"]}
        there = answer(server, *everything[name[0]])
        there = there if name[0] == "S" else pairs(there) if len(command) == 4 else there[::2]
        picked = pairs(picked) if len(command) == 4 else picked
        self.assertLessEqual(set(picked), set(there))
        if len(command) > 2 and not command[2].startswith("-"):
            self.assertEqual(len(picked), len(set(picked)))

    def check_reply(self, server, command, ours, now):
        name = command[0]
        if name == "SPOP" and ours not in (None, []) and not isinstance(ours, dict):
            self.check_random_pick(server, command, ours, answer(server, "SRANDMEMBER", *command[1:]))
            return server("SREM", command[1], *(ours if isinstance(ours, list) else [ours]))
        theirs = answer(server, *command)
        if isinstance(theirs, dict) or isinstance(ours, dict) or theirs in (None, []):
            pass
        elif "RAND" in name:
            return self.check_random_pick(server, command, ours, theirs)
        elif name in UNORDERED:
            ours, theirs = sorted(ours), sorted(theirs)
        elif name == "HGETALL":
            ours, theirs = pairs(ours), pairs(theirs)
        elif name.endswith("SCAN"):
            ours, theirs = ([c, pairs(found) if name[0] in "HZ" else sorted(found)] for c, found in (ours, theirs))
        elif name.endswith("TTL") and theirs > 0:  # The server's clock moves on, and ours does not.
            left = server("PEXPIRETIME", command[1]) - now
            theirs = left if name == "PTTL" else (left + 500) // 1000
        self.assertEqual(ours, theirs, command)

    def check_seed(self, seed, settings):
        """The second half starts from the server's snapshot of the first, so that loading is compared too."""
        commands = random_commands(seed, 5000 if SANITIZED else 16000, command_shapes.BASIC)
        now = int(time.time() * 1000)
        lines = [f"{name} {value}" for name, value in settings.items()]
        options = [word for name, value in settings.items() for word in ("--set", f"{name}={value}")]
        with Server(None, *lines) as server:
            start = server.save(Path("start.rdb"))
        for half in commands[::2], commands[1::2]:
            replies = self.replies(half, start, "--now", now, "-o", "ours.rdb", "--force", "--keep-going", *options)
            self.assertEqual(len(replies), len(half))
            with Server(start, *lines) as server:
                for command, ours in zip(half, replies):
                    self.check_reply(server, command, ours, now)
                want = read_back(server)
                start = server.save(Path("middle.rdb"))
            self.rdbkit("validate", "ours.rdb", "--strict")
            with Server(Path("ours.rdb")) as server:
                self.assert_same(want, read_back(server))

    def test_seeded_commands_at_the_default_thresholds(self):
        self.check_seed(1, {})

    def test_seeded_commands_at_small_thresholds(self):
        self.check_seed(2, SMALL_THRESHOLDS)

    def test_every_command_is_compared(self):
        listed = re.search(r"Commands:(.*)", self.rdbkit("exec", "--help").decode(), re.DOTALL).group(1).split()
        shapes = "|".join([command_shapes.BASIC, command_shapes.RARE, *command_shapes.FURTHER.values()])
        in_other_tests = {"DUMP", "RESTORE", "MULTI", "EXEC", "DISCARD"}
        only_in_logs = {"RESTORE-ASKING", "XIDMPRECORD", "TRIMSLOTS", "SFLUSH", "CLUSTER"}
        self.assertEqual(set(listed), names(shapes) | in_other_tests | only_in_logs)

    def check_further_commands(self, release, seed):
        """Only Redis 7.0 sets the words of our errors. For a library that does not load we have our own."""
        is_reference = release == "redis-7.0"
        shapes = command_shapes.FURTHER[release]
        commands = random_commands(seed, 3000 if SANITIZED else 12000, shapes, 0.06 if is_reference else 0)
        with Server(None, "stream-node-max-entries 5", release=release) as server:
            for ms in range(1, 11):
                server("XADD", "events", f"{ms // 2}-{ms % 2}", "n", ms, "n", "again")
            server("XDEL", "events", "3-0")
            start = server.save(Path(f"{release}.rdb"))
            for command, ours in zip(commands, self.replies(commands, start, "--set", "stream-node-max-entries=5")):
                theirs = answer(server, *command)
                are_errors = isinstance(ours, dict) and isinstance(theirs, dict)
                if not are_errors or (is_reference and command[0] != "FUNCTION"):
                    self.assertEqual(comparable(command, ours), comparable(command, theirs), command)

    def test_streams_counters_places_and_the_newest_commands(self):
        for release in SERVERS:
            with self.subTest(release):
                self.check_further_commands(release, 4)

    def test_transactions(self):
        lines = ["EXEC", "DISCARD", "MULTI", "MULTI", "SET k v", "INCR k", "GET k", "EXEC", "MULTI", "DEL k", "GET"]
        commands = [line.split() for line in [*lines, "EXEC", "MULTI", "DEL k", "DISCARD", "GET k"]]
        replies = self.replies(commands)
        self.assertEqual(replies.pop(7), ["OK", {"error": "ERR value is not an integer or out of range"}, "v"])
        with Server() as server:
            theirs = [answer(server, *command) for command in commands]
        self.assertEqual(replies, theirs[:7] + theirs[8:])

    def test_times_that_count_from_now(self):
        setters = [
            ["EXPIRE", "k", 5000],
            ["PEXPIRE", "k", 7654321],
            ["SETEX", "k", 6000, "v"],
            ["PSETEX", "k", 8765432, "v"],
            ["SET", "k", "v", "EX", 7000],
            ["SET", "k", "v", "PX", 9876543],
            ["GETEX", "k", "EX", 8000],
            ["RESTORE", "k", 6543210, bytes.fromhex("00c00a0900be6d06895a28000a"), "REPLACE"],
        ]
        with Server() as server:

            def clock():
                seconds, microseconds = server("TIME")
                return int(seconds) * 1000 + int(microseconds) // 1000

            server("SET", "k", "v")
            for setter in setters:
                _, reply, left = self.replies([["SET", "k", "v"], setter, ["PTTL", "k"]])
                before = clock()
                self.assertEqual(reply, answer(server, *setter))
                # It keeps its time in a cache, which may be up to a tick behind.
                self.assertTrue(before - 1000 <= server("PEXPIRETIME", "k") - left <= clock(), setter)

    def test_encodings_change_at_the_default_thresholds(self):
        commands = []
        for number in range(514):
            commands += [["HSET", "h", number, "v"], ["SADD", "s", number], ["ZADD", "z", number, number]]
            commands += [["OBJECT", "ENCODING", key] for key in "hsz"]
        for size in 44, 45, 64, 65:
            commands += [["DEL", "h", "z"], ["SET", "t", "x" * size], ["HSET", "h", "f", "x" * size]]
            commands += [["ZADD", "z", 1, "x" * size]] + [["OBJECT", "ENCODING", key] for key in "thz"]
        with Server() as server:
            self.assertEqual(self.replies(commands), [answer(server, *command) for command in commands])

    def test_dump_and_restore_go_both_ways(self):
        with Server(fixture("redis-7.0")) as server, Server() as other:
            keys = sorted(server("KEYS", "*"))
            encodings = [["OBJECT", "ENCODING", key] for key in keys]
            self.assertEqual(self.replies(encodings, fixture("redis-7.0")), [answer(server, *c) for c in encodings])
            for key, payload in zip(keys, self.replies([["DUMP", key] for key in keys], fixture("redis-7.0"))):
                other("RESTORE", key, max(server("PEXPIRETIME", key), 0), bytes_of(payload), "ABSTTL")
            want = [record for record in read_back(server) if record.get("db") == 0]
            self.assert_same(want, read_back(other))

            commands = [["RESTORE", k, max(server("PEXPIRETIME", k), 0), server("DUMP", k), "ABSTTL"] for k in keys]
            self.assertEqual(self.replies(commands, "-o", "a.rdb"), ["OK"] * len(keys))
        with Server(Path("a.rdb")) as server:
            self.assert_same(want, read_back(server))
            good = server("DUMP", keys[0])
            refused = [
                ["RESTORE", keys[0], 0, good],
                ["RESTORE", "k", -1, good],
                ["RESTORE", "k", 0, good[:-1] + b"?"],
                ["RESTORE", "k", 0, good, "FREQ", 256],
                ["RESTORE", "k", 0, good, "IDLETIME", 1, "FREQ", 1],
                ["RESTORE", "k", 1, good, "ABSTTL"],
                ["EXISTS", "k"],
            ]
            self.assertEqual(self.replies(refused, "a.rdb"), [answer(server, *command) for command in refused])

    def test_edited_packed_values_have_the_servers_bytes(self):
        commands = random_commands(3, 6000, command_shapes.BASIC)
        commands = [c for c in commands if c[0] in ("HSET", "HDEL", "ZADD", "ZREM")]
        commands = [c for c in commands if max(map(len, c)) < 64 and c[1][:1] == c[0][0].lower()][:150]
        commands += [["SADD", "s", 5, -70000, 2**40], ["SREM", "s", 2**40], ["RPUSH", "l", "a", 5000, "b" * 300]]
        commands += [["LPUSH", "l", "c" * 3000] for _ in range(6)] + [["LSET", "l", -2, "x"], ["LPOP", "l"]]
        commands += [["DUMP", key] for key in ["h1", "h2", "z1", "z2", "s", "l"]]
        with Server(None, "rdbcompression no") as server:
            want = [answer(server, *command) for command in commands]
        self.assertEqual(self.replies(commands, "--set", "rdbcompression=no"), want)

    def test_replies_look_like_those_of_redis_cli(self):
        script = (
            b'set k "caf\\xc3\\xa9\\n\\x1b\\"\\\\"\nget k\nget none\nincr k\nrpush l 1 2 3 4 5 6 7 8 9 \'it\\\'s\' ""\n'
            b"lrange l 0 -1\nlrange l 5 1\ntype l\nlmpop 1 l left count 10\nmget k none\n"
        )
        with Server() as server:
            client = ["redis-cli", "-s", server.socket_path, "--no-raw"]
            want = subprocess.run(client, input=script, capture_output=True, check=True).stdout
        self.assertEqual(self.rdbkit("exec", input=script, status=1), want)
