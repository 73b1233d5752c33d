"""What a server would not start on is refused, and it does start on what the refusal advises."""
import unittest
from pathlib import Path

from support import raw
from support.aof import start_on
from support.live import free_port
from support.program import SHOP, ProgramTest
from support.redis_server import SERVERS, Server

FAR = 4102444800000
needs_newer_servers = unittest.skipUnless(len(SERVERS) == 3, "needs Redis 8.8 and Valkey 9.1")


class StartingTest(ProgramTest):
    def assert_refused(self, message, *words):
        self.rdbkit("convert", *words, "-o", "refused.rdb", status=2)
        self.assertIn(message, self.errors)
        self.assertFalse(Path("refused.rdb").exists())

    def test_a_dated_backup_is_a_snapshot(self):
        for name in "dump.rdb.2026-12-31", "dump.rdb.bak":
            self.rdbkit("convert", SHOP, "-o", name)
            with Server(Path(name)) as copy, Server(SHOP) as original:
                self.assertEqual(copy("DBSIZE"), original("DBSIZE"))

    def test_a_repeated_key_is_refused(self):
        twice = [raw.key(0, b"k", raw.string(value)) for value in (b"first", b"last")]
        source = raw.write("twice.rdb", raw.database(0, *twice), header=b"REDIS0009")
        self.assert_refused('"k"', source)
        self.rdbkit("convert", source, "--on-conflict", "last", "-o", "once.rdb")
        with Server(Path("once.rdb")) as server:
            self.assertEqual(server("GET", "k"), b"last")

    def test_a_cluster_node_starts_on_a_shard(self):
        self.rdbkit("convert", SHOP, "--shards", 1, "-o", "{}.rdb", status=2)
        self.assertIn("--map-db 1=0", self.errors)
        self.rdbkit("convert", SHOP, "--shards", 1, "--map-db", "1=0", "-o", "{}.rdb")
        for release in SERVERS:
            settings = ["cluster-enabled yes", f"cluster-port {free_port()}"]
            with self.subTest(release), Server(Path("1.rdb"), *settings, release=release) as node:
                self.assertIn(b"ratelimit:203.0.113.7", node("KEYS", "*"))

    def test_an_aof_folder_is_only_for_a_release_that_reads_one(self):
        words = ["convert", SHOP, "--no-functions", "--to", "aof", "-o", "appendonlydir/"]
        self.rdbkit(*words, "--target", "redis-6.2", "--allow-loss", status=2)
        self.assertFalse(Path("appendonlydir").exists())
        for release in SERVERS:
            self.rdbkit(*words[:-1], f"{release}/", "--target", release)
            with start_on(Path(release), release=release) as server, Server(SHOP) as original:
                self.assertEqual(server("DBSIZE"), original("DBSIZE"))

    def test_a_field_whose_time_is_past_does_not_come_back(self):
        past = 1_600_000_000_000
        some = {"value": {"gone": "1", "later": "2"}, "element_expires_at_ms": {"gone": past, "later": FAR}}
        every = {"value": {"gone": "1"}, "element_expires_at_ms": {"gone": past}}
        hashes = [{"key": key, "type": "hash"} | fields for key, fields in (("some", some), ("all", every))]
        source = self.snapshot("a.rdb", hashes)
        options = ["--target", "redis-7.0", "--allow-loss=field-expiries"]
        self.rdbkit("convert", source, *options, "-o", "older.rdb")
        with Server(Path("older.rdb")) as loaded, Server() as piped, Server() as restored:
            piped.pipe(self.rdbkit("convert", source, *options, "--to", "resp"))
            self.rdbkit("restore", source, restored.url, *options)
            for server in loaded, piped, restored:
                self.assertEqual((server("KEYS", "*"), server("HKEYS", "some")), ([b"some"], [b"later"]))

    @needs_newer_servers
    def test_a_vector_set_is_a_loss_for_valkey(self):
        with Server(release="redis-8.8") as server:
            server("VADD", "vectors", "VALUES", 2, 1, 0, "a")
            server("SET", "k", "v")
            source = server.save(Path("a.rdb"))
        self.assert_refused("--allow-loss=module-data", source, "--target", "valkey-9.1")
        self.rdbkit("convert", source, "--target", "valkey-9.1", "--allow-loss=module-data", "-o", "b.rdb")
        with Server(Path("b.rdb"), release="valkey-9.1") as server:
            self.assertEqual(server("KEYS", "*"), [b"k"])

    @needs_newer_servers
    def test_a_library_in_valkeys_words_is_a_loss_for_redis(self):
        with Server(release="valkey-9.1") as server:
            for api in "server", "redis":
                server("FUNCTION", "LOAD", f"#!lua name={api}\n{api}.register_function('{api}', function() end)")
            source = server.save(Path("a.rdb"))
        for release in "redis-7.0", "redis-8.8":
            self.assert_refused("--allow-loss=functions", source, "--target", release)
            self.rdbkit("convert", source, "--target", release, "--allow-loss=functions", "-o", "b.rdb", "--force")
            with Server(Path("b.rdb"), release=release) as server:
                self.assertEqual([library[1] for library in server("FUNCTION", "LIST")], [b"redis"])

    def test_a_lifetime_that_exec_saves_counts_from_the_present(self):
        old = self.snapshot("old.rdb", [{"type": "aux", "name": "ctime", "value": "1600000000"}])
        self.rdbkit("exec", old, "-c", "SET k v EX 3600", "-o", "new.rdb")
        with Server(Path("new.rdb")) as server:
            self.assertTrue(3000 < server("TTL", "k") <= 3600)
