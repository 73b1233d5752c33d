"""Descriptors, owners, and inputs that change: the ways in which a sound conversion can still give a bad file."""
import os
import subprocess
import unittest
from pathlib import Path

from support import raw
from support.program import PROGRAM, SHOP, ProgramTest

NOBODY = 65534


class DescriptorTest(ProgramTest):
    def shell(self, script):
        return subprocess.run(["sh", "-c", script, PROGRAM, SHOP], capture_output=True, timeout=120)

    def test_messages_do_not_land_in_the_output_when_standard_error_is_closed(self):
        done = self.shell('"$0" convert - -o out.rdb --target redis-4.0 --allow-loss <"$1" 2>&-')
        self.assertEqual(done.returncode, 0)
        self.rdbkit("validate", "out.rdb", "--strict")

    def test_output_to_a_closed_stream_fails(self):
        for command in "convert", "dump", "validate", "stats":
            self.assertEqual(self.shell(f'"$0" {command} "$1" >&-').returncode, 2, command)

    def test_a_name_of_a_descriptor_is_written_through(self):
        Path("link").symlink_to("/dev/stdout")
        for name, redirection in ("/dev/stdout", ">>"), ("link", ">>"), ("/dev/fd/5", "5>>"), ("/dev/stderr", "2>>"):
            with self.subTest(name):
                Path("log").write_bytes(b"first\n")
                self.assertEqual(self.shell(f'"$0" convert "$1" -o {name} --force {redirection}log').returncode, 0)
                self.assertEqual(Path("log").read_bytes(), b"first\n" + self.rdbkit("convert", SHOP))

    def test_reports_keep_out_of_a_snapshot_on_dev_stdout(self):
        for words in ("repair", SHOP), ("exec", SHOP, "-c", "DBSIZE"):
            self.rdbkit("validate", "-", "--strict", input=self.rdbkit(*words, "-o", "/dev/stdout"))


@unittest.skipUnless(os.geteuid() == 0, "only root can give a file away")
class OwnerTest(ProgramTest):
    def owned(self, name, user, mode):
        Path(name).write_bytes(SHOP.read_bytes())
        os.chown(name, user, user)
        os.chmod(name, mode)
        return name

    def rights(self, name):
        status = os.stat(name)
        return status.st_uid, status.st_gid, status.st_mode & 0o777

    def test_a_replaced_file_keeps_its_owner(self):
        self.rdbkit("convert", self.owned("in.rdb", 0, 0o644), "-o", self.owned("dump.rdb", NOBODY, 0o640), "--force")
        self.assertEqual(self.rights("dump.rdb"), (NOBODY, NOBODY, 0o640))

    def test_a_new_file_belongs_to_the_service_that_its_input_does(self):
        source = self.owned("dump.rdb", NOBODY, 0o640)
        for number, words in enumerate([("convert", source), ("repair", source), ("exec", source, "-c", "DBSIZE")]):
            self.rdbkit(*words, "-o", f"{number}.rdb")
            self.assertEqual(self.rights(f"{number}.rdb"), (NOBODY, NOBODY, 0o640))

    def test_one_users_data_is_not_given_to_another(self):
        for other in 0, 1:
            inputs = self.owned("a.rdb", NOBODY, 0o600), self.owned("b.rdb", other, 0o600)
            self.rdbkit("convert", *inputs, "-o", f"{other}.rdb", "--on-conflict", "first")
            self.assertEqual(self.rights(f"{other}.rdb"), (0, 0, 0o600))


class ChangingInputTest(ProgramTest):
    def run_while(self, words, change):
        """A full pipe holds the program in its last pass."""
        raw.write("in.rdb", *raw.strings(b"k", 4000, b"%4000d"), raw.key(0, b"last", raw.string(b"balance=100")))
        with subprocess.Popen([PROGRAM, *words], stdout=subprocess.PIPE, stderr=subprocess.PIPE, bufsize=0) as child:
            child.stdout.read(1)
            change()
            output, errors = child.communicate()
        return child.returncode, output, errors

    def overwrite(self):
        before = os.stat("in.rdb")
        with open("in.rdb", "r+b") as file:
            file.seek(-12, os.SEEK_END)
            file.write(b"999")
        os.utime("in.rdb", ns=(before.st_atime_ns, before.st_mtime_ns))

    def test_a_change_is_noticed_even_if_its_time_is_set_back(self):
        for words in ("repair", "-o", "-"), ("convert", "--to", "resp"), ("exec", "-c", "DEL k:0", "-o", "-"):
            with self.subTest(words[0]):
                status, output, errors = self.run_while([words[0], "in.rdb", *words[1:]], self.overwrite)
                self.assertEqual(status, 2)
                self.assertNotIn(b"balance=999", output)
                self.assertIn(b"changed while it was being read", errors)

    def test_a_server_may_save_over_the_name(self):
        status, output, _ = self.run_while(["repair", "in.rdb", "-o", "-"], lambda: raw.write("new").rename("in.rdb"))
        self.assertEqual(status, 0)
        self.assertIn(b"balance=100", output)
