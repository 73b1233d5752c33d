"""Checks that includes point one way, and that the unit tests mirror the folders. tools/lint runs it."""
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# A folder includes only from itself and from those before it. docs/architecture.md gives the job of each.
FOLDERS = """
    lib/include/rdbkit
    lib/base lib/io lib/encoding lib/structures
    lib/snapshot/spec lib/snapshot/contents lib/snapshot/records
    lib/snapshot/decode lib/snapshot/encode lib/snapshot/open
    lib/analysis/validate lib/analysis/memory lib/analysis/stats
    lib/analysis/merge lib/analysis/diff lib/analysis/repair
    lib/keyspace/objects lib/keyspace/store lib/keyspace/commands
    lib/keyspace/aof lib/keyspace/replay lib/keyspace/rescue
    lib/api
    reshape/find reshape/mask reshape/edit
    formats/json/syntax formats/json/records formats/json/reports
    formats/resp formats/csv formats/sqlite formats/text formats/html
    convert
    live/client live/source live/restore
    jobs
    tools/program
""".split()
INCLUDE_ROOTS = ["lib", "formats", "."]


def folder_of_header(header: str, including_folder: str) -> str:
    if "/" not in header:
        return including_folder
    candidates = [(Path(root) / header).parent.as_posix() for root in INCLUDE_ROOTS]
    return next((folder for folder in candidates if folder in FOLDERS), header)


def source_problems(root: Path) -> Iterator[str]:
    for top in "lib", "reshape", "formats", "convert", "live", "jobs", "tools":
        for source in sorted((root / top).rglob("*.[ch]pp")):
            name = source.relative_to(root)
            folder = name.parent.as_posix()
            if folder not in FOLDERS:
                yield f"{name}: its folder is not listed in tools/check_layout.py"
                continue
            allowed = FOLDERS[: FOLDERS.index(folder) + 1]
            for header in re.findall(r'^#include "(.*)"', source.read_text(), re.MULTILINE):
                if folder_of_header(header, folder) not in allowed:
                    yield f"{name}: {header} is not in a folder that comes before {folder}"


def test_problems(root: Path) -> Iterator[str]:
    mirrors = {"tests/" + folder.removeprefix("lib/") for folder in FOLDERS} | {"tests/fuzz"}
    for test in sorted((root / "tests").rglob("*_test.cpp")):
        name = test.relative_to(root)
        if name.parent.as_posix() not in mirrors:
            yield f"{name}: its folder mirrors no folder of the sources"


def main() -> int:
    root = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
    problems = [*source_problems(root), *test_problems(root)]
    for problem in problems:
        print(problem, file=sys.stderr)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
