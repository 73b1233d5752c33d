"""SQLite, and CSV with values."""
import csv
import io
import sqlite3
from contextlib import closing
from pathlib import Path

from support.program import SHOP, ProgramTest
from support.random_data import DataMaker
from support.records import bytes_of, text

ALL_ROWS = """SELECT db, key, type, position, name, value, score, elements.expires_at_ms
              FROM elements JOIN keys ON id = key_id ORDER BY elements.rowid"""


def rows_of(record):
    """Position, name, value, score and expiry."""
    value, expiries = record["value"], record.get("element_expires_at_ms", {})
    match record["type"]:
        case "string":
            return [(None, None, value, None, None)]
        case "list" | "set":
            return [(i if record["type"] == "list" else None, None, item, None, None) for i, item in enumerate(value)]
        case "zset":
            return [(None, None, member, float(score), None) for member, score in value.items()]
        case "hash":
            return [(None, field, item, None, expiries.get(field)) for field, item in value.items()]
        case "array":
            return [(int(index), None, item, None, None) for index, item in value.items()]
    return [(entry["id"], name, item, None, None) for entry in value["entries"] for name, item in entry["fields"]]


def ask(query):
    with closing(sqlite3.connect("a.sqlite")) as database:
        return database.execute(query).fetchall()


class TableTest(ProgramTest):
    def test_both_have_every_element(self):
        source = self.snapshot("a.rdb", DataMaker(1).data_set(60))
        keys = [record for record in self.records(source) if "key" in record]
        want = [(key["db"], key["key"], key["type"], *row) for key in keys for row in rows_of(key)]

        def spelled(cell):
            return None if cell is None else text(cell if isinstance(cell, bytes) else cell.encode())

        self.rdbkit("convert", source, "-o", "a.sqlite", "--allow-loss")
        got = [(*row[:1], spelled(row[1]), *row[2:4], *map(spelled, row[4:6]), *row[6:]) for row in ask(ALL_ROWS)]
        self.assertEqual(got, want)
        self.assertEqual(ask("PRAGMA integrity_check"), [("ok",)])
        inventory = csv.DictReader(io.StringIO(self.rdbkit("convert", source, "--to", "csv").decode(), newline=""))
        sizes = [(int(row["file_bytes"]), int(row["memory_bytes"])) for row in inventory]
        self.assertEqual(ask("SELECT file_bytes, memory_bytes FROM keys"), sizes)

        output = self.rdbkit("convert", source, "--to", "csv", "--values", "--allow-loss").decode()
        rows = list(csv.DictReader(io.StringIO(output, newline="")))
        self.assertEqual([bytes_of(row["value"].removeprefix("'")) for row in rows], [bytes_of(row[5]) for row in want])

    def test_text_stays_text(self):
        items = ["007", "12", "-5", "=1+1", "-2+3", "'); DROP TABLE keys; --", "a\0b", ""]
        source = self.snapshot("a.rdb", [{"key": "@k", "type": "list", "value": items}])
        self.rdbkit("convert", source, "-o", "a.sqlite")
        self.assertEqual([row[5] for row in ask(ALL_ROWS)], [*items[:6], b"a\0b", ""])
        rows = list(csv.reader(io.StringIO(self.rdbkit("convert", source, "--to", "csv", "--values").decode())))
        self.assertEqual([row[5] for row in rows[1:6]], ["007", "12", "-5", "'=1+1", "'-2+3"])
        self.assertEqual(rows[1][1], "'@k")

    def test_what_a_table_has_no_place_for_is_a_loss(self):
        for options in ["-o", "a.sqlite"], ["-o", "a.csv", "--values"]:
            self.rdbkit("convert", SHOP, *options, status=2)
            self.assertRegex(self.errors, "(?s)function library.*1 consumer group")
            self.assertEqual(list(Path().iterdir()), [])
