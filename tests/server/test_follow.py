"""`restore --follow` leaves the target equal to the source, or stops and says so."""
import random
import subprocess
import time
import unittest
from contextlib import ExitStack

from support import command_shapes
from support.following import Follower, follow_primary, sentinel
from support.live import cluster, live, on_loopback, wait_until
from support.program import SANITIZED, ProgramTest
from support.random_commands import random_commands
from support.redis_server import SERVERS

BACKLOG = "repl-backlog-size 64mb"
FAR = 4102444800000
LIBRARY = "#!lua name={0}\nredis.register_function('{0}', function() return {1} end)"


def send(server, script):
    server.send_all([line.split() for line in script.split(";")])


def break_link(source):
    """That of the follower, which is on the Unix socket. False if there is none."""
    links = [line for line in source("CLIENT", "LIST", "TYPE", "replica").splitlines() if b"/socket" in line]
    return links and source("CLIENT", "KILL", "ID", links[0].split()[0].removeprefix(b"id="))


def random_writes(seed, shapes, count):
    """Without those that a follower stops at."""
    rng, commands = random.Random(seed), []
    for command in random_commands(seed, count, shapes, 0):
        if command[0] in ("FLUSHDB", "FLUSHALL", "SWAPDB"):
            continue
        is_wrapped = rng.random() < 0.05 or command[0].startswith(("BL", "BR", "BZ"))
        commands.append([["MULTI"], command, ["INCR", "transactions"], ["EXEC"]] if is_wrapped else [command])
    return commands


class FollowTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.source = self.enterContext(live(None, BACKLOG))
        self.target = self.enterContext(live())

    def start(self, *options):
        follower = self.enterContext(Follower(self.source.url, self.target.url, *options))
        follower.wait_until_following()
        return follower

    def assert_equal(self):
        self.assertEqual(self.source("DEBUG", "DIGEST"), self.target("DEBUG", "DIGEST"))
        self.rdbkit("diff", self.source.url, self.target.url)

    def test_random_writes_of_every_family_arrive_through_broken_links(self):
        pairs = [(release, release, release) for release in SERVERS]
        if len(SERVERS) == 3:
            pairs += [("redis-7.0", "redis-8.8", "redis-7.0"), ("redis-8.8", "valkey-9.1", "redis-7.0")]
        for seed, (old, new, commands_of) in enumerate(pairs[:1] if SANITIZED else pairs):
            shapes = [command_shapes.BASIC, command_shapes.FURTHER[commands_of], command_shapes.SETTLED_BY_THE_LOG]
            if old != new:  # No other release has these.
                shapes[2] = shapes[2].replace("XADD clock idmp", "XADD clock nosuch")
            writes = random_writes(seed, "|".join(shapes), 16000)
            with self.subTest(old, new=new), ExitStack() as stack:
                source = stack.enter_context(on_loopback(None, BACKLOG, release=old))
                replica, target = (stack.enter_context(live(release=release)) for release in (old, new))
                follow_primary(replica, source)
                source.send_all([command for group in writes[:4000] for command in group])
                with Follower(f"unix://{source.socket_path}", target.url) as follower:
                    follower.wait_until_following()
                    for first in range(4000, len(writes), 3000):
                        source.send_all([command for group in writes[first : first + 3000] for command in group])
                        wait_until(lambda: break_link(source) or follower.process.poll())
                    follower.stop()
                self.assertIn(b"sync_full:2\r", source("INFO"))
                self.assertGreater(follower.reports()[-1]["applied_writes"], 2000)
                # A source does not pass on all that happens to consumer groups, so a real replica is the judge.
                self.assertEqual(source("WAIT", 1, 60000), 1)
                if old == new:
                    self.assertEqual(replica("DEBUG", "DIGEST"), target("DEBUG", "DIGEST"))
                lines = self.rdbkit("diff", replica.url, target.url, status=0 if old == new else None).splitlines()
                # Releases differ in whether an XCLAIM that gets nothing makes its consumer.
                changes = [
                    line for line in lines if line.startswith((b"+ ", b"- ")) and not line.endswith(b"never active")
                ]
                self.assertEqual(changes, [])

    def test_a_session_that_is_renewed_survives_a_stalled_target(self):
        for release in SERVERS:
            with self.subTest(release), live(release=release) as source, live(release=release) as target:
                expiries = ["PEXPIRE s {}"] + ["HPEXPIRE s {} FIELDS 1 user"] * (release != "redis-7.0")
                send(source, "HSET s user ann; " + ";".join(expiries).format(60000, 60000))
                with Follower(source.url, target.url) as follower:
                    follower.wait_until_following()
                    target("CLIENT", "PAUSE", 60000, "WRITE")
                    send(source, f"MULTI; {';'.join(expiries).format(50, 50)}; HINCRBY s hits 1")
                    send(source, ";".join(expiries).format(90000, 80000) + "; EXEC")
                    source.send_all([["RPUSH", "long", number] for number in range(3000)])
                    time.sleep(0.2)
                    target("CLIENT", "UNPAUSE")
                    follower.stop()
                self.assertEqual(target("HMGET", "s", "user", "hits"), [b"ann", b"1"])
                self.assertEqual(target("PEXPIRETIME", "s"), source("PEXPIRETIME", "s"))
                self.rdbkit("diff", source.url, target.url)

    def test_expiries_come_back_wherever_their_keys_have_gone(self):
        send(self.source, f"SET a 1 PXAT {FAR}; SET b 1 PXAT {FAR}; SET late 1 PXAT {2**62}; SET c 1 EX 999")
        follower = self.start()
        send(self.source, "RENAME a renamed; COPY b copy DB 2; MOVE b 3; DEL c; SET c 2 EX 888")
        self.source("RESTORE", "restored", 5000000, self.source("DUMP", "c"))
        self.source.send_all([["SET", f"churn:{n % 50}", n, "EX", 999] for n in range(2000 if SANITIZED else 210000)])
        follower.stop()
        self.assertEqual([self.target("PEXPIRETIME", key) for key in ("renamed", "late")], [FAR, 2**62])
        self.assert_equal()

    def test_a_second_run_clears_up_after_a_kill(self):
        self.target("SET", "theirs", 1, "PXAT", FAR)
        send(self.source, f"SET session 1 PXAT {FAR}; SET ended 1 PXAT {FAR}; RPUSH queue 1")
        self.start().__exit__()
        self.assertGreater(self.target("PEXPIRETIME", "ended"), 10 * FAR)
        send(self.source, "DEL ended; RPUSH queue 2")
        with Follower(self.source.url, self.target.url) as follower:
            self.assertIn("--replace", follower.ends(2))
        follower = self.start("--replace")
        follower.stop()
        self.assertEqual(follower.reports()[-1]["own_keys"], 1)
        self.assertEqual((self.target("PEXPIRETIME", "theirs"), self.target("DEL", "theirs")), (FAR, 1))
        self.assert_equal()

    def test_the_keys_of_another_follower_are_left_alone(self):
        self.source("SET", "session", 1, "PXAT", FAR)
        self.start().__exit__()
        self.target("ACL", "SETUSER", "default", "-client|list")
        with live() as other, Follower(other.url, self.target.url, "--replace") as follower:
            follower.wait_until_following()
            self.assertIn('"session"', follower.stop())
        self.assertGreater(self.target("PEXPIRETIME", "session"), 10 * FAR)

    def test_an_eviction_at_the_very_end_is_noticed(self):
        self.target("CONFIG", "SET", "maxmemory", "4mb", "maxmemory-policy", "allkeys-lru")
        follower = self.start()
        self.source.send_all([["SET", number, "x" * 1000] for number in range(8000)])
        self.assertIn("evicted", follower.stop(2))

    def test_a_failover_of_the_target_is_noticed(self):
        with on_loopback() as first, on_loopback() as second:
            follow_primary(second, first)
            with sentinel(first) as (port, ask):
                with Follower(self.source.url, f"redis+sentinel://127.0.0.1:{port}/shop") as follower:
                    follower.wait_until_following()
                    wait_until(lambda: "OK" in ask("SENTINEL", "FAILOVER", "shop"))
                    wait_until(lambda: second.url[-5:] in ask("SENTINEL", "GET-MASTER-ADDR-BY-NAME", "shop"))
                    self.assertIn("failed over", follower.stop(2))

    def test_a_shard_is_followed_only_while_no_slot_moves(self):
        with cluster() as nodes, Follower(nodes[0].url, self.target.url, "--node-only", "--timeout", 1) as follower:
            follower.wait_until_following()
            nodes[0]("CLUSTER", "SETSLOT", 1, "MIGRATING", nodes[1]("CLUSTER", "MYID"))
            self.assertIn("being moved", follower.stop(2))

    def test_the_targets_own_keys_are_not_mixed_with_the_sources(self):
        send(self.target, "RPUSH queue theirs; SET spared 1")
        follower = self.start()
        send(self.source, "SET a 1; DEL a spared; RPUSH queue ours")
        self.assertRegex(follower.ends(2), '"queue".*--replace')
        self.assertEqual(self.target("LRANGE", "queue", 0, -1), [b"theirs"])
        self.source("DEL", "queue")
        follower = self.start("--replace")
        self.source("RPUSH", "queue", "ours")
        follower.stop()
        self.assertEqual((self.target("LRANGE", "queue", 0, -1), self.target("GET", "spared")), ([b"ours"], b"1"))

    def test_what_cannot_be_followed_stops_it_with_the_true_expiries(self):
        cases = {
            "FLUSHALL": ([], "FLUSHALL"),
            "SWAPDB 0 1": ([], "SWAPDB"),
            "SET other 1; RENAME other a2": (["--key", "a*"], '"other".*filters leave out'),
            "SELECT 1; SET b 1; SELECT 0": (["--map-db", "1=0", "--allow-empty"], "two could get one name"),
            "MULTI; CLIENT KILL TYPE replica; DEBUG CHANGE-REPL-ID; EXEC": ([], "cannot be resumed"),
        }
        for script, (options, words) in cases.items():
            with self.subTest(script):
                send(self.source, f"FLUSHALL; SET a 1 PXAT {FAR}")
                self.target("FLUSHALL")
                follower = self.start(*options)
                send(self.source, script)
                self.assertRegex(follower.ends(2), f"{words}.*do not switch to it")
                self.assertEqual((self.target("KEYS", "*"), self.target("PEXPIRETIME", "a")), ([b"a"], FAR))

    def test_filters_and_edits_apply_to_the_writes_too(self):
        send(self.source, "SET u:1 a; SET cache b; SADD u:set 1 2; SELECT 5; SET u:5 c; SELECT 0")
        follower = self.start("--key", "u:*", "--db", 0, "--rename-prefix", "u:=user:", "--map-db", "0=2")
        send(self.source, "MSET u:2 x cache y u:3 z; DEL cache u:1; RENAME u:3 gone; SMOVE u:set other 1")
        send(self.source, "SUNIONSTORE union u:set other; COPY u:2 u:4; SELECT 5; FLUSHDB; SELECT 0")
        follower.stop()
        found = {(record["db"], record["key"]): record["value"] for record in self.records(self.target.url)}
        self.assertEqual(found, {(2, "user:2"): "x", (2, "user:4"): "x", (2, "user:set"): ["2"]})

    def test_options_that_cannot_be_exact_are_refused(self):
        for options in ["--type", "hash"], ["--strip-expiry"], ["--scan"], ["--max-elements", "3"]:
            self.rdbkit("restore", self.source.url, self.target.url, "--follow", *options, status=2)
            self.assertIn("--follow cannot go with", self.errors)
        self.rdbkit("restore", self.source.url, self.source.url, "--follow", status=2)
        self.assertIn("same server", self.errors)

    def test_functions_follow_but_the_targets_own_stay(self):
        self.target("FUNCTION", "LOAD", LIBRARY.format("theirs", 1))
        self.source("FUNCTION", "LOAD", LIBRARY.format("old", 1))
        follower = self.start()
        self.source.send_all([["FUNCTION", "FLUSH"], ["FUNCTION", "LOAD", LIBRARY.format("new", 2)]])
        self.source("FUNCTION", "LOAD", "REPLACE", LIBRARY.format("new", 3))
        follower.stop()
        self.assertEqual(sorted(library[1] for library in self.target("FUNCTION", "LIST")), [b"new", b"theirs"])
        self.assertEqual(self.target("FCALL", "new", 0), 3)

    def test_the_source_does_not_count_on_it(self):
        follower = self.start()
        self.source("SET", "paid", 1)
        wait_until(lambda: self.target("GET", "paid"))
        self.assertEqual(self.source("WAIT", 1, 300), 0)
        self.assertIn(b"port=-1,", self.source("INFO", "replication"))
        follower.stop()
        self.source("CONFIG", "SET", "min-replicas-to-write", 1)
        with Follower(self.source.url, self.target.url, "--replace") as follower:
            self.assertIn("min-replicas-to-write", follower.ends(2))

    def test_a_busy_target_gets_each_write_once(self):
        self.target("CONFIG", "SET", "busy-reply-threshold", 1)
        follower = self.start()
        spin = "local a = redis.call('TIME') repeat until redis.call('TIME')[1] - a[1] > 1"
        self.target.connection.sendall(f'EVAL "{spin}" 0\r\n'.encode())
        self.source.send_all([["RPUSH", "list", number] for number in range(5000)])
        follower.stop()
        self.target.replies.readline()
        self.assert_equal()

    def test_a_cluster_takes_commands_and_transactions_by_slot(self):
        with cluster() as nodes, Follower(self.source.url, nodes[0].url, "--cluster") as follower:
            follower.wait_until_following()
            send(self.source, "MSET a 1 b 2 c 3; MULTI; INCR a; EXPIRE b 999; DEL c nosuch; SADD s 1 2; EXEC")
            send(self.source, "SMOVE s t 1; RPUSH {q}1 x; LMOVE {q}1 {q}2 LEFT LEFT")
            follower.stop()
            self.assertEqual(self.rdbkit("diff", self.source.url, nodes[0].url, "--cluster"), b"same: 5 keys\n")

    @unittest.skipUnless("redis-8.8" in SERVERS, "needs Redis 8.8")
    def test_a_modules_commands_follow_and_an_unknown_one_stops_it(self):
        with live(release="redis-8.8") as source, live(release="redis-8.8") as target:
            with Follower(source.url, target.url, "--rename-prefix", "v=w", "--allow-empty") as follower:
                follower.wait_until_following()
                send(source, "VADD v VALUES 2 1 0 ann; VADD v VALUES 2 0 1 bob; VREM v ann")
                follower.stop()
            self.assertEqual(target("VRANGE", "w", "-", "+", 9), [b"bob"])
            source("FLUSHALL")
            with Follower(source.url, self.target.url) as follower:
                follower.wait_until_following()
                send(source, "SET before 1; MULTI; SET half 1; ARSET array 0 x; EXEC")
                self.assertIn("ARSET", follower.ends(2))
            self.assertEqual(self.target("KEYS", "*"), [b"before"])

    def test_it_goes_on_through_a_failover_of_sentinel(self):
        with on_loopback(None, BACKLOG) as first, on_loopback(None, BACKLOG) as second:
            follow_primary(second, first)
            with sentinel(first) as (port, ask), Follower(
                f"redis+sentinel://127.0.0.1:{port}/shop", self.target.url
            ) as follower:
                follower.wait_until_following()
                first("CONFIG", "SET", "repl-ping-replica-period", 3600)
                first("RPUSH", "queue", 1)
                self.assertEqual(first("WAIT", 1, 60000), 1)
                first.process.kill()
                wait_until(lambda: "OK" in ask("SENTINEL", "FAILOVER", "shop"))
                new_port = second.url.rpartition(":")[2]
                wait_until(lambda: new_port in ask("SENTINEL", "GET-MASTER-ADDR-BY-NAME", "shop"))
                subprocess.run(["redis-cli", "-p", new_port, "RPUSH", "queue", "2"], capture_output=True, check=True)
                follower.stop()
        self.assertEqual(self.target("LRANGE", "queue", 0, -1), [b"1", b"2"])

    def test_a_replica_is_followed_in_the_database_that_its_stream_is_in(self):
        with on_loopback() as primary, on_loopback() as replica:
            follow_primary(replica, primary)
            send(primary, "SELECT 4; SET a 1")
            with Follower(primary.url, self.target.url, "--from-replicas") as follower:
                follower.wait_until_following()
                primary("INCR", "a")
                follower.stop()
            self.assertIn(b"sync_full:1\r", primary("INFO"))
            self.assertEqual(primary("DEBUG", "DIGEST"), self.target("DEBUG", "DIGEST"))
