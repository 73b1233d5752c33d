"""Commands that fail in a replay, the release that is assumed, and results under a memory limit."""
import json
import random
import resource
import subprocess
import unittest
from pathlib import Path

from support.program import PROGRAM, SANITIZED, ProgramTest
from support.redis_server import resp

SMALL = ["--memory-limit", "32M", "--threads", "2"]


def write_aof(commands, name="a.aof"):
    """A command is a list of words, or a text with spaces between them."""
    words = (command.split() if isinstance(command, str) else command for command in commands)
    Path(name).write_bytes(b"".join(resp(*command) for command in words))
    return name


def library(name, *functions):
    lines = [f"redis.register_function('{function}', function() return 1 end)" for function in functions]
    return "\n".join([f"#!lua name={name}", *lines])


class FailedCommandTest(ProgramTest):
    def test_it_is_a_loss(self):
        aof = write_aof(["SET k text", "INCR k", "SET other 1"])
        self.rdbkit("convert", aof, "-o", "out.rdb", status=2)
        self.assertRegex(self.errors, "offset 30.*1 INCR command failed.*--allow-loss=failed-commands")
        self.assertFalse(Path("out.rdb").exists())
        self.assertEqual(len(self.records(aof, "--allow-loss=failed-commands")), 2)
        self.assertIn(b"other", self.rdbkit("dump", aof, status=1))
        self.rdbkit("stats", aof, status=1)
        self.assertIn(b"1 INCR command failed", self.rdbkit("repair", aof, "-o", "out.rdb", status=1))
        report = json.loads(self.rdbkit("validate", aof, "--json", status=1))
        self.assertEqual(report["aof"]["failed_commands"], 1)

    def test_a_repaired_aof_keeps_it_and_says_so(self):
        aof = write_aof(["SET k text", "INCR k"])
        report = json.loads(self.rdbkit("repair", aof, "-o", "out.aof", "--json", status=1))
        self.assertNotIn("left_behind", report)
        self.assertRegex(report["notes"][0], "in doubt, and kept .*1 INCR command failed")
        self.assertIn(resp("INCR", "k"), Path("out.aof").read_bytes())

    def test_the_repair_that_is_advised_gives_a_valid_file(self):
        aof = write_aof(["SET k text", "INCR k"])
        advised = self.rdbkit("validate", aof, status=1).decode().splitlines()[-1].partition(" rdbkit ")[2].split()
        self.rdbkit(*advised, status=1)
        self.rdbkit("validate", advised[-1])
        self.assertEqual(self.records(advised[-1])[0]["value"], "text")

    def test_it_is_none_where_a_server_fails_too(self):
        empty_stream = ["XADD s MAXLEN 0 0-0 x y", "XSETID s 0-0", "XGROUP CREATE s g 0-0"]
        aof = write_aof([*empty_stream, "SET k v"])
        self.assertEqual(len(self.records(aof)), 1)
        self.assertEqual(self.errors.count("as on a server"), 3)
        self.rdbkit("validate", aof)
        self.rdbkit("convert", write_aof([*empty_stream, "XSETID other 0-0"]), status=2)

    def test_a_wrong_checksum_is_a_loss(self):
        self.rdbkit("convert", write_aof([["RESTORE", "k", 0, b"\0\1v\x09\0" + b"\1" * 8]]), status=2)
        self.assertIn("1 RESTORE command failed", self.errors)


class ReleaseTest(ProgramTest):
    def read_as(self, aof):
        return json.loads(self.rdbkit("validate", aof, "--json"))["aof"]["read_as"]

    def test_one_file_of_commands_is_from_6_2_unless_it_shows_otherwise(self):
        self.assertEqual(self.read_as(write_aof(["SET k v"])), "redis-6.2")
        self.assertEqual(self.read_as(write_aof(["SET k v", "PEXPIREAT k 4102444800000 NX"])), "redis-7.0")
        Path("a.aof").write_bytes(b"#TS:1700000000\r\n" + resp("SET", "k", "v"))
        self.assertEqual(self.read_as("a.aof"), "redis-7.0")

    def test_a_claim_on_a_deleted_entry_stays_pending_up_to_6_2(self):
        claim = "XCLAIM s g {} 0 1-1 TIME 1700000000000 RETRYCOUNT 1 FORCE JUSTID LASTID 1-1"
        commands = ["XADD s 1-1 f v", "XGROUP CREATE s g 0", claim.format("ann"), "XDEL s 1-1", claim.format("bob")]
        for options, pending in ([], 1), (["--written-by", "redis-7.0"], 0):
            (stream,) = self.records(write_aof(commands), *options)
            self.assertEqual(len(stream["value"]["groups"][0]["pending"]), pending)


class LibraryTest(ProgramTest):
    def test_a_function_belongs_to_one_library_at_a_time(self):
        load = ["FUNCTION", "LOAD", "REPLACE"]
        commands = [[*load, library("a", "f", "g")], [*load, library("a", "g")], [*load, library("b", "f")]]
        commands += ["FUNCTION DELETE a", [*load, library("c", "g")]]
        sources = [record["value"] for record in self.records(write_aof(commands))]
        self.assertEqual(sources, [library("b", "f"), library("c", "g")])
        self.rdbkit("convert", write_aof([*commands, [*load, library("d", "F")]]), status=2)
        self.assertIn("1 FUNCTION LOAD command failed", self.errors)


class MemoryLimitTest(ProgramTest):
    def assert_same_bytes_under_every_limit(self, *words):
        roomy = self.rdbkit("convert", *words, "--to", "rdb")
        for limit in "1K", "200K":
            self.assertTrue(roomy == self.rdbkit("convert", *words, "--to", "rdb", "--memory-limit", limit), limit)

    def test_values_come_back_as_they_were_put_aside(self):
        rng, commands = random.Random(1), []
        for step in range(3000):
            number, text = rng.randrange(4), "w" * rng.choice([1, 30, 260, 500])
            changes = [
                [rng.choice(["LPUSH", "RPUSH"]), f"list{number}", *[text] * 9],
                ["LREM", f"list{number}", 20, text],
                ["HSET", f"hash{number}", rng.randrange(9), step],
                ["SADD", f"set{number}", rng.choice([step, text])],
                ["SREM", f"set{number}", text],
                ["ZADD", f"zset{number}", step % 7, text[: 30 * number]],
                ["APPEND", f"string{number}", 1],
            ]
            commands.append(rng.choice(changes))
        # A pattern can name any key, which puts all of them in one partition.
        aof = write_aof([*commands, "SORT none BY w* STORE none"])
        for release in "redis-2.8", "redis-6.2", "redis-7.2", "valkey-9.1":
            with self.subTest(release):
                self.assert_same_bytes_under_every_limit(aof, "--written-by", release)

    def test_more_keys_than_the_index_of_those_put_aside_has_memory_for(self):
        names = [f"k{number}" for number in range(40000)]
        commands = [["SET", name, 1] for name in names] + [["INCR", name] for name in names[::7]]
        self.assert_same_bytes_under_every_limit(write_aof([*commands, "SORT none BY w* STORE none"]))

    def test_flushed_slots_lose_only_the_keys_that_they_had_then(self):
        flush = "CLUSTER FLUSHSLOT 15495"  # That of the tag {a}.
        commands = ["SET {a}gone 1", "SET {a}again 5", "SET b 1", flush, "INCR {a}again", "SELECT 1", "SET {a}late 1"]
        for ending, want in ([], {"{a}again": "1", "{a}late": "1", "b": "1"}), ([flush], {"b": "1"}):
            for limit in "1K", "1G":
                records = self.records(write_aof(commands + ending), "--memory-limit", limit)
                self.assertEqual({record["key"]: record["value"] for record in records}, want)

    @unittest.skipIf(SANITIZED, "the sanitizers take memory of their own")
    def test_values_with_one_long_element_keep_to_the_limit(self):
        body = "b" * 50000
        builds = {
            "hash": [["HSET", "tmp", "id", 1, "title", "t", "body", body]],
            "list": [["RPUSH", "tmp", "header", body]],
            "list that was longer": [["RPUSH", "tmp", "header", body[:8000]], ["RPOP", "tmp"]],
            "set": [["SADD", "tmp", "a", "b", body]],
            "array": [["ARSET", "tmp", 0, "header", body]],
            "stream": [["XGROUP", "CREATE", "tmp", body, 0, "MKSTREAM"]],
        }
        for kind, build in builds.items():
            with self.subTest(kind):
                count = 64_000_000 // len(resp(*build[0]))
                aof = write_aof(command for number in range(count) for command in [*build, f"RENAME tmp doc:{number}"])
                meter = ["/usr/bin/time", "-f", "%M", "-o", "peak"]
                words = [PROGRAM, "convert", aof, "-o", f"{kind}.rdb", *SMALL]
                subprocess.run([*meter, *words], capture_output=True, check=True)
                self.assertLess(int(Path("peak").read_text()), 40 * 1024)

    def test_flushes_take_no_temporary_disk(self):
        def cap_files():
            resource.setrlimit(resource.RLIMIT_FSIZE, (2**20, 2**20))

        commands = [f"SET k{number} v" for number in range(500)] + ["SELECT 1"] + ["FLUSHDB", "SWAPDB 1 2"] * 20000
        words = [PROGRAM, "convert", write_aof(commands)]
        done = subprocess.run(words, capture_output=True, check=True, preexec_fn=cap_files)
        self.assertEqual(len(done.stdout.splitlines()), 500)
