"""Servers that are reached in other ways than by a plain address, and a restore that is interrupted."""
import json
import os
import signal
import subprocess
import unittest
from unittest import mock

from support.following import follow_primary, sentinel
from support.live import cluster, free_port, listening, live, make_certificate, on_loopback, wait_until
from support.program import PROGRAM, SHOP, ProgramTest
from support.redis_server import SERVERS


class GettingInTest(ProgramTest):
    def test_a_sentinel_names_the_server(self):
        with on_loopback(SHOP) as primary, on_loopback() as replica:
            follow_primary(replica, primary)
            for server in primary, replica:
                server("CONFIG", "SET", "requirepass", "word", "masterauth", "word")
            with sentinel(primary, "sentinel auth-pass shop word") as (port, _):
                url = f"redis+sentinel://:word@127.0.0.1:{port}/shop"
                self.rdbkit("diff", SHOP, url, "--from-replicas")
                self.assertIn(b"sync_full:1\r", primary("INFO"))
                self.rdbkit("restore", SHOP, url + "/5", "--key", "page:home")
                self.assertIn(b"db5:keys=1", primary("INFO"))
                self.rdbkit("stats", url + "s", status=2)
                self.assertIn('no service "shops"', self.errors)

    def test_tls_name_moves_the_check_of_the_certificate(self):
        make_certificate("authority")
        make_certificate("server", "authority", "DNS:cache.example")
        port, here = free_port(), os.getcwd()
        files = f"tls-cert-file {here}/server.crt", f"tls-key-file {here}/server.key"
        with live(SHOP, f"tls-port {port}", "tls-auth-clients no", *files):
            words = "diff", SHOP, f"rediss://127.0.0.1:{port}", "--tls-ca", "authority.crt"
            self.rdbkit(*words, "--tls-name", "cache.example")
            for wrong in [], ["--tls-name", "other.example"]:
                self.rdbkit(*words, *wrong, status=2)
                self.assertIn("--tls-name", self.errors)

    def test_each_url_takes_its_password_from_its_own_variable(self):
        with live(SHOP) as source, live() as target, mock.patch.dict(os.environ, OLD="a@b&", NEW="c", EMPTY=""):
            self.rdbkit("stats", source.url + "?password_env=EMPTY")
            self.rdbkit("stats", source.url.replace("//", "//:@"))
            source("CONFIG", "SET", "requirepass", "a@b&")
            target("CONFIG", "SET", "requirepass", "c")
            self.rdbkit("restore", source.url + "?password_env=OLD", target.url + "?password_env=NEW")
            self.assertEqual((source("ACL", "LOG"), target("ACL", "LOG"), target("DBSIZE")), ([], [], 16))
            self.rdbkit("stats", source.url + "?password_env=hunter2", status=2)
            self.assertNotIn("hunter2", self.errors)

    def test_a_cluster_that_prefers_host_names_is_reached_by_them(self):
        with cluster() as nodes:
            for node in nodes:
                node(
                    "CONFIG",
                    "SET",
                    "cluster-announce-hostname",
                    "localhost",
                    "cluster-preferred-endpoint-type",
                    "hostname",
                )
            wait_until(lambda: nodes[0]("CLUSTER", "NODES").count(b",localhost") == 3)
            self.rdbkit("restore", SHOP, nodes[0].url, "--cluster", "--db", 0)
            nodes[2].process.kill()
            self.rdbkit("stats", nodes[0].url, "--cluster", status=2)
            self.assertIn("redis://localhost:", self.errors)

    def test_a_node_that_drops_an_idle_connection_gets_its_keys(self):
        records = [{"key": f"{{b}}{number}", "type": "string", "value": "v"} for number in range(5000)]
        backup = self.snapshot("a.rdb", records + [{"key": "{a}", "type": "string", "value": "v"}])
        with cluster() as nodes:
            nodes[2]("CONFIG", "SET", "timeout", 1)
            nodes[0]("CLIENT", "PAUSE", 2600, "WRITE")
            self.assertIn(
                b"5001 keys restored", self.rdbkit("restore", backup, nodes[0].url, "--cluster", "--no-restore")
            )

    @unittest.skipUnless("valkey-9.1" in SERVERS, "needs Valkey")
    def test_slots_that_move_atomically_stop_a_reading(self):
        with cluster("valkey-9.1") as nodes:
            nodes[0]("DEBUG", "SLOTMIGRATION", "PREVENT-PAUSE", 1)
            nodes[0]("CLUSTER", "MIGRATESLOTS", "SLOTSRANGE", 1, 9, "NODE", nodes[1]("CLUSTER", "MYID"))
            self.rdbkit("stats", nodes[0].url, "--cluster", "--scan", status=2)
            self.assertIn("being moved", self.errors)

    def test_a_proxy_that_hangs_up_on_info_is_explained(self):
        def serve(client):
            while b"PING" in client.recv(100):
                client.sendall(b"+PONG\r\n")

        with listening(serve) as url:
            self.rdbkit("restore", SHOP, url, status=2)
        self.assertIn("proxy", self.errors)

    def test_ctrl_c_says_what_has_arrived(self):
        backup = self.snapshot(
            "a.rdb", [{"key": str(number), "type": "string", "value": "v"} for number in range(99999)]
        )
        signal.signal(signal.SIGINT, signal.default_int_handler)
        for is_stalled in False, True:
            with self.subTest(is_stalled=is_stalled), live() as server:
                command = [PROGRAM, "restore", backup, server.url, "--rate", "300", "--json"]
                with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
                    wait_until(lambda: server("DBSIZE"))
                    if is_stalled:
                        server("CLIENT", "PAUSE", 600000, "WRITE")
                        server.wait_for(b"blocked_clients:1")
                    process.send_signal(signal.SIGINT)
                    output, errors = process.communicate()
                report = json.loads(output)
                self.assertEqual((process.returncode, report["finished"]), (2, False))
                self.assertEqual((report["restored"], report["unanswered"] > 0), (server("DBSIZE"), is_stalled))
                self.assertIn(b"run this again", errors)
