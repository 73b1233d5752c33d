"""The files for the authors of parsers. Real servers judge them in server/test_generated.py."""
import filecmp
from pathlib import Path

from support.program import TARGETS, ProgramTest
from support.records import parse


class GenerateTest(ProgramTest):
    def generate(self, target, folder="cases"):
        self.rdbkit("generate", "--target", target, "-o", folder, "--force")
        return parse(Path(folder, "cases.jsonl").read_bytes())

    def test_each_file_is_listed_and_is_what_the_list_says(self):
        for target in TARGETS:
            with self.subTest(target):
                cases = self.generate(target)
                listed = [case[member] for case in cases for member in ("file", "expected") if member in case]
                self.assertCountEqual([path.name for path in Path("cases").iterdir()], [*listed, "cases.jsonl"])
                sound = [f"cases/{case['file']}" for case in cases if "expected" in case]
                self.rdbkit("validate", "--target", target, *sound)

    def test_a_damaged_file_has_its_fault_and_no_other(self):
        for target in "redis-2.6", "redis-6.2", "valkey-9.1":
            for case in self.generate(target):
                if "code" in case:
                    with self.subTest(target, file=case["file"]):
                        report = parse(self.rdbkit("validate", "--json", f"cases/{case['file']}", status=1))[0]
                        found = [(finding["code"], finding["offset"]) for finding in report["findings"]]
                        self.assertEqual(found, [(case["code"], case["offset"])])

    def test_an_offset_is_that_of_the_bad_byte(self):
        offsets = {case["file"]: case.get("offset") for case in self.generate("redis-7.0")}
        for name, bad_bytes in [
            ("bad-type.rdb", b"\x63\x06victim"),
            ("bad-listpack-tag.rdb", b"\xf7Ada"),
            ("bad-listpack-backlen.rdb", b"\x09\xff"),
            ("bad-intset-width.rdb", b"\x03\0\0\0\x03\0\0\0"),
            ("bad-duplicate-member.rdb", b"\x03ann\0"),
        ]:
            self.assertEqual(offsets[name], Path("cases", name).read_bytes().index(bad_bytes), name)

    def test_each_release_gets_its_own_encodings(self):
        def encodings(target):
            expected = [Path("cases", case["expected"]) for case in self.generate(target) if "expected" in case]
            records = [record for path in expected for record in parse(path.read_bytes())]
            return {f"{record['type']} {record['encoding']}" for record in records if "encoding" in record}

        self.assertLessEqual({"list ziplist", "list linkedlist", "hash ziplist", "set intset"}, encodings("redis-3.0"))
        newest = encodings("redis-8.8")
        self.assertLessEqual({"list quicklist", "set listpack", "zset listpack", "zset skiplist"}, newest)
        self.assertNotIn("hash ziplist", newest)

    def test_the_bytes_are_the_same_each_time(self):
        self.generate("valkey-9.1", "first")
        self.generate("valkey-9.1", "second")
        names = sorted(path.name for path in Path("first").iterdir())
        self.assertEqual(filecmp.cmpfiles("first", "second", names, shallow=False), (names, [], []))

    def test_a_folder_of_other_files_is_never_replaced(self):
        Path("cases").mkdir()
        Path("cases/dump.rdb").write_text("precious")
        self.rdbkit("generate", "-o", "cases", "--force", status=2)
        self.assertEqual([path.read_text() for path in Path("cases").iterdir()], ["precious"])
