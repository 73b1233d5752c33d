"""Whether `stats` has all the shards of a cluster."""
from pathlib import Path

from support import raw
from support.program import fixture
from support.stats import StatsTest, strings_named


class ShardsTest(StatsTest):
    def check_partial(self, inputs, is_partial):
        report = self.stats(*inputs)
        self.assertEqual((report["partial"], "missing_shards" in report), (is_partial, is_partial), inputs)
        for options in [], ["--html", "-"]:
            self.assertEqual(b"The data is partial" in self.rdbkit("stats", *inputs, *options), is_partial, inputs)

    def test_a_node_that_says_it_is_one(self):
        for node in map(fixture, ["redis-7.4-cluster", "valkey-9.1-cluster"]):
            self.check_partial([node], True)
        self.assertIn("partial", self.stats(fixture("redis-7.0"), "--since", node)["since"]["doubts"][-1])

    def test_the_only_shard_of_a_cluster_is_whole(self):
        keys = raw.strings(b"k", 3000)
        path = raw.write("a.rdb", raw.database(0), raw.aux(b"slot-info", b"0,1,0"), *keys, header=b"REDIS0011")
        self.assertTrue(self.stats(path)["files"][0]["cluster_node"])
        self.check_partial([path], False)

    def test_shards_are_partial_until_all_are_there(self):
        whole = strings_named("whole.rdb", [f"k{n}" for n in range(2000)])
        self.rdbkit("convert", whole, "--shards", 3, "-o", "shard{}.rdb")
        shards = sorted(Path().glob("shard*.rdb"))
        stored = [shard.with_suffix(".json") for shard in shards]
        for shard, report in zip(shards, stored):
            report.write_bytes(self.rdbkit("stats", shard, "--json"))
        for inputs in shards, stored:
            self.check_partial(inputs[:1], True)
            self.check_partial(inputs[::2], True)
            self.check_partial(inputs, False)
        self.assertRegex(self.stats(*shards[::2])["missing_shards"], r"slots 54\d\d to 109\d\d")
        self.check_partial([whole], False)
        self.check_partial([*shards, "--slots", "0-100"], False)
