"""tar and zip as the folder or the file that is inside, and xz and bzip2 around a file."""
import bz2
import gzip
import json
import lzma
import os
import random
import shutil
import subprocess
import tarfile
import zipfile
from pathlib import Path

from support import raw
from support.backups import BackupTest, aof_files, put, shell, snapshot_of, tar_of
from support.program import PROGRAM, SHOP, TESTDATA
from support.records import parse

PACKERS = {
    "a.tar": "tar -cf a.tar",
    "a.tgz": "tar -czf a.tgz",
    "a.txz": "tar --format=pax -cJf a.txz",
    "a.tbz": "tar --format=v7 -cjf a.tbz",
    "a.tzst": "tar --zstd -cf a.tzst",
    "a.zip": "zip -r a.zip",
}
A, B = snapshot_of("a"), snapshot_of("b")


def link(name, target, kind=tarfile.SYMTYPE):
    member = tarfile.TarInfo(name)
    member.type, member.linkname = kind, target
    return member


def large_snapshot(keys):
    rng = random.Random(1)
    records = [raw.key(0, b"key:%d" % n, raw.string(rng.randbytes(100).hex().encode())) for n in range(keys)]
    return raw.write("large.rdb", *records, header=b"REDIS0010").read_bytes()


class ArchiveTest(BackupTest):
    def test_every_command_reads_every_archive_from_a_file_and_a_pipe(self):
        put(aof_files("var/lib/appendonlydir") | {"var/lib/redis.conf": b"appendonly yes\n"})
        put({"want.rdb": snapshot_of("early", "late")})
        for name, packer in PACKERS.items():
            shell(f"{packer} var")
            data = Path(name).read_bytes()
            for source in name, "-":
                with self.subTest(name, source=source):
                    self.rdbkit("diff", source, "want.rdb", input=data)
                    self.assertIn(b'"late"', self.rdbkit("dump", source, input=data))
                    for command in "validate", "stats":
                        self.assertEqual(json.loads(self.rdbkit(command, source, "--json", input=data))["keys"], 2)
                    self.assertEqual(self.rdbkit("exec", source, "-c", "DBSIZE", input=data), b"(integer) 2\n")
                    self.rdbkit("repair", source, "-o", "saved.rdb", "-f", input=data)
                    self.assertEqual(self.keys("saved.rdb"), ["early", "late"])

    def test_shards_are_one_set_and_are_checked_one_by_one(self):
        data = tar_of(("./one/dump.rdb.xz", lzma.compress(A)), ("./two/dump.rdb", B), ("./one/._dump.rdb", b"\0\5"))
        put({"a.tar": data, "want.rdb": snapshot_of("a", "b")})
        for source, top in ("a.tar", "a.tar"), ("-", "/dev/stdin"):
            self.rdbkit("diff", source, "want.rdb", input=data)
            reports = parse(self.rdbkit("validate", source, "--json", input=data))
            self.assertEqual(
                [(report["file"], report["wrapping"]) for report in reports],
                [(f"{top}/one/dump.rdb.xz", ["tar", "xz"]), (f"{top}/two/dump.rdb", ["tar"])],
            )

    def test_the_only_file_is_read_whatever_it_is(self):
        for name, data in ("export", SHOP.read_bytes()), ("déjà vu.jsonl", self.rdbkit("convert", SHOP)):
            with zipfile.ZipFile("a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
                archive.writestr(name, data)
            self.rdbkit("diff", "a.zip", SHOP)
            self.rdbkit("diff", f"a.zip/{name}", SHOP)

    def test_a_dragonfly_save(self):
        summary = next(TESTDATA.rglob("*-summary.dfs"))
        put({f"save/{path.name}": path.read_bytes() for path in summary.parent.glob(summary.name[:-11] + "*.dfs")})
        shell("xz save/*; tar -cf a.tar save")
        self.assertEqual(self.records("a.tar"), self.records(summary))
        shutil.copy(next(Path("save").glob("*-0000.dfs.xz")), f"save/{summary.name[:-11]}0009.dfs.xz")
        self.assertEqual(self.records(summary), self.records("save"))
        self.assertIn("0009.dfs.xz is left out", self.errors)

    def test_the_choices_in_a_data_folder_can_be_given_as_they_are_shown(self):
        data = tar_of(*aof_files("data/aof").items(), ("data/dump.rdb", A))
        put({"a.tar": data})
        for source, top in ("a.tar", "a.tar"), ("-", "/dev/stdin"):
            self.rdbkit("convert", source, input=data, status=2)
            choices = self.errors
            for name, keys in ("aof", ["early", "late"]), ("dump.rdb", ["a"]):
                self.assertIn(f" {top}/data/{name}", choices)
                found = parse(self.rdbkit("convert", f"{top}/data/{name}", input=data))
                self.assertEqual(sorted(record["key"] for record in found), keys)
        for part in "x.1.base.rdb", "x.1.incr.aof":
            self.assert_refused(f"a.tar/data/aof/{part}", "give the folder a.tar/data/aof")
        self.assert_refused("a.tar/data/none.rdb", "no such file")

    def test_an_archive_is_never_replaced_and_keeps_its_privacy(self):
        put({"a.tar": tar_of(("dump.rdb", A))})
        os.chmod("a.tar", 0o600)
        for source in "a.tar", "a.tar/dump.rdb":
            self.rdbkit("convert", source, "--to", "rdb", "-o", "out.rdb", "-f")
            self.assertEqual(os.stat("out.rdb").st_mode & 0o777, 0o600)
        os.rename("a.tar", "a.rdb")
        self.rdbkit("convert", "a.rdb/dump.rdb", "-o", "a.rdb", "-f", status=2)
        self.assertIn("also an input", self.errors)

    def test_names_and_links_do_not_lead_out(self):
        put({"work/a.tar": tar_of(("../up.rdb", A), ("/root.rdb", B)), "outside.rdb": A})
        self.assertEqual(self.keys("work/a.tar"), ["a", "b"])
        self.assertEqual(sorted(map(str, Path().rglob("*"))), ["outside.rdb", "work", "work/a.tar"])
        for target in "../outside.rdb", os.path.abspath("outside.rdb"), "a.rdb":
            for kind in tarfile.SYMTYPE, tarfile.LNKTYPE:
                put({"work/a.tar": tar_of(("b.rdb", B), link("c.rdb", target, kind))})
                self.assert_refused("work/a.tar", "c.rdb", "is a link")

    def test_links_within_and_holes(self):
        put({"a.tar": tar_of(link("d/now.rdb", "../old/a"), ("old/a", A), link("hard", "old/a", tarfile.LNKTYPE))})
        for name in "d/now.rdb", "hard":
            self.assertEqual(self.keys(f"a.tar/{name}"), ["a"])
        raw.write("holes.rdb", raw.key(0, b"k", raw.string(bytes(1 << 20))))
        shell("cp --sparse=always holes.rdb dump.rdb; truncate -s +1M dump.rdb; tar --sparse -cf b.tar dump.rdb")
        self.rdbkit("diff", "b.tar", "holes.rdb")

    def test_what_cannot_be_read_is_not_skipped(self):
        put({"twice.tar": tar_of(("dump.rdb", A), ("./dump.rdb", B)), "a.rdb": A})
        self.assert_refused("twice.tar", "several files of this name")
        put({"both.tar": tar_of(("a.rdb", A), ("a.rdb/b.rdb", B))})
        self.assert_refused("both.tar", "both as a file and as a folder")
        shell("zip -P secret locked.zip a.rdb")
        self.assert_refused("locked.zip", "encrypted")

    def test_a_snapshot_that_ends_in_a_zip_is_a_snapshot(self):
        put({"a.rdb": A})
        shell("zip a.zip a.rdb")
        raw.write("outer.rdb", raw.key(0, b"upload", raw.string(Path("a.zip").read_bytes())))
        self.assertEqual(self.keys("outer.rdb"), ["upload"])


class DamagedArchiveTest(BackupTest):
    def test_no_cut_and_no_changed_byte_passes_for_other_data(self):
        put({"set/a.rdb": A, "set/b.rdb": B})
        rng = random.Random(1)
        for name, packer in PACKERS.items():
            shell(f"{packer} set")
            data = Path(name).read_bytes()
            used = len(data.rstrip(b"\0"))
            copies = [data[:size] for size in {*rng.sample(range(used), 40), *range(0, used, 512)}]
            for at in rng.sample(range(used), 60) if name != "a.tar" else []:  # A tar has no checksum of its contents.
                copies.append(data[:at] + bytes([data[at] ^ 0x10]) + data[at + 1 :])
            shutil.rmtree("copies", ignore_errors=True)
            put({f"copies/{number}": copy for number, copy in enumerate(copies)})
            done = subprocess.run([PROGRAM, "validate", "--json", *Path("copies").iterdir()], capture_output=True)
            self.assertIn(done.returncode, (1, 2))
            reports = parse(done.stdout)
            for number in range(len(copies)):
                own = [report for report in reports if report["file"].split("/")[1] == str(number)]
                if all(report["valid"] for report in own):
                    self.assertEqual(self.keys(f"copies/{number}"), ["a", "b"], (name, number))

    def test_a_tar_must_end_at_its_end_mark(self):
        whole = tar_of(("a.rdb", A), ("b.rdb", B))
        for data, complaint in [
            (whole[:1024], "no end mark"),
            (whole[:1024] + bytes(512) + whole[1536:], "more follows"),
            (whole + whole, "more follows"),
            (whole[:1030] + b"?" + whole[1031:], "corrupt"),
        ]:
            put({"a.tar": data})
            self.assert_refused("a.tar", complaint, "bad_compression")
            self.rdbkit("convert", "a.tar", "--snapshot-only", status=2)
            self.rdbkit("repair", "a.tar/a.rdb", "-o", "saved.rdb", "-f", status=1)
            self.assertEqual(self.keys("saved.rdb"), ["a"])

    def test_repair_saves_what_comes_before_the_cut(self):
        put({"data/dump.rdb": large_snapshot(10000)})
        want = self.records("large.rdb")
        for name, packer in PACKERS.items():
            with self.subTest(name):
                shell(f"{packer} data")
                os.truncate(name, os.path.getsize(name) * 3 // 4)
                self.assert_refused(name, "cut short", f"rdbkit repair {name}")
                report = json.loads(self.rdbkit("repair", name, "-o", "saved.rdb", "-f", "--json", status=1))
                self.assertIn("cut short", report["wrapper_damage"])
                self.assertGreater(report["keys"], 4000)
                self.assertEqual(self.records("saved.rdb"), want[: report["keys"]])

    def test_repair_does_not_call_a_whole_member_the_whole_archive(self):
        put({"a.tar": tar_of(("a.rdb", A), ("b.rdb", B))[:1024]})
        put({"aof.tar": tar_of(*aof_files("aof").items())[:3072]})
        for name, keys in ("a.tar", ["a"]), ("aof.tar", ["early", "late"]):
            self.assertIn(b"cut short", self.rdbkit("repair", name, "-o", "saved.rdb", "-f", status=1))
            self.assertEqual(self.keys("saved.rdb"), keys)

    def test_xz_and_bzip2_around_a_file(self):
        plain = SHOP.read_bytes()
        for name, compress in ("xz", lzma.compress), ("bzip2", bz2.compress):
            first, second = compress(plain[:700]), compress(plain[700:])
            for data in first + second, first + second + bytes(512), gzip.compress(compress(plain)):
                self.rdbkit("diff", "-", SHOP, input=data)
            for rest in second[:-1], second[:100], b"?" + second[1:], second[:100] + b"??" + second[102:]:
                self.rdbkit("convert", "-", "-o", "out.rdb", input=first + rest, status=2)
                self.assertRegex(self.errors, f"the {name} data is (cut short|corrupt)")


class OversizedArchiveTest(BackupTest):
    def test_a_stated_size_is_refused_before_it_is_read(self):
        huge = tarfile.TarInfo("dump.rdb")
        huge.size = 1 << 50
        put({"a.tar": huge.tobuf()})
        self.assert_refused("a.tar", "unpacks to over 256", "unpack it and give the folder")
        self.rdbkit("convert", "-", input=huge.tobuf(), status=2)
        self.assertIn("no room", self.errors)

    def test_holes_links_and_padding_count(self):
        shell("truncate -s 200M a.rdb; ln a.rdb b.rdb; tar --sparse -cf a.tar a.rdb b.rdb")
        put({"a.tgz": gzip.compress(tar_of(("a.rdb", A))) + gzip.compress(bytes(10 << 20)) * 30})
        for name in "a.tar", "a.tgz":
            self.assert_refused(name, "unpacks to over")
            self.rdbkit("convert", "-", input=Path(name).read_bytes(), status=2)
            self.assertIn("unpacks to over", self.errors)

    def test_archives_within_share_the_limit(self):
        shell("truncate -s 200M a.rdb; tar --sparse -cf 1.tar a.rdb; cp 1.tar 2.tar; tar -cf a.tar 1.tar 2.tar")
        self.assert_refused("a.tar", "unpacks to over")

    def test_members_names_and_depth(self):
        def many(name, count):
            return gzip.compress(tarfile.TarInfo(name).tobuf() * count + bytes(1024), 1)

        nested = tar_of(("dump.rdb", A))
        for _ in range(3):
            nested = tar_of(("inner.tar", nested))
        put({"a.tar": nested})
        self.assertEqual(self.keys("a.tar"), ["a"])
        for data, complaint in [
            (many("a", 100_001), "over 100000 members"),
            (many("a" * 100_000, 200), "names of its members"),
            (many("a/" * 100 + "a", 1), "over 64 deep"),
            (tar_of(("inner.tar", nested)), "only 4 deep"),
        ]:
            put({"a.tar": data})
            self.assert_refused("a.tar", complaint)
