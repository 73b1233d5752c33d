"""Keys on a cluster node that does not own their slot, as a move that was given up leaves them."""
from contextlib import ExitStack

from support.live import cluster
from support.program import ProgramTest

SLOT = 3300  # Of {b}, on the first node.


class StrayKeyTest(ProgramTest):
    @classmethod
    def setUpClass(cls):
        stack = ExitStack()
        cls.addClassCleanup(stack.close)
        cls.owner, cls.other, _ = stack.enter_context(cluster())
        cls.owner("SET", "{b}both", "live")
        cls.other("CLUSTER", "SETSLOT", SLOT, "IMPORTING", cls.owner("CLUSTER", "MYID"))
        cls.other.send_all([["ASKING"], ["SET", "{b}both", "stray"], ["ASKING"], ["SET", "{b}only", "stray"]])
        cls.other("CLUSTER", "SETSLOT", SLOT, "STABLE")

    def values(self, *words):
        return {record["key"]: record["value"] for record in self.records(*words)}

    def test_they_are_a_loss_of_their_own_kind(self):
        for options in [], ["--allow-loss=streams"]:
            self.assertEqual(self.rdbkit("convert", self.owner.url, "--cluster", *options, status=2), b"")
            self.assertRegex(self.errors, "(?s)2 keys of a slot.*--allow-loss=stray-keys")
        self.assertEqual(self.values(self.owner.url, "--cluster", "--allow-loss=stray-keys"), {"{b}both": "live"})

    def test_a_look_goes_on_and_exits_1(self):
        for command in "stats", "dump":
            self.rdbkit(command, self.owner.url, "--cluster", status=1)
            self.assertIn("does not own", self.errors)
            self.rdbkit(command, self.owner.url, "--cluster", "--allow-loss=stray-keys")

    def test_a_check_does_not_pass_them_unremarked(self):
        self.assertIn(b"does not own", self.rdbkit("validate", self.owner.url, "--cluster", status=1))

    def test_a_node_alone_gives_them_with_a_warning(self):
        self.assertEqual(self.values(self.other.url, "--node-only"), {"{b}both": "stray", "{b}only": "stray"})
        self.assertIn("does not own", self.errors)
        self.assertEqual(self.values(self.owner.url, "--node-only"), {"{b}both": "live"})
        self.assertNotIn("does not own", self.errors)

    def test_one_node_that_would_save_stops_all_before_any_transfer(self):
        self.other("CONFIG", "SET", "repl-diskless-sync", "no")
        self.addCleanup(self.other, "CONFIG", "SET", "repl-diskless-sync", "yes")
        self.owner("CONFIG", "RESETSTAT")
        self.rdbkit("stats", self.owner.url, "--cluster", status=2)
        self.assertIn("--allow-save", self.errors)
        self.assertIn(b"sync_full:0", self.owner("INFO"))
        self.assertFalse((self.other.folder / "dump.rdb").exists())
