"""What a folder stands for: no snapshot in it is skipped in silence, and no old copy is taken for a shard."""
import bz2
import gzip
import json
import lzma
import os
import random
import re
import resource
import shutil
import subprocess
import time
import unittest
from pathlib import Path

from support import raw
from support.backups import BackupTest, aof_files, put, shell, snapshot_of, tar_of
from support.program import PROGRAM, SANITIZED
from support.redis_server import resp

A, B = snapshot_of("a"), snapshot_of("b")


class FolderTest(BackupTest):
    def folder(self, files):
        shutil.rmtree("dir", ignore_errors=True)
        put({f"dir/{name}": data for name, data in files.items()})
        return "dir"

    def test_shards_that_are_alike_are_one_set(self):
        for files in [
            {"1.rdb": A, "2.rdb.xz": lzma.compress(B), "1.rdb.sha256": b"0123  1.rdb\n"},
            {"1.RDB.bz2": bz2.compress(A), "2.rdb.gzip": gzip.compress(B)},
            {"1.rdb": A, "temp-sensors.rdb": B},
            {"1.rdb": A, "2.rdb.tar": tar_of(("dump.rdb", B))},
            {"n/1/dump.rdb": A, "n/2/dump.rdb": B, "n/1/nodes.conf": b"vars\n"},
            {"1.bin": A, "2": gzip.compress(B)},
            {"1.tar": tar_of(("dump.rdb", A)), "2.tar": tar_of(("dump.rdb", B))},
        ]:
            with self.subTest(list(files)):
                self.assertEqual(self.keys(self.folder(files)), ["a", "b"])
                self.assertEqual(self.errors, "")
                self.assertEqual(self.rdbkit("exec", "dir", "-c", "DBSIZE"), b"(integer) 2\n")

    def test_what_may_be_another_copy_stops_every_command(self):
        for name, data in [
            ("old/dump.rdb", B),
            ("dump.rdb.bak", B),
            ("dump.rdb.gz", gzip.compress(A)),
            ("other.rdb.gpg", b"\x8c\x0d\x04\x09"),
            ("old.tar", tar_of(("dump.rdb", B))),
            ("deep/down/appendonly.aof", resp("SET", "b", "v")),
        ]:
            for words in ["convert"], ["stats"], ["validate"], ["exec", "-c", "DBSIZE"]:
                self.rdbkit(words[0], self.folder({"dump.rdb": A, name: data}), *words[1:], status=2)
                self.assertIn(name, self.errors)
        self.assert_refused(self.folder(aof_files(".") | {"dump.rdb": A}), "dir/x.manifest", "dir/dump.rdb")

    def test_what_is_passed_over_is_named(self):
        for name in "temp-12.rdb", "temp-1700000000.12.rdb", "temp-rewriteaof-bg-12.aof", ".dump.rdb.Xy", ".old/b.rdb":
            self.assertEqual(self.keys(self.folder({"dump.rdb": A, name: B})), ["a"])
            self.assertIn(f"dir/{name.split('/')[0]} is left out", self.errors)
        for name, data in ("x.1.base.rdb.bak", B), ("old.tar", tar_of(("dump.rdb", B))):
            self.assertEqual(self.keys(self.folder(aof_files(".") | {name: data})), ["early", "late"])
            self.assertIn(f"dir/{name} is left out", self.errors)

    def test_links_to_folders_count_once(self):
        self.folder({"1/dump.rdb": A, "2/dump.rdb": B})
        os.symlink("2", "dir/latest")
        os.symlink("..", "dir/1/up")
        os.mkfifo("dir/pipe")
        self.assertEqual(self.keys("dir"), ["a", "b"])

    def test_the_leftover_of_a_rewrite_is_no_aof(self):
        for name in "temp-rewriteaof-bg-12.aof", "temp-rewriteaof-12.aof", "temp-x.incr":
            leftover = {name: resp("SET", "half", "v")}
            self.assertEqual(self.keys(self.folder(aof_files("aof") | leftover)), ["early", "late"])
            self.assert_refused(f"dir/{name}", "did not end", "--allow-loss")
            self.assertEqual(self.keys(f"dir/{name}", "--allow-loss"), ["half"])
            self.assert_refused(self.folder(leftover), "has no snapshot", name)

    def test_an_aof_that_is_compressed_file_by_file(self):
        for command in "gzip dir/*", "xz dir/*", "bzip2 dir/*.aof", "zstd --rm dir/*.rdb", "gzip --keep dir/*":
            with self.subTest(command):
                self.folder(aof_files(".") | {"x.2.incr.aof": b""})
                shell(command)
                self.assertEqual(self.keys("dir"), ["early", "late"])
                self.rdbkit("validate", "dir", "--strict")
                self.rdbkit("repair", "dir", "-o", "saved.rdb", "-f")
                for part in Path("dir").glob("x.1.*"):
                    self.assert_refused(str(part), "give the folder dir")

    def test_dump_shifts_each_file_by_its_own_age_after_the_filters(self):
        now = int(time.time())
        os.mkdir("dir")
        for name, saved in (b"a", 1_600_000_000), (b"b", 1_700_000_000):
            expiry = b"\xfc" + raw.time((saved + 1000 * 86400) * 1000)
            key = raw.key(0, name, raw.string(b"v"))
            raw.write(f"dir/{name.decode()}.rdb", raw.aux(b"ctime", b"%d" % saved), expiry + key)
        days = {time.strftime("%Y-%m-%d", time.gmtime(now + days * 86400)) for days in (1000, 1001)}
        for options, count in ([], 2), (["--expiry", "before=2024-01-01"], 1), (["--limit", 1], 1):
            found = re.findall(r"expires (\S+)", self.rdbkit("dump", "dir", "--shift-expiry", "age", *options).decode())
            self.assertEqual([day in days for day in found], [True] * count)

    def test_dump_refuses_a_key_that_two_files_have(self):
        self.assertEqual(self.rdbkit("dump", self.folder({"1.rdb": A, "2.rdb": A}), status=2), b"")
        self.assertIn("first merge the folder", self.errors)


class ClusterBackupTest(BackupTest):
    def setUp(self):
        super().setUp()
        nodes = [
            {"name": letter * 40, "host": "127.0.0.1", "port": port, "replicate": primary, "slots": slots}
            for letter, port, primary, slots in [
                ("a", 7000, None, [[0, 99], [200, 16383]]),
                ("b", 7001, None, [[100, 199]]),
                ("c", 7002, "a" * 40, []),
                ("d", 7003, None, []),
            ]
        ]
        self.second = f"dir/redis-node-127.0.0.1-7001-{'b' * 40}.rdb"
        put({"dir/nodes.json": json.dumps(nodes).encode(), f"dir/redis-node-127.0.0.1-7000-{'a' * 40}.rdb": A})

    def test_a_missing_shard_fails_every_command(self):
        shell("gzip dir/*; tar -cf a.tar dir")
        for source in "dir", "a.tar":
            for words, status in [
                (["convert"], 2),
                (["exec", "-c", "DBSIZE"], 2),
                (["repair", "-o", "saved.rdb"], 2),
                (["dump"], 1),
                (["stats"], 1),
                (["validate"], 1),
            ]:
                said = self.rdbkit(words[0], source, *words[1:], status=status).decode() + self.errors
                self.assertIn("127.0.0.1:7001 (slots 100-199)", said)
            self.assertEqual(self.keys(source, "--allow-loss=missing-shards"), ["a"])

    def test_the_list_must_be_whole_and_of_this_backup(self):
        put({self.second: B})
        self.assertEqual(self.keys("dir"), ["a", "b"])
        put({self.second.replace("bbbb", "eeee"): B})
        self.assert_refused("dir", "another backup")
        os.truncate("dir/nodes.json", 100)
        self.assert_refused("dir", "list of nodes is damaged")


@unittest.skipIf(SANITIZED, "the sanitizers take memory of their own")
class ManyShardsTest(BackupTest):
    def peak_mib(self, *words, hard_limit=1024):
        done = subprocess.run(
            ["/usr/bin/time", "-f", "%M", PROGRAM, *words, "--memory-limit", "32M"],
            capture_output=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (1024, hard_limit)),
        )
        self.assertEqual(done.returncode, 0, done.stderr[-300:])
        return int(done.stderr.split()[-1]) // 1024

    def test_a_thousand_are_split_and_merged_within_the_limits(self):
        rng = random.Random(1)
        keys = (raw.key(0, b"k%d" % n, raw.string(rng.randbytes(1000).hex().encode())) for n in range(30000))
        raw.write("all.rdb", *keys, header=b"REDIS0010")
        for suffix in "rdb", "rdb.zst", "jsonl.zst":
            with self.subTest(suffix):
                os.mkdir(suffix)
                split = ["convert", "all.rdb", "--shards", "1000", "-o", f"{suffix}/{{}}.{suffix}"]
                self.assertLessEqual(self.peak_mib(*split), 32)
                self.assertLessEqual(self.peak_mib("convert", *Path(suffix).iterdir(), "-o", "back.rdb", "-f"), 32)
                self.rdbkit("diff", "all.rdb", "back.rdb")
        self.assertLessEqual(self.peak_mib("diff", "all.rdb", "rdb.zst"), 32)

    def test_more_files_than_the_soft_limit(self):
        hard_limit = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
        if hard_limit < 2048:
            self.skipTest("the hard limit on descriptors is too low")
        put({f"dir/{n}.rdb": snapshot_of(f"k{n}") for n in range(1100)})
        self.peak_mib("convert", "dir", "-o", "all.rdb", hard_limit=hard_limit)
        self.assertEqual(len(self.keys("all.rdb")), 1100)
