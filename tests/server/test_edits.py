"""Edits for a migration, and splitting by slot."""
import json
import shutil
import time
from pathlib import Path

from support.live import cluster, live, setting
from support.program import SERVER_FIXTURES, SHOP, TESTDATA, ProgramTest
from support.random_data import DataMaker
from support.redis_server import SERVERS, Server, resp

FAR, HOUR = 4102444800000, 3_600_000
NEWEST = "redis-8.8"
MANY_DATABASES = ["--target", "valkey-9.1", "--set", "cluster-databases=16"]


def string(name, db=0, **more):
    return {"db": db, "key": name, "type": "string", "value": name, **more}


class EditTest(ProgramTest):
    def test_keys_are_moved_once_and_a_clash_is_as_in_a_merge(self):
        source = self.snapshot("a.rdb", [string("a:1"), string("a:b:1"), string("b:1"), string("k=1", 1)])
        renames = [word for pair in ("a:=b:", "b:=a:", "a:b:=", r"k\==k:") for word in ("--rename-prefix", pair)]
        self.rdbkit("convert", source, *renames, "--map-db", "0=1", "--map-db", "1=0", "-o", "moved.rdb")
        with Server(Path("moved.rdb")) as server:
            self.assertEqual(server("KEYS", "*"), [b"k:1"])
            server("SELECT", 1)
            self.assertEqual(server("MGET", "b:1", "1", "a:1"), [b"a:1", b"a:b:1", b"b:1"])
        clash = [source, "--rename-prefix", "a:=b:"]
        for output in "jsonl", "rdb":
            self.assertEqual(self.rdbkit("convert", *clash, "--to", output, status=2), b"")
            self.assertRegex(self.errors, '"b:1".*--on-conflict')
        for which, value in ("first", "a:1"), ("last", "b:1"):
            (kept,) = [record for record in self.records(*clash, "--on-conflict", which) if record["key"] == "b:1"]
            self.assertEqual(kept["value"], value)

    def test_expiry_edits_cover_fields(self):
        fields = {"key": "h", "type": "hash", "value": {"f": 1, "g": 2}, "element_expires_at_ms": {"f": FAR}}
        source = self.snapshot("a.rdb", [fields | {"expires_at_ms": FAR + 1}])
        for shift, ms in ("2h", 2 * HOUR), ("-1500ms", -1500):
            (record,) = self.records(source, "--shift-expiry", shift)
            self.assertEqual(record["expires_at_ms"], FAR + 1 + ms)
            self.assertEqual(record["element_expires_at_ms"], {"f": FAR + ms})
        self.rdbkit("convert", source, "--strip-expiry", "--target", "redis-7.0", "-o", "b.rdb")
        self.assertNotIn(b"expires", self.rdbkit("convert", "b.rdb"))
        self.rdbkit("convert", source, "--shift-expiry", "age", status=2)
        self.assertIn("--shift-expiry 30d", self.errors)

    def test_an_old_backup_does_not_load_empty(self):
        saved = int(time.time()) - 90 * 86400
        keys = [string("had an hour", expires_at_ms=saved * 1000 + HOUR), string("was due", expires_at_ms=saved * 999)]
        source = self.snapshot("old.rdb", [{"type": "aux", "name": "ctime", "value": str(saved)}, *keys])
        self.rdbkit("convert", source, "--shift-expiry", "age", "-o", "once.rdb")
        self.rdbkit("convert", "once.rdb", "--shift-expiry", "age", "-o", "twice.rdb")
        with Server(Path("twice.rdb")) as loaded, live() as restored:
            report = json.loads(self.rdbkit("restore", source, restored.url, "--shift-expiry", "age", "--json"))
            self.assertEqual((report["restored"], report["expired"]), (1, 1))
            for server in loaded, restored:
                self.assertEqual(server("KEYS", "*"), [b"had an hour"])
                self.assertTrue(3000 < server("TTL", "had an hour") <= 3600)

    def test_an_edit_that_changes_nothing_keeps_all_of_every_dialect(self):
        folder = TESTDATA / "from-reference"
        for source in [*sorted(folder.glob("*.rdb")), folder / "dfs", *SERVER_FIXTURES]:
            with self.subTest(source.name):
                edits = ["--max-elements", 10**9, "--shift-expiry", "0s", "--rename-prefix", "=", "--allow-empty"]
                self.rdbkit("convert", source, *edits, "-o", "same.rdb", "--force")
                self.rdbkit("diff", source, "same.rdb")

    def test_an_aof_without_timestamps_has_no_age(self):
        self.rdbkit("convert", "-", "--shift-expiry", "age", input=resp("SET", "k", "v"), status=2)
        self.assertIn("no timestamps", self.errors)

    def test_shortened_collections_keep_their_start_and_their_encoding(self):
        made = [self.snapshot(f"{seed}.rdb", DataMaker(seed).data_set(40)) for seed in range(3)]
        self.rdbkit("convert", TESTDATA / "aof/redis-8.8-streams/appendonlydir", "-o", "streams.rdb")
        self.rdbkit("convert", TESTDATA / "aof/redis-8.8-newest/appendonlydir", "-o", "newest.rdb")
        for source in *made, "streams.rdb", "newest.rdb":
            self.rdbkit("convert", source, "--max-elements", 2, "-o", "short.rdb", "--force")
            self.rdbkit("validate", "short.rdb", "--strict")
            for whole, short in zip(self.records(source), self.records("short.rdb"), strict=True):
                self.assertEqual(whole.get("encoding"), short.get("encoding"))
                if whole["type"] == "stream":
                    self.assertEqual(short["value"]["entries"], whole["value"]["entries"][:2])
                elif not isinstance(whole["value"], str):
                    self.assertEqual(list(short["value"]), list(whole["value"])[:2])
            if NEWEST in SERVERS:
                with Server(Path("short.rdb"), release=NEWEST) as server:
                    self.assertGreater(server("DBSIZE"), 0)


class ShardTest(ProgramTest):
    def test_each_node_of_a_cluster_loads_its_file(self):
        with live() as server:
            server("DEBUG", "POPULATE", 30000)
            source = server.save(Path("a.rdb"))
        Path("nodes").mkdir()
        with cluster() as nodes:
            self.rdbkit("convert", source, "--shards", nodes[0].folder / "nodes.conf", "-o", "nodes/{}.rdb")
            self.rdbkit("convert", source, "--shards", 3, "-o", "even-{}.jsonl")
            for number, node in enumerate(nodes, 1):
                own = f"nodes/127.0.0.1-{setting(node, 'port')}.rdb"
                self.rdbkit("diff", own, f"even-{number}.jsonl")
                shutil.copy(own, node.folder / "dump.rdb")
                node("DEBUG", "RELOAD", "NOSAVE")
                self.assertEqual(len(node("MGET", node("RANDOMKEY"))), 1)
            self.rdbkit("diff", source, nodes[0].url, "--cluster")
        self.assertEqual(self.rdbkit("diff", source, "nodes"), b"same: 30000 keys\n")

    def test_a_folder_is_one_data_set(self):
        Path("nodes").mkdir()
        split = ["convert", SHOP, "--shards", 4, "-o", "nodes/{}.rdb.zst"]
        self.rdbkit(*split, status=2)
        self.assertIn("a cluster node has no database 1", self.errors)
        self.rdbkit(*split, *MANY_DATABASES)
        self.assertIn(b"function library", self.rdbkit("dump", "nodes/4.rdb.zst"))
        self.rdbkit("diff", SHOP, "nodes")
        self.assert_same(self.records(SHOP), self.records("nodes"))
        self.assertEqual(json.loads(self.rdbkit("stats", "nodes", "--json"))["keys"], 17)
        self.assertEqual(self.rdbkit("validate", "nodes").count(b": valid"), 4)
        self.rdbkit("exec", "nodes", "-c", "DBSIZE", "-o", "nodes/1.rdb.zst", "--force", status=2)
        shutil.copy(SHOP, "nodes")
        self.rdbkit("diff", SHOP, "nodes", status=2)
        self.assertIn("the key is also in", self.errors)

    def test_all_files_appear_or_none(self):
        Path("3.rdb").write_text("mine")
        damaged = TESTDATA / "damaged/zeroed-block.rdb"
        for words in [SHOP], [damaged, "--force"], [SHOP, "--target", "redis-6.2", "--force"]:
            self.rdbkit("convert", *words, "--db", 0, "--shards", 3, "-o", "{}.rdb", status=2)
            self.assertEqual([(path.name, path.read_text()) for path in Path().iterdir()], [("3.rdb", "mine")])
        self.rdbkit("convert", SHOP, *MANY_DATABASES, "--shards", 3, "-o", "{}.rdb", "--force")
        self.assertEqual(sorted(path.name for path in Path().iterdir()), ["1.rdb", "2.rdb", "3.rdb"])
        self.rdbkit("convert", SHOP, *MANY_DATABASES, "--shards", 2, "-o", "{}.rdb", "--force", status=2)
        self.assertIn("3.rdb", self.errors)
        self.rdbkit("diff", SHOP, ".")
