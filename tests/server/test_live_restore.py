"""`restore` into a real server."""
import json
import random
from pathlib import Path

from support.live import listening, live, relay
from support.program import SHOP, TESTDATA, ProgramTest
from support.redis_server import SERVERS

PAST, FAR = 1600000000000, 4102444800000
NO_RESTORE = 'rename-command RESTORE ""'
SMALL_LIMITS = ["proto-max-bulk-len 1mb", "client-query-buffer-limit 2mb"]
LIBRARY = "#!lua name=shop\nredis.register_function('newer', function() return 2 end)"


class RestoreTest(ProgramTest):
    def restore(self, *words, status=0):
        report = json.loads(self.rdbkit("restore", *words, "--json", status=status))
        return [report[name] for name in ("restored", "existing", "expired", "failed")]

    def saved(self, commands, *settings):
        """A snapshot of what these make, and its digest."""
        with live(None, *settings) as server:
            server.send_all(commands)
            return server.save(Path("saved.rdb")), server("DEBUG", "DIGEST")

    def test_each_release_gets_what_it_would_load(self):
        for release in SERVERS:
            with live(SHOP, release=release) as loaded:
                want, functions = loaded("DEBUG", "DIGEST"), loaded("FUNCTION", "LIST")
            for settings, options in ([], []), ([NO_RESTORE], ["--allow-loss=stream-state"]):
                with self.subTest(release, settings=settings), live(None, *settings, release=release) as server:
                    self.restore(SHOP, server.url, "--functions", *options)
                    self.assertEqual(server("DEBUG", "DIGEST"), want)
                    self.assertEqual(len(server("FUNCTION", "LIST")), len(functions))
            with live(None, NO_RESTORE, release=release) as server:
                server.pipe(self.rdbkit("convert", SHOP, "--to", "resp", "--no-restore", "--allow-loss=stream-state"))
                self.assertEqual(server("DEBUG", "DIGEST"), want)

    def test_any_input_is_taken(self):
        flushed = TESTDATA / "aof/redis-7.0-flushall"
        without_flush = ["--skip-command", "FLUSHALL", "--allow-loss=failed-commands"]
        with live(flushed / "expected-without.rdb") as source:
            for words in [source.url], [flushed / "appendonlydir", *without_flush]:
                with live() as server:
                    self.restore(*words, server.url)
                    self.assertEqual(server("DEBUG", "DIGEST"), source("DEBUG", "DIGEST"))

    def test_nothing_is_harmed_unless_asked(self):
        backup = self.snapshot(
            "backup.rdb",
            [
                {"key": "live", "type": "list", "value": ["old"]},
                {"key": "gone", "type": "set", "value": ["old"], "expires_at_ms": FAR},
                {"key": "expired", "type": "string", "value": "old", "expires_at_ms": PAST},
                {"type": "function", "value": LIBRARY.replace("newer", "older")},
            ],
        )
        for settings in [], [NO_RESTORE]:
            with self.subTest(settings), live(None, *settings) as server:
                server.send_all([["MSET", "live", "new", "expired", "new"], ["FUNCTION", "LOAD", LIBRARY]])
                before = server("DEBUG", "DIGEST")
                self.assertEqual(self.restore(backup, server.url, "--dry-run", "--functions", status=1), [1, 1, 1, 0])
                self.assertEqual(self.restore(backup, server.url, "--dry-run", "--replace"), [2, 0, 1, 0])
                self.assertEqual(server("DEBUG", "DIGEST"), before)
                self.assertEqual(self.restore(backup, server.url, status=1), [1, 1, 1, 0])
                self.assertEqual((server("GET", "live"), server("PEXPIRETIME", "gone")), (b"new", FAR))
                self.assertEqual(self.restore(backup, server.url, "--replace"), [2, 0, 1, 0])
                self.assertEqual((server("LRANGE", "live", 0, -1), server("GET", "expired")), ([b"old"], b"new"))
                self.restore(backup, server.url, "--functions", "--key", "none", "--allow-empty", status=1)
                self.assertEqual(server("FCALL", "newer", 0), 2)
                self.restore(backup, server.url, "--functions", "--replace")
                self.assertEqual((server("FCALL", "older", 0), server("DBSIZE")), (2, 3))

    def test_nothing_is_sent_of_what_cannot_be_restored_whole(self):
        Path("damaged.rdb").write_bytes(SHOP.read_bytes()[:-1] + b"?")
        key = {"key": "a", "type": "string", "value": "v"}
        far_db = self.snapshot("far.rdb", [key, key | {"db": 40}])
        newest = TESTDATA / "aof/redis-8.8-newest/appendonlydir"
        with live() as server:
            for source, message in ("damaged.rdb", "checksum"), (far_db, "database 40"), (newest, "--allow-loss"):
                self.rdbkit("restore", source, server.url, status=2)
                self.assertIn(message, self.errors)
                self.assertEqual(server("DEBUG", "DIGEST"), b"0" * 40)
            self.restore(far_db, "--db", 40, server.url + "?db=2")
            self.assertIn(b"db2:keys=1", server("INFO", "keyspace"))

    def test_each_refusal_is_named(self):
        backup, _ = self.saved([["RPUSH", "ours:1", "a"], ["RPUSH", "theirs:1", "a"], ["SET", "theirs:2", "a"]])
        for rights, options in (["+restore", "+info"], []), (["+@write", "+@transaction", "+info"], ["--no-restore"]):
            with self.subTest(rights), live() as server:
                server("ACL", "SETUSER", "ann", "on", ">pw", "~ours:*", *rights)
                url = server.url.replace("//", "//ann:pw@")
                self.assertEqual(self.restore(backup, url, *options, status=1), [1, 0, 0, 2])
                self.assertRegex(self.errors, '"theirs:1".*NOPERM')
                self.assertRegex(self.errors, '"theirs:2".*NOPERM')
                self.assertEqual(server("KEYS", "*"), [b"ours:1"])

    def test_live_keys_are_not_evicted_to_make_room(self):
        backup, _ = self.saved([["DEBUG", "POPULATE", 5000, "k", 1000]])
        with live(None, "maxmemory 4mb", "maxmemory-policy allkeys-lru") as server:
            self.rdbkit("restore", backup, server.url, status=2)
            self.assertIn("--allow-eviction", self.errors)
            self.assertEqual(server("DBSIZE"), 0)
            server("CONFIG", "SET", "maxmemory-policy", "noeviction")
            restored, _, _, failed = self.restore(backup, server.url, "--allow-eviction", status=1)
            self.assertEqual((server("DBSIZE"), restored + failed), (restored, 5000))
            self.assertIn("OOM", self.errors)

    def test_room_is_reckoned_for_the_server_and_for_what_it_lacks(self):
        members = [f"member{i}" for i in range(50)]
        sets = [{"key": f"s{i}", "type": "set", "value": members} for i in range(2000)]
        packed = self.snapshot("packed.rdb", sets, "--target", "redis-7.2")
        backup, digest = self.saved([["DEBUG", "POPULATE", 4000, "k", 1000]])
        with live(None, "maxmemory 6500kb", "maxmemory-policy allkeys-lru") as server:
            self.rdbkit("restore", packed, server.url, status=2)
            self.assertEqual(server("DBSIZE"), 0)
            self.restore(backup, server.url, "--exclude-key", "*1")
            self.assertEqual(self.restore(backup, server.url, status=1), [400, 3600, 0, 0])
            self.assertEqual(server("DEBUG", "DIGEST"), digest)
        with live(None, "maxmemory 3mb", "maxmemory-policy allkeys-lru") as server:
            self.rdbkit("restore", packed, server.url, "--target", "redis-7.2", "--no-restore", status=2)
            self.assertIn("has evicted", self.errors)

    def test_a_value_that_is_evicted_while_it_is_built_is_refused(self):
        scores = {f"member{i}": i for i in range(100_000)}
        backup = self.snapshot("backup.rdb", [{"key": "z", "type": "zset", "value": scores}])
        for limit in range(4500, 6500, 250):
            with live(None, f"maxmemory {limit}kb", "maxmemory-policy volatile-lru") as server:
                server("SET", "z", "live")
                self.restore(backup, server.url, "--no-restore", "--replace", "--allow-eviction", status=1)
                self.assertEqual(server("GET", "z"), b"live")

    def large_values(self):
        rng = random.Random(1)
        commands = [["SET", "string", rng.randbytes(1_000_000)], ["SET", "small", 1]]
        for i in range(1500):
            text = rng.randbytes(1000)
            commands += [["RPUSH", "list", text], ["HSET", "hash", i, text], ["ZADD", "zset", i / 7, text]]
            commands += [["XADD", "stream", f"{i + 1}-0", "f", text]]
        commands += [["PEXPIREAT", name, FAR] for name in ("list", "string", "stream")]
        return self.saved(commands)

    def test_values_that_are_too_large_for_one_command(self):
        backup, digest = self.large_values()
        with live(None, *SMALL_LIMITS) as server:
            self.assertEqual(self.restore(backup, server.url), [6, 0, 0, 0])
            self.assertEqual(server("DEBUG", "DIGEST"), digest)
            self.assertEqual(self.restore(backup, server.url, status=1), [0, 6, 0, 0])
            self.restore(backup, server.url, "--replace")
            self.assertEqual((server("DEBUG", "DIGEST"), server("PEXPIRETIME", "list")), (digest, FAR))

    def test_a_key_is_whole_or_absent_after_a_break(self):
        backup, digest = self.large_values()
        with live(backup) as whole:
            for settings in [], SMALL_LIMITS, [NO_RESTORE]:
                for sent_bytes in 700_000, 2_900_000, 5_500_000:
                    with self.subTest(settings, sent_bytes=sent_bytes), live(None, *settings) as server:
                        with listening(relay(server, sent_bytes, lambda: None)) as url:
                            self.rdbkit("restore", backup, url, status=2)
                        self.assertIn("run this again", self.errors)
                        for key in server("KEYS", "*"):
                            if b":rdbkit-restoring" in key:
                                self.assertGreater(server("TTL", key), 0)
                                continue
                            for question in ["DEBUG", "DIGEST-VALUE", key], ["PEXPIRETIME", key]:
                                self.assertEqual(server(*question), whole(*question))
                        self.restore(backup, server.url, status=None)
                        self.assertEqual(server("DEBUG", "DIGEST"), digest)

    def test_a_second_run_finishes_after_the_server_was_killed(self):
        backup, digest = self.saved([["DEBUG", "POPULATE", 20000]])
        with live(None, "appendonly yes", "appendfsync always") as first:
            with listening(relay(first, 500_000, first.process.kill)) as url:
                done = self.restore(backup, url, status=2)[0]
            with live(first.folder, "appendonly yes") as server:
                held = server("DBSIZE")
                self.assertTrue(0 < done <= held < 20000, (done, held))
                self.assertEqual(self.restore(backup, server.url, status=1), [20000 - held, held, 0, 0])
                self.assertEqual(server("DEBUG", "DIGEST"), digest)

    def test_a_replica_is_refused(self):
        with live() as server:
            server("REPLICAOF", "127.0.0.1", 0)  # No port has this number.
            self.rdbkit("restore", SHOP, server.url, status=2)
            self.assertIn("this is a replica", self.errors)
