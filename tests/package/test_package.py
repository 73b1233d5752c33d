"""What users get: the installed tree, the Debian package, and the library as a subproject."""
import ctypes
import os
import re
import shutil
import subprocess
from pathlib import Path

from support.live import live
from support.program import PROGRAM, ROOT, SHOP, TESTDATA, ProgramTest
from support.terminal import Terminal

BUILD = Path(PROGRAM).parent
EXAMPLES = ROOT / "tests/examples"
SUBPROJECT_USER = """cmake_minimum_required(VERSION 3.21)
project(outside CXX)
include(FetchContent)
FetchContent_Declare(rdbkit GIT_REPOSITORY {} GIT_TAG main)
FetchContent_MakeAvailable(rdbkit)
add_executable(list_keys list_keys.cpp)
target_link_libraries(list_keys PRIVATE rdbkit::core)
"""
CORE_USER = """cmake_minimum_required(VERSION 3.21)
project(outside CXX)
find_package(rdbkit REQUIRED)
add_executable(list_keys list_keys.cpp)
target_link_libraries(list_keys PRIVATE rdbkit::core)
"""
PLUG_IN = """#include <rdbkit/diff.hpp>
extern "C" long same_keys(const char* before, const char* after) {
  try {
    return static_cast<long>(rdbkit::diff(before, after).same);
  } catch (const rdbkit::Error&) {
    return -1;
  }
}
"""
# Each prints what its shell offers for the last word of a line.
BASH_OFFERS = """source {}/share/bash-completion/completions/rdbkit
COMP_WORDS=(rdbkit $1); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
_rdbkit rdbkit "${{COMP_WORDS[-1]}}" "${{COMP_WORDS[-2]}}"; echo "${{COMPREPLY[@]}}"
"""
FISH_OFFERS = """source {}/share/fish/vendor_completions.d/rdbkit.fish
echo (complete --do-complete "rdbkit $argv[1]" | string split --fields 1 \\t)
"""


class PackageTest(ProgramTest):
    def call(self, *words, **environment):
        done = subprocess.run(list(map(str, words)), capture_output=True, text=True, env=os.environ | environment)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def build(self, source, *options):
        self.call("cmake", "-S", source, "-B", "built", "-G", "Ninja", *options)
        self.call("cmake", "--build", "built")

    def build_outside(self, project, *options):
        Path("outside").mkdir()
        Path("outside/CMakeLists.txt").write_text(project)
        shutil.copy(EXAMPLES / "list_keys.cpp", "outside")
        self.build("outside", *options)
        self.assertIn("0 zset bestsellers\n", self.call("built/list_keys", SHOP))

    def install(self):
        """It is moved afterwards, which must do no harm."""
        self.call("cmake", "--install", BUILD, "--prefix", Path("first").absolute())
        return Path("first").rename("moved").absolute()

    def flags(self, prefix, module):
        folder = next(prefix.rglob("rdbkit.pc")).parent
        return self.call("pkg-config", "--cflags", "--libs", module, PKG_CONFIG_PATH=str(folder)).split()

    def test_the_project_of_the_manual_builds_and_prints_what_is_shown(self):
        prefix = self.install()
        self.build(EXAMPLES, f"-DCMAKE_PREFIX_PATH={prefix}")
        manual = (ROOT / "docs/library.md").read_text()
        shown_fields, shown_check = re.findall(r"(?s)```text\n(.*?)```", manual)
        self.assertIn(shown_fields, self.call("built/print_hashes", SHOP))
        self.assertEqual(shown_check, self.call("built/check_fixture", TESTDATA / "shop.jsonl"))
        headers = sorted((prefix / "include/rdbkit").iterdir())
        self.call("c++", "-std=c++20", "-fsyntax-only", f"-I{prefix}/include", "-x", "c++-header", "-w", *headers)

    def test_the_installed_manual_has_the_files_that_it_names(self):
        manual = self.install() / "share/doc/rdbkit"
        for page in manual / "README.md", manual / "CHANGELOG.md", *manual.glob("docs/*.md"):
            for link in re.findall(r"[\w`]\]\(([^)#]+)", page.read_text()):
                self.assertTrue((page.parent / link).exists(), f"{page.name}: {link}")
            for example in re.findall(r"[ `](testdata/[-\w./*]*\w)", page.read_text()):
                self.assertTrue(list(manual.glob(re.sub(r"(?<=\.tar\.gz)/.*", "", example))), f"{page.name}: {example}")

    def test_a_user_of_the_core_needs_none_of_the_other_libraries(self):
        prefix = self.install()
        # As on a machine that lacks one of the libraries of rdbkit::full.
        config = next(prefix.rglob("rdbkit-config.cmake"))
        config.write_text(config.read_text().replace(" re2 ", " absent-library "))
        self.build_outside(CORE_USER, f"-DCMAKE_PREFIX_PATH={prefix}")
        refused = subprocess.run(["cmake", "-S", EXAMPLES, f"-DCMAKE_PREFIX_PATH={prefix}"], capture_output=True)
        self.assertIn(b"absent-library", refused.stderr)
        self.call("c++", "-std=c++20", EXAMPLES / "list_keys.cpp", "-o", "list_keys", *self.flags(prefix, "rdbkit"))
        self.assertIn("0 zset bestsellers\n", self.call("./list_keys", SHOP))

    def test_all_of_both_libraries_goes_into_a_plug_in_that_python_loads(self):
        prefix = self.install()
        Path("plug_in.cpp").write_text(PLUG_IN)
        everything = ["-Wl,--whole-archive", *prefix.rglob("librdbkit*.a"), "-Wl,--no-whole-archive,--no-undefined"]
        flags = self.flags(prefix, "rdbkit-full")
        self.call("c++", "-std=c++20", "-shared", "-fPIC", "plug_in.cpp", "-o", "plug_in.so", *everything, *flags)
        same_keys = ctypes.CDLL(str(Path("plug_in.so").absolute())).same_keys
        with live(SHOP) as server:
            self.assertEqual(same_keys(bytes(TESTDATA / "shop.jsonl"), server.url.encode()), 17)
        self.assertEqual(same_keys(bytes(SHOP), b"absent.rdb"), -1)

    def test_completion_in_three_shells(self):
        prefix = self.install()
        path = f"{prefix}/bin:{os.environ['PATH']}"
        for typed, offered in [
            ("d", "diff dump"),
            ("help res", "restore"),
            ("convert a.rdb --ta", "--target"),
            ("restore a.rdb --tl", "--tls-ca --tls-cert --tls-key --tls-name"),
            ("gen", "generate"),
            ("shrink a.rdb --ti", "--timeout"),
            ("exec --target valkey-9", "valkey-9.0 valkey-9.1 valkey-9.2"),
            ("stats --color a", "always auto"),
            ("repair --to a", "aof"),
            ("dump sho", ""),
        ]:
            in_bash = self.call("bash", "-c", BASH_OFFERS.format(prefix), "bash", typed, PATH=path)
            fish = "fish", "--no-config", "-c", FISH_OFFERS.format(prefix)
            in_fish = self.call(*fish, typed, PATH=path, HOME=os.getcwd())
            self.assertEqual([sorted(in_bash.split()), sorted(in_fish.split())], [offered.split()] * 2, typed)

        shutil.copy(SHOP, "shop.rdb")
        with Terminal("-f", program="zsh") as zsh:
            set_up = f"PATH={path}; fpath+={prefix}/share/zsh/vendor-completions; autoload compinit; compinit -uD"
            zsh.type(f"{set_up}; PS1=rea''dy\n", until="ready")
            zsh.type("rdbkit val\tsho\t--tar\tvalkey-7\t--color=nev\t\n", until="shop.rdb: valid for valkey-7.2")

    def test_as_a_subproject_only_the_library_is_built(self):
        for part in "lib", "formats", "tools":
            shutil.copytree(ROOT / part, f"origin/{part}")
        shutil.copy(ROOT / "CMakeLists.txt", "origin")
        git = ["git", "-C", "origin", "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
        for words in ["init", "-b", "main"], ["add", "."], ["commit", "-m", "Add rdbkit"]:
            self.call(*git, *words)
        self.build_outside(SUBPROJECT_USER.format(Path("origin").absolute().as_uri()), "-DCMAKE_UNITY_BUILD=ON")
        self.assertEqual(
            [path.name for path in Path("built/_deps/rdbkit-build").glob("*/CMakeFiles/*.dir")], ["rdbkit_core.dir"]
        )

    def test_the_debian_package_works_away_from_the_checkout(self):
        self.call("cpack", "-G", "DEB", "--config", BUILD / "CPackConfig.cmake", "-B", Path("made").absolute())
        package = next(Path("made").glob("rdbkit_*.deb"))
        needs = {need.split()[0] for need in self.call("dpkg-deb", "--field", package, "Depends").split(",")}
        self.assertLessEqual(
            {"libc6", "libstdc++6", "libzstd1", "zlib1g", "liblz4-1", "libarchive13", "libedit2", "liblua5.1-0"}, needs
        )
        self.call("dpkg-deb", "--extract", package, "root")
        usr = Path("root/usr").absolute()
        self.assertIn(": valid (RDB 10, 17 keys)", self.call(usr / "bin/rdbkit", "validate", shutil.copy(SHOP, ".")))
        for part in "rdbkit-fleet", "diff.hpp", "librdbkit-full.a", "rdbkit.schema.json", "_rdbkit", "rdbkit.fish":
            self.assertTrue(list(usr.rglob(part)), part)
        version = self.call("dpkg-deb", "--field", package, "Version")
        self.assertEqual(f"rdbkit {version}", self.call(PROGRAM, "--version"))
        self.assertIn("libre2-dev", self.call("dpkg-deb", "--field", package, "Recommends"))

        page = (usr / "share/man/man1/rdbkit.1").read_text()
        for command in "dump validate convert diff repair stats exec restore generate shrink".split():
            section = page.split(f"\n.SH {command.upper()}\n")[1].split("\n.SH ")[0].replace("\\-", "-")
            for option in re.findall(r"(?m)^  (-\S+)", self.call(PROGRAM, command, "--help")):
                self.assertIn(f"\n.TP\n\\fB{option}", section)
        self.assertIn("\n.TP\n\\fB\\-\\-memory\\-limit SIZE\\fR\nMemory for", page)
