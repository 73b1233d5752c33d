"""`restore` neither fills a server nor makes it evict."""
import random
import socket
import subprocess
import time

from support.live import live
from support.program import PROGRAM, ProgramTest
from support.redis_server import SERVERS, resp

MIB = 1 << 20


def info(server, name):
    return int(server("INFO").split(f"\n{name}:".encode())[1].split()[0])


def leave_room(server, size, policy):
    server("CONFIG", "SET", "maxmemory", info(server, "used_memory") + size, "maxmemory-policy", policy)


def noise(count, seed=1):
    """Strings of 1000 bytes."""
    rng = random.Random(seed)
    return [rng.randbytes(500).hex() for _ in range(count)]


class RoomTest(ProgramTest):
    def strings(self, count):
        records = [{"key": f"k{i}", "type": "string", "value": value} for i, value in enumerate(noise(count))]
        return self.snapshot(f"{count}.rdb", records)

    def assert_refused(self, server, backup, *options):
        before = server("DEBUG", "DIGEST")
        self.rdbkit("restore", backup, server.url, *options, status=2)
        self.assertIn("--allow-eviction", self.errors)
        self.assertEqual(server("DEBUG", "DIGEST"), before)

    def test_what_does_not_fit_is_refused_under_any_policy_and_in_a_dry_run(self):
        large, small = self.strings(4000), self.strings(500)
        for release in SERVERS:
            for policy in "noeviction", "allkeys-lru", "volatile-ttl":
                with self.subTest(release, policy=policy), live(release=release) as server:
                    server("SET", "live", 1, "EX", 9999)
                    leave_room(server, 2 * MIB, policy)
                    for options in [], ["--dry-run"], ["--no-restore"], ["--allow-loss"]:
                        self.assert_refused(server, large, *options)
                    self.rdbkit("restore", small, server.url)
                    self.assertEqual(server("DBSIZE"), 501)

    def test_room_is_reckoned_by_the_servers_own_settings(self):
        fields = {f"f{number}": "v" for number in range(100)}
        backup = self.snapshot("a.rdb", [{"key": f"h{i}", "type": "hash", "value": fields} for i in range(1000)])
        with live(None, "hash-max-listpack-entries 16") as server:
            server("SET", "live", 1)
            leave_room(server, 2 * MIB, "allkeys-lru")
            self.assert_refused(server, backup)

    def test_a_long_string_that_is_sent_as_it_is_does_not_evict(self):
        backup = self.snapshot("a.rdb", [{"key": "big", "type": "string", "value": "0" * 5_000_000}])
        for release in SERVERS:
            with self.subTest(release), live(release=release) as server:
                server("SET", "live", 1)
                leave_room(server, 7 * MIB, "allkeys-lru")
                self.assertEqual(server("DBSIZE"), 1)
                subprocess.run([PROGRAM, "restore", backup, server.url, "--no-restore"], capture_output=True)
                self.assertEqual(info(server, "evicted_keys"), 0)

    def test_a_server_that_does_not_tell_its_room_is_refused(self):
        with live(None, "maxmemory 100mb") as server:
            server("ACL", "SETUSER", "default", "-info")
            self.assert_refused(server, self.strings(1))
            self.assertIn("+info", self.errors)

    def test_a_busy_server_is_waited_for_and_then_measured(self):
        backup = self.strings(4000)
        with live(None, "busy-reply-threshold 1") as server, socket.socket(socket.AF_UNIX) as looping:
            leave_room(server, 2 * MIB, "allkeys-lru")
            looping.connect(str(server.socket_path))
            looping.sendall(resp("EVAL", "while true do end", 0))
            self.rdbkit("restore", backup, server.url, "--timeout", 1, status=2)
            self.assertIn("stays busy", self.errors)
            with subprocess.Popen([PROGRAM, "restore", backup, server.url], stderr=subprocess.PIPE) as restore:
                time.sleep(0.3)
                server("SCRIPT", "KILL")
                self.assertIn(b"--allow-eviction", restore.communicate()[1])
            self.assertEqual((restore.returncode, server("DBSIZE")), (2, 0))

    def test_a_large_value_needs_room_beside_the_one_that_it_replaces(self):
        backup = self.snapshot("a.rdb", [{"key": "big", "type": "list", "value": noise(4000)}])
        for release in SERVERS:
            for options in ["--replace"], ["--replace", "--no-restore"]:
                with self.subTest(release, options=options), live(release=release) as server:
                    server.send_all([["SET", "live", 1], *(["RPUSH", "big", item] for item in noise(4000, seed=2))])
                    leave_room(server, 2 * MIB, "allkeys-lru")
                    self.assert_refused(server, backup, *options)
                    leave_room(server, 12 * MIB, "allkeys-lru")
                    self.rdbkit("restore", backup, server.url, *options)
                    self.assertEqual((server("LINDEX", "big", 0).decode(), server("DBSIZE")), (noise(1)[0], 2))

    def test_small_keys_are_replaced_in_the_room_that_they_had(self):
        backup = self.strings(4000)
        for release in SERVERS:
            with self.subTest(release), live(backup, release=release) as server:
                leave_room(server, 2 * MIB, "allkeys-lru")
                self.rdbkit("restore", backup, server.url, "--replace")
                self.assertEqual(info(server, "evicted_keys"), 0)
