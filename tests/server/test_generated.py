"""What `generate` writes, judged by real servers with all their checks on."""
from pathlib import Path

from support.program import ProgramTest
from support.records import BOOKKEEPING, bytes_of, parse, read_back
from support.redis_server import SERVERS, Server

# Redis 7.0 stands in for the releases before it.
JUDGES = {"redis-2.6": "redis-7.0", "redis-6.2": "redis-7.0"} | {release: release for release in SERVERS}
# The servers have no RedisJSON, and read_back does not ask for arrays.
ONLY_LISTED = {"module-json.rdb", "array.rdb"}


def with_field_expiries(server, record):
    if record["type"] != "hash" or server("COMMAND", "INFO", "HPEXPIRETIME") == [None]:
        return record
    server("SELECT", record["db"])
    times = server("HPEXPIRETIME", record["key"], "FIELDS", len(record["value"]), *map(bytes_of, record["value"]))
    expiries = {field: time for field, time in zip(record["value"], times) if time >= 0}
    return record | ({"element_expires_at_ms": expiries} if expiries else {})


class GeneratedTest(ProgramTest):
    def cases(self, target):
        self.rdbkit("generate", "--target", target, "-o", target)
        return parse(Path(target, "cases.jsonl").read_bytes())

    def test_a_server_holds_what_each_sound_file_is_said_to_hold(self):
        for target, release in JUDGES.items():
            for case in self.cases(target):
                if "expected" not in case or case["file"] in ONLY_LISTED:
                    continue
                with self.subTest(target, file=case["file"]):
                    with Server(Path(target, case["file"]), release=release) as server:
                        held = [with_field_expiries(server, record) for record in read_back(server)]
                    expected = parse(Path(target, case["expected"]).read_bytes())
                    unexpired = [record for record in expected if record.get("key") != "past"]
                    self.assert_same(unexpired, held, {"active_at_ms"} if target == release else BOOKKEEPING)

    def test_a_server_refuses_each_damaged_file(self):
        for target in "redis-6.2", "redis-7.0":
            for case in self.cases(target):
                if "code" in case:
                    with self.subTest(target, file=case["file"]), self.assertRaises(RuntimeError):
                        with Server(Path(target, case["file"])):
                            pass
