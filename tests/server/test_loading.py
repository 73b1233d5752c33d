"""Each server that is here agrees with `validate` on what it starts with, and takes what is written for it."""
import random
import shutil
import socket
import struct
import subprocess
import time
from pathlib import Path

from support import raw
from support.program import ProgramTest, damaged
from support.records import parse, read_back
from support.redis_server import SERVERS, Server, parse_commands

ONE = raw.REGISTERS % b"f"
LIBRARIES = [
    [ONE],
    [b"return 1"],
    [ONE, raw.REGISTERS % b"g"],
    [ONE, raw.REGISTERS % b"F"],
    [ONE + b" " + ONE],
    [ONE.replace(b"redis", b"server")],
    [b"local name = ('F'):lower() .. redis.REDIS_VERSION_NUM .. redis.LOG_NOTICE " + ONE],
    [b"local text = [[ [[ ]] " + ONE],
    [b"local lower = string.lower " + ONE],
    [b"function helper() end " + ONE],
    [b"redis.call('PING') " + ONE],
    [raw.REGISTERS % b"a-b"],
    [b"redis.register_function{FUNCTION_NAME=5, callback=function() end, flags={'NO-WRITES'}, description='d'}"],
    [b"redis.register_function{function_name='f', callback=function() end, flags={'fast'}}"],
    [b"redis.register_function{function_name='f', callback=function() end, colour='red'}"],
]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def starts(path, release, *settings):
    try:
        with Server(path, *settings, release=release):
            return True
    except RuntimeError:
        return False


class ServerTest(ProgramTest):
    def server(self, release, *settings, load=None):
        if release not in SERVERS:
            self.skipTest(f"{release} is not installed")
        return Server(load, *settings, release=release)

    def is_valid(self, *words):
        return parse(self.rdbkit("validate", *words, "--json", status=None))[0]["valid"]

    def test_a_library_is_valid_if_the_server_starts_with_it(self):
        for release in SERVERS:
            for bodies in LIBRARIES:
                with self.subTest(release, bodies=bodies):
                    records = [raw.library(b"lib%d" % number, body) for number, body in enumerate(bodies)]
                    path = raw.write("in.rdb", *records, header=b"REDIS0010")
                    self.assertEqual(self.is_valid(path, "--target", release), starts(path, release))

    def test_a_file_is_valid_for_a_cluster_if_a_node_starts_with_it(self):
        for release in SERVERS:
            for db in 0, 3:
                with self.subTest(release, db=db):
                    path = raw.write("in.rdb", raw.database(db, *raw.strings(b"k", 1)), header=b"REDIS0010")
                    node = "cluster-enabled yes", "bind 127.0.0.1", f"cluster-port {free_port()}"
                    is_valid = self.is_valid(path, "--target", release, "--cluster")
                    self.assertEqual(is_valid, starts(path, release, *node))

    def test_scores_have_the_servers_digits(self):
        chance = random.Random(1)
        scores = [chance.random() * 10 ** chance.randint(-9, 25) for _ in range(9000)]
        scores += [struct.unpack("d", struct.pack("Q", chance.getrandbits(62) + 2**52))[0] for _ in range(9000)]
        scores += [chance.randrange(10**12) / 1000 for _ in range(2000)] + [2.0**power for power in range(-1020, 1020)]
        record = {"key": "z", "type": "zset", "value": dict(enumerate(scores))}
        path = self.snapshot("a.rdb", [record], "--target", "redis-8.8")
        with self.server("redis-8.8", load=path) as server:
            theirs = [text.decode() for text in server("ZRANGE", "z", 0, -1, "WITHSCORES")]
        self.assertEqual(parse(self.rdbkit("exec", path, "-c", "ZRANGE z 0 -1 WITHSCORES", "--json"))[0], theirs)

    def test_a_field_expiry_that_commands_do_not_take_arrives(self):
        year_9999 = 253402300799000
        record = {"key": "h", "type": "hash", "value": {"f": "v"}}
        old = self.snapshot("old.rdb", [record], "--target", "redis-8.8")
        new = self.snapshot("new.rdb", [record | {"element_expires_at_ms": {"f": year_9999}}], "--target", "valkey-9.1")
        for words in ("convert", new, "--to", "resp", "--target", "redis-8.8"), ("diff", old, new, "--patch"):
            with self.server("redis-8.8", load=old) as server:
                server.pipe(self.rdbkit(*words, status=None))
                self.assertEqual(server("HPEXPIRETIME", "h", "FIELDS", 1, "f"), [year_9999])

    def test_no_argument_is_longer_than_the_server_takes(self):
        chance = random.Random(1)
        slots = {str(3 * index): chance.randbytes(9000).hex() for index in range(200)}
        array = {"key": "a", "type": "array", "value": slots, "insert_position": "7"}
        long = chance.randbytes(600_000).hex()
        records = [array, {"key": "s", "type": "string", "value": long}]
        records += [{"key": "l", "type": "list", "value": ["x", long]}]
        words = "convert", self.snapshot("a.rdb", records), "--to", "resp", "--set", "proto-max-bulk-len=1mb"
        self.assertEqual(self.rdbkit(*words, status=2), b"")
        self.assertEqual(self.errors.count("of over 1.0 MiB"), 2)
        with self.server("redis-8.8", "proto-max-bulk-len 1mb") as server:
            server.pipe(self.rdbkit(*words, "--allow-loss"))
            saved = server.save(Path("saved.rdb"))
        self.rdbkit("diff", saved, self.snapshot("left.rdb", [array, records[2] | {"value": ["x"]}]))

    def test_a_large_old_stream_keeps_its_lag(self):
        chance = random.Random(1)
        entries = [{"id": f"{number}-0", "fields": [["f", chance.randbytes(9000).hex()]]} for number in range(1, 101)]
        groups = [{"name": f"at {number}", "last_delivered_id": f"{number}-0"} for number in (0, 1, 50, 100)]
        stream = {"key": "x", "type": "stream", "value": {"entries": entries, "groups": groups}}
        path = self.snapshot("old.rdb", [stream], "--target", "redis-6.2")
        for release in SERVERS:
            with self.server(release, load=path) as server:
                lags = [group[-1] for group in server("XINFO", "GROUPS", "x")]
                for target in [], ["--target", release]:
                    commands = self.rdbkit("convert", path, "--to", "resp", "--set", "proto-max-bulk-len=1mb", *target)
                    self.assertIn(b"XADD", [command[0] for command in parse_commands(commands)])
                    server.pipe(commands)
                    self.assertEqual([group[-1] for group in server("XINFO", "GROUPS", "x")], lags)

    def test_exec_does_not_see_the_keys_that_a_loader_skips(self):
        empty = [raw.key(tag, b"plain%d" % tag, raw.length(0)) for tag in (1, 2, 4, 5, 18)]
        empty += [raw.key(16, b"packed", raw.listpack()), raw.key(18, b"node", b"\x01\x02" + raw.listpack())]
        path = raw.write("in.rdb", *empty, *raw.strings(b"k", 1), header=b"REDIS0010")
        commands = ["DBSIZE", "KEYS *", "EXISTS plain2 packed node", "TYPE plain1", "SETNX plain4 v", "DBSIZE"]
        with Server(path) as server:
            theirs = [server(*command.split()) for command in commands]
        self.assertEqual(theirs, [1, [b"k:0"], 0, b"none", 1, 2])
        ours = parse(self.rdbkit("exec", path, "--json", input="\n".join(commands).encode()))
        self.assertEqual(ours, [1, ["k:0"], 0, "none", 1, 2])

    def test_the_steps_after_a_repair_work_under_appendonly(self):
        with Server(None, "appendonly yes") as server:
            server("SET", "stale", 1)
            server("SAVE")
            folder = Path(shutil.copytree(server.folder, "DIR", ignore=shutil.ignore_patterns("socket", "redis*")))
        report = self.rdbkit("repair", damaged("zeroed-block"), "-o", "it.rdb.gz", "--target", "redis-7.0", status=1)
        subprocess.run(report.decode().split("  2. ")[1].split("\n")[0], shell=True, check=True)
        with Server(folder, "appendonly no") as server:
            held = read_back(server)
            self.assert_same(self.records("it.rdb.gz"), held)
            server("CONFIG", "SET", "appendonly", "yes")
            while b"aof_rewrite_in_progress:0" not in server("INFO", "persistence"):
                time.sleep(0.02)
            folder = Path(shutil.copytree(server.folder, "again", ignore=shutil.ignore_patterns("socket", "redis*")))
        with Server(folder, "appendonly yes") as server:
            self.assert_same(held, read_back(server))
