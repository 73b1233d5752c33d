"""pyarrow and DuckDB, which share no code, judge our Parquet. SQLite's rows are what it must hold."""
import pickle
import random
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

from support.pages import PageTest, blocks
from support.program import ROOT, SHOP, TESTDATA, fixture
from support.random_data import DataMaker
from support.records import text

READERS = ROOT / "build-readers/bin"
READ_BOTH_WAYS = """
import duckdb, pickle, sys, pyarrow.parquet
def read(path):
    file = pyarrow.parquet.ParquetFile(path)
    rows = list(zip(*(column.to_pylist() for column in file.read().columns)))
    assert rows == duckdb.read_parquet(path).fetchall(), path
    for number in range(file.num_row_groups):
        for place, column in enumerate(file.read_row_group(number).columns):
            stated, cells = file.metadata.row_group(number).column(place).statistics, column.drop_null().to_pylist()
            assert stated.null_count == column.null_count
            assert not stated.has_min_max or (stated.min, stated.max) == (min(cells), max(cells))
            assert stated.has_min_max or not cells or max(len(cell.encode()) for cell in cells) > 256
    return file.schema.names, rows, file.num_row_groups
pickle.dump([read(path) for path in sys.argv[1:]], sys.stdout.buffer)
"""
KEYS = "SELECT db, key, type, encoding, elements, file_bytes, expires_at_ms, memory_bytes FROM keys"
ELEMENTS = """SELECT db, key, type, CAST(position AS TEXT) position, name, value, score, elements.expires_at_ms
              FROM elements JOIN keys ON id = key_id ORDER BY elements.rowid"""


def read_parquet(*paths):
    done = subprocess.run([READERS / "python", "-c", READ_BOTH_WAYS, *paths], stdout=subprocess.PIPE, check=True)
    return pickle.loads(done.stdout)


def ask(path, query):
    """The columns and the rows, with bytes spelt as in JSON."""

    def spelt(cell):
        return text(cell.encode()) if isinstance(cell, str) else text(cell) if isinstance(cell, bytes) else cell

    with closing(sqlite3.connect(path)) as database:
        found = database.execute(query)
        return [column[0] for column in found.description], [tuple(map(spelt, row)) for row in found]


class ParquetTest(PageTest):
    def test_it_has_the_rows_of_sqlite(self):
        sources = [fixture("redis-8.8"), self.snapshot("empty.rdb", [])]
        sources += [self.snapshot(f"{seed}.rdb", DataMaker(seed).data_set(80)) for seed in range(3)]
        for source in sources:
            for words in ["a.sqlite"], ["keys.parquet"], ["values.parquet", "--values"]:
                self.rdbkit("convert", source, "--allow-loss", "--force", "-o", *words)
            keys, values = read_parquet("keys.parquet", "values.parquet")
            self.assertEqual([keys[:2], values[:2]], [ask("a.sqlite", KEYS), ask("a.sqlite", ELEMENTS)], source)

    def test_row_groups_do_not_depend_on_the_resources(self):
        chance = random.Random(1)
        records = [
            {"key": f"k{key}", "type": "list", "value": [chance.randbytes(30).hex() for _ in range(count)] + ["a"] * 9}
            for key, count in enumerate([*chance.choices(range(40), k=9000), 120000])
        ]
        source = self.snapshot("a.rdb", records)
        self.rdbkit("convert", source, "--values", "-o", "a.parquet", "--threads", 4)
        self.rdbkit("convert", source, "--values", "-o", "b.parquet", "--threads", 1, "--memory-limit", "1M")
        self.assertEqual(Path("a.parquet").read_bytes(), Path("b.parquet").read_bytes())
        ((_, rows, groups),) = read_parquet("a.parquet")
        self.assertGreater(groups, 2)
        wanted = [(record["key"], item) for record in records for item in record["value"]]
        self.assertEqual([(row[1], row[5]) for row in rows], wanted)

    def test_a_folder_has_the_pattern_tables_of_sqlite(self):
        for source in SHOP, *sorted((TESTDATA / "apps").glob("*.rdb")):
            for words in ["a.sqlite"], ["tables", "--to", "parquet"]:
                self.rdbkit("convert", source, "--by-pattern", "--decode", "--allow-loss", "--force", "-o", *words)
            names = ["patterns", *(name for name, _ in ask("a.sqlite", "SELECT * FROM patterns")[1])]
            self.assertCountEqual([path.stem for path in Path("tables").iterdir()], [*names, "keys", "elements"])
            found = [table[:2] for table in read_parquet(*(f"tables/{name}.parquet" for name in names))]
            self.assertEqual(found, [ask("a.sqlite", f"SELECT * FROM {name}") for name in names], source)

    def test_the_manual_opens_with_duckdb_and_pandas(self):
        Path("testdata").symlink_to(TESTDATA)
        shown = [block for block in blocks(ROOT / "docs/querying.md") if "python" in block[1]]
        self.assertEqual(len(shown), 2)
        for (_, script), wanted in zip(shown, ["orders:events", "zoe@example.com"]):
            self.assertIn(wanted, self.run_script(script.replace("python", str(READERS / "python")), Path.cwd()))
