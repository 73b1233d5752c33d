"""What a user hardly means is refused or left out. Where it does no harm, it is done, and said once."""
from pathlib import Path

from support import raw
from support.program import SHOP, ProgramTest, fixture
from support.records import parse, to_lines
from support.redis_server import parse_commands

PAST, FUTURE = 1700000000000, 4102444800000


def text(name, **more):
    return {"key": name, "type": "string", "value": "v"} | more


class WarningTest(ProgramTest):
    def assert_warned(self, *phrases):
        """Each in a line of its own, and there are no other lines."""
        lines = self.errors.splitlines()
        self.assertEqual(len(lines), len(phrases), self.errors)
        for phrase in phrases:
            self.assertEqual(sum(phrase in line for line in lines), 1, f"{phrase}: {self.errors}")

    def test_a_filter_that_matches_nothing(self):
        for command in ("convert", SHOP), ("dump", SHOP), ("stats", SHOP), ("diff", SHOP, SHOP, "--allow-empty"):
            with self.subTest(command[0]):
                self.rdbkit(*command, "--key", "users:*")
                self.assert_warned('no key matches the filters: --key "users:*"')
                self.rdbkit(*command, "--key", "user:*", "--exclude-key", "secret*", "--db", 0, "--db", 9)
                self.assert_warned('a filter matches nothing: --db 9, --exclude-key "secret*"')
                self.rdbkit(*command, "--min-size", "1G")
                self.assert_warned("no key matches")
                self.rdbkit(*command, "--key", "user:*", "--min-size", 1)
                self.assert_warned()

    def test_commands_leave_functions_alone_when_keys_were_chosen(self):
        old = raw.write("old.rdb", raw.library(b"gone"), *raw.strings(b"k", 1))
        new = raw.write("new.rdb", raw.library(b"app"), *raw.strings(b"k", 2))
        for words in ("convert", new, "--to", "resp"), ("diff", old, new, "--patch"):
            with self.subTest(words[0]):
                self.assertIn(b"FUNCTION", self.rdbkit(*words, status=None))
                self.assert_warned()
                for choice in "--key=k*", "--key-regex=k", "--type=string", "--db=0", "--value=value":
                    self.assertNotIn(b"FUNCTION", self.rdbkit(*words, choice, status=None), choice)
                    self.assert_warned(*["lack 1 function library"] * (words[0] == "convert"))
                self.assertNotIn(b"FUNCTION", self.rdbkit(*words, "--key", "k*", "--no-functions", status=None))
                self.assert_warned()

    def test_commands_for_expired_keys_and_other_databases(self):
        records = [text(f"dead{number}", expires_at_ms=PAST, db=16 + number % 2) for number in range(50)]
        new, empty = self.snapshot("new.rdb", records + [text("k", db=1)]), self.snapshot("empty.rdb", [])
        far = self.snapshot("far.rdb", [text("a"), text("k", db=16)])
        for words in ("convert", "--to", "resp"), ("diff", "--patch", empty):
            with self.subTest(words[0]):
                commands = parse_commands(self.rdbkit(*words, new, status=None))
                self.assertEqual([c for c in commands if c[0] != b"ECHO"], [[b"SELECT", b"1"], [b"SET", b"k", b"v"]])
                self.assertEqual(self.rdbkit(*words, new, "--slots", "0-16383", status=2), b"")
                self.assertIn("cluster node", self.errors)
                self.assertEqual(self.rdbkit(*words, far, status=2), b"")
                self.assertIn("--set databases=17", self.errors)
                commands = parse_commands(self.rdbkit(*words, far, "--set", "databases=17", status=None))
                self.assertIn([b"SELECT", b"16"], commands)

    def test_a_hash_whose_fields_have_all_expired_counts_as_expired(self):
        record = {"key": "h", "type": "hash", "value": {"f": "v"}, "element_expires_at_ms": {"f": PAST}}
        commands = parse_commands(self.rdbkit("convert", self.snapshot("a.rdb", [record, text("k")]), "--to", "resp"))
        self.assertEqual(commands, [[b"SELECT", b"0"], [b"SET", b"k", b"v"]])

    def test_slips_in_json(self):
        stream = {"key": "s", "type": "stream", "value": {"entries": [{"id": "1-1", "fields": [["f", "v"]], "at": 1}]}}
        for record, cause in [
            (text("k", database=1), 'unknown member "database"'),
            (stream, 'unknown member "at"'),
            (text("k", expires_at_ms=3600000), "3600000 looks like a duration"),
        ]:
            Path("a.jsonl").write_bytes(to_lines([record]))
            for words in ("convert", "a.jsonl"), ("diff", "a.jsonl", "a.jsonl"), ("exec", "a.jsonl", "-c", "DBSIZE"):
                self.assertEqual(self.rdbkit(*words, status=2), b"")
                self.assertRegex(self.errors, f'line 1, key "[ks]": .*{cause}')

    def test_our_own_json_gives_no_warning(self):
        for name in "redis-8.8", "redis-7.4-module":
            self.rdbkit("convert", "-", input=self.rdbkit("convert", fixture(name), "--metadata"))
            self.assertNotIn("unknown", self.errors)
            self.assertNotIn("document", self.errors)

    def test_an_edited_document(self):
        stored = {"key": "d", "type": "module", "module": "ReJSON-RL", "module_version": 3}
        record = stored | {"value": [{"string": '{"a":[1,"\\u00e9"],"b":null}'}]}
        record["document"] = {"b": None, "a": [1, "é"]}
        self.snapshot("same.rdb", [record])
        self.assert_warned()
        edit = {"document": {"a": [2.5, "base64:x", {}], "é": True}}
        self.rdbkit("convert", "-", "-o", "edited.rdb", input=to_lines([record | edit]), status=2)
        self.assertIn('the "document" differs from the "value"', self.errors)
        self.assertFalse(Path("edited.rdb").exists())
        self.assertEqual(self.records(self.snapshot("applied.rdb", [stored | edit]))[0]["document"], edit["document"])

    def test_a_field_that_json_has_twice(self):
        for count in 2, 30_000, 300_000:  # Seen at once, after a join, and across the parts of a long value.
            fields = [raw.string(b"field %d" % number) + raw.string(b"v") for number in range(count)]
            for last, status in (fields[0], 2), (raw.string(b"other") + raw.string(b"v"), 0):
                source = raw.write("a.rdb", raw.key(4, b"h", raw.length(count + 1) + b"".join(fields) + last))
                for options in [], ["--sort"]:
                    self.rdbkit("convert", source, *options, status=status)
                    self.assertRegex(self.errors, r'key "h".*\[duplicate_field\]' if status else "^$")

    def test_cached_scripts_are_sent_kept_or_named(self):
        source = raw.write("a.rdb", *raw.strings(b"k", 1), raw.aux(b"lua", b"return 1"), header=b"REDIS0009")
        self.assertIn([b"SCRIPT", b"LOAD", b"return 1"], parse_commands(self.rdbkit("convert", source, "--to", "resp")))
        for options in [], ["--to", "payload"], ["--to", "rdb", "--target", "redis-7.0"]:
            self.rdbkit("convert", source, *options)
            self.assert_warned("cached scripts")
        merged = self.rdbkit("convert", raw.write("b.rdb", header=b"REDIS0009"), source, "--to", "rdb")
        self.assert_warned()
        self.assertIn(b"return 1", merged)

    def test_a_function_beside_a_payload(self):
        self.rdbkit("convert", raw.write("a.rdb", raw.library(b"app"), *raw.strings(b"k", 1)), "--to", "payload")
        self.assert_warned('function library "app"')

    def test_a_module_that_the_target_does_not_come_with(self):
        record = {"key": "v", "type": "module", "module": "vectorset", "value": [{"unsigned": "3"}]}
        source = self.snapshot("a.rdb", [record], "--target", "redis-8.0")
        self.assert_warned()
        self.rdbkit("convert", source, "--to", "rdb", "--target", "valkey-8.0", status=2)
        self.assertRegex(self.errors, "(?s)cannot hold the vectorset.*--allow-loss=module-data")
        self.rdbkit("convert", source, "-o", "b.rdb", "--target", "valkey-8.0", "--allow-loss=module-data")
        self.assertEqual(self.records("b.rdb"), [])
        report = parse(self.rdbkit("validate", source, "--target", "valkey-9.1", "--json", status=1))[0]
        self.assertIn("target_tag", [finding["code"] for finding in report["findings"]])
        self.assertIn("--allow-loss=module-data", report["advice"])


class DropExpiredTest(ProgramTest):
    def test_fields_and_members_go_too(self):
        times = {"dead": PAST, "alive": FUTURE}
        records = [
            {"key": "h", "type": "hash", "value": dict.fromkeys([*times, "x"], "v"), "element_expires_at_ms": times},
            {"key": "s", "type": "set", "value": [*times, "x"], "element_expires_at_ms": times},
            {"key": "gone", "type": "hash", "value": {"dead": "v"}, "element_expires_at_ms": {"dead": PAST}},
        ]
        Path("a.jsonl").write_bytes(to_lines(records))
        for source in Path("a.jsonl"), self.snapshot("a.rdb", records):
            self.rdbkit("convert", "-", "--drop-expired", "-o", "out.rdb", "--force", input=source.read_bytes())
            found = [(sorted(record["value"]), record["element_expires_at_ms"]) for record in self.records("out.rdb")]
            self.assertEqual(found, [(["alive", "x"], {"alive": FUTURE})] * 2)
            self.rdbkit("diff", source, "out.rdb", "--drop-expired")
            changes = self.rdbkit("diff", self.snapshot("empty.rdb", []), source, "--drop-expired", status=1)
            self.assertNotIn(b"dead", changes)

    def test_a_dialect_keeps_the_expiries_that_are_left(self):
        def expires(member, when):
            return raw.aux(b"keydb-subexpire-key", member) + raw.aux(b"keydb-subexpire-when", b"%d" % when)

        members = raw.key(2, b"s", b"\x02" + raw.string(b"dead") + raw.string(b"alive"))
        source = raw.write("a.rdb", members, expires(b"dead", PAST), expires(b"alive", FUTURE), header=b"REDIS0009")
        self.rdbkit("convert", source, "--drop-expired", "-o", "out.rdb")
        [record] = self.records("out.rdb")
        self.assertEqual((record["value"], record["element_expires_at_ms"]), (["alive"], {"alive": FUTURE}))
