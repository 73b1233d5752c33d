"""tools/rdbkit-fleet, on a real Dask scheduler with worker processes, and on its own local one. All is on loopback."""
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from unittest import mock

from support.pages import PageTest
from support.program import PROGRAM, ROOT, SHOP, TESTDATA, damaged, fixture

# Stands in for rdbkit. Once, for the file that the test names, it kills its worker after the work is done and before
# the worker can say so.
FATAL_RDBKIT = f"""#!/bin/sh
"{PROGRAM}" "$@"
status=$?
case " $* " in *" $(cat victim) "*) mkdir killed 2>/dev/null && kill -9 $PPID ;; esac
exit $status
"""
# Stands in for rdbkit too, and lists the sockets of its worker among all that there are.
CURIOUS_RDBKIT = f"""#!/bin/sh
readlink /proc/$PPID/fd/* > descriptors
cat /proc/net/tcp* > sockets
exec "{PROGRAM}" "$@"
"""


class FleetTest(PageTest):
    def setUp(self):
        super().setUp()
        self.shards = []
        for name in "redis-6.2", "redis-7.0", "redis-7.4-cluster", "valkey-8.0", "valkey-9.1-cluster":
            Path("shards", name).mkdir(parents=True)
            self.shards.append(shutil.copyfile(fixture(name), f"shards/{name}/dump.rdb"))
        self.cluster = ["--rdbkit", PROGRAM]

    def fleet(self, *words, status=0):
        command = [sys.executable, ROOT / "tools/rdbkit-fleet", *self.cluster, *words]
        done = subprocess.run(command, capture_output=True, timeout=300)
        self.errors = done.stderr.decode()
        self.assertEqual(done.returncode, status, self.errors)
        return done.stdout

    def start(self, module, *words):
        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", f"distributed.cli.{module}", *loopback, "--scheduler-file", "cluster.json"]
        with open(f"{module}.log", "a") as log:
            environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": os.getcwd()}
            process = subprocess.Popen([*command, *words], stdout=log, stderr=log, env=environment)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def add_worker(self):
        return self.start("dask_worker", "--no-nanny", "--nthreads", "1")

    def wait_for_workers(self, count):
        deadline = time.monotonic() + 120
        while (log := Path("dask_worker.log").read_text()).count("Registered to") < count:
            self.assertLess(time.monotonic(), deadline, log)
            time.sleep(0.05)

    def use_as_rdbkit(self, script):
        Path("rdbkit").write_text(script)
        Path("rdbkit").chmod(0o755)
        self.cluster = ["--rdbkit", "./rdbkit"]

    def kill_a_worker_at(self, file):
        shutil.rmtree("killed", ignore_errors=True)
        Path("victim").write_text(file)

    def test_shards_in_parquet_are_queried_as_one_set(self):
        self.fleet("convert", *self.shards, "-o", "out", "--to", "parquet")
        count = "import duckdb; print(duckdb.sql(\"SELECT count(*) FROM 'out/**/*.parquet'\").fetchone()[0])"
        keys = sum("key" in record for shard in self.shards for record in self.records(shard))
        self.assertEqual(int(subprocess.check_output([ROOT / "build-readers/bin/python", "-c", count])), keys)

    def test_a_worker_is_killed_during_the_run(self):
        self.start("dask_scheduler", "--port", "0")
        workers = [self.add_worker(), self.add_worker()]
        self.wait_for_workers(2)
        self.use_as_rdbkit(FATAL_RDBKIT)
        self.cluster += ["--scheduler", json.loads(Path("cluster.json").read_text())["address"]]

        self.kill_a_worker_at(self.shards[2])
        self.assertEqual(self.fleet("stats", *self.shards, "--json"), self.rdbkit("stats", *self.shards, "--json"))
        self.assertCountEqual([worker.poll() for worker in workers], [None, -signal.SIGKILL])

        workers.append(self.add_worker())
        self.wait_for_workers(3)
        self.kill_a_worker_at(self.shards[1])
        self.fleet("convert", *self.shards, "-o", "out", "--to", "csv", "--type", "hash")
        self.assertCountEqual([worker.poll() for worker in workers], [None, -signal.SIGKILL, -signal.SIGKILL])
        for shard in self.shards:
            output = Path(shard.replace("shards", "out")).with_suffix(".csv")
            self.assertEqual(output.read_bytes(), self.rdbkit("convert", shard, "--to", "csv", "--type", "hash"))

        self.fleet("convert", *self.shards, "-o", "out", "--to", "csv", status=2)
        self.assertIn("out/redis-6.2/dump.csv exists (5 of the outputs in all)", self.errors)

    def test_the_local_cluster_is_on_loopback_alone(self):
        self.use_as_rdbkit(CURIOUS_RDBKIT)
        self.fleet("validate", self.shards[0])
        own = Path("descriptors").read_text().split()
        sockets = [line.split() for line in Path("sockets").read_text().splitlines()]
        self.assertEqual({row[1].split(":")[0] for row in sockets if f"socket:[{row[9]}]" in own}, {"0100007F"})

    def test_validate_reports_and_exits_as_rdbkit_does(self):
        files = [self.shards[0], str(damaged("checksum")), self.shards[1]]
        self.assertEqual(self.fleet("validate", *files, status=1), self.rdbkit("validate", *files, status=1))
        files.append("missing.rdb")
        wanted = self.rdbkit("validate", *files, "--json", status=2)
        self.assertEqual(self.fleet("validate", *files, "--json", status=2), wanted)
        self.assertIn(f"failed: {files[1]}\nrdbkit-fleet: failed: missing.rdb\nrdbkit-fleet: 2 of 4 files", self.errors)

    def test_a_sum_names_the_files_that_it_lacks(self):
        bad = str(damaged("cut-in-a-value"))
        stored = self.fleet("stats", bad, *self.shards, "--json", "--top", "3", "--db", "0", status=2)
        self.assertRegex(self.errors, r"(?s)cut-in-a-value.rdb: offset \d+.*failed: .*cut-in-a-value.rdb")
        wanted = json.loads(self.rdbkit("stats", *self.shards, "--json", "--top", "3", "--db", "0"))
        self.assertEqual(json.loads(stored), wanted | {"unread_files": [bad], "partial": True})
        for report in [], ["--html", "-"]:
            self.assertIn(b"leave out 1 file that could not be read", self.rdbkit("stats", "-", *report, input=stored))

    def test_shards_beside_their_summary_count_once(self):
        files = sorted((TESTDATA / "from-reference/dfs").glob("*.dfs"))
        self.assertEqual(self.fleet("stats", *files, "--json"), self.rdbkit("stats", *files, "--json"))

    def test_what_has_grown_is_found_under_the_same_filters(self):
        Path("keys.txt").write_text("user:1001\nshop:name\n")
        words = "stats", SHOP, "--since", fixture("redis-7.0"), "--keys-from", "keys.txt", "--json"
        changes = json.loads(self.fleet(*words))["changes"]
        self.assertEqual((len(changes), changes), (2, json.loads(self.rdbkit(*words))["changes"]))

    def test_schemas_are_added_up(self):
        words = "stats", *self.shards, "--schema", "--json"
        self.assertEqual(self.fleet(*words), self.rdbkit(*words))

    def test_a_mask_is_the_same_in_all_the_files(self):
        copies = [shutil.copy(SHOP, name) for name in ("a.rdb", "b.rdb")]
        self.fleet("convert", *copies, "-o", "out", "--to", "aof", "--mask", "--no-functions")
        self.rdbkit("diff", "out/a.aof", "out/b.aof")
        self.rdbkit("diff", "out/a.aof", SHOP, "--no-functions", status=1)

    def test_the_seed_comes_from_the_environment(self):
        with mock.patch.dict(os.environ, RDBKIT_SEED="a-seed-of-the-tests"):
            self.fleet("convert", shutil.copy(SHOP, "a.rdb"), "-o", "out", "--mask", "--no-functions")
            self.assertEqual(Path("out/a.jsonl").read_bytes(), self.rdbkit("convert", SHOP, "--mask", "--no-functions"))

    def test_a_partial_report_counts_and_full_names_are_passed_on(self):
        torn = TESTDATA / "aof/redis-6.2-cut-command/appendonly.aof"
        name = "session:9f8e7d6c5b4a39281706f5e4d3c2b1a0"
        source = self.snapshot("a.rdb", [{"key": name, "type": "string", "value": "v" * 10000}])
        page = self.fleet("stats", source, torn, "--html", "-", "--full-names", status=1).decode()
        self.assertIn(name, page)
        self.assertIn("The data is partial", page)
        self.assertNotIn("could not be read", page)

    def test_it_has_the_version_and_the_formats_of_rdbkit(self):
        self.assertEqual(self.fleet("--version").split()[1], self.rdbkit("--version").split()[1])
        formats = set(self.rdbkit("--complete", "convert", "--to", "").split()) - {b"payload"}
        self.assertLessEqual(formats, set(re.findall(rb"\w+", self.fleet("convert", "--help"))))

    def test_mistakes_are_found_before_any_task(self):
        Path("old.html").touch()
        cases = [
            (["validate", SHOP, "--target", "redis-1"], "is no target"),
            (["stats", SHOP, "--db", "0", SHOP], "give all the files first"),
            (["stats", "-"], "cannot read standard input"),
            (["stats", SHOP, "--html", "old.html"], "old.html exists"),
            (["convert", SHOP, "-o", "out", "--to", "xml"], "it is one of json"),
            (["convert", "a.rdb", "a.json", "-o", "out"], "would both be written to out/a.jsonl"),
            (["convert", "a.rdb", "-o", ".", "--to", "rdb", "--force"], "is also an input"),
            (["validate", SHOP, "--rdbkit", "./absent"], "cannot find"),
            (["stats", "unix://:secret@/absent"], "and no URLs"),
            (["stats", SHOP, "--keys-from", "-"], "cannot read standard input"),
            (["convert", SHOP, "-o", "out", "--shards=3"], "use `rdbkit convert` itself"),
        ]
        for words, message in cases:
            self.assertEqual(self.fleet(*words, status=2), b"")
            self.assertIn(message, self.errors)

    def test_the_manual_runs(self):
        self.run_page(ROOT / "docs/fleet.md", unless="--scheduler")
