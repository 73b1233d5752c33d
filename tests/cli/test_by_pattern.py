"""--by-pattern gives each pattern a table with typed columns, and loses nothing."""
import json
import os
import pickle
import sqlite3
from argparse import Namespace
from contextlib import closing
from pathlib import Path

from support.program import SHOP, ProgramTest
from support.records import text


def hashes(prefix, count, fields):
    return [{"key": f"{prefix}:{number}", "type": "hash", "value": fields(number)} for number in range(count)]


class ByPatternTest(ProgramTest):
    def tables(self, records, *options):
        """The rows of each table, by its pattern if it has one."""
        self.rdbkit("convert", self.snapshot("a.rdb", records), "--by-pattern", "-o", "a.sqlite", *options)
        with closing(sqlite3.connect("a.sqlite")) as database:
            database.row_factory = sqlite3.Row
            self.names = {row["pattern"]: row["name"] for row in database.execute("SELECT * FROM patterns")}
            names = self.names | {"keys": "keys", "elements": "elements"}
            return {what: list(map(dict, database.execute(f"SELECT * FROM {name}"))) for what, name in names.items()}

    def test_a_column_is_a_number_only_if_every_value_prints_back(self):
        odd = {"zip": "007", "power": "1e3", "big": str(2**63), "cents": "1.50", "zero": "-0", "whole": "1.0"}
        users = hashes("user", 300, lambda n: {"age": n - 5, "price": n * 1000.25, **dict.fromkeys(odd, n)})
        for user in users:
            user["value"]["price"] = str(user["value"]["price"]).removesuffix(".0")
        users[-1]["value"] |= odd | {"rare": "01"}
        last = self.tables(users)["user:*"][-1]
        wanted = {"db": 0, "key": "user:299", "expires_at_ms": None, "age": 294, "price": 299074.75}
        self.assertEqual(last, wanted | odd | {"other": '{"rare":"01"}'})

    def test_names_from_the_data_are_safe(self):
        fields = {"key": "a", "Name": "b", "name": "c", "": "d", text(b"\xff"): "e", 'x"); DROP TABLE keys; --': "f"}
        prefixes = ["order", "keys", "sqlite_master", "../up", "1st", "李", "User", "user"]
        tables = self.tables([record for prefix in prefixes for record in hashes(prefix, 9, lambda n: fields)])
        names = ["order_table", "keys_2", "t_sqlite_master", "up", "t_1st", "pattern", "user", "user_2"]
        self.assertCountEqual(self.names.values(), names)
        row = tables["order:*"][0]
        self.assertEqual(list(row)[3:], ["Name", 'x"); DROP TABLE keys; --', "other"])
        self.assertEqual(dict(list(row.items())[3:-1]) | json.loads(row["other"]), fields)

    def test_what_fits_no_row_stays_in_the_plain_tables(self):
        users = hashes("user", 50, lambda n: {"otp": n})
        users[7]["element_expires_at_ms"] = {"otp": 4102444800000}
        users[8] |= {"type": "set", "value": ["a"]}
        users[9]["value"] = dict.fromkeys(map(str, range(10001)), "v")
        tables = self.tables(users)
        self.assertEqual([row["key"] for row in tables["keys"]], ["user:7", "user:8", "user:9"])
        self.assertEqual((len(tables["user:*"]), len(tables["elements"])), (47, 10003))

    def test_decoded_objects_become_rows(self):
        def session(n):
            return {
                "id": n,
                "total": n * 0.5,
                "zip": "12",
                "mixed": [n, "1", 1, True][n % 4],
                "cart": [n],
                "gone": None,
            }

        values = {f"session:{n}": pickle.dumps(session(n)) for n in range(40)}
        values |= {"session:40": pickle.dumps(Namespace(id=40)), "session:41": b"[1, 2]"}
        tables = self.tables([{"key": k, "type": "string", "value": text(v)} for k, v in values.items()], "--decode")
        rows = tables["session:*"]
        wanted = {"id": 1, "total": 0.5, "zip": "12", "mixed": '"1"', "cart": "[1]", "other": '{"gone":null}'}
        self.assertEqual({name: rows[1][name] for name in wanted}, wanted)
        self.assertEqual((rows[2]["mixed"], rows[40]["id"]), ("1", 40))
        self.assertEqual(json.loads(rows[40]["other"]), {"$object": "argparse.Namespace"})
        self.assertEqual([(row["value"], row["format"]) for row in tables["elements"]], [("[1,2]", "json")])

    def test_a_folder_appears_whole_and_replaces_only_its_like(self):
        words = "convert", SHOP, "--by-pattern", "--to", "parquet", "-o", "tables"
        self.rdbkit(*words, status=2)
        self.assertEqual(os.listdir(), [])
        self.rdbkit(*words, "--allow-loss")
        self.rdbkit(*words, "--allow-loss", status=2)
        self.rdbkit(*words, "--allow-loss", "--force", "--key", "user:*")
        self.assertCountEqual(
            os.listdir("tables"), [f"{name}.parquet" for name in ("keys", "elements", "patterns", "user")]
        )
        Path("tables/patterns.parquet").unlink()
        self.rdbkit(*words, "--allow-loss", "--force", status=2)
        self.assertEqual(os.listdir(), ["tables"])
        for wrong in ["-o", "a.csv"], ["--to", "parquet"], ["-o", "a.parquet", "--values"]:
            self.rdbkit("convert", SHOP, "--by-pattern", "--allow-loss", *wrong, status=2)
