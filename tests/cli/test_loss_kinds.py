"""Consent to one kind of loss is no consent to another, and a part of the data never passes for all of it."""
import re
import shutil
from pathlib import Path

from support.aof import FOLDER
from support.program import SHOP, ProgramTest
from support.redis_server import resp

FOR_REDIS_4 = ["convert", SHOP, "-o", "out.rdb", "--force", "--target", "redis-4.0"]
TORN = FOLDER / "redis-7.0-cut-command/appendonlydir"


class LossTest(ProgramTest):
    def advised_kinds(self):
        return re.findall(r"--allow-loss=([\w,-]+)", self.errors)[-1]


class ConsentTest(LossTest):
    def test_a_refusal_names_all_the_kinds_that_the_job_needs(self):
        for given in [], ["--allow-loss=streams"], ["--allow-loss=functions"]:
            self.rdbkit(*FOR_REDIS_4, *given, status=2)
            self.assertEqual(self.advised_kinds(), "streams,functions")
            self.assertFalse(Path("out.rdb").exists())

    def test_kinds_are_listed_or_repeated_and_the_bare_switch_means_all(self):
        for given in "--allow-loss=functions,streams", "--allow-loss=streams --allow-loss=functions", "--allow-loss":
            self.rdbkit(*FOR_REDIS_4, *given.split())
            self.assertEqual(len(self.records("out.rdb")), 16)

    def test_a_word_that_is_no_kind_is_refused(self):
        for word in "stream", "false", "0", "", "streams,":
            self.rdbkit("convert", SHOP, f"--allow-loss={word}", status=2)
            self.assertRegex(self.errors, "no kind of loss.*torn-tail")

    def test_consent_to_a_torn_tail_drops_no_stream(self):
        Path("a.aof").write_bytes(resp("XADD", "s", "1-1", "f", "v") + resp("SET", "k", "v") + b"*3\r\n$3\r\nSE")
        words = "convert", "a.aof", "-o", "out.rdb", "--target", "redis-4.0"
        self.rdbkit(*words, "--allow-loss=torn-tail", status=2)
        self.rdbkit(*words, f"--allow-loss={self.advised_kinds()}")
        self.assertEqual([record["key"] for record in self.records("out.rdb")], ["k"])

    def test_reports_exit_1_on_a_loss_without_consent(self):
        Path("two.rdb").write_bytes(SHOP.read_bytes() * 2)
        Path("script.aof").write_bytes(resp("SET", "k", "v") + resp("EVAL", "return 1", 0))
        for source, kind in (TORN, "torn-tail"), ("two.rdb", "trailing-data"), ("script.aof", "unreplayed-commands"):
            for words in ["dump"], ["dump", "--key", "absent"], ["stats"]:
                with self.subTest(kind, words=words):
                    self.rdbkit(*words, source, status=1)
                    self.rdbkit(*words, source, "--allow-loss=streams", status=1)
                    self.rdbkit(*words, source, f"--allow-loss={kind}")


class PartOfAnAofTest(LossTest):
    def setUp(self):
        super().setUp()
        for name in "dir", "unlisted":
            shutil.copytree(FOLDER / "redis-7.0-flushall/appendonlydir", name)
        Path("unlisted/appendonly.aof.3.incr.aof").write_bytes(resp("SET", "late", "1"))
        self.base = "dir/appendonly.aof.2.base.rdb"
        self.lone = shutil.copy("dir/appendonly.aof.2.incr.aof", ".")

    def test_every_command_refuses_it(self):
        for part in self.base, self.lone, "unlisted":
            for words in ["convert"], ["dump"], ["stats"], ["diff", part], ["exec", "-c", "PING"]:
                with self.subTest(part, command=words[0]):
                    self.assertEqual(self.rdbkit(*words, part, status=2), b"")
                    self.assertEqual(self.advised_kinds(), "aof-files")
            self.rdbkit("convert", part, "--allow-loss=aof-files")
            self.rdbkit("validate", part, status=1)

    def test_its_layout_can_be_looked_at(self):
        self.rdbkit("dump", self.base, "--layout")

    def test_repair_asks_for_no_other_consent(self):
        self.rdbkit("repair", self.base, "-o", "out.rdb", status=2)
        self.assertEqual(self.advised_kinds(), "aof-files")

    def test_repair_does_not_call_a_base_all_of_the_data(self):
        report = self.rdbkit("repair", self.base, "-o", "out.rdb", "--allow-loss=aof-files", status=None)
        self.assertNotIn(b"nothing was lost", report)
