"""The newest versions, the dialects and RedisJSON, from the fixtures that support/from_reference.py spells out."""
import json
import shutil
from pathlib import Path

from support import from_reference as made
from support import raw
from support.from_reference import FAR, FOLDER
from support.program import ProgramTest, expected
from support.records import parse

SUMMARY = FOLDER / "dfs/dump-summary.dfs"
FILES = sorted(FOLDER.glob("*.rdb"))


def stated(records):
    return [{k: v for k, v in record.items() if k not in ("encoding", "module_version")} for record in records]


class DialectTest(ProgramTest):
    def report(self, *words, status=0):
        return json.loads(self.rdbkit("validate", "--json", *words, status=status))

    def test_every_command_reads_them(self):
        for path in [*FILES, SUMMARY]:
            with self.subTest(path.name):
                want = expected(path)
                self.assertEqual(stated(self.records(path)), want)
                self.assertEqual(self.report(path, "--strict")["keys"], len(want))
                self.assertIn(b"%d keys, " % len(want), self.rdbkit("dump", path, "--full"))
                self.assertIn(b"end of the snapshot", self.rdbkit("dump", path, "--layout"))
                self.rdbkit("convert", path, "-o", "a.jsonl", "-f")
                self.rdbkit("diff", path, "a.jsonl")
                self.assertEqual(len(parse(self.rdbkit("convert", path, "--sort"))), len(want))
                self.assertEqual(self.rdbkit("convert", path, "--sort"), self.rdbkit("convert", "a.jsonl", "--sort"))
                for copy in ["convert"], ["repair"], ["exec", "-c", "SET new 1", "-c", "DEL new"]:
                    self.rdbkit(copy[0], path, *copy[1:], "-o", "a.rdb", "-f")
                    self.assertEqual(stated(self.records("a.rdb")), want, copy)
                if path != SUMMARY:
                    self.assertEqual(stated(parse(self.rdbkit("convert", "-", input=path.read_bytes()))), want)

    def test_a_cut_at_any_length_is_an_error(self):
        shutil.copytree(SUMMARY.parent, "dfs")
        whole = Path("dfs/dump-0000.dfs").read_bytes().rstrip(b"\0")
        for size in range(0, len(whole), 7):
            Path("dfs/dump-0000.dfs").write_bytes(whole[:size])
            self.assertFalse(self.report("dfs", status=1)["read_to_end"])
        cuts = []
        for path in FILES:
            for size in range(9, min(path.stat().st_size, 700)):
                cuts.append(Path(f"{path.stem}-{size}"))
                cuts[-1].write_bytes(path.read_bytes()[:size])
        self.assertEqual(
            {report["valid"] for report in parse(self.rdbkit("validate", "--json", *cuts, status=1))}, {False}
        )

    def test_what_a_target_lacks_is_named(self):
        losses = {
            "redis-17": ["expiry of 1 member", "no-evict flag", "redis:gcra value"],
            "valkey-81": ["valkey:path-hash value"],
            "keydb": ['key "set": redis-8.8 cannot hold the expiry of 1 member', 'key "zset"', "keydb:cron value"],
            "dragonfly": ["expiry of 1 member", "memcached flags", "dragonfly:bloom value", "dragonfly:cuckoo value"],
        }
        for name, named in losses.items():
            self.rdbkit("convert", FOLDER / f"{name}.rdb", "-o", "a.rdb", "--target", "redis-8.8", status=2)
            for loss in named:
                self.assertIn(loss, self.errors)
            self.assertNotIn('key "hash"', self.errors)
            self.rdbkit("convert", FOLDER / f"{name}.rdb", "--to", "resp", "--target", "redis-8.8", status=2)
            self.assertIn(
                "--allow-loss", self.report(FOLDER / f"{name}.rdb", "--target", "redis-8.8", status=1)["advice"]
            )
        for name, dialect in ("enterprise", "Redis Enterprise"), ("keydb", "KeyDB"), ("dragonfly", "Dragonfly"):
            self.assertEqual(self.report(FOLDER / f"{name}.rdb", "--target", "redis-8.8", status=1)["dialect"], dialect)
            self.rdbkit("convert", FOLDER / f"{name}.rdb", "-o", "a.rdb", "-f", "--target", "redis-8.8", "--allow-loss")
            self.assertNotIn("dialect", self.report("a.rdb", "--target", "redis-8.8", "--strict"))
            for record in [record for record in self.records("a.rdb") if record["key"] == "hash"]:
                self.assertIn(stated([record])[0], expected(FOLDER / f"{name}.rdb"))

    def test_json_with_member_expiry_becomes_rdb_17(self):
        want = expected(FOLDER / "redis-17.rdb")[:3]
        self.assertTrue(self.snapshot("a.rdb", want).read_bytes().startswith(b"REDIS0017"))
        self.assertEqual(stated(self.records("a.rdb")), want)
        self.rdbkit("exec", "a.rdb", "-c", "SADD plain d", "-c", "SREM packed a", "-o", "b.rdb")
        want[0] = made.record("packed", "set", ["5"])
        want[1]["value"].append("d")
        self.assertEqual(stated(self.records("b.rdb")), want)
        want[1]["element_expires_at_ms"] = {"b": FAR + 6}
        del want[2]["no_evict"]
        changes = parse(self.rdbkit("diff", "b.rdb", self.snapshot("c.rdb", want), "--json", status=1))
        self.assertEqual({c["key"]: c["what"] for c in changes}, {"plain": ["element_expiry"], "pinned": ["metadata"]})
        self.rdbkit("diff", "b.rdb", "c.rdb", "--patch", "--target", "redis-8.8", status=2)

    def test_exec_keeps_a_dialect_on_the_keys_that_it_changes(self):
        edits = ["HSET hash new 1", "HDEL hash new", "SADD set new", "SREM set new"]
        for name, more in ("keydb", ["ZADD zset 1 new", "ZREM zset new"]), ("dragonfly", ["APPEND flagged ''"]):
            for now in 0, FAR + 1:
                script = "\n".join(edits + more if now == 0 else edits[:2]).encode()
                self.rdbkit("exec", FOLDER / f"{name}.rdb", "--now", now, "-o", "a.rdb", "-f", input=script)
                want = expected(FOLDER / f"{name}.rdb")
                self.assert_same(want, self.records("a.rdb"))

    def test_no_file_of_a_set_is_replaced_or_passed_over(self):
        shutil.copytree(SUMMARY.parent, "dfs")
        self.rdbkit("repair", "dfs", "-f", "-o", "dfs/dump-0001.dfs", status=2)
        self.assertIn("also an input", self.errors)
        raw.write("dfs/dump-0002.dfs", raw.key(0, b"extra", b"\x01v"), header=made.DRAGONFLY_HEADER)
        self.assertEqual(len(self.records(*Path("dfs").glob("*.dfs"))), len(expected(SUMMARY)) + 1)
        self.rdbkit("convert", "dfs", "--key", "none", "--allow-empty", "-o", "empty.rdb")
        self.report("empty.rdb")

    def test_repair_saves_the_split_keys_before_the_damage(self):
        shutil.copytree(SUMMARY.parent, "dfs")
        shard = Path("dfs/dump-0000.dfs")
        shard.write_bytes(shard.read_bytes().rstrip(b"\0")[:-1])
        self.assertIn(b"1 shard after it went unread", self.rdbkit("repair", "dfs", "-o", "a.rdb", status=1))
        self.assert_same(expected(SUMMARY)[:-1], self.records("a.rdb"))

    def test_repair_does_not_take_a_damaged_tag_for_a_dialect(self):
        keys = [raw.key(30 if number == 20 else 0, b"key:%d" % number, b"\x05value") for number in range(40)]
        Path("a.rdb").write_bytes(b"REDIS0009" + b"".join(keys) + b"\xff" + b"checksum")
        self.rdbkit("repair", "a.rdb", "-o", "b.rdb", status=1)
        self.assertEqual(self.report("b.rdb", "--target", "redis-6.2")["keys"], 39)

    def test_template_hashes_leave_their_file_whole(self):
        path = FOLDER / "redis-15.rdb"
        self.rdbkit("convert", path, "--key", "plain", "-o", "a.payload")
        self.assertEqual(self.records("a.payload")[0]["value"], {"id": "5", "name": "Bo"})
        other = raw.write("b.rdb", b"\xf2\x07\x01\x01x" + raw.key(32, b"k", b"\x07\x01v"), header=b"REDIS0015")
        self.rdbkit("convert", path, other, "-o", "both.rdb")
        self.assert_same(expected(path) + [made.record("k", "hash", {"x": "v"})], self.records("both.rdb"))
        commands = ["-c", "HSET plain id 6", "-c", "RENAME packed moved", "-c", "HGET moved name"]
        self.assertEqual(parse(self.rdbkit("exec", path, *commands, "--json", "-o", "c.rdb")), [0, "OK", "Ada"])
        self.assertEqual(len(parse(self.rdbkit("diff", path, "c.rdb", "--json", status=1))), 3)

    def test_many_batches_and_values_larger_than_one(self):
        """What lies before or after a key must stay with it, wherever the input is cut."""
        names = [b"member:%09d" % number for number in range(150_000)]
        huge = raw.key(2, b"huge", raw.length(len(names)) + made.strings(*names))
        small = [raw.key(2, name, b"\x01\x01m") + made.subexpire(b"m", FAR) for name in names[:9000]]
        keydb = raw.write("keydb.rdb", *small, huge, made.subexpire(names[-1], FAR), header=b"REDIS0009")
        hashes = [
            b"\xf2" + raw.length(n) + b"\x01" + raw.string(b"%d" % n) + raw.key(32, name, raw.length(n // 2) + b"\x01v")
            for n, name in enumerate(names[:20000])
        ]
        templates = raw.write("templates.rdb", *hashes, header=b"REDIS0015")
        pieces = [made.piece(1, huge[at : at + 70000]) for at in range(0, len(huge), 70000)]
        dragonfly = raw.write(
            "a.dfs", made.block("lz4", b"".join(pieces[:-1])), pieces[-1], header=made.DRAGONFLY_HEADER
        )
        for path, check in {
            keydb: lambda got: [len(record["element_expires_at_ms"]) for record in got] == [1] * 9001,
            templates: lambda got: [record["value"] for record in got] == [{str(n // 2): "v"} for n in range(20000)],
            dragonfly: lambda got: [len(record["value"]) for record in got] == [len(names)],
        }.items():
            self.assertTrue(check(self.records(path, "--threads", 3)), path)
            self.assertTrue(check(parse(self.rdbkit("convert", "-", input=path.read_bytes()))), path)

    def test_damage_has_its_code(self):
        def bitmap(size, blob):
            return raw.key(33, b"k", raw.length(size) + raw.string(blob))

        one = b"\x01" + bytes(11) + b"\x3a\x30\0\0\x01\0\0\0" + b"\0\0\x01\0" + bytes(4)
        for header, body, code in [
            (b"REDIS0015", raw.key(32, b"k", b"\x07\x01v"), "bad_template"),
            (b"REDIS0015", b"\xf2\x07\x01\x01a" * 2, "bad_template"),
            (b"REDIS0015", b"\xf2\x07\x00", "bad_template"),
            (b"REDIS0015", b"\xf2\x07\x01\x01a" + raw.key(30, b"k", raw.listpack(7, 1, 2)), "bad_template"),
            (b"REDIS0015", raw.key(31, b"k", b"\x01\x02\x01a\x01a\x01v\x01v"), "duplicate_field"),
            (b"REDIS0015", b"\xf2\x07\x02\x01a\x01a", "duplicate_field"),
            (b"REDIS0014", raw.key(30, b"k", raw.listpack(7)), "unknown_tag"),
            (b"REDIS0016", bitmap(1, one + b"\x01\0\x08\0"), "bad_bitmap"),
            (b"REDIS0016", bitmap(9, one + b"\x08\0\x01\0"), "bad_bitmap"),
            (b"REDIS0016", bitmap(9, b"\xff" * 8), "bad_bitmap"),
            (b"REDIS0017", raw.key(34, b"k", raw.time(0) + raw.listpack(b"a", b"soon")), "bad_expiry"),
            (b"REDIS0009", raw.key(0, b"k", b"\x01v") + made.subexpire(b"m", 5), "bad_aux"),
            (b"REDIS0009", raw.key(2, b"k", b"\x01\x01m") + made.subexpire(b"m", -5), "bad_expiry"),
            (b"REDIS0009", raw.key(32, b"k", b"\x01\x01m\x01x"), "bad_expiry"),
            (b"REDIS0009", raw.key(35, b"k", made.lengths(2**40, 2**40, 0)), "truncated"),
            (made.DRAGONFLY_HEADER, b"\xca\x05hello", "bad_compression"),
            (made.DRAGONFLY_HEADER, made.piece(1, raw.key(0, b"k", b"\x05v")), "truncated"),
        ]:
            findings = self.report(raw.write("a.rdb", body, header=header), status=1)["findings"]
            self.assertEqual([finding["code"] for finding in findings], [code], body)

    def test_a_command_among_the_keys_is_data(self):
        for snapshot in made.INLINE_COMMAND, made.DRAGONFLY_HEADER + b"\xd2\x01\x01x" + made.END:
            Path("a.rdb").write_bytes(snapshot)
            self.rdbkit("convert", "a.rdb", status=2)
            self.assertIn("1 command", self.errors)
            self.rdbkit("convert", "a.rdb", "--allow-loss=trailing-data")
            self.rdbkit("repair", "a.rdb", "-o", "b.rdb", "-f", status=1)
            self.assertIn(b"whose change the keys lack", self.rdbkit("dump", "a.rdb", status=1))

    def test_a_newer_version_is_tried_only_on_request(self):
        for header in b"REDIS0018", b"VALKEY083":
            path = raw.write("a.rdb", raw.key(0, b"k", b"\x01v"), header=header)
            self.rdbkit("dump", path, status=2)
            self.assertIn("--try-newer", self.errors)
            self.rdbkit("repair", path, "-o", "c.rdb", status=2)
            for words in ["dump"], ["dump", "--layout"], ["validate"], ["diff", path], ["exec", "-c", "GET k"]:
                self.rdbkit(words[0], path, *words[1:], "--try-newer")
            for command in "convert", "repair":
                self.rdbkit(command, path, "--try-newer", "--target", "redis-7.0", "-o", "b.rdb", "-f")
                self.assertEqual(stated(self.records("b.rdb")), [made.record("k", "string", "v")])
            raw.write("a.rdb", raw.key(0, b"k", b"\x01v"), raw.key(55, b"new", b"\x01v"), header=header)
            self.assertEqual(len(parse(self.rdbkit("convert", path, "--try-newer", status=2))), 1)
            self.assertIn("unknown_tag", self.errors)

    def test_a_summary_stands_for_its_shards(self):
        want = expected(SUMMARY)
        self.assert_same(want, self.records(SUMMARY.parent))
        self.assert_same(want, self.records(*SUMMARY.parent.glob("*.dfs")))
        self.assert_same(want, self.records(*SUMMARY.parent.glob("*-000?.dfs")))
        self.rdbkit("convert", "-", input=SUMMARY.read_bytes(), status=2)
        self.assertIn("keys are in other files", self.errors)
        shutil.copytree(SUMMARY.parent, "dfs")
        Path("dfs/dump-0001.dfs").unlink()
        self.rdbkit("convert", "dfs", "-o", "a.rdb", status=2)
        self.assertIn("dump-0001.dfs", self.errors)

    def test_documents_are_shown_and_compared_as_json(self):
        path = FOLDER / "redis-json.rdb"
        shown = '{"name":"Zoë\\n","tags":[true,null,-3,1.5],"big":18446744073709551615}'.encode()
        self.assertEqual(self.rdbkit("dump", path).count(shown), 2)
        as_text, as_cbor, _ = [record | {"key": "k"} for record in self.records(path)]
        self.rdbkit("diff", self.snapshot("a.rdb", [as_text]), self.snapshot("b.rdb", [as_cbor]))
        del as_text["document"]
        self.snapshot("c.rdb", [as_text | {"value": [{"string": '{"name":"\u202e"}'}]}])
        for options, want in ([], b'\n+ $.name = "\\'), (["--raw"], b"- " + shown + b'\n+ {"name":"\\'):
            lines = self.rdbkit("diff", "b.rdb", "c.rdb", *options, status=1)
            self.assertIn(want, lines)
            self.assertNotIn("\u202e".encode(), lines)

    def test_what_is_no_document_stays_bytes(self):
        cbors = [
            b"",
            b"\x81" * 100000,
            b"\x7f" * 100000,
            b"\xc6" * 100000,
            b"\x9b" + b"\xff" * 8,
            b"\xa1\x01\x02",
            b"\x61\xff",
        ]
        cbors += [b"\xf9\x7c\x00", b"\x01\x01", b"\x41a", b"\xd8\x45\x41a"]
        texts = [
            b'1},"db":{"a":2',
            b"1 2",
            b"[" * 300 + b"]" * 300,
            b'"\xff"',
            b"\xef\xbb\xbf1",
            b"1\x00}",
            b'"\n"',
            b"tr ue",
        ]
        keys = [made.cbor_value(b"c%d" % number, cbor) for number, cbor in enumerate(cbors)]
        keys += [raw.key(7, b"t%d" % n, raw.MODULE_ID + b"\x05" + raw.string(t) + b"\x00") for n, t in enumerate(texts)]
        records = self.records(raw.write("a.rdb", *keys))
        self.assertEqual([record["key"] for record in records if "document" in record or record["db"] != 0], [])
        self.assertEqual(len(records), len(keys))
        self.rdbkit("dump", "a.rdb", "--full", "--allow-loss=undecoded-values")
