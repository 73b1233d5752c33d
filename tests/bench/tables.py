#!/usr/bin/env python3
"""Times Parquet and SQLite output of the data set `compact`, beside DuckDB. It needs `tools/check --all` first."""
import argparse
import subprocess
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from bench.datasets import make  # noqa: E402
from bench.measuring import Command, measure_by_turns, rdbkit, require, table  # noqa: E402
from support.program import PROGRAM, ROOT  # noqa: E402

RUN_SQL = "import duckdb, sys; duckdb.sql('SET enable_progress_bar = false'); print(duckdb.sql(sys.argv[1]))"
DUCKDB: Command = [ROOT / "build-readers/bin/python", "-c", RUN_SQL]
TOTALS = "SELECT count(*), count(name), sum(hash(key, position, name, value)), sum(score::DECIMAL) FROM '{}'"
TYPES = "{'position': 'VARCHAR', 'name': 'VARCHAR', 'value': 'VARCHAR', 'score': 'DOUBLE'}"


def size_in_mb(path: Path) -> float:
    return sum(file.stat().st_size for file in (path.iterdir() if path.is_dir() else [path])) / 1e6


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("folder", type=Path, help="where the data sets are kept; it needs 5 GB")
    arguments.add_argument("--scale", type=float, default=1.0, help="for data sets that are not there yet")
    arguments.add_argument("--runs", type=int, default=2)
    chosen = arguments.parse_args()
    chosen.folder.mkdir(parents=True, exist_ok=True)
    snapshot, csv = make(chosen.folder, "compact", chosen.scale), chosen.folder / "values.csv"
    rdbkit("convert", snapshot, "--values", "-o", csv, "--force")

    theirs = chosen.folder / "duckdb.parquet"
    jobs = {
        "--values -o x.parquet": "values.parquet",
        "-o x.parquet": "keys.parquet",
        "--by-pattern --to parquet": "tables",
        "-o x.sqlite": "plain.sqlite",
        "--by-pattern -o x.sqlite": "patterns.sqlite",
    }
    outputs = [theirs, *(chosen.folder / name for name in jobs.values())]
    commands = [[*DUCKDB, f"COPY (FROM read_csv('{csv}', types={TYPES})) TO '{theirs}' (COMPRESSION zstd)"]]
    for options, output in zip(jobs, outputs[1:]):
        commands.append([PROGRAM, "convert", snapshot, *options.partition("-o x")[0].split(), "-o", output, "--force"])
    timings = measure_by_turns(commands, chosen.runs)
    require(len({subprocess.check_output([*DUCKDB, TOTALS.format(path)]) for path in outputs[:2]}) == 1, "Parquet")

    rows = []
    for name, timing, output in zip(["**DuckDB, from our CSV to Parquet**", *jobs], timings, outputs):
        cells = f"{timing.seconds:.1f} s", f"{timings[0].seconds / timing.seconds:.1f}x", f"{size_in_mb(output):.0f} MB"
        rows.append([name, *cells, f"{timing.peak_mb:.0f} MB"])
    print(table(["On compact", "Time", "Ratio", "Size", "Peak memory"], rows))


if __name__ == "__main__":
    main()
