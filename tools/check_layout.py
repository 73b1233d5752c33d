"""Checks the top level, that includes point one way, and that the unit tests mirror the folders. tools/lint runs it."""
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

# A folder includes only from itself and from those before it. docs/architecture.md gives the job of each.
FOLDERS = """
    lib/include/rdbkit
    lib/base lib/io lib/encoding lib/structures lib/values lib/modules
    lib/snapshot/spec lib/snapshot/contents lib/snapshot/records
    lib/snapshot/decode lib/snapshot/encode lib/snapshot/open
    lib/analysis/validate lib/analysis/memory lib/analysis/schema lib/analysis/stats
    lib/analysis/merge lib/analysis/diff lib/analysis/repair lib/analysis/tables
    lib/keyspace/objects lib/keyspace/store lib/keyspace/commands
    lib/keyspace/aof lib/keyspace/replay lib/keyspace/analysis
    lib/api lib/fixtures
    lib/reshape/find lib/reshape/mask lib/reshape/edit lib/client
    formats/json/syntax formats/json/records formats/json/reports
    formats/resp formats/csv formats/tables formats/sqlite formats/parquet formats/text formats/html
    formats/dispatch formats/server/scan formats/server formats/server/follow
    tools/jobs tools/cli
""".split()
TOP_LEVEL = "lib formats tools tests testdata docs CMakeLists.txt README.md CHANGELOG.md LICENSE".split()


def top_level_problems(root: Path) -> Iterator[str]:
    # Outside git, a build folder could not be told from ours.
    tracked = subprocess.run(["git", "ls-files"], cwd=root, capture_output=True, text=True).stdout
    for name in sorted({path.partition("/")[0] for path in tracked.splitlines()}):
        if name not in TOP_LEVEL and not name.startswith("."):
            yield f"{name}: the top level has only {', '.join(TOP_LEVEL)}"


def source_problems(root: Path) -> Iterator[str]:
    for top in "lib", "formats", "tools":
        for source in sorted((root / top).rglob("*.[ch]pp")):
            name = source.relative_to(root)
            folder = name.parent.as_posix()
            if folder not in FOLDERS:
                yield f"{name}: its folder is not listed in tools/check_layout.py"
                continue
            allowed = FOLDERS[: FOLDERS.index(folder) + 1]
            for header in re.findall(r'^#include "(.*)"', source.read_text(), re.MULTILINE):
                if Path(header).parent.as_posix() not in allowed:
                    yield f"{name}: {header} is no path from the top to {folder} or a folder that comes before it"


def test_problems(root: Path) -> Iterator[str]:
    mirrors = {"tests/" + folder.removeprefix("lib/") for folder in FOLDERS} | {"tests/fuzz"}
    for test in sorted((root / "tests").rglob("*_test.cpp")):
        name = test.relative_to(root)
        if name.parent.as_posix() not in mirrors:
            yield f"{name}: its folder mirrors no folder of the sources"


def main() -> int:
    root = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
    problems = [*top_level_problems(root), *source_problems(root), *test_problems(root)]
    for problem in problems:
        print(problem, file=sys.stderr)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
