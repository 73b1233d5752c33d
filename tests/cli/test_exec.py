"""What `exec` does with files, scripts, clocks and releases. The server tests judge the commands themselves."""
import gzip
import os
import pty
import subprocess
from pathlib import Path

from support import raw
from support.program import PROGRAM, SERVER_FIXTURES, SHOP, ProgramTest, damaged, expected, fixture
from support.records import bytes_of, parse
from support.redis_server import resp

FAR = 4102444800000


class ExecTest(ProgramTest):
    def replies(self, *words, status=0):
        """Words with a space in them, or in capitals, are commands."""
        is_command = lambda word: isinstance(word, str) and (" " in word or word.isupper())  # noqa: E731
        arguments = [part for word in words for part in (["-c", word] if is_command(word) else [word])]
        return parse(self.rdbkit("exec", "--json", *arguments, status=status))

    def test_every_release_is_read_and_rewritten(self):
        readers = {"string": ["GET"], "list": ["LRANGE", 0, -1], "set": ["SMEMBERS"], "hash": ["HGETALL"]}
        touches = {
            "string": ["APPEND", ""],
            "list": ["LTRIM", 0, -1],
            "hash": ["HSET", "new?", 1],
            "set": ["SADD", "new?"],
        }
        touches["zset"] = ["ZADD", 1, "new?"]
        undo = {"hash": "HDEL", "set": "SREM", "zset": "ZREM"}
        for snapshot in SERVER_FIXTURES:
            with self.subTest(snapshot.name):
                records = [r for r in expected(snapshot) if r["type"] in touches]
                script = b""
                for record in records:
                    key, kind = bytes_of(record["key"]), record["type"]
                    script += resp("SELECT", record["db"]) + resp(touches[kind][0], key, *touches[kind][1:])
                    script += resp(undo[kind], key, "new?") if kind in undo else resp("PING")
                    script += resp(readers[kind][0], key, *readers[kind][1:]) if kind in readers else resp("ZCARD", key)
                replies = parse(self.rdbkit("exec", snapshot, "--json", "--now", 0, "-o", "a.rdb", "-f", input=script))
                for record, reply in zip(records, replies[3::4]):
                    value, kind = record["value"], record["type"]
                    reply = dict(zip(reply[::2], reply[1::2])) if kind == "hash" else reply
                    self.assertEqual(
                        sorted(reply) if kind == "set" else reply,
                        sorted(value) if kind == "set" else len(value) if kind == "zset" else value,
                    )
                self.rdbkit("diff", snapshot, "a.rdb")
                self.rdbkit("validate", "a.rdb", "--strict")

    def test_other_keys_keep_their_bytes(self):
        broken = raw.key(16, b"broken", raw.string(b"no listpack"))
        long_name = b"\x00\xc3\x05\x18\x00a\xe0\x0e\x00" + b"\x40\x01v"
        kept = b"".join(raw.RARE_REDIS_RECORDS[4:]) + long_name
        raw.write("in.rdb", raw.key(16, b"poisoned", raw.string(b"junk")), kept, broken)
        self.replies("in.rdb", "DEL poisoned", "-o", "out.rdb", status=2)
        self.assertRegex(self.errors, r'key "broken": .*\[bad_listpack\]')
        self.assertEqual(self.replies("in.rdb", "DEL poisoned broken", "TYPE doc", "-o", "out.rdb"), [2, "ReJSON-RL"])
        self.assertEqual(Path("out.rdb").read_bytes()[:-8], b"REDIS0014\xfe\x00" + kept + b"\xff")
        self.assertEqual(self.replies("in.rdb", "PING", "HGETALL broken", "-o", "b.rdb", status=2), ["PONG"])
        self.assertRegex(self.errors, r'in.rdb: offset \d+, key "broken": .*\[bad_listpack\]')
        self.assertFalse(Path("b.rdb").exists())

    def test_keys_of_any_type_are_renamed_with_all_that_they_have(self):
        raw.write("in.rdb", *raw.RARE_REDIS_RECORDS)
        before = self.records("in.rdb")
        keys = [record["key"] for record in before if "key" in record]
        self.replies("in.rdb", "--now", 0, *[f"RENAME '{key}' 'new {key}'" for key in keys], "-o", "out.rdb")
        self.assertCountEqual(
            self.records("out.rdb"), [r | {"key": f"new {r['key']}"} if "key" in r else r for r in before]
        )
        self.replies("in.rdb", "--now", 0, "SADD tagged n", "DEL parted", "-o", "b.rdb")
        after = {record.get("key"): record for record in self.records("b.rdb")}
        tagged = next(record for record in before if record.get("key") == "tagged")
        self.assertEqual(after["tagged"], tagged | {"value": ["m", "n"], "encoding": "listpack"})
        self.replies("in.rdb", "DEL slots", "-o", "c.rdb")
        self.assertEqual(self.records("c.rdb"), before[:-1])

    def test_field_expiry_is_kept(self):
        value = {"stays": "1", "counted": "1", "replaced": "1", "lapsed": "1", "plain": "1"}
        expiries = {"stays": FAR, "counted": FAR + 1, "replaced": FAR + 2, "lapsed": 5}
        record = {"db": 0, "key": "h", "type": "hash", "value": value, "element_expires_at_ms": expiries}
        record["expiry_is_ms"] = True
        for target, encoding in ("redis-7.4", "listpackex"), ("valkey-9.0", "hashtable"):
            self.snapshot("in.rdb", [record], "--target", target)
            commands = ["HINCRBY h counted 1", "HSET h replaced 2", "HGET h lapsed", "HLEN h", "OBJECT ENCODING h"]
            self.assertEqual(self.replies("in.rdb", *commands, "-o", "out.rdb", "-f"), [2, 0, None, 4, encoding])
            want = record | {"value": value | {"counted": "2", "replaced": "2"}}
            want["element_expires_at_ms"] = {name: time for name, time in expiries.items() if name != "replaced"}
            self.assert_same([want], self.records("out.rdb"))
        self.replies("in.rdb", "HSET h more 1", "-o", "old.rdb", "--target", "redis-7.0", status=2)
        self.assertIn('key "h": redis-7.0 cannot hold the expiry of 4 fields', self.errors)
        self.assertFalse(Path("old.rdb").exists())

    def test_the_clock_stands_at_the_save_time(self):
        ctime = b"\xfa" + raw.string(b"ctime") + raw.string(b"1600000000")
        keys = [b"\xfc" + raw.time(1600000000000 + ms) + raw.key(0, b"%d" % ms, b"\x01v") for ms in (-1, 0, 60000)]
        raw.write("in.rdb", ctime, *keys)
        self.assertEqual(
            self.replies("in.rdb", "KEYS *", "DBSIZE", "TTL 60000", "GET -1"), [["0", "60000"], 2, 60, None]
        )
        for now, left in (1600000059000, 1), ("2020-09-13T12:27:10Z", 30), ("2020-09-13", 44860), ("now", -2):
            self.assertEqual(parse(self.rdbkit("exec", "in.rdb", "--json", "--now", now, "-c", "TTL 60000")), [left])
        self.replies("in.rdb", "SET new 1", "-o", "out.rdb")
        self.assertEqual(len(self.records("out.rdb")), 4)
        for wrong, message in ("1600000000", "looks like seconds"), ("2020-02-30", "is not Unix milliseconds"):
            self.rdbkit("exec", "--now", wrong, status=2)
            self.assertIn(message, self.errors)

    def test_an_expiry_in_seconds_gets_a_warning(self):
        self.assertEqual(self.replies("SET k v PXAT 1900000000", "EXISTS k"), ["OK", 0])
        self.assertIn('the expiry 1900000000 of "k" looks like seconds', self.errors)

    def test_what_a_target_drops_is_not_announced(self):
        self.replies(fixture("redis-8.8"), "PING", "--target", "redis-7.0", "--allow-loss", "-o", "a.rdb")
        self.rdbkit("validate", "a.rdb", "--strict")

    def test_encodings_are_those_of_the_target(self):
        commands = ["RPUSH l a", "SADD s a", "HSET h f v", "ZADD z 1 a", f"SET t {'x' * 41}", f"RPUSH m {'x' * 9000} b"]
        commands += [f"OBJECT ENCODING {key}" for key in "lshztm"] + ["LPOP m", "OBJECT ENCODING m"]
        for target, want in {
            "redis-2.8": "ziplist hashtable ziplist ziplist raw linkedlist linkedlist",
            "redis-6.2": "quicklist hashtable ziplist ziplist embstr quicklist quicklist",
            "redis-7.2": "listpack listpack listpack listpack embstr quicklist listpack",
            "redis-8.8": "listpack listpack listpack listpack raw quicklist listpack",
            "valkey-9.1": "listpack listpack listpack listpack embstr quicklist listpack",
        }.items():
            replies = self.replies(*commands, "--target", target, "-o", f"{target}.rdb")
            self.assertEqual(replies[6:12] + replies[13:], want.split())
            self.rdbkit("validate", f"{target}.rdb", "--strict", "--target", target)
            self.rdbkit("diff", f"{target}.rdb", "redis-2.8.rdb")

    def test_the_cascade_of_redis_6_2_is_reproduced(self):
        items = next(r["value"] for r in expected(fixture("redis-6.2")) if r.get("key") == "list:cascade")
        script = resp("RPUSH", "l", *items) + resp("LPUSH", "l", "x" * 300) + resp("LPOP", "l")
        self.rdbkit("exec", "--target", "redis-6.2", "--set", "rdbcompression=no", "-o", "a.rdb", input=script)
        self.assertIn(b"\xfe\xfd\x00\x00\x00\x40\xfa" + items[1].encode(), Path("a.rdb").read_bytes())

    def test_scripts_as_people_save_them(self):
        script = '# a fixture\nSET colour #fff\n\n  rpush \'my list\' "a\\tb" é\nLRANGE "my list" 0 -1\nGET colour\n'
        forms = [
            script,
            script[:-1],
            script.replace("\n", "\r\n"),
            script.replace("\n", "\r"),
            script.replace("\n", " \n"),
        ]
        encoded = [form.encode() for form in forms] + [script.encode(c) for c in ("utf-8-sig", "utf-16")]
        encoded.append(("\ufeff" + script).encode("utf-16-be"))
        encoded += [gzip.compress(encoded[0]), b"\xef\xbb\xbf" + resp("SET", "colour", "#fff") + encoded[0][27:]]
        for form in encoded:
            self.assertEqual(parse(self.rdbkit("exec", "--json", input=form)), ["OK", 2, ["a\tb", "é"], "#fff"])
            self.assertIn("nothing was saved", self.errors)
        replies = parse(self.rdbkit("exec", "--json", input=script.encode("cp1252"), status=1))
        self.assertRegex(replies[1]["error"], "line 4: .*legacy code page")

    def test_a_failed_command_does_not_stop_the_rest(self):
        script = b'SET a "open\nEVAL x 0\nGET\n' + resp("SET", "k", b"\xff") + b"GET k\nquit\nGET k"
        replies = parse(self.rdbkit("exec", "--json", "--keep-going", "-o", "a.rdb", input=script, status=1))
        self.assertIn("line 1: a quote is not closed", replies[0]["error"])
        self.assertEqual(replies[1], {"error": "ERR unsupported command 'EVAL'"})
        self.assertEqual(
            replies[2:], [{"error": "ERR wrong number of arguments for 'get' command"}, "OK", "base64:/w=="]
        )
        self.assertEqual(len(self.records("a.rdb")), 1)
        self.assertNotIn(b"\x1b", self.rdbkit("exec", "-c", "\x1b[2J", "-c", "EXPIRE k 1 \x1b[2J", status=1))

    def test_broken_input_saves_nothing(self):
        for script in (
            b"*2\r\n$3\r\nGET\r\n$5\r\nk",
            b"*1\r\n$4294967296\r\n",
            b"*x\r\n",
            b"*1\r\n$1\r\nab\r\n",
            b"*-1\r\n",
        ):
            self.rdbkit("exec", "-o", "a.rdb", input=b"SET k v\n" + script, status=2)
            self.assertRegex(self.errors, r"standard input: offset \d+: .*\[(truncated|bad_command)\]")
        self.rdbkit("exec", "-o", "a.rdb", input=SHOP.read_bytes(), status=2)
        self.rdbkit("exec", damaged("zeroed-block"), "-c", "GET k", "-o", "a.rdb", status=2)
        self.assertIn("rdbkit repair", self.errors)
        self.assertEqual(os.listdir(), [])

    def test_what_is_there_twice_is_not_guessed_at(self):
        twice = raw.key(0, b"k", b"\x01a") + raw.key(0, b"k", b"\x01b") + raw.key(2, b"s", b"\x02\x01m\x01m")
        raw.write("in.rdb", twice)
        for command, code in ("GET k", "duplicate_key"), ("SCARD s", "duplicate_member"):
            self.replies("in.rdb", command, status=2)
            self.assertIn(code, self.errors)
        self.assertEqual(self.replies("in.rdb", "DEL k s", "DBSIZE", "-o", "out.rdb"), [2, 0])
        self.rdbkit("validate", "out.rdb", "--strict")

    def test_json_pipes_and_standard_output(self):
        self.assertEqual(self.replies(SHOP.with_suffix(".jsonl"), "TYPE bestsellers"), ["zset"])
        self.assertEqual(self.errors, "")
        saved = self.rdbkit("exec", "-", "-c", "FLUSHALL", "-c", "SET k v", "-o", "-", input=SHOP.read_bytes())
        self.assertEqual(self.errors, "OK\nOK\n")
        self.assertEqual([r["key"] for r in parse(self.rdbkit("convert", "-", input=saved)) if "key" in r], ["k"])
        self.rdbkit("validate", "-", "--strict", input=saved)
        self.rdbkit("exec", "-", input=saved, status=2)
        self.rdbkit("exec", SHOP, "-c", "PING", "-o", SHOP, "--force", status=2)

    def test_a_program_gets_each_reply_before_its_next_command(self):
        """Each key after the first is found through the index."""
        snapshot = fixture("redis-7.0")
        with subprocess.Popen([PROGRAM, "exec", snapshot, "--json"], stdin=-1, stdout=-1, bufsize=0) as process:
            for record in [record for record in expected(snapshot) if "key" in record]:
                process.stdin.write(b"SELECT %d\r\n# next\r\n" % record["db"])
                self.assertEqual(process.stdout.readline(), b'"OK"\n')
                process.stdin.write(resp("TYPE", bytes_of(record["key"])))
                self.assertEqual(parse(process.stdout.readline()), [record["type"]])

    def test_the_prompt(self):
        ours, theirs = pty.openpty()
        environment = os.environ | {"TERM": "dumb"}
        with subprocess.Popen(
            [PROGRAM, "exec", "-o", "a.rdb"], stdin=theirs, stdout=theirs, stderr=theirs, env=environment
        ):
            for prompt, line in (b"rdbkit> ", "select 2"), (b"rdbkit[2]> ", "set k é"), (b"OK\r\nrdbkit[2]> ", "exit"):
                shown = b""
                while prompt not in shown:
                    shown += os.read(ours, 1000)
                os.write(ours, line.encode() + b"\n")
        os.close(ours)
        os.close(theirs)
        self.assert_same([{"db": 2, "key": "k", "type": "string", "value": "é"}], self.records("a.rdb"))

    def test_a_hash_whose_fields_have_all_expired_is_not_seen(self):
        record = {"key": "h", "type": "hash", "value": {"f": "v"}, "element_expires_at_ms": {"f": 1700000000000}}
        for now, count in (1700000000000, b"1"), (1700000000001, b"0"):
            words = "exec", self.snapshot("a.rdb", [record]), "--now", now, "--json"
            self.assertEqual(self.rdbkit(*words, "-c", "EXISTS h", "-c", "DBSIZE").split(), [count, count])

    def test_a_hash_can_move_ahead_of_its_template(self):
        records = *raw.strings(b"k", 1), b"\xf2\x07\x01\x01f", raw.key(32, b"h", b"\x07\x01v")
        self.rdbkit("exec", raw.write("a.rdb", *records, header=b"REDIS0015"), "-c", "RENAME h k:0", "-o", "out.rdb")
        self.assertEqual([record["value"] for record in self.records("out.rdb")], [{"f": "v"}])
