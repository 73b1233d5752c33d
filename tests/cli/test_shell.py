"""How the program behaves towards its files, its terminal and its pipes."""
import os
import pty
import resource
import shutil
import signal
import subprocess
import time
import unittest
from pathlib import Path

from support import raw
from support.program import PROGRAM, SHOP, TESTDATA, ProgramTest, damaged, fixture

MEGABYTE_OF_KEYS = b"".join(raw.key(0, b"key:%d" % number, raw.string(b"v" * 990)) for number in range(1000))
WRITING_COMMANDS = [
    ["convert", "--allow-loss", "-o"],
    ["repair", "-o"],
    ["exec", "--allow-loss", "--command=PING", "-o"],
    ["stats", "--html"],
]


class UsageTest(ProgramTest):
    def test_help_and_version(self):
        self.assertRegex(self.rdbkit("--version"), rb"^rdbkit \d+\.\d+\.\d+\n$")
        for command in ("dump", "validate", "convert", "diff", "repair", "exec", "stats"):
            self.assertIn(command.encode(), self.rdbkit("--help"))
            text = self.rdbkit(command, "--help").decode()
            self.assertRegex(text, f"(?s)--try-newer.*--threads.*--memory-limit.*Examples:\n  rdbkit {command} ")

    def test_wrong_usage_exits_2(self):
        for words in (
            [],
            ["frobnicate"],
            ["dump"],
            ["dump", SHOP, "--threads", 0],
            ["dump", SHOP, "--type", "tree"],
            ["dump", "."],
            ["convert", SHOP, "--to", "xml"],
            ["convert", SHOP, "--target", "redis-7.0"],
            ["convert", SHOP, "--to", "rdb", "--target", "redis-7.1"],
            ["convert", SHOP, "--slots", "9-1"],
            ["repair", SHOP],
            ["repair", SHOP, "-o", "a.jsonl"],
            ["exec", SHOP, "-c", "PING", "-o", "a.resp.gz"],
            ["diff", "-", "-"],
            ["validate", "-", "-"],
            ["dump", SHOP, "--at", 99, "--min-size", "1K"],
        ):
            self.assertEqual(self.rdbkit(*words, status=2), b"", words)
            self.assertTrue(self.errors)


class OutputFileTest(ProgramTest):
    def setUp(self):
        super().setUp()
        Path("out.rdb").write_bytes(b"old")

    def assert_untouched(self):
        self.assertEqual(os.listdir(), ["out.rdb"])
        self.assertEqual(Path("out.rdb").read_bytes(), b"old")

    def test_an_existing_file_needs_force(self):
        self.rdbkit("convert", SHOP, "-o", "out.rdb", status=2)
        self.assertIn("--force", self.errors)
        self.assert_untouched()
        self.rdbkit("convert", SHOP, "-o", "out.rdb", "--force")
        self.assertEqual((os.listdir(), Path("out.rdb").read_bytes()), (["out.rdb"], SHOP.read_bytes()))

    def test_damaged_input_leaves_the_old_file(self):
        self.rdbkit("convert", damaged("checksum"), "-o", "out.rdb", "--force", status=2)
        self.assert_untouched()

    def test_a_limit_on_file_size_is_an_error_like_any_other(self):
        done = subprocess.run(
            [PROGRAM, "convert", fixture("redis-7.0"), "-o", "out.rdb", "--force"],
            capture_output=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)),
        )
        self.assertEqual(done.returncode, 2)
        self.assertIn(b"out.rdb: cannot write", done.stderr)
        self.assert_untouched()

    def test_a_full_device_is_an_error(self):
        self.rdbkit("convert", SHOP, "-o", "/dev/full", status=2)
        self.assertIn("No space left", self.errors)

    def test_a_signal_leaves_the_old_file(self):
        for number in (signal.SIGINT, signal.SIGTERM):
            with subprocess.Popen(
                [PROGRAM, "convert", "-", "-o", "out.rdb", "--force"],
                stdin=subprocess.PIPE,
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            ) as process:
                process.stdin.write(b"REDIS0010" + MEGABYTE_OF_KEYS * 3)  # Returns once most of it has been read.
                process.stdin.flush()
                process.send_signal(number)
                self.assertEqual(process.wait(), -number)
            self.assert_untouched()

    def test_an_input_is_never_written_over(self):
        Path("in.rdb").write_bytes(SHOP.read_bytes())
        os.symlink("in.rdb", "soft.rdb")
        os.link("in.rdb", "hard.rdb")
        for command in ("convert", "repair"):
            for name in ("./in.rdb", "soft.rdb", "hard.rdb"):
                self.rdbkit(command, "in.rdb", "-o", name, "--force", status=2)
                self.assertIn("also an input", self.errors)

    def test_standard_output_is_not_appended_to_an_input(self):
        shutil.copyfile(SHOP, "in.rdb")
        for words in (
            ["dump"],
            ["validate"],
            ["convert"],
            ["stats"],
            ["diff", SHOP],
            ["repair", "-o", "a"],
            ["exec", "-cPING"],
        ):
            with open("in.rdb", "ab") as same:
                done = subprocess.run([PROGRAM, *words, "in.rdb"], stdout=same, stderr=subprocess.PIPE)
            self.assertIn(b"also an input", done.stderr, words)
            self.assertEqual(Path("in.rdb").read_bytes(), SHOP.read_bytes())

    def test_no_file_of_an_aof_is_written_over(self):
        shutil.copytree(TESTDATA / "wrapped/appendonlydir", "aof")
        for part in Path("aof").iterdir():
            for words in WRITING_COMMANDS:
                format = ["--to", "rdb"] if words[0] == "convert" else []
                self.rdbkit(*words, part, *format, "--force", "aof", status=2)
                self.assertIn("also an input", self.errors)

    def test_output_is_no_more_readable_than_any_of_its_sources(self):
        self.addCleanup(os.umask, os.umask(0o022))
        shutil.copytree(TESTDATA / "wrapped/appendonlydir", "aof")
        for part in Path("aof").iterdir():
            part.chmod(0o644)
        for mode in 0o600, 0o640, 0o644:
            next(Path("aof").glob("*.rdb")).chmod(mode)
            for words in WRITING_COMMANDS:
                self.rdbkit(*words, "new.rdb", next(Path("aof").glob("*.manifest")), status=None)
                self.assertEqual(os.stat("new.rdb").st_mode & 0o777, mode, words)
                os.remove("new.rdb")

    def test_what_comes_through_a_pipe_stays_private(self):
        self.rdbkit("convert", "-", "-o", "a.json", input=SHOP.read_bytes())
        self.rdbkit("exec", "-o", "a.rdb", input=b"SET password hunter2\n")
        self.assertEqual([os.stat(name).st_mode & 0o777 for name in ("a.json", "a.rdb")], [0o600] * 2)

    @unittest.skipIf(os.geteuid() != 0, "only root can give a folder to any group")
    def test_a_group_that_the_folder_imposes_gains_nothing(self):
        shutil.copy(SHOP, "in.rdb")
        os.chmod("in.rdb", 0o640)
        os.mkdir("team")
        os.chown("team", -1, 4242)
        os.chmod("team", 0o2775)
        self.rdbkit("convert", "in.rdb", "-o", "team/a.json")
        self.assertEqual(os.stat("team/a.json").st_mode & 0o777, 0o600)


class TerminalTest(ProgramTest):
    def on_terminal(self, *words, stream="stdout", feed=lambda process: None, **environment):
        """The exit status, and what the program wrote to a terminal on that stream."""
        ours, theirs = pty.openpty()
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, stream: theirs}
        with subprocess.Popen(
            [PROGRAM, *words], stdin=subprocess.PIPE, env={"TERM": "xterm"} | environment, **streams
        ) as process:
            os.close(theirs)
            feed(process)
            process.stdin.close()
            shown = b""
            try:
                while piece := os.read(ours, 65536):
                    shown += piece
            except OSError:
                pass  # The other end has closed.
        os.close(ours)
        return process.returncode, shown

    def test_colour_only_on_a_terminal_and_not_with_no_color(self):
        self.assertIn(b"\x1b[", self.on_terminal("dump", SHOP)[1])
        self.assertNotIn(b"\x1b", self.on_terminal("dump", SHOP, NO_COLOR="1")[1])
        self.assertNotIn(b"\x1b", self.rdbkit("dump", SHOP))

    def test_binary_is_not_sent_to_a_terminal(self):
        for words in (
            ["convert", SHOP, "--to", "rdb"],
            ["convert", SHOP, "--to", "resp"],
            ["repair", SHOP, "-o", "-"],
            ["diff", SHOP, fixture("redis-7.0"), "--patch"],
        ):
            self.assertEqual(self.on_terminal(*words), (2, b""))

    def test_a_long_run_shows_its_progress_and_then_erases_it(self):
        def feed(process):
            process.stdin.write(b"REDIS0010" + MEGABYTE_OF_KEYS)
            time.sleep(0.7)
            process.stdin.write(MEGABYTE_OF_KEYS.replace(b"key:", b"new:") + b"\xff" + bytes(8))

        status, shown = self.on_terminal("convert", "-", "-o", "a.json", stream="stderr", feed=feed)
        self.assertEqual(status, 0)
        self.assertRegex(shown, rb"iB/s .*standard input\r\x1b\[Krdbkit: wrote")

    def test_the_progress_of_a_file_has_the_time_left(self):
        def drain_late(process):
            process.stdout.read(1)
            time.sleep(0.7)
            process.stdout.read()

        path = raw.write("a.rdb", MEGABYTE_OF_KEYS * 2)
        shown = self.on_terminal("convert", path, "--threads", "1", stream="stderr", feed=drain_late)[1]
        self.assertRegex(shown, rb"\[#* *\] +\d+% .*/s  \d+:\d\d left  a.rdb")

    def test_a_closed_pipe_ends_it_quietly(self):
        path = raw.write("a.rdb", MEGABYTE_OF_KEYS)
        with subprocess.Popen(
            [PROGRAM, "convert", path], stdout=subprocess.PIPE, stderr=subprocess.PIPE, restore_signals=False
        ) as process:
            process.stdout.read(10)
            process.stdout.close()
            self.assertEqual(process.stderr.read(), b"")
        self.assertEqual(process.returncode, -signal.SIGPIPE)
