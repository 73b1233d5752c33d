"""The targets that no running server has confirmed, and Valkey 82."""
import json
from pathlib import Path

from support.program import SHOP, ProgramTest
from support.redis_server import parse_commands

FAR = 4102444800000
NEWEST = [
    {"db": 0, "key": "s", "type": "set", "value": ["a", "b"], "element_expires_at_ms": {"b": FAR}},
    {"db": 0, "key": "k", "type": "string", "value": "v", "no_evict": True, "expires_at_ms": FAR},
]


class NewestTargetTest(ProgramTest):
    def test_each_has_its_header_and_its_payloads(self):
        for target, header in ("redis-8.10", b"REDIS0015"), ("redis-8.12", b"REDIS0017"), ("valkey-9.2", b"VALKEY081"):
            self.rdbkit("convert", SHOP, "--target", target, "-o", "a.rdb", "--force")
            self.assertEqual(Path("a.rdb").read_bytes()[:9], header)
            self.rdbkit("validate", "a.rdb", "--strict", "--target", target)
            self.rdbkit("diff", SHOP, "a.rdb")
            commands = parse_commands(self.rdbkit("convert", SHOP, "--target", target, "--to", "resp"))
            (payload,) = [command[3] for command in commands if command[0] == b"RESTORE"]
            self.assertEqual(payload[-10], int(header[-2:]))
        self.rdbkit("convert", SHOP, "--target", "redis-8.11", "--to", "rdb", status=2)

    def test_member_expiries_and_the_no_evict_flag(self):
        source = self.snapshot("a.rdb", NEWEST, "--target", "redis-8.12")
        self.assert_same(NEWEST, self.records(source))
        commands = parse_commands(self.rdbkit("convert", source, "--target", "redis-8.12", "--to", "resp"))
        self.assertEqual(
            [b" ".join(command).decode() for command in commands[1:]],
            ["DEL s", "SADD s a b", f"SPEXPIREAT s {FAR} MEMBERS 1 b"]
            + ["DEL k", "SET k v", "BLESS SET k NO-EVICT", f"PEXPIREAT k {FAR}"],
        )
        self.rdbkit("convert", source, "--target", "redis-8.10", "--to", "resp", status=2)
        self.assertRegex(self.errors, "(?s)1 member.*no-evict flag")

    def test_a_patch_sets_a_members_expiry(self):
        lasting = self.snapshot("old.rdb", [NEWEST[0] | {"element_expires_at_ms": {}}], "--target", "redis-8.12")
        expiring = self.snapshot("new.rdb", NEWEST[:1], "--target", "redis-8.12")
        self.assertIn(b"SPEXPIREAT", self.rdbkit("diff", lasting, expiring, "--patch", status=1))
        self.assertIn([b"DEL", b"s"], parse_commands(self.rdbkit("diff", expiring, lasting, "--patch", status=1)))

    def test_valkey_82_is_read(self):
        data = self.rdbkit("convert", SHOP, "--target", "valkey-9.2", "--to", "rdb", "--set", "rdbchecksum=no")
        Path("a.rdb").write_bytes(b"VALKEY082" + data[9:])
        self.assertEqual(json.loads(self.rdbkit("validate", "a.rdb", "--json"))["rdb_version"], 82)
        self.rdbkit("diff", SHOP, "a.rdb")
