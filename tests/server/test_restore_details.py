"""What `restore` brings besides values, and the options that it shares with the other commands."""
import os
from pathlib import Path
from unittest import mock

from support.live import listening, live, relay
from support.program import ProgramTest
from support.redis_server import SERVERS


def library(name, result):
    return f"#!lua name={name}\nredis.register_function('{name}', function() return {result} end)"


def string(name):
    return {"key": name, "type": "string", "value": "old"}


class RestoreDetailsTest(ProgramTest):
    def test_a_full_restore_adds_the_libraries_that_the_server_lacks(self):
        libraries = [{"type": "function", "value": library(name, 1)} for name in ("deployed", "lost")]
        backup = self.snapshot("a.rdb", [string("k"), *libraries])
        for release in SERVERS:
            with self.subTest(release), live(release=release) as server:
                server("FUNCTION", "LOAD", library("deployed", 2))
                for options in ["--key", "k"], ["--dry-run"]:
                    self.rdbkit("restore", backup, server.url, "--replace", *options)
                    self.assertEqual(len(server("FUNCTION", "LIST")), 1)
                self.rdbkit("restore", backup, server.url, "--replace")
                self.assertEqual([server("FCALL", name, 0) for name in ("deployed", "lost")], [2, 1])

    def test_lfu_counters_and_idle_times_are_kept(self):
        for release in SERVERS:
            for policy, word, usage in ("allkeys-lfu", "FREQ", 200), ("allkeys-lru", "IDLETIME", 50000):
                settings = [f"maxmemory-policy {policy}", "lfu-decay-time 0"]
                with self.subTest(release, policy=policy), live(None, *settings, release=release) as server:
                    server("RPUSH", "k", "v")
                    server("RESTORE", "k", 0, server("DUMP", "k"), "REPLACE", word, usage)
                    backup = server.save(Path("a.rdb"))
                    server("FLUSHALL")
                    self.rdbkit("restore", backup, server.url)
                    self.assertIn(server("OBJECT", word, "k"), range(usage, usage + 60))

    def test_a_masked_restore_is_finished_by_running_it_again(self):
        backup = self.snapshot("a.rdb", [string(f"user:{number}") for number in range(5000)])
        with live() as server:
            self.rdbkit("restore", backup, server.url, "--mask", "--dry-run")
            self.rdbkit("restore", backup, server.url, "--mask", status=2)
            self.assertIn("RDBKIT_SEED", self.errors)
            self.assertEqual(server("DBSIZE"), 0)
            with mock.patch.dict(os.environ, RDBKIT_SEED="a seed for the tests"):
                with listening(relay(server, 100_000, lambda: None)) as url:
                    self.rdbkit("restore", backup, url, "--mask", status=2)
                self.assertIn("run this again", self.errors)
                self.assertGreater(server("DBSIZE"), 0)
                self.rdbkit("restore", backup, server.url, "--mask", status=1)
            self.assertEqual(server("DBSIZE"), 5000)

    def test_min_size_goes_by_the_settings(self):
        fields = {f"f{number}": "v" for number in range(100)}
        backup = self.snapshot("a.rdb", [{"key": "h", "type": "hash", "value": fields}])
        for target in ["--target", "redis-7.0"], []:
            with self.subTest(target), live() as server:
                words = ["restore", backup, server.url, "--min-size", "3K", *target]
                self.rdbkit(*words, status=2)
                self.rdbkit(*words, "--set", "hash-max-listpack-entries=10")
                self.assertEqual(server("KEYS", "*"), [b"h"])

    def test_an_option_that_matches_nothing_sends_nothing(self):
        backup = self.snapshot("a.rdb", [string("user:1")])
        with live() as server:
            server("SET", "user:1", "live")
            for options in [
                ["--rename-prefix", "usr:=old:"],
                ["--rename-prefix", "user:=old:", "--rename-prefix", "usr:=old:"],
                ["--map-db", "1=2"],
                ["--exclude-key", "usr:*"],
                ["--key", "usr:*"],
            ]:
                with self.subTest(options):
                    self.rdbkit("restore", backup, server.url, "--replace", *options, status=2)
                    self.assertIn("--allow-empty", self.errors)
                    self.assertEqual((server("DBSIZE"), server("GET", "user:1")), (1, b"live"))
