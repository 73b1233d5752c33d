"""RESP and patches, piped into a server that has live data."""
from pathlib import Path

from support.live import live
from support.program import ProgramTest
from support.records import to_lines
from support.redis_server import SERVERS


def library(result):
    return f"#!lua name=lib\nredis.register_function('f', function() return {result} end)"


def string(name, value="old", **more):
    return {"key": name, "type": "string", "value": value, **more}


class PipedCommandsTest(ProgramTest):
    def both_kinds(self, records, *options, status=0):
        """RESP, and a patch from nothing."""
        source, empty = self.snapshot("a.rdb", records), self.snapshot("empty.rdb", [])
        yield self.rdbkit("convert", source, "--to", "resp", *options, status=status)
        yield self.rdbkit("diff", empty, source, "--patch", *options, status=status or 1)

    def test_an_expired_key_does_not_delete_the_live_one(self):
        for commands in self.both_kinds([string("session", expires_at_ms=1_600_000_000_000), string("k")]):
            with live() as server:
                server("SET", "session", "live")
                server.pipe(commands)
                self.assertEqual(server("MGET", "session", "k"), [b"live", b"old"])

    def test_functions_are_left_alone_when_keys_were_chosen(self):
        records = [string("k"), string("other"), {"type": "function", "value": library(1)}]
        choices = [["--key", "k"], ["--exclude-key", "other"], ["--type", "string"], ["--db", 0]]
        with live() as server:
            server("FUNCTION", "LOAD", library(2))
            for options in choices:
                for commands in self.both_kinds(records, *options):
                    server.pipe(commands)
                    self.assertEqual(server("FCALL", "f", 0), 2, options)
            for commands in self.both_kinds(records):
                server("FUNCTION", "FLUSH")
                server.pipe(commands)
                self.assertEqual(server("FCALL", "f", 0), 1)

    def test_a_database_that_the_server_may_lack_needs_its_setting(self):
        for_node = ["--slots", "0-16383", "--target", "valkey-9.1"]
        for db, options, setting in (16, [], "databases"), (1, for_node, "cluster-databases"):
            records = [string("a"), string("k", db=db)]
            self.assertEqual(list(self.both_kinds(records, *options, status=2)), [b"", b""])
            self.assertIn(f"--set {setting}={db + 1}", self.errors)
            for commands in self.both_kinds(records, *options, "--set", f"{setting}={db + 1}"):
                with live(None, "databases 17") as server:
                    server.pipe(commands)
                    self.assertIn(b"db%d:keys=1" % db, server("INFO", "keyspace"))

    def test_nothing_is_sent_of_a_pipe_that_ends_badly(self):
        records = [string(f"k{number}", "v" * 100) for number in range(20000)]
        data, empty = self.snapshot("a.rdb", records).read_bytes(), self.snapshot("empty.rdb", [])
        for damaged in data[:-1] + bytes([data[-1] ^ 1]), data[:-50], to_lines(records) + b"{":
            for words in ["convert", "-", "--to", "resp"], ["diff", empty, "-", "--patch"]:
                self.assertEqual(self.rdbkit(*words, input=damaged, status=2), b"")

    def test_a_patch_is_for_a_server_and_is_no_data_set(self):
        def cart(**fields):
            return [{"key": "cart", "type": "hash", "value": {f"f{i}": "v" * 20 for i in range(50)} | fields}]

        old, new = self.snapshot("old.rdb", cart()), self.snapshot("new.rdb", cart(more="1"))
        patch = Path("changes.resp")
        patch.write_bytes(self.rdbkit("diff", old, new, "--patch", status=1))
        self.rdbkit("convert", old, patch, "--on-conflict", "last", "-o", "merged.rdb", status=2)
        self.assertIn("patch", self.errors)
        for release in SERVERS:
            with self.subTest(release), live(old, release=release) as server:
                self.rdbkit("restore", patch, server.url, "--replace", status=2)
                self.assertIn("patch", self.errors)
                self.rdbkit("restore", "-", server.url, "--replace", input=patch.read_bytes(), status=2)
                server.pipe(patch.read_bytes())
                self.rdbkit("diff", new, server.url)
        self.rdbkit("exec", old, "-o", "patched.rdb", input=patch.read_bytes())
        self.rdbkit("diff", new, "patched.rdb")
