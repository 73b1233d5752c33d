"""What users get: the installed tree, the Debian package, and the library as a subproject."""
import os
import shutil
import subprocess
from pathlib import Path

from support.program import PROGRAM, ROOT, SHOP, ProgramTest

BUILD = Path(PROGRAM).parent
EXAMPLE = ROOT / "tests/examples/list_keys.cpp"
OUTSIDE_PROJECT = """cmake_minimum_required(VERSION 3.21)
project(outside CXX)
{}
add_executable(list_keys list_keys.cpp)
target_link_libraries(list_keys PRIVATE rdbkit::core)
"""


class PackageTest(ProgramTest):
    def call(self, *words, **environment):
        done = subprocess.run(list(map(str, words)), capture_output=True, text=True, env=os.environ | environment)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def build_outside(self, lines_that_get_rdbkit, *options):
        Path("outside").mkdir()
        Path("outside/CMakeLists.txt").write_text(OUTSIDE_PROJECT.format(lines_that_get_rdbkit))
        shutil.copy(EXAMPLE, "outside")
        self.call("cmake", "-S", "outside", "-B", "built", "-G", "Ninja", *options)
        self.call("cmake", "--build", "built")
        self.assertIn("0 zset bestsellers\n", self.call("built/list_keys", SHOP))

    def test_a_program_builds_against_the_installed_library_after_it_is_moved(self):
        self.call("cmake", "--install", BUILD, "--prefix", Path("first").absolute())
        prefix = Path("first").rename("moved").absolute()
        self.build_outside("find_package(rdbkit 0.1 REQUIRED)", f"-DCMAKE_PREFIX_PATH={prefix}")
        folder = next(prefix.rglob("rdbkit.pc")).parent
        flags = self.call("pkg-config", "--cflags", "--libs", "rdbkit", PKG_CONFIG_PATH=str(folder)).split()
        self.call("c++", "-std=c++20", EXAMPLE, "-o", "list_keys", *flags)
        self.assertIn("0 zset bestsellers\n", self.call("./list_keys", SHOP))
        headers = sorted((prefix / "include/rdbkit").iterdir())
        self.call("c++", "-std=c++20", "-fsyntax-only", f"-I{prefix}/include", "-x", "c++-header", "-w", *headers)

    def test_as_a_subproject_only_the_library_is_built(self):
        for part in "lib", "reshape", "formats", "convert", "live", "tools":
            shutil.copytree(ROOT / part, f"origin/{part}")
        shutil.copy(ROOT / "CMakeLists.txt", "origin")
        git = ["git", "-C", "origin", "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
        for words in ["init", "-b", "main"], ["add", "."], ["commit", "-m", "Add rdbkit"]:
            self.call(*git, *words)
        fetch = f"FetchContent_Declare(rdbkit GIT_REPOSITORY {Path('origin').absolute().as_uri()} GIT_TAG main)"
        self.build_outside(
            f"include(FetchContent)\n{fetch}\nFetchContent_MakeAvailable(rdbkit)", "-DCMAKE_UNITY_BUILD=ON"
        )
        self.assertEqual(
            [path.name for path in Path("built/_deps/rdbkit-build").glob("*/CMakeFiles/*.dir")], ["rdbkit_core.dir"]
        )

    def test_the_debian_package_works_away_from_the_checkout(self):
        self.call("cpack", "-G", "DEB", "--config", BUILD / "CPackConfig.cmake", "-B", Path("made").absolute())
        package = next(Path("made").glob("rdbkit_*.deb"))
        needs = {need.split()[0] for need in self.call("dpkg-deb", "--field", package, "Depends").split(",")}
        self.assertLessEqual(
            {"libc6", "libstdc++6", "libzstd1", "zlib1g", "liblz4-1", "libedit2", "liblua5.1-0"}, needs
        )
        self.call("dpkg-deb", "--extract", package, "root")
        usr = Path("root/usr").absolute()
        self.assertIn(": valid (RDB 10, 17 keys)", self.call(usr / "bin/rdbkit", "validate", shutil.copy(SHOP, ".")))
        for part in "bin/rdbkit-fleet", "include/rdbkit/reader.hpp", "share/rdbkit/rdbkit.schema.json":
            self.assertTrue((usr / part).is_file(), part)

        page = (usr / "share/man/man1/rdbkit.1").read_text()
        for command in "dump", "validate", "convert", "diff", "repair", "stats", "exec", "restore":
            self.assertIn(f"\n.SH {command.upper()}\n", page)
        self.assertIn("\n.TP\n\\fB\\-\\-memory\\-limit SIZE\\fR\nMemory for", page)

        script = usr / "share/bash-completion/completions/rdbkit"
        for typed, offered in [
            ("d", "dump diff"),
            ("convert a.rdb --ta", "--target"),
            ("restore a.rdb --tl", "--tls-ca --tls-cert --tls-key"),
            ("exec --target valkey-9", "valkey-9.0 valkey-9.1 valkey-9.2"),
            ("dump sho", ""),
        ]:
            complete = '_rdbkit rdbkit "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}"'
            line = f"source {script}; COMP_WORDS=(rdbkit {typed}) COMP_CWORD={len(typed.split())}; {complete}"
            self.assertEqual(self.call("bash", "-c", line, PATH=f"{usr}/bin:{os.environ['PATH']}"), offered + "\n")
