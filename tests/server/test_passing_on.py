"""A real server writes an AOF with vector sets, and then starts on what rdbkit passes on."""
import unittest
from pathlib import Path

from support.aof import APPEND_ONLY, copy_aof, rewrite, start_on
from support.program import ProgramTest
from support.redis_server import SERVERS, Server


def contents(server):
    found = {}
    for db in 0, 3:
        server("SELECT", db)
        for key in server("KEYS", "*"):
            names = server("VRANDMEMBER", key, 100)
            found[db, key] = {name: (server("VEMB", key, name), server("VGETATTR", key, name)) for name in names}
    return found


def write_history(server, *harm):
    server("VADD", "old", "VALUES", 2, 1, 2, "in the base")
    rewrite(server)
    for number in range(5):
        server("VADD", "draft", "VALUES", 2, 1, number, f"point-{number}", "CAS")
    server("RENAME", "draft", "new")
    for command in ["MULTI"], ["VSETATTR", "new", "point-1", "{}"], ["SELECT", 3], harm:
        server(*command)
    server("VADD", "new", "VALUES", 3, 1, 2, 3, "late")
    server("EXEC")


class PassingOnTest(ProgramTest):
    @unittest.skipUnless("redis-8.8" in SERVERS, "needs Redis 8.8")
    def test_a_flush_of_vector_sets_is_undone(self):
        with Server(None, *APPEND_ONLY, release="redis-8.8") as unharmed:
            write_history(unharmed, "PING")
            want = contents(unharmed)
        with Server(None, *APPEND_ONLY, "aof-timestamp-enabled yes", release="redis-8.8") as flushed:
            write_history(flushed, "FLUSHALL")
            copy_aof(flushed, "flushed")
        for output in "rescued", "rescued.aof":
            self.rdbkit("convert", "flushed", "--skip-command", "FLUSHALL", "--to", "aof", "-o", output)
            with start_on(Path(output), release="redis-8.8") as server:
                self.assertEqual(contents(server), want)
