"""What real servers take and log, though a client could not count on it, and results that hang on their settings."""
import contextlib
import struct
import unittest
from pathlib import Path

from support.aof import APPEND_ONLY, AofTest, copy_aof, rewrite
from support.redis_server import SERVERS, Server

needs_redis_8 = unittest.skipUnless("redis-8.8" in SERVERS, "it needs Redis 8.8")
needs_valkey = unittest.skipUnless("valkey-9.1" in SERVERS, "it needs Valkey 9.1")
LOGGED, WANT = Path("logged"), Path("want.rdb")


@contextlib.contextmanager
def logging_server(release, *settings):
    """It leaves its AOF in LOGGED, and its data in WANT."""
    with Server(None, *APPEND_ONLY, "appendfsync no", *settings, release=release) as server:
        yield server
        server("CONFIG", "SET", "appendonly", "no")
        copy_aof(server, LOGGED.name)
        server.save(WANT)


def with_version(payload, version):
    body, checksum = payload[:-10] + struct.pack("<H", version), 0
    for byte in body:
        checksum ^= byte
        for _ in range(8):
            checksum = checksum >> 1 ^ (0x95AC9329AC4BC9B5 if checksum & 1 else 0)
    return body + struct.pack("<Q", checksum)


class PayloadTest(AofTest):
    @needs_redis_8
    def test_a_checksum_of_zero_means_none(self):
        with logging_server("redis-8.8") as server:
            server("HSET", "model", "field", "value")
            server("RESTORE", "moved", 0, server("DUMP", "model")[:-8] + bytes(8), "ABSTTL")
            server("FUNCTION", "LOAD", "#!lua name=l\nredis.register_function('f', function() return 1 end)")
            libraries = server("FUNCTION", "DUMP")
            server("FUNCTION", "FLUSH")
            server("FUNCTION", "RESTORE", libraries[:-8] + bytes(8))
        self.assert_holds(WANT, LOGGED)

    @needs_valkey
    def test_a_relaxed_valkey_takes_any_version(self):
        with logging_server("valkey-9.1", "rdb-version-check relaxed") as server:
            server("HSET", "model", "field", "value")
            for version in 6, 11, 12, 14, 40, 81, 99:
                server("RESTORE", f"from:{version}", 0, with_version(server("DUMP", "model"), version))
        self.assert_holds(WANT, LOGGED)
        self.assert_holds(WANT, LOGGED, "--written-by", "valkey-9.1")
        report = self.rdbkit("validate", LOGGED, "--target", "valkey-9.1", status=1)
        self.assertIn(b"lacks RESTORE", report)


class OddWordTest(AofTest):
    def check(self, release, commands):
        with logging_server(release) as server:
            for command in commands:
                server(*command.split("|"))
        self.assert_holds(WANT, LOGGED)

    def test_words_that_are_read_by_the_c_library(self):
        commands = [f"XADD|s|{id}|f|v" for id in ["\t7", "8\0x", "9- +1", "10--0", "11\0-3", "12-*\0", "13- -1"]]
        commands += ["XGROUP|CREATE|s|g|$\0", "XGROUP|CREATE|s|h|0", "XGROUP|SETID|s|h|+\0", "XDEL|s|+8"]
        commands += ["ZADD|z|ch\0x|1|a|2|b|3|c", "ZREMRANGEBYSCORE|z|(\0|1\0x", "SET|k|v|nx\0x"]
        commands += ["ZADD|y|0|a|0|b", "ZREMRANGEBYLEX|y|-\0x|[a"]
        commands += ["RPUSH|l|2|1", "SET|w1|one", "SORT|l|get\0|w*|get|#\0|store\0|sorted"]
        commands += [f"BITFIELD|b{step}|OVERFLOW|SAT|SET|i8|0|{step - 2**63}" for step in (0, 127, 128)]
        commands += [f"BITFIELD|wraps|SET|i8|#{2**61}|1"]
        for release in SERVERS:
            with self.subTest(release):
                self.check(release, commands)
        self.check("redis-7.0", ["RPUSH|l|2\0x|1|\0", "SORT|l|store|sorted"])

    @needs_redis_8
    def test_indexes_of_arrays(self):
        self.check("redis-8.8", [f"ARSET|a|{index}|v" for index in ["+1", " 2", "03", "-0", "4\0x", "-02"]])


class SettingTest(AofTest):
    def entries(self, *words):
        (stream,) = self.records(*words)
        return len(stream["value"]["entries"])

    @needs_redis_8
    def test_a_request_that_was_remembered_for_longer(self):
        with logging_server("redis-8.8", "stream-idmp-maxsize 1000") as server:
            for request in *range(120), 0:
                server("XADD", "s", "IDMP", "producer", request, "*", "payment", request)
        self.rdbkit("convert", LOGGED, status=2)
        self.assertIn("--set stream-idmp-maxsize=N", self.errors)
        self.assertEqual(self.entries(LOGGED, "--allow-loss=failed-commands"), 120)
        self.assert_holds(WANT, LOGGED, "--set", "stream-idmp-maxsize=1000")

    @needs_redis_8
    def test_a_request_that_was_forgotten_sooner(self):
        with logging_server("redis-8.8", "stream-idmp-maxsize 5") as server:
            for request in *range(10), 0, 9:
                server("XADD", "s", "IDMP", "producer", request, "*", "payment", request)
        self.assertEqual(self.entries(LOGGED), 11)
        self.assert_holds(WANT, LOGGED, "--set", "stream-idmp-maxsize=5")

    @needs_redis_8
    def test_an_acked_trim_goes_by_the_nodes_of_the_base(self):
        with logging_server("redis-8.8") as server:
            server.send_all([["XADD", "s", f"{ms}-0", "f", "v"] for ms in range(1, 301)])
            server("XTRIM", "s", "MAXLEN", 250)
            server("XGROUP", "CREATE", "s", "g", 0)
            server("XREADGROUP", "GROUP", "g", "ann", "STREAMS", "s", ">")
            server("XACK", "s", "g", *(f"{ms}-0" for ms in range(51, 301) if ms not in range(60, 70)))
            rewrite(server)
            server("XTRIM", "s", "MAXLEN", 205, "ACKED")
        self.assert_holds(WANT, LOGGED)

    def test_a_hyperloglog_under_another_sparse_limit(self):
        with logging_server("redis-7.0", "hll-sparse-max-bytes 15000") as server:
            server("PFADD", "visitors", *range(2500))
            server("PFMERGE", "all", "visitors")
        self.rdbkit("diff", WANT, LOGGED, status=1)
        self.rdbkit("diff", WANT, LOGGED, "--set", "hll-sparse-max-bytes=15000")

    def test_renamed_commands(self):
        with logging_server("redis-7.0", "rename-command FLUSHDB wipe", "rename-command DEL my.drop") as server:
            server.send_all([["SET", "old", 1], ["wipe"], ["MSET", "a", 1, "b", 2], ["MY.DROP", "a"]])
        self.rdbkit("convert", LOGGED, status=2)
        self.assertIn("rename-command", self.errors)
        names = ["--set", "rename-command=FLUSHDB wipe DEL my.drop"]
        self.assert_holds(WANT, LOGGED, *names)
        self.assertEqual(len(self.records(LOGGED, *names, "--skip-command", "FLUSHDB")), 2)
        self.rdbkit("convert", LOGGED, "--set", "rename-command=FLUSHDB", status=2)
