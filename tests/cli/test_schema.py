"""The lines of reports fit the installed schema, and the schema names all of their members."""
import json

from support import raw
from support.live import live
from support.program import SHOP, TESTDATA, ProgramTest, damaged, fixture
from support.schema import validator_of

AOF = TESTDATA / "aof/redis-7.0-flushall/appendonlydir"


class SchemaTest(ProgramTest):
    def assert_fit(self, definition, *words):
        lines = self.rdbkit(*words, status=None).splitlines()
        self.assertTrue(lines)
        validator = validator_of(definition)
        for line in lines:
            validator.validate(json.loads(line))
        self.assertFalse(validator.is_valid({}))

    def test_reports(self):
        files = [SHOP, AOF, damaged("set-duplicate"), fixture("redis-7.4-module"), TESTDATA / "wrapped/shop.rdb.gz"]
        files += [TESTDATA / "shop.jsonl", raw.write("a.rdb", *raw.RARE_VALKEY_RECORDS, header=b"VALKEY080")]
        self.assert_fit("validate_report", "validate", *files, "--json", "--target", "redis-6.2")
        self.assert_fit("diff_summary", "diff", SHOP, fixture("redis-7.0"), "--json", "--summary")
        self.assert_fit("aof_command", "dump", AOF, "--commands", "--json")
        with live() as server:
            self.assert_fit("restore_report", "restore", SHOP, server.url, "--json", "--dry-run")

    def test_records_of_an_aof_and_after_edits(self):
        self.assert_fit("record", "convert", TESTDATA / "aof/redis-8.8-newest/appendonlydir", "--metadata")
        edits = "--mask", "--no-functions", "--max-elements", 1, "--shift-expiry", "1d", "--map-db", "0=3"
        self.assert_fit("record", "convert", SHOP, *edits)
