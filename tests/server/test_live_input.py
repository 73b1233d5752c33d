"""A running server as an input."""
import json
import os
import subprocess
from pathlib import Path
from unittest import mock

from support.live import free_port, listening, live, make_certificate, on_loopback
from support.program import PROGRAM, SHOP, ProgramTest
from support.redis_server import SERVERS, Server


def answering(transfer, hangs_up=True):
    """For `listening`: it agrees to all, and sends these bytes for SYNC."""

    def serve(client):
        while command := client.recv(65536):
            client.sendall(transfer if b"SYNC" in command else b"+OK\r\n")
            if b"SYNC" in command and hangs_up:
                return

    return serve


class LiveInputTest(ProgramTest):
    def assert_fails(self, url, message, *options):
        self.assertEqual(self.rdbkit("convert", url, "-o", "failed.rdb", *options, status=2), b"")
        self.assertRegex(self.errors, message)
        self.assertFalse(Path("failed.rdb").exists())

    def test_a_backup_loads_as_what_the_server_held(self):
        for release in SERVERS:
            for diskless, options in ("yes", []), ("no", ["--allow-save"]):
                with on_loopback(SHOP, f"repl-diskless-sync {diskless}", release=release) as server:
                    if release != "redis-7.0":  # Only a newer format holds this.
                        server("HPEXPIREAT", "user:1001", 4102444800000, "FIELDS", 1, "name")
                    self.rdbkit("convert", server.url, "-o", "backup.rdb", "--force", *options)
                    self.assertEqual((server.folder / "dump.rdb").read_bytes() == SHOP.read_bytes(), diskless == "yes")
                    with live(Path("backup.rdb"), release=release) as copy:
                        self.assertEqual(copy("DEBUG", "DIGEST"), server("DEBUG", "DIGEST"))

    def test_every_command_takes_a_url(self):
        with live(SHOP) as server:
            held = server.save(Path("held.rdb"))
            keys = json.loads(self.rdbkit("validate", held, "--json"))["keys"]
            self.assertEqual(self.rdbkit("diff", held, server.url), b"same: %d keys\n" % keys)
            for command in ["stats"], ["validate"], ["repair", "-o", "a.rdb"]:
                self.assertEqual(json.loads(self.rdbkit(*command, server.url, "--json"))["keys"], keys)
            self.assertIn(b"cart:1001", self.rdbkit("dump", server.url))
            self.assertEqual(self.rdbkit("exec", server.url, "-c", "DEL cart:1001", "--json", "-o", "b.rdb"), b"1\n")
            self.assertEqual(server("EXISTS", "cart:1001"), 1)

    def test_a_database_in_the_url_is_the_only_one_read(self):
        with live() as server:
            server.send_all([["SET", "a", 1], ["SELECT", 3], ["SET", "b", 2]])
            self.assertEqual([(r["db"], r["key"]) for r in self.records(server.url + "?db=3")], [(3, "b")])
            self.assertIn("the others are left out", self.errors)

    def test_the_server_is_not_made_to_save_over_another_input(self):
        with live(SHOP, "repl-diskless-sync no") as server:
            server("FLUSHALL")
            dump = server.folder / "dump.rdb"
            dump.write_bytes(SHOP.read_bytes())
            self.rdbkit("diff", dump, server.url, "--allow-save", status=2)
            self.assertIn("which is an input too", self.errors)
            server("ACL", "SETUSER", "default", "-config")
            self.rdbkit("diff", dump, server.url, "--allow-save", status=2)
            self.assertIn("may save over", self.errors)
            self.assertEqual(dump.read_bytes(), SHOP.read_bytes())

    def test_passwords_work_and_are_never_shown(self):
        with on_loopback(SHOP) as server:
            server("ACL", "SETUSER", "backup", "on", ">s3cret/@", "+sync", "+replconf")
            server("ACL", "SETUSER", "weak", "on", ">s3cret", "+ping")
            server("CONFIG", "SET", "requirepass", "s3cret")
            as_user = server.url.replace("//", "//{}@").format
            self.assert_fails(server.url, "REDISCLI_AUTH")
            for credentials in ":s3cret", "backup:s3cret%2F%40":
                self.rdbkit("stats", as_user(credentials), "--html", "page.html", "--force")
                shown = self.rdbkit("stats", as_user(credentials), "--json")
                self.assertNotIn("s3cret", shown.decode() + self.errors + Path("page.html").read_text())
            with mock.patch.dict(os.environ, REDISCLI_AUTH="s3cret/@"):
                self.rdbkit("validate", as_user("backup"))
            for url, message in [
                (as_user(":s3cret-not"), "password is refused"),
                (as_user("weak:s3cret"), r"give the user \+sync"),
                (as_user(":s3cret") + "/x", "the URL has"),
            ]:
                self.assert_fails(url, message)
                self.assertNotIn("s3cret", self.errors)
            for words in [SHOP, as_user(":s3cret")], [SHOP, "--db", as_user("s3cret" * 60)], ["u:s3cret@127.0.0.1:1"]:
                self.rdbkit("dump", *words, status=2)
                self.assertNotIn("s3cret", self.errors)

    def test_tls_verifies_both_sides(self):
        for name in "ca", "stranger":
            make_certificate(name)
        make_certificate("server", "ca")
        make_certificate("client", "ca")
        make_certificate("misnamed", "ca", "DNS:other.example")
        port, here = free_port(), Path.cwd()
        tls = [f"tls-port {port}", f"tls-ca-cert-file {here}/ca.crt"]
        tls += [f"tls-cert-file {here}/server.crt", f"tls-key-file {here}/server.key"]
        url, ours = f"rediss://127.0.0.1:{port}", ["--tls-cert", "client.crt", "--tls-key", "client.key"]
        with live(None, *tls) as server:
            self.rdbkit("restore", SHOP, url, "--tls-ca", "ca.crt", "--functions", *ours)
            self.rdbkit("diff", SHOP, url, "--drop-expired", "--type", "hash", "--tls-ca", "ca.crt", *ours)
            self.assert_fails(url, "not trusted", *ours)
            self.assert_fails(url, "not trusted", "--tls-ca", "stranger.crt", *ours)
            self.assert_fails(url, "may want --tls-cert", "--tls-ca", "ca.crt")
            self.assert_fails(url.replace("rediss", "redis"), "write rediss://")
            server("CONFIG", "SET", "tls-cert-file", f"{here}/misnamed.crt", "tls-key-file", f"{here}/misnamed.key")
            self.assert_fails(url, "is not for 127.0.0.1", "--tls-ca", "ca.crt", *ours)

    def test_a_refusal_says_what_to_do(self):
        with live(SHOP, 'rename-command SYNC ""') as server:
            self.rdbkit("validate", server.url)
        with live(SHOP, 'rename-command SYNC ""', 'rename-command PSYNC ""') as server:
            self.assert_fails(server.url, "SYNC is refused.*add --scan")
        self.assert_fails(server.url, "cannot connect")

    def test_a_server_that_is_killed_leaves_no_output(self):
        with live(None, "rdb-key-save-delay 2000", "rdbcompression no") as server:
            server("DEBUG", "POPULATE", 5000, "k", 10000)
            reader = subprocess.Popen([PROGRAM, "convert", server.url, "-o", "a.rdb"], stderr=subprocess.PIPE)
            server.wait_for(b"rdb_bgsave_in_progress:1")
            server.process.kill()
            self.assertRegex(reader.communicate()[1].decode(), "closed the connection.* the snapshot")
        self.assertEqual((reader.returncode, list(Path().iterdir())), (2, []))

    def test_a_server_does_not_wait_for_our_reader(self):
        with Server(None, "enable-debug-command yes", "repl-diskless-sync-delay 0") as server:
            server("DEBUG", "POPULATE", 100000)
            with subprocess.Popen([PROGRAM, "convert", server.url], stdout=subprocess.PIPE) as reader:
                reader.stdout.read(1)
                server.wait_for(b"connected_slaves:0")
                self.assertEqual(reader.stdout.read().count(b"\n"), 100000)

    def test_a_transfer_must_be_whole(self):
        data, mark = SHOP.read_bytes(), b"m" * 40
        sized, marked = b"\n\n$%d\r\n" % len(data), b"$EOF:%s\r\n" % mark
        for transfer in sized + data + b"*1\r\n$4\r\nPING\r\n", marked + data + mark:
            with listening(answering(transfer, hangs_up=False)) as url:
                self.rdbkit("diff", SHOP, url)
        for transfer, message in [
            (sized + data[:-1], "closed the connection"),
            (marked + data + mark[1:], "closed the connection"),
            (sized + data[:-1] + b"?", "checksum"),
            (b"$99999999999999999\r\n", "closed the connection"),
            (b"$-1\r\n", "no size and no mark"),
            (b"-ERR \x1b[2J\r\n", r"\\x1b"),
        ]:
            with self.subTest(message), listening(answering(transfer)) as url:
                self.assert_fails(url, message)
        with listening(answering(sized + data[:100], hangs_up=False)) as url:
            self.assert_fails(url, "silent for 1 s", "--timeout", "1")
