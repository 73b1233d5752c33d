"""A patch is no data set, and commands start only when their input is known to be sound."""
from pathlib import Path

from support import raw
from support.program import SHOP, TESTDATA, ProgramTest
from support.redis_server import parse_commands


class PatchInputTest(ProgramTest):
    def assert_not_merged(self, patch):
        for options in [], ["--on-conflict", "last"]:
            self.rdbkit("convert", SHOP, patch, "-o", "merged.rdb", "--force", *options, status=2)
            self.assertIn("this is a patch", self.errors)

    def test_a_patch_is_marked_and_is_applied_but_not_merged(self):
        self.rdbkit("exec", SHOP, "-c", "SET new 1", "-o", "new.rdb")
        patch = self.rdbkit("diff", SHOP, "new.rdb", "--patch", status=1)
        self.assertEqual(parse_commands(patch)[0], [b"ECHO", b"rdbkit patch"])
        Path("a.resp").write_bytes(patch)
        self.assert_not_merged("a.resp")
        self.assertIn(b"SET", self.rdbkit("dump", "a.resp", "--commands"))
        self.rdbkit("exec", SHOP, "-o", "patched.rdb", input=patch)
        self.rdbkit("diff", "new.rdb", "patched.rdb")

    def test_the_unmarked_patches_of_earlier_releases_are_not_merged(self):
        for name in "release-0.1/patch.resp", "release-0.2/patch-of-a-field.resp", "release-0.2/patch-of-keys.resp":
            with self.subTest(name):
                self.rdbkit("exec", SHOP, "--quiet", input=(TESTDATA / name).read_bytes())
                self.assert_not_merged(TESTDATA / name)

    def test_the_commands_of_a_whole_data_set_are_merged(self):
        other = self.snapshot("other.rdb", [{"key": "other", "type": "string", "value": "v"}])
        self.rdbkit("convert", SHOP, "-o", "all.resp")
        for commands in "all.resp", TESTDATA / "release-0.1/commands.resp":
            self.rdbkit("convert", other, commands, "-o", "merged.rdb", "--force")
            self.rdbkit("diff", SHOP, "merged.rdb", "--exclude-key", "other", "--drop-expired")

    def test_no_command_goes_out_of_a_damaged_pipe(self):
        data = self.rdbkit("convert", raw.write("a.rdb", *raw.strings(b"k", 90_000)), "--to", "rdb")
        for bad in data[:-20], data.replace(b"value 7", b"VALUE 7", 1):
            for words in ("convert", "-", "--to", "resp"), ("diff", SHOP, "-", "--patch"):
                self.assertEqual(self.rdbkit(*words, input=bad, status=2), b"")

    def test_a_list_is_patched_at_its_ends(self):
        def queue(name, first):
            return self.snapshot(name, [{"key": "q", "type": "list", "value": list(range(first, first + 9000))}])

        old, new = queue("old.rdb", 0), queue("new.rdb", 3000)
        patch = self.rdbkit("diff", old, new, "--patch", status=1)
        self.assertEqual({command[0] for command in parse_commands(patch)}, {b"ECHO", b"SELECT", b"LTRIM", b"RPUSH"})
        self.rdbkit("exec", old, "-o", "patched.rdb", input=patch)
        self.rdbkit("diff", new, "patched.rdb")
