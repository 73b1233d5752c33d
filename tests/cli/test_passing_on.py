"""An AOF with modules' commands is not replayed for an output that is an AOF, but passed on."""
import gzip
import json
import re
import shlex
import shutil
from pathlib import Path

from support.program import TESTDATA, ProgramTest
from support.redis_server import resp

MODULES = TESTDATA / "modules"
UNDO = ["--skip-command", "FLUSHALL"]


def log_of(*lines):
    return b"".join(f"{line}\r\n".encode() if line[0] == "#" else resp(*line.split()) for line in lines)


def write_log(*lines):
    Path("in.aof").write_bytes(log_of(*lines))
    return "in.aof"


def only(folder, pattern):
    (path,) = Path(folder).glob(pattern)
    return path


def flushed_folder(name):
    """Returns the offset of the flush."""
    shutil.copytree(MODULES / name / "appendonlydir", "in", copy_function=shutil.copyfile)
    increment = only("in", "*.incr.aof")
    before = increment.read_bytes()
    increment.write_bytes(before + log_of("FLUSHALL", "TS.ADD later 1 2"))
    return len(before)


class PassingOnTest(ProgramTest):
    def commands(self, *words):
        lines = map(json.loads, self.rdbkit("dump", *words, "--commands", "--json").splitlines())
        return [(line["db"], line["command"]) for line in lines if line["command"][0].upper() != "SELECT"]

    def passed_on(self, *words):
        return self.rdbkit("convert", *words, "--to", "aof")

    def test_the_base_and_the_commands_stay(self):
        flush = flushed_folder("timeseries-aof")
        *before, _, later = self.commands("in")
        base = only("in", "*.base.rdb").read_bytes()
        self.rdbkit("convert", "in", *UNDO, "--to", "aof", "-o", "skipped")
        self.assertRegex(self.errors, "TS.ADD commands.*passed on")
        self.assertEqual(only("skipped", "*.base.rdb").read_bytes(), base)
        self.assertEqual(self.commands("skipped"), [*before, later])
        self.rdbkit("convert", "in", "--until-offset", flush, "-o", "cut.aof")
        self.assertTrue(Path("cut.aof").read_bytes().startswith(base))
        self.assertEqual(self.commands("cut.aof"), before)

    def test_a_base_of_commands_stays_a_base(self):
        flushed_folder("timeseries-rewritten")
        self.rdbkit("convert", "in", *UNDO, "--to", "aof", "-o", "out")
        self.assertEqual(only("out", "*.base.aof").read_bytes(), only("in", "*.base.aof").read_bytes())
        self.assertEqual(self.commands("out"), [one for one in self.commands("in") if one[1] != ["FLUSHALL"]])

    def test_each_increment_starts_in_database_0_also_when_packed(self):
        Path("in").mkdir()
        Path("in/a.1.incr.aof").write_bytes(log_of("SELECT 2", "TS.ADD a 1 1"))
        Path("in/a.2.incr.aof").write_bytes(log_of("TS.ADD b 1 1"))
        Path("in/a.manifest").write_text("file a.1.incr.aof seq 1 type i\nfile a.2.incr.aof seq 2 type i\n")
        want = log_of("SELECT 2", "TS.ADD a 1 1", "SELECT 0", "TS.ADD b 1 1")
        self.assertEqual(self.passed_on("in"), want)
        self.assertEqual(self.passed_on(shutil.make_archive("backup", "gztar", ".", "in")), want)
        self.assertEqual(self.rdbkit("convert", "-", "--to", "aof", input=gzip.compress(want)), want)

    def test_transactions_and_timestamps_stay_sound(self):
        first = ["#TS:100", "SELECT 0", "TS.ADD a 1 1"]
        aof = write_log(*first, "#TS:200", "MULTI", "SELECT 3", "FLUSHALL", "TS.ADD b 1 1", "EXEC")
        want = log_of(*first, "#TS:200", "MULTI", "SELECT 3", "TS.ADD b 1 1", "EXEC")
        self.assertEqual(self.passed_on(aof, *UNDO), want)
        self.assertEqual(self.passed_on(aof, "--until", "1970-01-01T00:02:00Z"), log_of(*first))
        before_exec = Path(aof).stat().st_size - len(resp("EXEC"))
        self.assertEqual(self.passed_on(aof, "--until-offset", before_exec), log_of(*first))
        self.assertEqual(self.rdbkit("convert", aof, "--skip-command", "FLUSHDB", "--to", "aof", status=2), b"")

    def test_a_torn_tail_and_an_unknown_command_are_losses(self):
        whole = log_of("SELECT 0", "TS.ADD a 1 1", "EVAL return 0")
        for tail, kind in (log_of("MULTI", "TS.ADD a 2 2"), "torn-tail"), (log_of("WIPE a"), "unreplayed-commands"):
            Path("in.aof").write_bytes(whole + tail)
            self.rdbkit("convert", "in.aof", "-o", "out.aof", status=2)
            self.assertIn(f"--allow-loss={kind}", self.errors)
            self.assertFalse(Path("out.aof").exists())
            self.assertEqual(self.passed_on("in.aof", f"--allow-loss={kind}"), whole)

    def test_only_what_fails_through_skipping_is_a_loss(self):
        start = ["SELECT 0", "TS.ADD a 1 1", "RENAME a b", "SET k text", "FLUSHALL"]
        self.passed_on(write_log(*start), *UNDO)
        self.rdbkit("convert", write_log(*start, "LPUSH k 1"), *UNDO, "-o", "out.aof", status=2)
        self.assertRegex(self.errors, "1 LPUSH command failed.*--allow-loss=failed-commands")

    def test_renamed_commands_keep_their_new_names(self):
        aof = write_log("SELECT 0", "TS.ADD a 1 1", "drop a", "wipe")
        got = self.passed_on(aof, *UNDO, "--set", "rename-command=FLUSHALL wipe DEL drop")
        self.assertEqual(got, log_of("SELECT 0", "TS.ADD a 1 1", "drop a"))

    def test_only_the_option_cas_is_taken_from_vadd(self):
        forms = ["VADD CAS VALUES 2 1 2 CAS{} SETATTR CAS", "VADD v REDUCE 1 FP32 CAS! CAS SETATTR M{}"]
        aof = write_log("SELECT 0", *(form.format(" cas") for form in forms), "VADD v VALUES 99 CAS")
        want = log_of("SELECT 0", *(form.format("") for form in forms), "VADD v VALUES 99 CAS")
        self.assertEqual(self.passed_on(aof), want)

    def test_what_needs_a_replay_is_refused_with_a_command_that_works(self):
        flushed_folder("vectorset-aof")
        self.snapshot("other.rdb", [{"key": "k", "type": "string", "value": "v"}])
        want = [one for one in self.commands("in") if one[1] != ["FLUSHALL"]]
        requests = [
            "-o out.rdb",
            "-o out.aof --key *",
            "-o out.aof --drop-module vectorset",
            "-o out.aof --per-pattern 1",
            "-o out.aof --sample 50",
            "-o out.aof --strip-expiry",
            "-o out.aof --mask",
            "-o out.aof --target redis-8.8",
            "-o out.aof --set rdbcompression=no",
            "-o out{}.aof --shards 2",
            "other.rdb -o out.aof",
        ]
        for request in requests:
            self.rdbkit("convert", "in", *request.split(), *UNDO, status=2)
            self.assertEqual(list(Path().glob("out*")), [])
            self.assertIn("`rdbkit convert in --skip-command FLUSHALL --to aof -o rescued`", self.errors)
        for _ in range(2):
            self.rdbkit("convert", "in", *UNDO, "-o", "out.rdb", status=2)
            words = shlex.split(re.search("`rdbkit (convert .*?)`", self.errors)[1])
            self.rdbkit(*words)
            self.assertEqual(self.commands(words[-1]), want)

    def test_the_command_repeats_the_moment_and_the_consent(self):
        kept = ["#TS:1700000000", "SELECT 0", "TS.ADD a 1 1"]
        aof = write_log(*kept, "#TS:1700000009", "MULTI")
        for choice in "--until=2023-11-14T22:13:21Z", f"--until-offset={len(log_of(*kept))}", "--allow-loss=torn-tail":
            self.rdbkit("convert", aof, choice, status=2)
            words = shlex.split(re.search("`rdbkit (convert .*?)`", self.errors)[1])
            self.rdbkit(*words)
            self.assertEqual(Path(words[-1]).read_bytes(), log_of(*kept))
