"""`--scan` reads all that a snapshot has, by ordinary commands that block no server."""
import os
import random
from pathlib import Path

from support.following import HOSTED, follow_primary, tap
from support.live import cluster, live, on_loopback
from support.program import SHOP, ProgramTest, fixture
from support.redis_server import SERVERS, Server

FAR = 4102444800000


def fill_large(server, release="redis-7.0"):
    names = [f"member:{number:020}" for number in range(30000)]
    server.send_all([["RPUSH", "list", *names * 3], ["SADD", "set", *names], ["PEXPIREAT", "set", FAR]])
    server("ZADD", "zset", "-inf", "first", *(word for n, name in enumerate(names) for word in (n / 7, name)))
    server("HSET", "hash", *(word for name in names for word in (name, name)))
    server("SET", "string", random.Random(1).randbytes(3_000_000))
    server.send_all([["XADD", "stream", f"{n + 1}-0", "f", name * 4] for n, name in enumerate(names[:15000])])
    script = "XGROUP CREATE stream g 0; XREADGROUP GROUP g ann COUNT 30 STREAMS stream >; XDEL stream 2-0"
    server.send_all([line.split() for line in (script + "; XGROUP CREATECONSUMER stream g bob").split(";")])
    if release != "redis-7.0":
        server("HPEXPIREAT", "hash", FAR, "FIELDS", 2, names[5], names[29000])


class ScanTest(ProgramTest):
    def names(self, *words):
        return sorted(record["key"] for record in self.records(*words) if "key" in record)

    def test_it_gives_what_a_snapshot_has(self):
        for release in SERVERS:
            with self.subTest(release), live(fixture(release), *HOSTED, "databases 40", release=release) as server:
                self.rdbkit("convert", server.url, "--scan", "-o", f"{release}.rdb")
                self.assertIn("not of one instant", self.errors)
                self.rdbkit("validate", f"{release}.rdb")
                # A server forgets the requests of that stream's producers when they are old.
                self.rdbkit("diff", fixture(release), f"{release}.rdb", "--exclude-key", "stream:idempotent")
                server.send_all([["SELECT", 37], ["SET", "far", 1], ["ACL", "SETUSER", "default", "-info"]])
                self.assertIn("far", self.names(server.url, "--scan"))
                self.rdbkit("stats", server.url, status=2)
                self.assertIn("--scan", self.errors)

    def test_what_a_service_hides_is_not_taken_to_be_absent(self):
        def hide_keyspace(words):
            words += [b"server", b"memory"] if words == [b"INFO"] else []

        with live(SHOP, 'rename-command FUNCTION ""') as server, tap(server, hide_keyspace) as url:
            self.rdbkit("convert", url, "--scan", status=2)
            self.assertEqual(self.names(url, "--scan", "--no-functions"), self.names(SHOP))

    def test_expiries_are_exact_without_pexpiretime(self):
        with live(None, 'rename-command PEXPIRETIME ""', 'rename-command MEMORY ""') as server:
            server.send_all([["SET", number, 1, "PXAT", FAR + number] for number in range(3000)])
            found = {int(record["key"]): record["expires_at_ms"] for record in self.records(server.url, "--scan")}
        self.assertEqual(found, {number: FAR + number for number in range(3000)})

    def test_large_values_travel_in_pieces_both_ways(self):
        for release in SERVERS:
            with self.subTest(release), live(release=release) as source, live(release=release) as target:
                fill_large(source, release)
                want = source.save(Path(f"{release}.rdb"))
                self.rdbkit("diff", want, source.url, "--scan")
                self.assertNotIn(b"cmdstat_dump", source("INFO", "commandstats"))
                sizes = []
                with tap(target, lambda words: sizes.append(sum(map(len, words)))) as url:
                    self.rdbkit("restore", want, url)
                self.assertLess(max(sizes), 600_000)
                self.rdbkit("diff", want, target.url)

    def test_a_server_that_limits_its_clients_memory_is_served(self):
        with live() as source, live(None, "maxmemory-clients 1mb") as target:
            fill_large(source)
            source.send_all([["SET", number, "x" * 9000] for number in range(2000)])
            source("CONFIG", "SET", "client-output-buffer-limit", "normal 256kb 0 0")
            self.rdbkit("restore", source.url, target.url, "--scan")
            self.assertEqual(source("DEBUG", "DIGEST"), target("DEBUG", "DIGEST"))

    def test_a_user_with_restore_alone_still_sends_large_values(self):
        with live() as source, live() as target:
            fill_large(source)
            target("ACL", "SETUSER", "app", "on", "nopass", "~*", "+restore", "+info")
            self.rdbkit("restore", source.url, target.url.replace("//", "//app:@"))
            self.assertEqual(source("DEBUG", "DIGEST"), target("DEBUG", "DIGEST"))

    def test_a_large_value_that_keeps_changing_is_of_one_instant(self):
        with live() as server:
            server("RPUSH", "queue", *range(10**6, 10**6 + 400000))
            with tap(server, lambda words: words[0] == b"LRANGE" and server("LPOP", "queue")) as url:
                (queue,) = self.records(url, "--scan")
            self.assertIn("one DUMP", self.errors)
            self.assertEqual([item.encode() for item in queue["value"]], server("LRANGE", "queue", 0, -1))

    def test_keys_that_repeat_or_vanish_do_no_harm(self):
        with live() as server:
            server.send_all([["SET", number, number] for number in range(3000)] + [["SET", "gone", 1]])
            cursors = []

            def meddle(words):
                if words[0] == b"SCAN":
                    cursors.append(words[1])
                    words[1] = b"0" if len(cursors) == 2 else words[1]
                if words[:2] == [b"DUMP", b"gone"]:
                    server("DEL", "gone")

            with tap(server, meddle) as url:
                self.rdbkit("convert", url, "--scan", "-o", "out.rdb")
        self.rdbkit("validate", "out.rdb")
        self.assertEqual(self.names("out.rdb"), sorted(map(str, range(3000))))

    def test_filters_keep_other_keys_from_being_read(self):
        with live(SHOP) as server:
            for options in (
                "--key user:* --type hash",
                "--key-regex ^user --exclude-key *viewed",
                "--key user:1 --key u*2",
            ):
                dumped = set()
                with tap(server, lambda words: words[0] == b"DUMP" and dumped.add(words[1].decode())) as url:
                    found = self.names(url, "--scan", *options.split())
                self.assertEqual((found, sorted(dumped)), (self.names(SHOP, *options.split()),) * 2)
            self.rdbkit("convert", server.url, "--scan", "--key", "user:*", "--exclude-key", "page:*", "-o", "a.rdb")

    def test_what_the_user_may_not_read_is_an_error(self):
        with live(SHOP) as server:
            server("ACL", "SETUSER", "app", "on", "nopass", "~user:*", "+@read", "+@connection", "+info")
            url = server.url.replace("//", "//app:@")
            self.rdbkit("convert", url, "--scan", "--key", "user:*", "-o", "out.rdb", status=2)
            self.assertIn("--no-functions", self.errors)
            self.rdbkit("convert", url, "--scan", "--no-functions", "-o", "out.rdb", status=2)
            self.assertFalse(os.path.exists("out.rdb"))
            self.assertEqual(
                self.names(url, "--scan", "--no-functions", "--key", "user:*"), self.names(SHOP, "--key", "user:*")
            )

    def test_it_leaves_idle_times_alone_where_it_can(self):
        for release in SERVERS.keys() - {"redis-7.0"}:
            with live(release=release) as server:
                server("SET", "k", "v")
                server("RESTORE", "k", 0, server("DUMP", "k"), "REPLACE", "IDLETIME", 5000)
                self.assertEqual(self.names(server.url, "--scan"), ["k"])
                self.assertGreaterEqual(server("OBJECT", "IDLETIME", "k"), 4990)

    def test_a_cluster_is_scanned(self):
        with cluster() as nodes:
            self.rdbkit("restore", SHOP, nodes[0].url, "--cluster", "--db", 0, "--functions", "--rate", 200)
            self.rdbkit("diff", SHOP, nodes[1].url, "--cluster", "--scan", "--db", 0, "--rate", 200)

    def test_a_replica_spares_its_primary_unless_it_is_cut_off(self):
        with on_loopback(SHOP) as primary, on_loopback() as replica:
            follow_primary(replica, primary)
            for way in [], ["--scan"]:
                self.rdbkit("diff", SHOP, primary.url, "--from-replicas", *way)
            self.assertIn(b"sync_full:1\r", primary("INFO"))
            self.assertNotIn(b"cmdstat_scan", primary("INFO", "commandstats"))
            primary.send_all([["ACL", "SETUSER", "default", "-psync", "-sync"], ["CLIENT", "KILL", "TYPE", "replica"]])
            replica.wait_for(b"master_link_status:down")
            self.rdbkit("stats", replica.url, "--scan", status=2)
            self.assertIn("cut off", self.errors)
            self.rdbkit("stats", primary.url, "--from-replicas", status=2)
            self.assertIn("no replica", self.errors)

    def test_options_without_a_use_are_refused(self):
        with Server() as server:
            for words in (
                [SHOP, "--scan"],
                [SHOP, "--from-replicas"],
                [server.url, "--rate", 5],
                [server.url, "--scan", "--rate", 0],
            ):
                self.rdbkit("stats", *words, status=2)
