"""A real Redis 7.0 makes the wrappers, and takes what rdbkit makes of the dialects."""
import socket
from pathlib import Path

from support.from_reference import FOLDER
from support.program import SHOP, ProgramTest, expected, fixture
from support.records import BOOKKEEPING, parse, read_back
from support.redis_server import Server


class WrappingTest(ProgramTest):
    def test_the_newest_versions_and_the_dialects_load_once_converted(self):
        for path in [*sorted(FOLDER.glob("*.rdb")), FOLDER / "dfs/dump-summary.dfs"]:
            with self.subTest(path.name):
                lost = {"element_expires_at_ms", "no_evict", "memcached_flags", "mvcc_timestamp"}
                want = [record for record in expected(path) if record["type"] != "module"]
                options = ["--target", "redis-7.0", "--allow-loss", "--drop-module", "ReJSON-RL", "--allow-empty"]
                self.rdbkit("convert", path, "-o", "a.rdb", "-f", *options)
                with Server(Path("a.rdb")) as server:
                    self.assert_same(want, read_back(server), lost)
                    server("FLUSHALL")
                    server.pipe(self.rdbkit("convert", path, "--to", "resp", *options))
                    self.assert_same(want, read_back(server), lost)

    def test_payloads_go_both_ways(self):
        with Server(fixture("redis-7.0")) as server, Server() as other:
            records = [r for r in read_back(server) if r.get("db") == 0 and r["key"].replace(":", "").isalnum()]
            records = [
                {k: v for k, v in r.items() if k != "expires_at_ms"} for r in records if "base64" not in r["key"]
            ]
            for record in records:
                name = record["key"]
                got = parse(self.rdbkit("convert", "-", input=server("DUMP", name)))
                self.assert_same([record | {"key": "payload"}], got)
                options = ["--key", name, "--db", 0, "--allow-loss", "--target", "redis-6.2"]
                other("RESTORE", name, 0, self.rdbkit("convert", fixture("redis-7.0"), "--to", "payload", *options))
            self.assertGreater(len(records), 20)
            self.assert_same(records, read_back(other), BOOKKEEPING)
            functions = parse(self.rdbkit("convert", "-", input=server("FUNCTION", "DUMP")))
            self.assertEqual(functions, [record for record in read_back(server) if record["type"] == "function"])

    def test_a_replication_transfer_as_it_arrives(self):
        for diskless in "yes", "no":
            settings = [f"repl-diskless-sync {diskless}", "repl-diskless-sync-delay 0", "repl-ping-replica-period 999"]
            with Server(SHOP, *settings) as server, socket.socket(socket.AF_UNIX) as replica:
                replica.settimeout(60)
                replica.connect(str(server.socket_path))
                replica.sendall(b"REPLCONF capa eof\r\n")
                with replica.makefile("rb") as stream:
                    stream.readline()
                    replica.sendall(b"PSYNC ? -1\r\n")
                    transfer = line = b""
                    while not line.startswith(b"$"):
                        transfer += (line := stream.readline())
                    if diskless == "no":
                        transfer += stream.read(int(line[1:]))
                    while diskless == "yes" and not transfer.endswith(line[5:45]):
                        transfer += stream.read(1)
            self.assert_same(expected(SHOP), parse(self.rdbkit("convert", "-", input=transfer)))
            self.assertIn(b"RDB 10 in replication framing", self.rdbkit("validate", "-", input=transfer))
