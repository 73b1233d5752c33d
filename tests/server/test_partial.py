"""`repair --partial` on huge keys that a server wrote: much comes back, and nothing that was not there."""
import json
import random
from pathlib import Path

from support.program import SANITIZED, ProgramTest
from support.redis_server import Server

COUNT = 20_000
FILL = {
    "list": "call('RPUSH', key, key .. ' item ' .. i .. ' ' .. math.random(1e9))",
    "set": "call('SADD', key, 'member:' .. math.random(1e9))",
    "zset": "call('ZADD', key, math.random(), 'member:' .. i)",
    "hash": "call('HSET', key, 'field:' .. i, math.random(1e6))",
    "stream": "call('XADD', key, i .. '-0', 'of', key, 'n', math.random(1e9))",
}


def elements(record):
    value = record["value"]
    if record["type"] == "stream":
        return [json.dumps(entry) for entry in value["entries"]]
    return list(value.items()) if isinstance(value, dict) else value


class PartialTest(ProgramTest):
    def snapshot_of(self, kind, *keys):
        with Server() as server:
            for key in keys:
                script = "math.randomseed(1) local call, key = redis.call, KEYS[1] "
                script += f"for i = 1, {COUNT} do {FILL[kind]} end"
                server("EVAL", script, 1, key)
                if kind == "stream":
                    server("XGROUP", "CREATE", key, "g", "5-0")
            data = server.save(Path("whole.rdb")).read_bytes()
        if kind in ("set", "hash"):  # A server's order differs from run to run, and the trials must not.
            [record] = self.records("whole.rdb", "--sort")
            shuffled = elements(record)
            random.Random(1).shuffle(shuffled)
            record["value"] = shuffled if kind == "set" else dict(shuffled)
            data = self.snapshot("shuffled.rdb", [record]).replace("whole.rdb").read_bytes()
        self.truth = {record["key"]: elements(record) for record in self.records("whole.rdb")}
        return data

    def repair(self, data, start, filling):
        Path("in.rdb").write_bytes(data[:start] + filling + data[start + len(filling) :])
        report = json.loads(self.rdbkit("repair", "in.rdb", "-o", "out.rdb", "-f", "--partial", "--json", status=1))
        self.rdbkit("validate", "out.rdb", "--strict")
        return report, {record["key"]: record for record in self.records("out.rdb")}

    def assert_nothing_invented(self, record):
        original = iter(self.truth[record["key"]])
        self.assertTrue(all(element in original for element in elements(record)), "they are not a subsequence")

    def test_one_bad_block(self):
        chance = random.Random(1)
        for kind in FILL:
            data = self.snapshot_of(kind, "huge")
            for trial in range(2 if SANITIZED else 4):
                with self.subTest(kind, trial=trial):
                    start = chance.randrange(len(data) // 5, len(data) - 9000)
                    report, saved = self.repair(data, start, chance.randbytes(4096) if trial % 2 else bytes(4096))
                    self.assertEqual([note["key"] for note in report["partial_keys"]], ["huge"])
                    self.assertEqual((report["lost_keys"], list(saved)), ([], ["huge"]))
                    self.assert_nothing_invented(saved["huge"])
                    share = 0.93 if kind in ("list", "stream") else start / len(data) - 0.02
                    self.assertGreater(len(elements(saved["huge"])), share * COUNT)
                    if kind == "stream":
                        self.assertEqual([group["name"] for group in saved["huge"]["value"]["groups"]], ["g"])
            with Server(Path("out.rdb")) as server:
                self.assertEqual(server("TYPE", "huge").decode(), kind)

    def test_the_nodes_of_the_next_key_are_not_taken(self):
        for kind in "list", "stream":
            data = self.snapshot_of(kind, "one", "two")
            for size in 9000, 60_000:
                _, saved = self.repair(data, len(data) // 2 - size // 2, bytes(size))
                [record] = saved.values()
                self.assert_nothing_invented(record)
