"""A real server logs seeded commands. Our replay must give what a fresh server loads from that log."""
import collections
import random
import unittest
from pathlib import Path

from support import command_shapes
from support.aof import APPEND_ONLY, AofTest, copy_aof, rewrite, start_on
from support.program import SANITIZED
from support.random_commands import random_commands
from support.redis_server import SERVERS, Server

RESOURCES = [["--threads", 1], ["--threads", 4, "--memory-limit", "32M"], ["--threads", 3, "--memory-limit", "1K"]]

# What a server may be set to. The log shows none of it.
SETTINGS = {
    "hash-max-listpack-entries": [0, 4, 1000],
    "hash-max-listpack-value": [8, 500],
    "zset-max-listpack-entries": [0, 6, 1000],
    "zset-max-listpack-value": [4, 500],
    "set-max-intset-entries": [0, 5],
    "list-max-listpack-size": [-1, 1, 3],
    "list-compress-depth": [0, 1],
    "stream-node-max-entries": [0, 2, 7],
    "stream-node-max-bytes": [0, 150],
    "hll-sparse-max-bytes": [0, 300, 15000],
}
NEWER_SETTINGS = {
    "redis-7.0": {},
    "redis-8.8": {"stream-idmp-maxsize": [3, 1000], "stream-idmp-duration": [3600, 86400]},
    "valkey-9.1": {"set-max-listpack-entries": [0, 4]},
}


def workload(seed, release, count):
    """Some of it in transactions, and on several sets of keys, so that there are many partitions."""
    shapes = "|".join([command_shapes.BASIC, command_shapes.FURTHER[release], command_shapes.SETTLED_BY_THE_LOG])
    if seed % 2 == 0:  # A pattern can name any key, which puts all of them in one partition.
        shapes = shapes.replace("weight:*", "nosort").replace("record:*->f", "nosort")
    rng, commands = random.Random(seed), []
    for command in random_commands(seed, count, shapes, 0.06 if release == "redis-7.0" else 0):
        is_wrapped = rng.random() < 0.05 or command[0].startswith(("BL", "BR", "BZ"))
        commands += [["MULTI"], command, ["INCR", "transactions"], ["EXEC"]] if is_wrapped else [command]
    return commands


class ReplayTest(AofTest):
    def check_seed(self, seed, release, preamble, chosen=None, count=12000):
        commands = workload(seed, release, count // 3 if SANITIZED else count)
        settings = [f"{name} {value}" for name, value in (chosen or {}).items()]
        logging = [*APPEND_ONLY, "appendfsync no", f"aof-use-rdb-preamble {preamble}"]
        with Server(None, *logging, *settings, release=release) as server:
            middle = next(at for at in range(len(commands) // 3, len(commands)) if commands[at] == ["MULTI"])
            server.send_all(commands[:middle])
            rewrite(server)
            server.send_all(commands[middle:])
            server("CONFIG", "SET", "appendonly", "no")
            folder = copy_aof(server, "logged")
        with start_on(folder, *settings, release=release) as fresh:
            want = fresh.save(Path("want.rdb"))
        options = [folder, "--written-by", release, *("--set=" + line.replace(" ", "=") for line in settings)]
        results = {self.rdbkit("convert", *options, "--to", "rdb", *resources) for resources in RESOURCES}
        self.assertEqual(len(results), 1, "the bytes depend on the threads or the memory")
        Path("got.rdb").write_bytes(results.pop())
        self.assert_holds(want, "got.rdb")

    def test_seeded_commands_of_every_family(self):
        for release in SERVERS:
            for seed, preamble in (1, "yes"), (2, "no"), (4, "yes"):
                with self.subTest(release, seed=seed):
                    self.check_seed(seed, release, preamble)

    def test_seeded_commands_on_servers_with_other_settings(self):
        for release in SERVERS:
            for seed, preamble in (11, "yes"), (12, "no"), (15, "yes"):
                rng = random.Random(seed)
                chosen = {name: rng.choice(values) for name, values in (SETTINGS | NEWER_SETTINGS[release]).items()}
                with self.subTest(release, seed=seed, settings=chosen):
                    self.check_seed(seed, release, preamble, chosen, count=6000)

    @unittest.skipUnless("redis-8.8" in SERVERS, "it needs Redis 8.8")
    def test_seeded_trims_that_wait_for_acknowledgement(self):
        """Where they stop depends on the nodes, so the base has nodes of every size, with deleted entries in them."""
        for seed, node_size in (1, 100), (2, 5), (3, 16):
            rng, commands, last = random.Random(seed), [], collections.Counter()
            for _ in range(5000):
                key = f"s{rng.randrange(6)}"
                recent = [f"{max(1, last[key] - rng.randrange(150))}-0" for _ in range(30)]
                last[key] += 1
                changes = [
                    ["XADD", key, f"{last[key]}-0", rng.choice("fg"), "v" * rng.choice([1, 1, 1, 700])],
                    ["XGROUP", "CREATE", key, "g", 0],
                    ["XREADGROUP", "GROUP", "g", "ann", "STREAMS", key, ">"],
                    ["XACK", key, "g", *recent],
                    ["XDEL", key, *recent[:3], f"{last[key] - 1}-0"],
                    ["XTRIM", key, "MAXLEN", rng.randrange(60, 200)],
                    ["XTRIM", key, *rng.choice([["MAXLEN", rng.randrange(40, 150)], ["MINID", recent[0]]]), "ACKED"],
                ]
                commands += rng.choices(changes, [80, 2, 4, 8, 3, 1, 2])
            setting = f"stream-node-max-entries {node_size}"
            with self.subTest(seed=seed):
                with Server(None, *APPEND_ONLY, "appendfsync no", setting, release="redis-8.8") as server:
                    server.send_all(commands[:4000])
                    rewrite(server)
                    server.send_all(commands[4000:])
                    server("CONFIG", "SET", "appendonly", "no")
                    folder, want = copy_aof(server, "logged"), server.save(Path("want.rdb"))
                for resources in RESOURCES:
                    self.assert_holds(want, folder, "--set", setting.replace(" ", "="), *resources)

    def test_seeded_flushes_and_swaps_of_many_databases(self):
        rng, commands = random.Random(6), []
        for _ in range(8000):
            key, db, other = f"k{rng.randrange(200)}", rng.randrange(40), rng.randrange(40)
            changes = [["RPUSH", key, db], ["SELECT", db], ["MOVE", key, db], ["COPY", key, key + "c", "DB", db]]
            changes += [["SWAPDB", db, other], ["FLUSHDB"], ["FLUSHALL"]]
            commands += rng.choices(changes, [2000, 300, 500, 300, 100, 30, 0.3])
        with Server(None, *APPEND_ONLY, "appendfsync no", "databases 40") as server:
            server.send_all(commands[:2000])
            rewrite(server)
            server.send_all(commands[2000:])
            server("CONFIG", "SET", "appendonly", "no")
            folder, want = copy_aof(server, "logged"), server.save(Path("want.rdb"))
        for resources in RESOURCES:
            self.assert_holds(want, folder, *resources)

    def test_keys_that_do_not_fit_in_memory(self):
        rng, commands = random.Random(5), []
        for step in range(4000 if SANITIZED else 30000):
            key, other = (f"k{rng.randrange(3000)}" for _ in range(2))
            changes = [["RPUSH", key, "x" * 300], ["HSET", key, step % 9, "y" * 99], ["SET", key, "z" * 500]]
            changes += [["RENAME", key, other], ["COPY", key, other], ["MOVE", key, 1], ["PEXPIREAT", key, 2**42]]
            commands.append(["SWAPDB", 0, 1] if step % 1500 == 0 else rng.choice(changes))
        with Server(None, *APPEND_ONLY, "appendfsync no") as server:
            server.send_all(commands[:2000])
            rewrite(server)
            server.send_all(commands[2000:])
            server("CONFIG", "SET", "appendonly", "no")
            folder, want = copy_aof(server, "logged"), server.save(Path("want.rdb"))
        for resources in RESOURCES:
            self.assert_holds(want, folder, *resources)
