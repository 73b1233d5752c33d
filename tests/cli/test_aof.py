"""AOFs that seven releases wrote, beside what a fresh server loaded from each; and small ones that are spelled out."""
import gzip
import json
import re
import shutil
from pathlib import Path

from support.aof import CASES, FOLDER, AofTest
from support.program import SHOP, TESTDATA
from support.records import parse
from support.redis_server import parse_commands, resp

FLUSHED = FOLDER / "redis-7.0-flushall/appendonlydir"


def log(*lines):
    return b"".join(line.encode() + b"\r\n" if line[0] == "#" else resp(*line.split()) for line in lines)


def cases(*kinds):
    """The input with its release, the parameter, and the expected snapshot."""
    for case in CASES:
        if case["kind"] in kinds:
            release = re.match(r"\w+-[\d.]+", case["case"]).group()
            yield [FOLDER / case["input"], "--written-by", release], case["parameter"], FOLDER / case["expected"]


class AofCorpusTest(AofTest):
    def report(self, *words, status):
        return json.loads(self.rdbkit("validate", "--json", *words, status=status))

    def test_a_sound_aof_is_valid_and_gives_what_a_server_loads(self):
        for source, _, want in cases("replay"):
            with self.subTest(source[0]):
                self.assert_holds(want, *source)
                self.report(*source, status=0)

    def test_going_back(self):
        for source, name, want in cases("without"):
            self.rdbkit("convert", *source, "--skip-command", name, status=2)
            self.assertRegex(self.errors, "after --skip-command, 1 SADD command failed.*--allow-loss=failed-commands")
            self.assert_holds(want, *source, "--skip-command", name, "--allow-loss=failed-commands")
        for source, seconds, want in cases("until"):
            if want.exists():
                self.assert_holds(want, *source, "--until", seconds + "000")
            else:
                self.rdbkit("convert", *source, "--until", seconds + "000", status=2)
                self.assertIn("before the base", self.errors)

    def test_damage_is_found_where_it_is(self):
        for source, offset, _ in cases("torn", "suspect", "refuse"):
            with self.subTest(source[0]):
                # An unknown name with a dot may be a module's, and so is only a warning.
                errors = self.report(*source, "--strict", status=1)["findings"]
                if offset != "-":
                    self.assertEqual(errors[0]["offset"], int(offset))
                self.assertEqual(self.rdbkit("convert", *source, status=2), b"")

    def test_repair_keeps_what_follows_the_damage(self):
        for source, remedy, want in cases("mend"):
            if remedy != "cut" or "zero" in str(source[0]):
                for output in "a.rdb", "a.aof":
                    self.rdbkit("repair", *source, "-o", output, "--force", status=1)
                    self.assert_holds(want, output)

    def test_what_cannot_be_replayed_is_a_loss(self):
        for (source, _, _), name in zip(cases("script", "module"), ["EVAL", "VADD"]):
            self.rdbkit("convert", *source, status=2)
            self.assertRegex(self.errors, f"{name} command.*--allow-loss=unreplayed-commands")
            self.rdbkit("convert", *source, "--allow-loss=unreplayed-commands")
            self.assertIn(name, self.errors)
            self.rdbkit("repair", *source, "-o", "a.aof", "--force")
            self.assertIn(name.encode(), Path("a.aof").read_bytes().upper())

    def test_every_command_sees_the_data_set(self):
        want = FLUSHED.parent / "expected-without.rdb"
        keys = sum("key" in record for record in self.records(want))
        for source in FLUSHED, FLUSHED / "appendonly.aof.manifest":
            self.assertEqual(self.report(source, "--skip-command", "flushall", status=0)["keys"], keys)
            rescued = [source, "--skip-command", "flushall", "--allow-loss=failed-commands"]
            self.assertEqual(self.rdbkit("diff", want, *rescued), b"same: %d keys\n" % keys)
            self.assertEqual(json.loads(self.rdbkit("stats", *rescued, "--json"))["keys"], keys)
            self.assertIn(b"%d keys" % keys, self.rdbkit("dump", *rescued))
            self.assertEqual(self.rdbkit("exec", *rescued, "-c", "DBSIZE"), self.rdbkit("exec", want, "-c", "DBSIZE"))
        self.rdbkit("diff", TESTDATA / "wrapped/appendonlydir", SHOP, "--snapshot-only")

    def test_a_part_or_a_data_directory_names_the_folder(self):
        shutil.copytree(FLUSHED, "data/appendonlydir")
        shutil.copy(SHOP, "data/dump.rdb")
        self.rdbkit("convert", next(Path("data/appendonlydir").glob("*.incr.aof")), status=2)
        self.assertIn("give the folder data/appendonlydir", self.errors)
        self.rdbkit("convert", next(Path("data/appendonlydir").glob("*.base.rdb")), status=2)
        self.assertIn("give the folder data/appendonlydir", self.errors)
        self.rdbkit("convert", "data", status=2)
        self.assertRegex(self.errors, "appendonlydir.*dump.rdb|dump.rdb.*appendonlydir")


class SmallAofTest(AofTest):
    def values(self, data, *options):
        return {r["key"]: r["value"] for r in parse(self.rdbkit("convert", "-", *options, input=data))}

    def test_nothing_expires_during_a_replay(self):
        data = log("SET k v", "PEXPIREAT k 1700000000000", "APPEND k w", "PEXPIREAT k 4102444800000")
        for form in data, gzip.compress(data):
            self.assertEqual(self.values(form), {"k": "vw"})

    def test_exec_refuses_an_aof_on_standard_input(self):
        data = log("SET k v PXAT 1700000000000", "PEXPIREAT k 4102444800000")
        self.rdbkit("exec", "-o", "a.rdb", input=data, status=2)
        self.assertIn("give the AOF as FILE", self.errors)
        self.assertFalse(Path("a.rdb").exists())

    def test_a_command_that_fails_is_reported(self):
        data = log("SET k v", "INCR k", "INCR k", "SET n 1")
        self.assertEqual(self.values(data, "--allow-loss=failed-commands"), {"k": "v", "n": "1"})
        self.assertRegex(self.errors, "offset 27: 2 INCR commands failed")

    def test_half_a_transaction_is_never_applied(self):
        first, rest = log("SET a 1"), log("MULTI", "SET b 2", "SET c 3", "EXEC")
        for size in range(1, len(rest), 5):
            self.assertEqual(self.values(first + rest[:size], "--allow-loss=torn-tail"), {"a": "1"})
        inside = len(first + log("MULTI", "SET b 2"))
        self.assertEqual(self.values(first + rest, "--until-offset", inside), {"a": "1"})

    def test_the_moment_is_found_in_the_list_of_commands(self):
        data = log("#TS:1700000000", "SELECT 2", "SET a 1", "SET b 1", "#TS:1700000005", "DEL a b", "SET c 1")
        listed = parse(self.rdbkit("dump", "-", "--commands", "--key", "a", "--json", input=data))
        self.assertEqual([(c["time_ms"], c["db"], c["command"][0]) for c in listed],
                         [(1700000000000, 2, "SET"), (1700000005000, 2, "DEL")])
        for stop in ["--until-offset", listed[1]["offset"]], ["--until", "2023-11-14T23:13:24+01:00"]:
            self.assertEqual(self.values(data, *stop), {"a": "1", "b": "1"})
        self.rdbkit("convert", "-", "--until", "2023-11-14T22:13:25Z", input=data, status=2)
        self.assertIn("leaves nothing out", self.errors)
        self.assertEqual(self.values(data, "--until", "2023-11-14T22:13:25Z", "--allow-empty"), {"c": "1"})
        self.rdbkit("convert", "-", "--until", "now", input=log("SET a 1"), status=2)
        self.assertIn("no timestamps", self.errors)

    def test_a_logged_word_cannot_steer_the_terminal(self):
        data = resp("SET", "\x1b[2Jk", "\x1b]0;v\x07") + resp("\x1b[31m", "k")
        shown = self.rdbkit("dump", "-", "--commands", input=data) + self.rdbkit("validate", "-", input=data, status=1)
        self.rdbkit("convert", "-", input=data, status=2)
        self.assertNotIn("\x1b", shown.decode() + self.errors)

    def test_line_ends_that_a_copy_has_changed(self):
        data = log("SELECT 0", "SET a 1") + resp("SET", "b", "two\nlines") + log("MULTI", "RPUSH l x", "EXEC")
        Path("lf.aof").write_bytes(data.replace(b"\r\n", b"\n"))
        self.assertIn(b"text_mode_copy", self.rdbkit("validate", "lf.aof", status=1))
        self.rdbkit("repair", "lf.aof", "-o", "a.aof", status=None)
        self.assertEqual(Path("a.aof").read_bytes(), data)

    def test_values_with_line_ends_come_back_from_a_copy_in_text_mode(self):
        values = ["a\r\nb", "\r\n", "a\nb\n", "1\r\n2\r\n3\r\n4", "x\r\n" * 50000]
        data = log("SELECT 0") + b"".join(resp("RPUSH", "l", value, value) for value in values)
        for copy in data.replace(b"\r\n", b"\n"), data.replace(b"\n", b"\r\n"):
            self.rdbkit("repair", "-", "-o", "a.aof", "--force", input=copy)
            self.assertEqual(Path("a.aof").read_bytes(), data)

    def test_writes_after_a_restart_are_no_part_of_the_torn_transaction(self):
        for torn, restart in [
            (["MULTI", "SET half 1"], ["SELECT 0", "SET b 2"]),
            (["MULTI", "SET half 1"], ["#TS:1700000009", "SELECT 1", "SET b 2"]),
            (["MULTI"], ["SELECT 0", "SET b 2", "MULTI", "SET b 2", "EXEC"]),
            (["MULTI"], ["SELECT 0", *["SET b 2"] * 100]),
        ]:
            self.rdbkit("repair", "-", "-o", "a.aof", "-f", input=log("SELECT 0", "SET a 1", *torn, *restart), status=1)
            self.assertEqual(self.values(Path("a.aof").read_bytes()), {"a": "1", "b": "2"})
        data = log("SET a 1", "MULTI", "SELECT 0", "SET half 1")
        self.assertEqual(self.values(data, "--allow-loss=torn-tail"), {"a": "1"})

    def test_a_timestamp_that_cannot_be_right_is_not_obeyed(self):
        for stamp in "#TS:17000x0005", "#TS:1900000005":
            data = log("#TS:1700000000", "SET a 1", stamp, "SET b 1", "#TS:1700000007", "SET c 1")
            for until in "1700000006000", "1700000008000":
                self.assertEqual(self.rdbkit("convert", "-", "--until", until, input=data, status=2), b"")
            self.rdbkit("convert", "-", "--until", "1700000006000", "--allow-empty", input=data, status=2)
            self.assertIn("--until-offset", self.errors)
            self.rdbkit("validate", "-", "--strict", input=data, status=1)

    def test_commands_that_are_not_replayed_are_checked_too(self):
        for command in "SCRIPT LOAE x", "SCRIPT LOAD", "EVAL", "PUBLISH c":
            self.rdbkit("validate", "-", input=log("SET a 1", command), status=1)
        self.rdbkit("validate", "-", "--strict", input=log("SCRIPT LOAD x", "PUBLISH c m"))
        report = self.rdbkit("validate", "-", "--target", "redis-7.0", input=log("INCREX a"), status=1)
        self.assertIn(b"lacks INCREX", report)

    def test_what_the_output_needs_of_a_server_is_said(self):
        for command in "MOVE a 20", "COPY a b DB 20", "SWAPDB 20 0":
            self.rdbkit("validate", "-", "--strict", input=log("SET a 1", command), status=1)
            self.rdbkit("convert", "-", "--to", "rdb", input=log("SET a 1", command))
            self.assertIn("`databases 21`", self.errors)
            self.assertIn("for an older server, add --target", self.errors)
        self.rdbkit("convert", SHOP, "--type", "hash", "--no-functions", "--target", "redis-6.2", "-o", "old.rdb")
        for command in "convert", "repair":
            self.rdbkit(command, "old.rdb", "--to", "aof", "-o", command, status=2)
            self.assertIn("ignores an AOF folder", self.errors)
            self.assertFalse(Path(command).exists())
            self.rdbkit(command, "old.rdb", "--to", "aof", "-o", command, "--target", "redis-7.0")
            self.rdbkit(command, "old.rdb", "-o", f"{command}.aof")

    def test_a_value_that_looks_like_commands_is_not_run(self):
        before, after = log("SELECT 0", "SET a 1"), log("SET b 2", "SET c 3")
        victim = resp("SET", "backup", log("FLUSHALL", "SET invented 1", "DEL a"))
        for start in range(victim.index(b"*1")):
            for size in 1, 9:
                damaged = victim[:start] + bytes(size) + victim[start + size :]
                self.rdbkit("repair", "-", "-o", "a.aof", "--force", input=before + damaged + after, status=None)
                names = [command[1] for command in parse_commands(Path("a.aof").read_bytes()) if command[1:]]
                self.assertEqual([name for name in names if len(name) == 1], [b"0", b"a", b"b", b"c"], (start, size))
                self.assertNotIn(b"invented", names)

    def test_the_target_must_have_each_command(self):
        data = log("SET a 1", "COPY a b")
        self.rdbkit("validate", "-", "--target", "redis-6.2", input=data)
        self.assertIn(b"lacks COPY", self.rdbkit("validate", "-", "--target", "redis-6.0", input=data, status=1))

    def test_an_old_release_gets_commands(self):
        self.rdbkit("convert", SHOP, "--type", "hash", "--no-functions", "--target", "redis-3.2", "-o", "a.aof")
        self.assertEqual(Path("a.aof").read_bytes()[:1], b"*")
        self.rdbkit("validate", "a.aof", "--strict", "--target", "redis-3.2")
        self.rdbkit("diff", "a.aof", SHOP, "--type", "hash", "--no-functions")

    def test_a_folder_appears_whole_and_replaces_only_an_aof(self):
        self.rdbkit("convert", SHOP, "--to", "aof", "--target", "redis-7.0", "-o", "out")
        self.rdbkit("convert", FLUSHED, "--to", "aof", "-o", "out", status=2)
        self.rdbkit("convert", TESTDATA / "damaged/zeroed-block.rdb", "--to", "aof", "-o", "out", "-f", status=2)
        self.rdbkit("diff", "out", SHOP)
        self.rdbkit("convert", FLUSHED, "--to", "aof", "-o", "out", "--force")
        self.rdbkit("diff", "out", FLUSHED)
        Path("out/notes.txt").write_text("mine")
        self.rdbkit("convert", SHOP, "--to", "aof", "-o", "out", "--force", status=2)
        self.assertEqual([path.name for path in Path().iterdir()], ["out"])


class ManifestTest(AofTest):
    def folder(self, manifest, *names):
        """Each file adds its name to a list. The manifest has a name, a seq and a type for each line."""
        shutil.rmtree("dir", ignore_errors=True)
        Path("dir").mkdir()
        for name in names:
            Path("dir", name).write_bytes(log(f"RPUSH loaded {name}"))
        if manifest:
            Path("dir/x.manifest").write_text("".join("file %s seq %d type %s\n" % line for line in manifest))
        return "dir"

    def test_repair_takes_each_file_once(self):
        old_base, base, first, second = "x.1.base.aof", "x.2.base.aof", "x.1.incr.aof", "x.2.incr.aof"
        for manifest, present, loaded in [
            ([(second, 2, "i")], [base, second], [base, second]),
            ([(old_base, 1, "b"), (first, 1, "i")], [base, second], [base, second]),
            ([(old_base, 1, "b"), (first, 1, "i")], [base, first, second], [base, second]),
            ([(old_base, 1, "b"), (first, 1, "i")], [old_base, base, first, second], [old_base, first, second]),
            (None, [old_base, base, first, second], [base, second]),
            (None, [base, first], [base, first]),
            (None, ["x", first], ["x", first]),
        ]:
            with self.subTest(manifest=manifest, present=present):
                self.rdbkit("validate", self.folder(manifest, *present), status=1)
                self.rdbkit("repair", "dir", "-o", "a.rdb", "--force", status=1)
                self.assertEqual(self.records("a.rdb")[0]["value"], loaded)
        self.rdbkit("validate", self.folder([(base, 2, "b"), (second, 1, "i")], base, second), "--strict")

    def test_repair_does_not_call_a_part_whole(self):
        self.folder([("x.1.base.rdb", 1, "b"), ("x.1.incr.aof", 1, "i")], "x.1.incr.aof")
        Path("dir/x.1.base.rdb").touch()
        shutil.copy("dir/x.1.incr.aof", ".")
        for source in "dir", "dir/x.1.incr.aof", "x.1.incr.aof":
            consent = [] if source == "dir" else ["--allow-loss=aof-files"]
            self.assertIn(b"left out", self.rdbkit("repair", source, *consent, "-o", "a.rdb", "--force", status=1))
            self.rdbkit("dump", source, status=2)
            self.assertRegex(self.errors, "empty|folder")
            self.assertIn(b"loaded", self.rdbkit("dump", source, "--allow-loss=aof-files"))

    def test_what_is_there_can_be_looked_at(self):
        self.folder([("x.1.base.aof", 1, "b"), ("x.1.incr.aof", 1, "i")], "x.1.base.aof")
        self.assertIn(b"RPUSH", self.rdbkit("dump", "dir", "--commands"))
        self.assertEqual(len(self.records("dir", "--snapshot-only")), 1)
        self.assertIn("x.1.incr.aof", self.errors)

    def test_a_base_has_no_moments(self):
        self.folder([("x.1.base.aof", 1, "b")], "x.1.base.aof")
        self.rdbkit("convert", "dir", "--until-offset", "0", status=2)
        self.assertIn("a base has the keys of one moment", self.errors)
