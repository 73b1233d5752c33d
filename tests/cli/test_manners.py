"""What a new user meets: help, suggestions, advice, and reports on a terminal."""
import json
import re
import shlex
import shutil
from pathlib import Path

from support import raw
from support.program import SHOP, TESTDATA, ProgramTest, damaged, fixture
from support.terminal import ESCAPES, shown_by

COMMANDS = ["dump", "validate", "convert", "diff", "repair", "exec", "stats", "restore"]


class CommandLineTest(ProgramTest):
    def test_help_is_a_command_and_fits_80_columns(self):
        for command in [[], *([name] for name in COMMANDS)]:
            text = self.rdbkit("help", *command)
            self.assertEqual(text, self.rdbkit(*command, "--help"))
            self.assertEqual([line for line in text.decode().splitlines() if len(line) > 80], [])

    def test_a_slip_gets_a_suggestion(self):
        for words, message in [
            (["stat", SHOP], "did you mean `rdbkit stats`?"),
            (["vaildate"], "did you mean `rdbkit validate`?"),
            (["help", "conv"], "did you mean `rdbkit convert`?"),
            (["check"], "did you mean `rdbkit validate`?"),
            ([SHOP], f"did you mean `rdbkit dump {SHOP}`?"),
            (["frobnicate"], "`rdbkit help` lists them"),
            (["\x1b[2J"], '"\\x1b[2J" is no command'),
            (["--json", "stats"], "the command comes before its options"),
            (["dump", SHOP, "--colour=never"], "dump has no option --colour; did you mean --color?"),
            (["dump", SHOP, "--no-such-option", "5"], "dump has no option --no-such-option; see"),
            (["dump", SHOP, "--key"], "--key needs a value"),
            (["dump", SHOP, "--limit", "1", "--limit", "2"], "--limit can be given only once"),
            (["dump", "a", "b"], '"b" is one argument too many'),
            (["diff", "a"], "NEW is required"),
        ]:
            self.rdbkit(*words, status=2)
            self.assertIn(message, self.errors)

    def test_an_empty_value_does_not_swallow_the_next_word(self):
        self.assertEqual([record["db"] for record in self.records(SHOP, "--exclude-key=", "--db=1")[1:]], [1])
        self.rdbkit("exec", SHOP, "--output=", "-c", "DEL page:home", status=2)
        self.assertIn("--output: the name is empty", self.errors)
        # As the value of another option, or after --, it is no option.
        self.rdbkit("exec", "-c", "SET --key= v", "-o", "./--key=")
        self.assertEqual(len(self.records("--key", "--key=", "--", "--key=")), 1)

    def test_a_name_in_brackets_is_a_name(self):
        self.assertIn(b"[a,b]: valid", self.rdbkit("validate", shutil.copy(SHOP, "[a,b]")))

    def test_a_target_is_taken_as_a_server_prints_it(self):
        for printed, target in [
            ("valkey-8.0.1", "valkey-8.0"),
            ("7.0.15", "redis-7.0"),
            ("7.2.4", "redis-7.2"),
            ("9.1.0-rc1", "valkey-9.1"),
            ("redis-8.10.2", "redis-8.10"),
            ("valkey_version:8.1.3\r", "valkey-8.1"),
            ("Redis server v=8.0.2 sha=00000000:0 malloc=jemalloc-5.3.0 bits=64", "redis-8.0"),
        ]:
            report = json.loads(self.rdbkit("validate", SHOP, "--json", "--target", printed))
            self.assertEqual(report["target"], target)
        self.rdbkit("validate", SHOP, "--target", "8.0.1", status=2)
        self.assertIn("may be redis-8.0 or valkey-8.0", self.errors)
        for wrong in "", "7", "redis-7", "redis-9.0.0", "valkey-7.0.1", "7.0.x", "7.0.1.2", "redis-8.11.0":
            self.rdbkit("validate", SHOP, "--target", wrong, status=2)
            self.assertIn("is no target", self.errors)

    def test_color_overrides_the_terminal(self):
        for words in ["dump"], ["validate"], ["stats"], ["diff", fixture("redis-7.0")], ["repair", "-fo", "a.rdb"]:
            self.assertIn(b"\x1b[", self.rdbkit(*words, SHOP, "--color", "always", status=None), words)
            self.assertNotRegex(shown_by(*words, SHOP, "--color", "never"), r"\x1b\[\d*m")
        self.assertIn("\x1b[1m", shown_by("dump", SHOP, "--color", "auto"))
        self.assertNotIn(b"\x1b", self.rdbkit("stats", SHOP, "--json", "--color", "always"))


class ScreenTest(ProgramTest):
    def test_reports_fit_a_terminal_and_lose_no_word(self):
        shutil.copy(damaged("zeroed-block"), "dump.rdb")
        shutil.copy(SHOP, "shop.rdb")
        shutil.copytree(TESTDATA / "aof/redis-7.0-cut-multi/appendonlydir", "appendonlydir")
        for words in (
            ["validate", "dump.rdb"],
            ["validate", "appendonlydir"],
            ["validate", "shop.rdb", "--target", "redis-4.0"],
            ["repair", "dump.rdb", "-fo", "a.rdb"],
            ["repair", "appendonlydir", "-fo", "a.aof"],
            ["stats", "shop.rdb", "--since", "a.rdb"],
        ):
            shown = ESCAPES.sub("", shown_by(*words))
            # A command stays on one line, so that it can be copied.
            prose = [line for line in shown.splitlines() if not line.startswith("    rdbkit ")]
            self.assertEqual([line for line in prose if len(line) > 80], [], words)
            self.assertEqual(shown.split(), self.rdbkit(*words, status=None).decode().split(), words)
        for words in ["dump", "shop.rdb"], ["convert", "dump.rdb", "-o", "b.rdb"]:
            self.assertLessEqual(max(map(len, ESCAPES.sub("", shown_by(*words)).splitlines())), 80, words)
        self.assertLessEqual(max(map(len, self.rdbkit("stats", "shop.rdb").splitlines())), 80)

    def test_a_quoted_name_and_a_command_to_paste_stay_whole(self):
        key = "a key with many words " * 3
        raw.write("two words.rdb", *[raw.key(0, key.encode(), raw.string(b"v"))] * 2)
        shown = shown_by("validate", "two words.rdb", columns=40)
        self.assertIn(f'"{key}"', shown)
        self.assertIn("\n    rdbkit repair 'two words.rdb' -o repaired.rdb\n", shown)

    def test_convert_says_what_it_wrote_only_on_a_terminal(self):
        for words, line in [
            (["-o", "a.jsonl", "--db", "1"], "1 key to a.jsonl, as JSON lines"),
            (["-o", "a.rdb", "--target", "4.0.14", "--allow-loss"], "16 keys to a.rdb, as a snapshot for redis-4.0"),
            (["-o", "{}.rdb", "--shards", "2", "--db", "0"], "16 keys to 2 files, each as a snapshot for redis-7.0"),
        ]:
            shown = ESCAPES.sub("", shown_by("convert", SHOP, *words))
            self.assertEqual(shown.splitlines()[-1], f"rdbkit: wrote {line}")
        self.assertNotIn("wrote", shown_by("convert", SHOP))
        self.rdbkit("convert", SHOP, "-o", "b.jsonl")
        self.assertEqual(self.errors, "")


class AdviceTest(ProgramTest):
    def test_a_file_with_nothing_in_it_is_not_sent_to_repair(self):
        for contents in bytes(5000), b"", b"REDIS":
            Path("a.rdb").write_bytes(contents)
            said = [self.rdbkit("validate", "a.rdb", status=1).decode()]
            for words in ["repair", "-o", "b.rdb"], ["dump"]:
                self.rdbkit(*words, "a.rdb", status=2)
                said.append(self.errors)
            for text in said:
                self.assertIn("Look for a backup", text)
                self.assertNotIn("rdbkit repair", text)
            self.assertNotIn("advice", json.loads(self.rdbkit("validate", "a.rdb", "--json", status=1)))
        self.assertIn(b"rdbkit repair", self.rdbkit("validate", damaged("zeroed-header"), status=1))

    def test_a_clash_in_a_merge_is_not_sent_to_repair(self):
        for words in [SHOP, shutil.copy(SHOP, "b.rdb")], [SHOP, "--rename-prefix", "user:1002=user:1001"]:
            self.rdbkit("convert", *words, "-o", "a.rdb", status=2)
            self.assertIn("--on-conflict", self.errors)
            self.assertNotIn("repair", self.errors)

    def test_refused_json_gets_sample_records_that_are_accepted(self):
        for text, kind in ('{"name":"Ada"}', "hash"), ('{"key":"s","type":"stream","value":[]}', "stream"):
            Path("a.jsonl").write_text(text)
            self.rdbkit("convert", "a.jsonl", "-o", "a.rdb", status=2)
            samples = re.findall(r"(?m)^    (\{.*)$", self.errors)
            self.assertIn(kind, [json.loads(sample)["type"] for sample in samples])
            self.assertIn(samples[0].encode(), self.rdbkit("validate", "a.jsonl", status=1))
            self.rdbkit("validate", "-", "--strict", input="\n".join(samples).encode())
        self.rdbkit("stats", "-", input=b'{"stats_version":1}', status=2)
        self.assertNotIn("one record to a line", self.errors)


class FixtureTest(ProgramTest):
    def report(self, *lines, options=(), status):
        text = "\n".join(lines).encode()
        return json.loads(self.rdbkit("validate", "-", "--json", *options, input=text, status=status))

    def test_a_sound_fixture_is_valid(self):
        self.assertIn(b"shop.jsonl: valid (JSON, 17 keys)", self.rdbkit("validate", TESTDATA / "shop.jsonl"))
        self.rdbkit("convert", SHOP, "-o", "a.json.zst", "--metadata")
        self.assertIn(b": valid for valkey-9.1 (JSON", self.rdbkit("validate", "a.json.zst", "--target", "valkey-9.1"))

    def test_an_error_has_its_line_and_no_advice_to_repair(self):
        sound = '{"key":"a","type":"string","value":"1"}'
        for line, code in [
            ('{"key":"b","type":"string"', "bad_json"),
            ('{"key":"b","type":"set","value":["x","x"]}', "duplicate_member"),
            ('{"type":"function","value":"return 1"}', "bad_function"),
            (sound, "duplicate_key"),
        ]:
            report = self.report(sound, line, status=1)
            self.assertEqual([(finding["code"], finding["line"]) for finding in report["findings"]], [(code, 2)])
            self.assertNotIn("advice", report)

    def test_the_options_of_validate_apply(self):
        doubtful = '{"db":0,"key":"a","type":"string","expires_at_ms":5,"value":"1"}'  # As release 0.2 wrote it.
        self.assertEqual(self.report(doubtful, status=0)["warnings"], 1)
        self.assertEqual(self.report(doubtful, options=["--strict"], status=1)["errors"], 1)
        report = self.report('{"db":1,"key":"a","type":"string","value":"1"}', options=["--cluster"], status=1)
        self.assertEqual([(found["code"], found["key"]) for found in report["findings"]], [("db_out_of_range", "a")])

    def test_what_the_target_cannot_hold_is_an_error_with_a_way_out(self):
        words = "validate", TESTDATA / "shop.jsonl", "--target", "redis-4.0", "--json"
        report = json.loads(self.rdbkit(*words, status=1))
        self.assertEqual((report["keys"], report["errors"]), (17, 2))
        self.rdbkit(*shlex.split(report["advice"])[1:])
        self.rdbkit("validate", "converted.rdb", "--target", "redis-4.0")
