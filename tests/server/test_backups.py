"""Backups as they are made from real servers, with the usual programs."""
import itertools
import json
import os
import re
import shutil
import signal
from pathlib import Path

from support.aof import APPEND_ONLY, copy_aof, rewrite, start_on
from support.backups import BackupTest, put, shell
from support.live import cluster, setting
from support.redis_server import Server


class ServerBackupTest(BackupTest):
    def moments_of_a_rewrite(self):
        """Copies from before, during and after one that follows a failed one. The list log has 0, 1, 2 and 3."""
        with Server(None, *APPEND_ONLY) as server:

            def begin_rewrite():
                server("CONFIG", "SET", "rdb-key-save-delay", 60_000_000)
                server("BGREWRITEAOF")

            def fail_rewrite():
                child = re.findall(r"rewriting started by pid (\d+)", (server.folder / "log").read_text())[-1]
                os.kill(int(child), signal.SIGKILL)
                server.wait_for(b"aof_rewrite_in_progress:0")
                server("CONFIG", "SET", "rdb-key-save-delay", 0)

            server("RPUSH", "log", 0)
            begin_rewrite()
            fail_rewrite()
            rewrite(server)
            server("RPUSH", "log", 1)
            before = copy_aof(server, "before")
            server("CONFIG", "SET", "rdb-key-save-delay", 500_000)
            server("BGREWRITEAOF")
            server("RPUSH", "log", 2)
            during = copy_aof(server, "during")
            server.wait_for(b"aof_rewrite_in_progress:0")
            server("RPUSH", "log", 3)
            return before, during, copy_aof(server, "after")

    def test_every_mix_of_the_files_around_a_rewrite(self):
        moments = self.moments_of_a_rewrite()
        parts = {path.name: path.read_bytes() for moment in moments for path in moment.glob("*.aof.*.*")}
        names = [f"appendonly.aof.{part}" for part in ("2.base.rdb", "3.incr.aof", "3.base.rdb", "4.incr.aof")]
        self.assertEqual(parts.keys(), set(names))
        contents = dict(zip(names, ["0", "1", "01", "23"]))
        for moment, count in itertools.product([*moments, None], range(1, 5)):
            for present in itertools.combinations(names, count):
                with self.subTest(manifest=moment, present=present):
                    shutil.rmtree("copy", ignore_errors=True)
                    put({f"copy/{name}": parts[name] for name in present})
                    if moment:
                        shutil.copy(moment / "appendonly.aof.manifest", "copy")
                    report = json.loads(self.rdbkit("repair", "copy", "-o", "a.rdb", "-f", "--json", status=None))
                    saved = "".join(item for record in self.records("a.rdb") for item in record["value"])
                    want = "".join(sorted({item for name in present for item in contents[name]}))
                    if moment is None and saved != want:
                        self.assertRegex(" ".join(report["notes"]), r"in doubt: the base may hold \S+3.incr")
                    else:
                        self.assertEqual(saved, want)

    def test_a_server_starts_on_what_comes_out_of_an_archive(self):
        with Server(None, *APPEND_ONLY) as server:
            server("INCR", "n")
            rewrite(server)
            server("INCR", "n")
            copy_aof(server, "data/appendonlydir")
        shell("gzip data/appendonlydir/*; zip -r data.zip data")
        self.rdbkit("convert", "data.zip", "--to", "aof", "-o", "out")
        with start_on(Path("out")) as server:
            self.assertEqual(server("GET", "n"), b"2")

    def test_a_backup_by_redis_cli(self):
        with cluster() as nodes:
            ports = [setting(node, "port") for node in nodes]
            for node in nodes:
                node("CONFIG", "SET", "repl-diskless-sync-delay", 0)
                node.send_all([("SET", f"k{n}", "v") for n in range(30)])
            shell(f"mkdir backup; redis-cli --cluster backup 127.0.0.1:{ports[0]} backup")
        self.assertEqual(len(self.keys("backup")), 30)
        next(Path("backup").glob(f"*-{ports[1]}-*")).unlink()
        self.assert_refused("backup", f"127.0.0.1:{ports[1]} (slots ")
