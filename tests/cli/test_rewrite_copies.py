"""Repair of an AOF folder that was copied during a rewrite, so that its manifest does not match its files."""
import json
import os
import re
import shutil

from support.backups import BackupTest, manifest_of, put, shell
from support.redis_server import resp


def push(*items):
    return resp("RPUSH", "log", *items)


def stamp(second):
    return b"#TS:%d\r\n" % second


class RewriteCopyTest(BackupTest):
    def copy(self, listed, present, stamps=None):
        """Each file adds its own name to a list."""
        shutil.rmtree("dir", ignore_errors=True)
        for part in present.split():
            start = stamp(stamps[part]) if part in (stamps or {}) else b""
            put({f"dir/x.{part}.aof": start + push(part)})
        if listed:
            put({"dir/x.manifest": manifest_of(*(f"{part}.aof" for part in listed.split()))})

    def repair(self):
        """The files that were taken, and those of which it is in doubt whether the base holds them."""
        self.notes = json.loads(self.rdbkit("repair", "dir", "-o", "a.rdb", "-f", "--json", status=1))["notes"]
        doubts = [note for note in self.notes if "may hold" in note or "seems older" in note]
        return " ".join(self.records("a.rdb")[0]["value"]), " ".join(re.findall(r"\d+\.incr", " ".join(doubts)))

    def test_the_base_gets_its_own_increments(self):
        for listed, present, taken, doubted in [
            ("2.base 2.incr", "1.base 1.incr 2.incr", "1.base 1.incr 2.incr", ""),
            ("4.base 6.incr", "3.base 4.incr 5.incr 6.incr", "3.base 4.incr 5.incr 6.incr", "4.incr"),
            ("2.base 2.incr", "1.incr 2.incr", "1.incr 2.incr", ""),
            ("3.base 4.incr 5.incr", "4.base 4.incr 5.incr", "4.base 5.incr", ""),
            ("3.base 4.incr", "4.base 4.incr 5.incr", "4.base 5.incr", ""),
            ("3.base 4.incr", "5.base 5.incr 6.incr", "5.base 6.incr", ""),
            ("3.base 4.incr", "4.base 5.incr 6.incr", "4.base 5.incr 6.incr", "5.incr"),
            ("1.base 1.incr 2.incr", "1.base 2.base 2.incr", "2.base 2.incr", ""),
            ("1.base 1.incr", "2.base 1.incr", "2.base", ""),
            ("", "1.base 1.incr 2.incr", "1.base 1.incr 2.incr", ""),
            ("", "4.base 4.incr 5.incr", "4.base 4.incr 5.incr", "4.incr 5.incr"),
            ("", "3.base 4.base 4.incr 5.incr", "4.base 5.incr", "4.incr 5.incr"),
            ("", "2.base 1.incr", "2.base 1.incr", "1.incr"),
        ]:
            with self.subTest(listed=listed, present=present):
                self.copy(listed, present)
                self.assertEqual(self.repair(), (taken, doubted))
                self.rdbkit("convert", "dir", status=2)
                shell("gzip dir/*")
                self.assertEqual(self.repair(), (taken, doubted))

    def test_timestamps_settle_a_doubt(self):
        for second, taken in (900, "4.base 5.incr"), (1001, "4.base 4.incr 5.incr"):
            self.copy("", "4.base 4.incr 5.incr", {"4.base": 1000, "4.incr": second, "5.incr": 1002})
            self.assertEqual(self.repair(), (taken, ""))

    def test_the_advice_on_a_doubt_gives_the_other_choice(self):
        for present, moved, taken in [
            ("4.base 4.incr 5.incr", "4.incr", "4.base 5.incr"),
            ("3.base 4.base 4.incr 5.incr", "3.base", "4.base 4.incr 5.incr"),
        ]:
            self.copy("", present)
            os.remove(f"dir/x.{moved}.aof")
            self.assertEqual(self.repair()[0], taken)

    def test_an_increment_that_was_not_copied_is_named(self):
        for listed, present, number in [
            ("2.base 2.incr", "1.base 2.incr", 1),
            ("1.base 1.incr", "1.base 1.incr 3.incr", 2),
            ("1.base 1.incr", "2.base", 2),
        ]:
            self.copy(listed, present)
            self.assertEqual(self.repair()[0], present)
            self.assertIn(f"no increment {number},", " ".join(self.notes))

    def test_a_garbled_line_does_not_lose_its_increment(self):
        self.copy("", "1.base 1.incr 2.incr")
        put({"dir/x.manifest": manifest_of("1.base.aof") + b"garbled\n" + manifest_of("2.incr.aof")})
        self.assertEqual(self.repair()[0], "1.base 1.incr 2.incr")
