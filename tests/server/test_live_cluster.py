"""A cluster of three, read as one data set and restored into."""
import json
import subprocess
from contextlib import ExitStack
from pathlib import Path

from support.live import cluster, live, setting, wait_until
from support.program import PROGRAM, ProgramTest

MOVING_SLOT = 3300  # Of {b}, on the first node.
LIBRARY = "#!lua name=lib\nredis.register_function('f', function() return 1 end)"


class ClusterTest(ProgramTest):
    @classmethod
    def setUpClass(cls):
        stack = ExitStack()
        cls.addClassCleanup(stack.close)
        cls.nodes = stack.enter_context(cluster())
        cls.ids = [node("CLUSTER", "MYID") for node in cls.nodes]
        cls.url = cls.nodes[0].url

    def setUp(self):
        super().setUp()
        for node in self.nodes:
            node.send_all([["FLUSHALL"], ["FUNCTION", "FLUSH"], ["CONFIG", "RESETSTAT"]])
        self.give_slot_to(0)
        with live() as server:
            server.send_all([["DEBUG", "POPULATE", 3000], ["FUNCTION", "LOAD", LIBRARY]])
            server.send_all([["RPUSH", f"{{b}}:{i}", i] for i in range(50)])
            server.send_all([["RPUSH", name, *range(60000)] for name in ("long", "{}", "a{b", "{b}long")])
            self.backup = server.save(Path("backup.rdb"))

    def give_slot_to(self, owner):
        self.nodes[owner]("CLUSTER", "SETSLOT", MOVING_SLOT, "NODE", self.ids[owner])
        self.nodes[owner]("CLUSTER", "BUMPEPOCH")
        for node in self.nodes:
            node("CLUSTER", "SETSLOT", MOVING_SLOT, "NODE", self.ids[owner])
            node("CLUSTER", "SETSLOT", MOVING_SLOT, "STABLE")
        wait_until(lambda: len({str(node("CLUSTER", "SLOTS")) for node in self.nodes}) == 1)

    def start_moving(self):
        self.nodes[1]("CLUSTER", "SETSLOT", MOVING_SLOT, "IMPORTING", self.ids[0])
        self.nodes[0]("CLUSTER", "SETSLOT", MOVING_SLOT, "MIGRATING", self.ids[1])

    def assert_restored(self):
        self.assertEqual(sum(node("DBSIZE") for node in self.nodes), 3054)
        self.rdbkit("diff", self.backup, self.url, "--cluster", "--no-functions")

    def test_each_key_goes_to_its_owner_and_comes_back(self):
        self.rdbkit("restore", self.backup, self.url, status=2)
        self.assertIn("add --cluster", self.errors)
        for options in [], ["--no-restore"]:
            self.rdbkit("restore", self.backup, self.url, "--cluster", "--functions", "--replace", *options)
            self.assert_restored()
        self.assertEqual([node("FCALL", "f", 0) for node in self.nodes], [1, 1, 1])
        self.rdbkit("convert", self.nodes[2].url, "--cluster", "-o", "all.rdb")
        with live(Path("all.rdb")) as copy, live(self.backup) as original:
            self.assertEqual(copy("DEBUG", "DIGEST"), original("DEBUG", "DIGEST"))

    def test_without_the_option_no_other_node_is_contacted(self):
        self.rdbkit("restore", self.backup, self.url, "--cluster")
        self.nodes[1]("CONFIG", "RESETSTAT")
        self.rdbkit("stats", self.url, status=2)
        self.assertRegex(self.errors, "--cluster.*--node-only")
        report = json.loads(self.rdbkit("stats", self.url, "--node-only", "--json"))
        self.assertEqual(report["keys"], self.nodes[0]("DBSIZE"))
        self.assertIn("only its own shard", str(report))
        self.assertIn(b"total_connections_received:0", self.nodes[1]("INFO"))

    def test_a_missing_or_moving_slot_is_an_error(self):
        self.start_moving()
        self.rdbkit("convert", self.url, "--cluster", status=2)
        self.assertIn(f"slot {MOVING_SLOT} is being moved", self.errors)
        self.give_slot_to(0)
        self.nodes[0]("CLUSTER", "DELSLOTS", 7)
        self.addCleanup(wait_until, lambda: b"cluster_state:ok" in self.nodes[0]("CLUSTER", "INFO"))
        self.addCleanup(self.nodes[0], "CLUSTER", "ADDSLOTS", 7)
        self.rdbkit("convert", self.url, "--cluster", status=2)
        self.assertIn("slots 7-7", self.errors)

    def test_a_shard_that_refuses_is_an_error(self):
        self.nodes[2]("ACL", "SETUSER", "default", "-sync", "-psync")
        self.addCleanup(self.nodes[2], "ACL", "SETUSER", "default", "+@all")
        self.assertEqual(self.rdbkit("convert", self.url, "--cluster", status=2), b"")
        self.assertIn(setting(self.nodes[2], "port"), self.errors)

    def test_keys_of_a_slot_that_is_being_moved_go_to_its_new_node(self):
        self.start_moving()
        self.rdbkit("restore", self.backup, self.url, "--cluster")
        self.assertEqual(self.nodes[0]("CLUSTER", "COUNTKEYSINSLOT", MOVING_SLOT), 0)
        self.give_slot_to(1)
        self.assert_restored()

    def test_a_slot_moves_during_a_restore(self):
        self.nodes[0]("CLIENT", "PAUSE", 100000, "WRITE")
        words = [PROGRAM, "restore", self.backup, self.url, "--cluster", "--no-restore"]
        with subprocess.Popen(words, stdout=subprocess.PIPE) as restore:
            self.nodes[0].wait_for(b"blocked_clients:1")
            self.start_moving()
            self.nodes[0]("CLIENT", "UNPAUSE")
            self.nodes[0].wait_for(b"errorstat_ASK")
            self.give_slot_to(1)
            self.assertIn(b"3054 keys restored", restore.communicate()[0])
        self.assertIn(b"errorstat_MOVED", self.nodes[0]("INFO"))
        self.assert_restored()
