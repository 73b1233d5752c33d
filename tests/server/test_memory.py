"""The memory estimate and the advice, against what a real server's used_memory grows by when it loads a snapshot."""
import os
import unittest
from pathlib import Path
from unittest import mock

from support.program import SANITIZED, fixture
from support.records import to_lines
from support.redis_server import SERVERS, Server
from support.stats import StatsTest, growth_on_loading

PRELUDE = """
local call, text = redis.call, function(size) return string.rep('x', size) end
local function each(keys, elements, add) for k = 1, keys do for e = 1, elements do add('key:' .. k, e, k) end end end
"""
PENDING = """
each(20, 300, function(key, e, k) call('XADD', key, (1700000000000 + e * e * k) .. '-' .. e % 3, 'f', e) end)
each(20, 2, function(key, e) call('XGROUP', 'CREATE', key, 'group' .. e, 0) end)
each(20, 40, function(key, e) call('XREADGROUP', 'GROUP', 'group' .. e % 2 + 1, 'c' .. e % 3, 'COUNT', 9,
  'STREAMS', key, '>') end)
"""
WORKLOADS = {
    "shared integers": "each(3000, 1, function(key, _, k) call('SET', key, k) end)",
    "other integers": "each(3000, 1, function(key, _, k) call('SET', key, -k * 1000003) end)",
    "short strings": "each(3000, 1, function(key, _, k) call('SET', key, text(k % 70)) end)",
    "long strings": "each(100, 1, function(key, _, k) call('SET', key, text(k * k * 7)) end)",
    "long names": "each(1000, 1, function(key, _, k) call('SET', key .. text(k % 300), 'v') end)",
    "expiries": "each(3000, 1, function(key, _, k) call('SET', key, 'v', 'EXAT', 4102444800 + k) end)",
    "databases": "each(3000, 1, function(key, _, k) call('SELECT', k % 7) call('SET', key, 'v') end)",
    "short lists": "each(1000, 5, function(key, e, k) call('RPUSH', key, text(k % 20) .. e) end)",
    "long lists": "each(3, 5000, function(key, e, k) call('RPUSH', key, text(e % 40 * k), e) end)",
    "intsets": "each(500, 40, function(key, e, k) call('SADD', key, e * k * k * k) end)",
    "set tables": "each(100, 70, function(key, e, k) call('SADD', key, text(k) .. e % k) end)",
    "packed sorted sets": "each(500, 20, function(key, e, k) call('ZADD', key, e / k, 'member' .. e) end)",
    "skiplists": "each(30, 400, function(key, e, k) call('ZADD', key, e / k, text(k) .. e) end)",
    "packed hashes": "each(500, 20, function(key, e, k) call('HSET', key, 'field' .. e, text(k % 60)) end)",
    "hash tables": "each(10, 700, function(key, e, k) call('HSET', key, e, text(k * e % 50)) end)",
    "small hash tables": "each(500, 3, function(key, e, k) call('HSET', key, e, text(65 + k)) end)",
    "short streams": "each(500, 2, function(key, e) call('XADD', key, e .. '-1', 'f', e) end)",
    "long streams": "each(2, 9000, function(key, e) call('XADD', key, e * 977 .. '-0', 'f', text(e % 90)) end)",
    "pending entries": PENDING,
}
# The blocks of these cannot be told from their elements.
SHAPED_BY_HISTORY = {
    "deleted entries": """each(5, 2000, function(key, e) call('XADD', key, e .. '-0', 'f', text(30))
        if e % 10 > 0 then call('XDEL', key, e .. '-0') end end)""",
    "thinned lists": """each(5, 20000, function(key, e) call('RPUSH', key, e % 50 > 0 and text(30) or text(90)) end)
        each(5, 1, function(key) call('LREM', key, 0, text(30)) end)""",
}


def saved_after(script, *settings):
    with Server(None, *settings) as server:
        server("EVAL", PRELUDE + script, 0)
        return server.save(Path("a.rdb"))


class MemoryTest(StatsTest):
    def stats(self, *words, input=b""):
        """For Debian's build, unless it says otherwise."""
        return super().stats(*words, *[] if "--allocator" in words else ["--allocator", "jemalloc"], input=input)

    def assert_close(self, estimate, measured, within=0.01):
        self.assertAlmostEqual(estimate / measured, 1, delta=within, msg=f"estimated {estimate}, measured {measured}")

    def check(self, snapshot, *settings):
        growth = growth_on_loading(snapshot, *settings)
        self.assert_close(self.stats(snapshot)["memory_bytes"], growth)
        return growth

    def test_each_type_and_encoding(self):
        for name, script in WORKLOADS.items():
            with self.subTest(name):
                growth = self.check(saved_after(script))
                # With no blocks and no encodings to go by, the same must come out.
                records = [{**record, "encoding": None} for record in self.records("a.rdb")]
                self.assert_close(self.stats("-", input=to_lines(records))["memory_bytes"], growth)

    @unittest.skipIf(SANITIZED, "the servers take the time, and the other tests run the same code")
    def test_what_a_newer_release_would_take(self):
        for name, script in (WORKLOADS | SHAPED_BY_HISTORY).items():
            snapshot = saved_after(script)
            for release in SERVERS.keys() - {"redis-7.0"}:
                with self.subTest(name, release=release):
                    stats = self.stats(snapshot, "--target", release, "--allocator", "bundled-jemalloc")
                    # Valkey makes a database's own structures only when it gets a key.
                    within = 0.06 if name == "databases" else 0.02
                    self.assert_close(stats["memory_bytes"], growth_on_loading(snapshot, release=release), within)

    @unittest.skipUnless("redis-8.8" in SERVERS, "it needs a server that has vector sets")
    def test_vector_sets(self):
        for quantization in "Q8", "NOQUANT", "BIN":
            with self.subTest(quantization), Server(release="redis-8.8") as server:
                vectors = ([n * k % 97 + 1 for k in range(1, 25)] for n in range(500))
                for n, vector in enumerate(vectors):
                    server("VADD", "v", "VALUES", 24, *vector, f"item:{n}", quantization, "SETATTR", '{"n":1}')
                snapshot = server.save(Path("a.rdb"))
                estimate = self.stats(snapshot, "--allocator", "bundled-jemalloc")["memory_bytes"]
                self.assert_close(estimate, growth_on_loading(snapshot, release="redis-8.8"), within=0.02)

    def test_blocks_are_taken_as_the_server_left_them(self):
        for name, script in SHAPED_BY_HISTORY.items():
            with self.subTest(name):
                self.check(saved_after(script))

    def test_plain_list_nodes(self):
        with Server(None, "enable-debug-command yes") as server:
            server("DEBUG", "QUICKLIST-PACKED-THRESHOLD", 30)
            server("EVAL", PRELUDE + WORKLOADS["long lists"], 0)
            self.check(server.save(Path("a.rdb")))

    def test_a_server_that_evicts_by_use_shares_no_integers(self):
        settings = ["maxmemory 1gb", "maxmemory-policy allkeys-lfu"]
        self.check(saved_after(WORKLOADS["shared integers"], *settings), *settings)

    def test_libc_as_the_allocator(self):
        for name in "short strings", "long lists", "skiplists", "hash tables", "pending entries":
            with self.subTest(name):
                snapshot = saved_after(WORKLOADS[name])
                with mock.patch.dict(os.environ, LD_PRELOAD="libc.so.6"):
                    growth = growth_on_loading(snapshot)
                # malloc() hands out a little more than it must where a free piece is too small to split.
                self.assert_close(self.stats(snapshot, "--allocator", "libc")["memory_bytes"], growth, within=0.03)

    def test_a_fixture_with_all_types(self):
        records = self.records(fixture("redis-7.0"), "--drop-expired")
        self.check(self.snapshot("a.rdb", [record for record in records if "key" in record]))

    def test_advice_saves_what_it_says(self):
        cases = [
            ({"hash-max-listpack-entries": 620}, "each(10, 620, function(key, e, k) call('HSET', key, e, k) end)"),
            ({"hash-max-listpack-value": 99}, "each(900, 3, function(key, e) call('HSET', key, e, text(e * 33)) end)"),
            ({"zset-max-listpack-entries": 150}, "each(90, 150, function(key, e, k) call('ZADD', key, e / k, e) end)"),
            ({"set-max-intset-entries": 600}, "each(20, 600, function(key, e, k) call('SADD', key, e * k) end)"),
            (
                {"zset-max-listpack-entries": 130, "zset-max-listpack-value": 73},
                "each(90, 130, function(key, e) call('ZADD', key, e, text(70) .. e) end)",
            ),
        ]
        for settings, script in cases:
            with self.subTest(settings):
                snapshot = saved_after(script)
                stats = self.stats(snapshot)
                [advice] = stats["advice"]
                self.assertEqual((advice["settings"], advice["keys"]), (settings, stats["keys"]))
                raised = growth_on_loading(snapshot, *(f"{name} {value}" for name, value in settings.items()))
                self.assert_close(advice["saved_bytes"], growth_on_loading(snapshot) - raised)

    def test_keys_that_have_shrunk_are_packed_by_a_reload(self):
        grow = "each(2000, 3, function(key, e) call('HSET', key, e, text(e * 30)) end)"
        snapshot = saved_after(grow + "each(2000, 1, function(key) call('HDEL', key, 3) end)")
        stats = self.stats(snapshot)
        [advice] = stats["advice"]
        self.assertEqual((advice["settings"], advice["keys"]), ({}, 2000))
        self.assert_close(stats["memory_bytes"] - advice["saved_bytes"], growth_on_loading(snapshot))
