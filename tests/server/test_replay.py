"""A real server logs seeded commands. Our replay must give what a fresh server loads from that log."""
import random
from pathlib import Path

from support import command_shapes
from support.aof import APPEND_ONLY, AofTest, copy_aof, rewrite, start_on
from support.program import SANITIZED
from support.random_commands import random_commands
from support.redis_server import SERVERS, Server

RESOURCES = [["--threads", 1], ["--threads", 4, "--memory-limit", "32M"], ["--threads", 3, "--memory-limit", "1K"]]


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
    def check_seed(self, seed, release, preamble):
        commands = workload(seed, release, 4000 if SANITIZED else 12000)
        settings = [*APPEND_ONLY, "appendfsync no", f"aof-use-rdb-preamble {preamble}"]
        with Server(None, *settings, release=release) as server:
            middle = next(at for at in range(len(commands) // 3, len(commands)) if commands[at] == ["MULTI"])
            server.send_all(commands[:middle])
            rewrite(server)
            server.send_all(commands[middle:])
            server("CONFIG", "SET", "appendonly", "no")
            folder = copy_aof(server, "logged")
        with start_on(folder, release=release) as fresh:
            want = fresh.save(Path("want.rdb"))
        options = [folder, "--written-by", release]
        for resources in RESOURCES:
            self.assert_holds(want, *options, *resources)
        self.assertEqual(*(self.rdbkit("convert", *options, "--to", "rdb", "--threads", count) for count in (1, 4)))

    def test_seeded_commands_of_every_family(self):
        for release in SERVERS:
            for seed, preamble in (1, "yes"), (2, "no"), (4, "yes"):
                with self.subTest(release, seed=seed):
                    self.check_seed(seed, release, preamble)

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
