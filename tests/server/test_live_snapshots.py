"""To read a server leaves its dump.rdb alone, and gives its data as of the request."""
import subprocess
from pathlib import Path

from support.live import live
from support.program import PROGRAM, SHOP, ProgramTest
from support.redis_server import SERVERS

THROUGH_DISK = "repl-diskless-sync no"


class OwnDumpTest(ProgramTest):
    def assert_dump_is_kept(self, server):
        self.assertEqual((server.folder / "dump.rdb").read_bytes(), SHOP.read_bytes())

    def test_no_command_makes_an_emptied_server_save(self):
        for release in SERVERS:
            with self.subTest(release), live(SHOP, THROUGH_DISK, release=release) as server, live() as other:
                server("FLUSHDB")
                for words in [
                    ["stats", server.url],
                    ["dump", server.url],
                    ["validate", server.url],
                    ["convert", server.url],
                    ["diff", SHOP, server.url],
                    ["repair", server.url, "-o", "a.rdb"],
                    ["exec", server.url, "-c", "DBSIZE"],
                    ["restore", server.url, other.url, "--dry-run"],
                    ["convert", server.url, "--allow-loss"],
                ]:
                    self.rdbkit(*words, status=2)
                    self.assertRegex(self.errors, "--allow-save.*CONFIG SET repl-diskless-sync yes")
                server("CONFIG", "SET", "repl-diskless-sync", "yes")
                self.rdbkit("stats", server.url)
                self.assert_dump_is_kept(server)

    def test_a_user_who_cannot_ask_for_a_diskless_transfer_is_refused(self):
        with live(SHOP) as server:
            server("ACL", "SETUSER", "default", "-replconf")
            self.rdbkit("stats", server.url, status=2)
            self.assertIn("+replconf", self.errors)
            self.assert_dump_is_kept(server)

    def test_a_hidden_setting_is_taken_for_its_default(self):
        with live(SHOP, 'rename-command CONFIG ""') as server:
            self.rdbkit("stats", server.url)
            self.assertEqual(self.errors, "")
            self.assert_dump_is_kept(server)


class FreshnessTest(ProgramTest):
    def test_a_save_that_began_before_the_request_is_not_taken(self):
        for release in SERVERS:
            with self.subTest(release), live(None, THROUGH_DISK, release=release) as server:
                server.send_all([["DEBUG", "POPULATE", 100], ["CONFIG", "SET", "rdb-key-save-delay", 10000]])
                words = [PROGRAM, "convert", server.url, "--allow-save", "-o", "earlier.rdb", "--force"]
                with subprocess.Popen(words, stderr=subprocess.DEVNULL):
                    server.wait_for(b"rdb_bgsave_in_progress:1")
                    server.send_all([["CONFIG", "SET", "rdb-key-save-delay", 0], ["SET", "late", 1]])
                    self.assertEqual(len(self.records(server.url, "--allow-save", "--key", "late")), 1)

    def test_a_replica_that_has_lost_its_primary_is_not_read(self):
        with live(SHOP) as server:
            server("REPLICAOF", "127.0.0.1", 0)  # No port has this number.
            self.rdbkit("convert", server.url, "-o", "a.rdb", status=2)
            self.assertFalse(Path("a.rdb").exists())
