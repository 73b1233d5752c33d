"""Rescues of an AOF, played to the end: a real server writes it, and then starts on what rdbkit makes of it."""
import json
import random
import re
import subprocess
from collections import Counter
from itertools import accumulate
from pathlib import Path

from support.aof import APPEND_ONLY, AofTest, copy_aof, rewrite, start_on
from support.damage import Experiment, inflict
from support.program import SANITIZED, SHOP
from support.records import parse
from support.redis_server import SERVERS, Server, parse_commands, resp

DIGESTS = "enable-debug-command yes"


def numbered_commands(rng, count):
    """No two are alike. Some are in transactions, and some hold a value that is itself commands."""
    for number in range(count):
        look_alike = resp("SET", "invented", number) + resp("DEL", f"k{number}")
        command = rng.choices(
            [
                ["SET", f"k{number}", rng.randbytes(rng.randrange(80))],
                ["HSET", f"h{number % 50}", number, "some text\r\nin two lines"],
                ["RPUSH", f"l{number % 50}", number, "*3", "$5"],
                ["SET", f"k{number}", look_alike],
            ],
            [40, 30, 25, 5],
        )[0]
        yield from [["MULTI"], command, ["SADD", "done", number], ["EXEC"]] if number % 10 == 0 else [command]


class RescueTest(AofTest):
    def test_a_flush_is_undone(self):
        for release in SERVERS:
            with Server(SHOP, DIGESTS, "aof-timestamp-enabled yes", release=release) as server:
                server("CONFIG", "SET", "appendfsync", "always", "appendonly", "yes")
                server.wait_for(b"aof_rewrite_in_progress:0")
                server.send_all([["RPUSH", "orders", 1, 2], ["SET", "token", "t", "EX", 9000], ["DEL", "cart:1001"]])
                digest = server("DEBUG", "DIGEST")
                server.send_all([["FLUSHALL"], ["SET", "later", 1]])
                folder = copy_aof(server, "flushed")
            (flush,) = parse(self.rdbkit("dump", folder, "--command", "flushall", "--json"))
            self.rdbkit("convert", folder, "--until-offset", f"{flush['file']}:{flush['offset']}", "-o", "a.aof", "-f")
            self.rdbkit("convert", folder, "--skip-command", "FLUSHALL", "--to", "aof", "-o", "rescued", "-f")
            for output, later_keys in ("a.aof", 0), ("rescued", 1):
                with self.subTest(release, output=output), start_on(Path(output), DIGESTS, release=release) as server:
                    self.assertEqual(server("DEL", "later"), later_keys)
                    self.assertEqual(server("DEBUG", "DIGEST"), digest)
                    server("DEBUG", "LOADAOF")  # It can go on logging there.
                    self.assertEqual(server("DEBUG", "DIGEST"), digest)

    def test_the_steps_that_repair_prints_start_a_server(self):
        with Server(None, *APPEND_ONLY) as server:
            server("SET", "in the base", 1)
            rewrite(server)
            server.send_all([["SET", name, 1] for name in ("before", "victim", "after")])
            folder = copy_aof(server, "damaged")
        increment = next(folder.glob("*.incr.aof"))
        increment.write_bytes(increment.read_bytes().replace(b"$6\r\nvictim", bytes(10)))
        with self.assertRaises(RuntimeError):
            start_on(folder)
        advice = re.search(r"rdbkit (repair .*)", self.rdbkit("validate", folder, status=1).decode()).group(1)
        for words in advice.split(), ["repair", folder, "--to", "aof", "-o", "repaired"]:
            step = re.search(r"3\. (.*)", self.rdbkit(*words, status=1).decode()).group(1)
            subprocess.run("rm -rf DIR && mkdir DIR && " + step, shell=True, check=True)
            for release in SERVERS:
                with Server(Path("DIR"), "appendonly yes", release=release) as server:
                    self.assertEqual(sorted(server("KEYS", "*")), [b"after", b"before", b"in the base"])

    def test_a_folder_keeps_the_name_that_its_server_looks_for(self):
        own_name = "appendfilename 'shop 1.aof'"
        with Server(None, *APPEND_ONLY, own_name) as server:
            server("SET", "k", 1)
            folder = copy_aof(server, "logged")
        for words in ["convert", folder], ["repair", folder], ["convert", SHOP, "--aof-name", "shop 1.aof"]:
            self.rdbkit(*words, "--to", "aof", "-o", "out", "--force")
            with start_on(Path("out"), own_name) as server:
                self.assertGreater(server("DBSIZE"), 0)

    def test_untouched_commands_survive_and_none_is_invented(self):
        with Server(None, *APPEND_ONLY, "appendfsync no") as server:
            server.send_all(list(numbered_commands(random.Random(1), 6000)))
            server("CONFIG", "SET", "appendonly", "no")
            intact = next(copy_aof(server, "logged").glob("*.incr.aof")).read_bytes()
        commands = [tuple(command) for command in parse_commands(intact)]
        ends = list(accumulate(len(resp(*command)) for command in commands))
        places = list(zip(commands, [0, *ends], ends))
        for kind in Experiment.KINDS:
            untouched = returned = 0
            for seed in range(5 if SANITIZED else 25):
                data, start, end = inflict(kind, intact, random.Random(f"{kind} {seed}"))
                report = self.rdbkit("repair", "-", "-o", "a.aof", "--force", "--json", input=data, status=None)
                kept = Counter(map(tuple, parse_commands(Path("a.aof").read_bytes())))
                spared = Counter(c for c, first, stop in places if stop <= start or first >= end)
                untouched, returned = untouched + spared.total(), returned + (spared & kept).total()
                # An AOF has no checksum, so a command whose words alone were hit looks whole.
                altered = kept - Counter(commands)
                self.assertLessEqual(altered.total(), kind != "cut", (kind, seed))
                self.assertNotIn(b"invented", [command[1] for command in altered], (kind, seed))
                self.assertEqual(kept[b"MULTI",], kept[b"EXEC",])
                if seed % 5 == 0:
                    with start_on(Path("a.aof"), "aof-load-truncated no") as server:
                        self.assertEqual(server("DBSIZE"), json.loads(report)["keys"])
            print(f"{kind}: {returned:,} of {untouched:,}")
            self.assertGreaterEqual(returned / untouched, 0.999, kind)
