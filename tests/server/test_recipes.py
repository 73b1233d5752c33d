"""Each recipe of docs/recipes.md, played to its end. A test sets the scene, and does what the prose says to do."""
import gzip
import importlib.util
import os
import shutil
import signal
import subprocess
import sys
import unittest
from pathlib import Path

from support.aof import APPEND_ONLY
from support.following import HOSTED, follow_primary
from support.live import cluster, free_port, live, on_loopback, setting, wait_until
from support.pages import PageTest, blocks_in, sections
from support.program import PROGRAM, ROOT, SHOP, TESTDATA, fixture
from support.redis_server import SERVERS

SECTIONS = sections(ROOT / "docs/recipes.md")
SHOP_SCRIPT = (TESTDATA / "shop.txt").read_bytes()


def customers(count):
    """Commands that make keys with a customer's name in them, and addresses in their values."""
    for number in range(count):
        yield ["HSET", f"acme:user:{number}", "name", f"Name{number}", "email", f"person{number}@example.com"]
        yield ["RPUSH", f"acme:orders:{number}", *range(9000, 9020)]


class RecipeTest(PageTest):
    """A test is named after the heading of its recipe, and must use all the blocks under it."""

    def setUp(self):
        super().setUp()
        self.folder = Path("data").absolute()
        self.folder.mkdir()
        anchor = self.id().rpartition(".test_")[2].replace("_", "-")
        self.blocks = blocks_in(SECTIONS[anchor])

    def tearDown(self):
        self.assertEqual(self.blocks, [])

    def start(self, *settings, release="redis-7.0"):
        """A server whose data folder is $DIR, at $REDIS_URL."""
        server = self.enterContext(on_loopback(None, f"dir {self.folder}", *settings, release=release))
        self.url = server.url
        return server

    def stop(self, server):
        server.process.terminate()
        server.process.wait()

    def assert_refuses_to_start(self, line_of_log, *settings):
        self.assertIn(f"`{line_of_log}`", SECTIONS["the-server-will-not-start"])
        with self.assertRaisesRegex(RuntimeError, line_of_log):
            self.start("crash-log-enabled no", *settings)

    def fill_with_shop(self, server):
        subprocess.run(["redis-cli", "-u", server.url], input=SHOP_SCRIPT, capture_output=True, check=True)

    def step(self, **variables):
        """Runs the next block. A plain block after it must be in what it printed."""
        language, text = self.blocks.pop(0)
        if language == "python":
            text = f"{sys.executable} <<'END'\n{text}END"
        printed = self.run_script(text, Path.cwd(), DIR=str(self.folder), **variables)
        if self.blocks and self.blocks[0][0] == "":
            self.assertIn(self.blocks.pop(0)[1], printed)
        return printed

    def test_get_a_snapshot(self):
        server = self.start()
        self.fill_with_shop(server)
        for way in "from its URL", "from its folder":
            server("SET", "way", way)
            server.wait_for(b"rdb_bgsave_in_progress:0")
            self.step()
            with live(Path("backup.rdb")) as copy:
                self.assertEqual(copy("DEBUG", "DIGEST"), server("DEBUG", "DIGEST"))

    def test_back_up_a_hosted_server(self):
        server = self.start(*HOSTED)
        self.fill_with_shop(server)
        self.step()
        with live() as copy:
            self.rdbkit("restore", "backup.rdb.zst", copy.url)
            self.assertEqual(copy("DEBUG", "DIGEST"), server("DEBUG", "DIGEST"))

    def test_move_with_no_downtime(self):
        old = self.start(release=max(release for release in SERVERS if release.startswith("redis")))
        new = self.enterContext(live(release=max(SERVERS)))
        self.fill_with_shop(old)
        (_, command), (_, line) = self.blocks.pop(0), self.blocks.pop(0)
        command = command.replace("rdbkit", f"exec {PROGRAM}")
        signal.signal(signal.SIGINT, signal.default_int_handler)
        environment = os.environ | {"REDIS_URL": old.url, "NEW_URL": new.url}
        with subprocess.Popen(["bash", "-c", command], env=environment, stdout=subprocess.PIPE, text=True) as mover:
            self.assertIn(line, mover.stdout)
            old.send_all([["RPUSH", "orders:new", number] for number in range(999)] + [["EXPIRE", "user:1001", 99]])
            mover.send_signal(signal.SIGINT)
            self.assertIn("the target has caught up", mover.stdout.read())
        self.assertEqual((mover.returncode, new("LLEN", "orders:new")), (0, 999))
        self.assertEqual(self.rdbkit("diff", old.url, new.url), b"same: 18 keys\n")

    def test_check_for_drift(self):
        primary, replica = self.start(), self.enterContext(live(None, "replica-read-only no"))
        self.fill_with_shop(primary)
        follow_primary(replica, primary)
        replica.send_all([["HSET", "user:1001", "points", 0], ["CLIENT", "PAUSE", 1000, "WRITE"]])
        primary("SET", "late", 1)
        self.assertIn('"user:1001"', self.step(NEW_URL=replica.url))

    def test_a_damaged_snapshot(self):
        with live(SHOP) as server:
            server("DEL", "page:home")
            digest = server("DEBUG", "DIGEST")
        (self.folder / "dump.rdb").write_bytes(SHOP.read_bytes().replace(b"page:home\xc3", b"page:home\x85"))
        self.assert_refuses_to_start("Internal error in RDB reading")
        self.assertIn('lost key "page:home"', self.step())
        self.assertEqual(self.start()("DEBUG", "DIGEST"), digest)

    def test_a_damaged_aof(self):
        server = self.start(*APPEND_ONLY)
        server.send_all([["SET", name, 1] for name in ("before", "victim", "after")])
        self.stop(server)
        (log,) = self.folder.glob("appendonlydir/*.incr.aof")
        log.write_bytes(log.read_bytes().replace(b"$6\r\nvictim", bytes(10)))
        self.assert_refuses_to_start("Bad file format reading the append only file", *APPEND_ONLY)
        self.assertIn("lost bytes", self.step())
        self.assertEqual(sorted(self.start(*APPEND_ONLY)("KEYS", "*")), [b"after", b"before"])

    def test_undo_a_flushall(self):
        server = self.start("appendonly yes", "appendfsync always")
        server.send_all([["RPUSH", "orders", 1, 2], ["HSET", "user:1", "name", "Ada"], ["FLUSHALL"]])
        server("RPUSH", "orders", 3)
        self.step()
        self.assertEqual(setting(server, "auto-aof-rewrite-percentage"), "0")
        self.step()
        self.assertEqual(server("HGET", "user:1", "name"), b"Ada")
        self.assertEqual(server("LRANGE", "orders", 0, -1), [b"3"])

        # The second way starts from the same accident.
        self.stop(server)
        shutil.copytree("flushed", self.folder / "appendonlydir", dirs_exist_ok=True)
        self.step()
        server = self.start("appendonly yes")
        self.assertEqual(server("HGET", "user:1", "name"), b"Ada")
        self.assertEqual(server("LRANGE", "orders", 0, -1), [b"1", b"2", b"3"])

    def test_restore_some_keys(self):
        shutil.copy(SHOP, "backup.rdb")
        shutil.copy(SHOP, self.folder / "dump.rdb")
        server = self.start()
        server.send_all([["DEL", "user:1001:viewed"], *(["HSET", f"user:{n}", "points", 0] for n in (1001, 1002))])
        self.step()
        self.assertEqual((server("HGET", "user:1001", "points"), server("LLEN", "user:1001:viewed")), (b"320", 3))
        self.step()
        self.assertEqual([server("HGET", key, "points") for key in ("user:1002", "old:user:1002")], [b"0", b"45"])

    def save_sessions_and_users(self):
        server = self.enterContext(live())
        self.url = server.url
        server.send_all([["SET", f"session:{number}", "s" * 400] for number in range(1000)])
        server.send_all([["HSET", f"user:{number}", "points", number] for number in range(1000)])
        server.save(Path("backup.rdb"))
        return server

    def test_what_takes_the_memory(self):
        self.save_sessions_and_users()
        self.step()
        self.assertIn("session:*", Path("memory.html").read_text())

    def test_what_grew(self):
        server = self.save_sessions_and_users()
        self.step()
        server.send_all([["SET", f"cache:{number}", "c" * 200] for number in range(500)])
        self.step()

    def test_who_holds_this_address(self):
        server = self.enterContext(live(SHOP))
        server("SET", "mail:1", gzip.compress(b"To: zoe@example.com\n" + b"Hello. " * 50))
        server("SADD", "newsletter", "ZOE@example.com")
        server("SET", "login:Zoe@Example.com", 1)
        server.save(Path("backup.rdb"))
        found = [line.split('"')[1] for line in self.step().splitlines() if line.startswith("db ")]
        self.assertEqual(sorted(found), ["login:Zoe@Example.com", "mail:1", "newsletter", "user:1001"])

    def test_load_it_into_sql_or_pandas(self):
        shutil.copy(SHOP, "backup.rdb")
        self.step()
        if importlib.util.find_spec("pandas") is None:
            self.blocks.clear()
            self.skipTest("the rest needs pandas")
        self.step()

    @unittest.skipUnless("valkey-9.1" in SERVERS, "needs Valkey")
    def test_move_to_valkey(self):
        shutil.copy(fixture("redis-7.4"), "backup.rdb")
        shutil.copy("backup.rdb", self.folder / "dump.rdb")
        with self.assertRaisesRegex(RuntimeError, "Can't handle RDB format version"):
            self.start(release="valkey-9.1")
        self.step()
        server = self.start(release="valkey-9.1")
        self.step()
        self.assertGreater(server("HPEXPIRETIME", "hash:expiring-small", "FIELDS", 1, "a")[0], 0)
        server("FLUSHALL")
        server("FUNCTION", "FLUSH")
        self.step()
        self.assertEqual(self.rdbkit("diff", "backup.rdb", server.url), b"same: 110 keys\n")

    def test_move_to_an_older_release(self):
        shutil.copy(fixture("redis-7.4"), "backup.rdb")
        shutil.copy("backup.rdb", self.folder / "dump.rdb")
        self.assert_refuses_to_start("Can't handle RDB format version")
        self.assertIn("cannot hold the expiry of 2 fields", self.step())
        self.start()
        self.assertEqual(self.step().count("hash: changed element expiry @@"), 2)

    def test_reshard(self):
        old = self.start("cluster-enabled yes", f"cluster-port {free_port()}")
        old("CLUSTER", "ADDSLOTSRANGE", 0, 16383)
        nodes = self.enterContext(cluster())
        wait_until(lambda: b"cluster_state:ok" in old("CLUSTER", "INFO"))
        self.fill_with_shop(old)
        self.step(NEW_URL=nodes[0].url)
        self.assertEqual([node("DBSIZE") for node in nodes], [4, 8, 5])
        digests = [node("DEBUG", "DIGEST") for node in nodes]
        self.step(NEW_URL=nodes[0].url)
        for node, digest in zip(nodes, digests):
            with live(Path(f"shard-127.0.0.1-{setting(node, 'port')}.rdb")) as restarted:
                self.assertEqual(restarted("DEBUG", "DIGEST"), digest)

    def test_make_a_safe_fixture(self):
        server = self.enterContext(live())
        server.send_all(list(customers(200)))
        server.save(Path("backup.rdb"))
        self.step()
        self.step()
        self.assertNotRegex(self.rdbkit("convert", "fixture.rdb"), rb"acme|person|example|Name\d")
        with live(Path("fixture.rdb")) as loaded:
            self.assertEqual([loaded("HKEYS", key) for key in loaded("KEYS", "*:user:*")], [[b"name", b"email"]] * 3)
            self.assertEqual([loaded("LLEN", key) for key in loaded("KEYS", "*:orders:*")], [5] * 3)

    def test_start_a_server_on_a_snapshot(self):
        shutil.copy(SHOP, self.folder / "dump.rdb")
        server = self.start("appendonly yes")
        self.assertEqual(server("DBSIZE"), 0)
        self.stop(server)
        self.step()
        self.assertEqual(self.start("appendonly yes")("DBSIZE"), 16)


class CoverageTest(unittest.TestCase):
    def test_every_recipe_has_a_test(self):
        recipes = [anchor for anchor, text in SECTIONS.items() if blocks_in(text)]
        self.assertEqual([name for name in recipes if not hasattr(RecipeTest, f"test_{name.replace('-', '_')}")], [])
