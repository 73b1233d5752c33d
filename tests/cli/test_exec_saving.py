"""When `exec` saves, and by which clock."""
import time
from pathlib import Path

from support.program import SHOP, ProgramTest

FAR = 4102444800000


class ExecSavingTest(ProgramTest):
    def test_nothing_is_saved_after_a_command_went_wrong(self):
        for script in b"INCR k", b"GETT k", b"MULTI\nINCR k\nEXEC", b"MULTI\nSET b 1", b"PEXPIREAT k 1898700000":
            with self.subTest(script):
                words, commands = ["exec", "-o", "a.rdb", "--force"], b"SET saved 1\nSET k text\n" + script
                Path("a.rdb").write_bytes(b"old")
                self.rdbkit(*words, input=commands, status=1)
                self.assertRegex(self.errors, "nothing was saved.*--keep-going")
                self.assertEqual(Path("a.rdb").read_bytes(), b"old")
                self.rdbkit(*words, "--keep-going", input=commands, status=None)
                self.assertEqual(len(self.records("a.rdb", "--key", "saved")), 1)

    def test_a_saved_lifetime_counts_from_the_present(self):
        script = b"SET new:a v EX 100\nSETEX new:b 100 v\nSET new:c v\nEXPIRE new:c 100\nTTL new:c"
        start = int(time.time() * 1000)
        self.assertTrue(self.rdbkit("exec", SHOP, "--raw", "-o", "a.rdb", input=script).endswith(b"\n100\n"))
        end = time.time() * 1000
        records = self.records("a.rdb", "--key", "new:*", "--no-functions")
        self.assertEqual([start <= record["expires_at_ms"] - 100_000 <= end for record in records], [True] * 3)

    def test_the_given_clock_is_saved(self):
        self.rdbkit("exec", SHOP, "--now", FAR, "-c", "SET k v EX 100", "-o", "a.rdb")
        self.assertEqual(self.rdbkit("exec", "a.rdb", "--raw", "-c", "TTL k"), b"100\n")
        self.assertIn({"type": "aux", "name": "ctime", "value": str(FAR // 1000)}, self.records("a.rdb", "--metadata"))
