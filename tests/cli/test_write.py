"""JSON to snapshots, one release to another, and reshaping."""
import json
from pathlib import Path

from support import raw
from support.program import SERVER_FIXTURES, SHOP, TARGETS, ProgramTest, expected, fixture
from support.random_data import DataMaker
from support.records import BOOKKEEPING, held_by, parse, to_lines


def key(kind, value, name="k", **more):
    return {"db": 0, "key": name, "type": kind, "value": value} | more


class JsonInputTest(ProgramTest):
    def test_snapshot_to_json_to_snapshot_loses_nothing(self):
        rare = [
            raw.write("rare.rdb", *raw.RARE_REDIS_RECORDS),
            raw.write("valkey.rdb", *raw.RARE_VALKEY_RECORDS, header=b"VALKEY080"),
        ]
        for path in SERVER_FIXTURES + rare:
            with self.subTest(path.name):
                self.rdbkit("convert", path, "-o", "a.jsonl", "--force")
                self.rdbkit("convert", "a.jsonl", "-o", "a.rdb", "--force")
                self.rdbkit("validate", "a.rdb", "--strict")
                self.rdbkit("diff", path, "a.rdb")
                # RDB 9 has no stream counters, and RDB 10, the oldest that is written for JSON, must have some.
                if path.read_bytes()[5:9] != b"0009":
                    self.assertEqual(self.records("a.rdb"), self.records(path))

    def test_the_oldest_version_that_holds_the_data_is_chosen(self):
        consumer = {"name": "c", "seen_at_ms": 1, "active_at_ms": 1}
        for record, header in [
            (key("set", ["a"]), b"REDIS0010"),
            (key("set", ["a"], encoding="listpack"), b"REDIS0011"),
            (key("stream", {"groups": [{"name": "g", "consumers": [consumer]}]}), b"REDIS0011"),
            (key("hash", {"a": "b"}, element_expires_at_ms={"a": 5}), b"REDIS0012"),
            (key("stream", {"idempotency": {"window_s": 5}}), b"REDIS0013"),
            (key("array", {"0": "a"}), b"REDIS0014"),
            (key("hash", {"a": "b"}, element_expires_at_ms={"a": 2**50}), b"VALKEY080"),
        ]:
            Path("a.jsonl").write_bytes(to_lines([key("string", "first", "other"), record]))
            self.assertEqual(self.rdbkit("convert", "a.jsonl", "--to", "rdb")[:9], header, record)

    def test_the_chosen_release_gets_what_naming_it_would_give(self):
        records = [
            key("list", ["x" * 9000]),
            key("zset", {"a": 0.1}, "z"),
            key("stream", {"entries_added": 0, "groups": [{"name": "g", "entries_read": 100}]}, "s"),
        ]
        chosen, named = self.snapshot("a.rdb", records), self.snapshot("b.rdb", records, "--target", "redis-7.0")
        self.assertTrue(named.read_bytes()[:-8].endswith(chosen.read_bytes()[9:-8]))

    def test_the_encoding_is_forced_where_it_can_be_and_else_follows_the_thresholds(self):
        many = [str(number) for number in range(600)]
        for record, options, encoding in [
            (key("hash", {"a": "x" * 99}, encoding="ziplist"), [], "ziplist"),
            (key("hash", {"a": "b"}, encoding="zipmap"), [], "zipmap"),
            (key("list", ["a"], encoding="linkedlist"), [], "linkedlist"),
            (key("set", many, encoding="intset"), [], "intset"),
            (key("set", ["a"], encoding="intset"), [], "hashtable"),
            (key("hash", {"a": "b"}, encoding="listpack"), ["--target", "redis-6.2"], "ziplist"),
            (key("hash", {"a": "x" * 64}), [], "listpack"),
            (key("hash", {"a": "x" * 65}), [], "hashtable"),
            (key("set", many[:512]), [], "intset"),
            (key("set", many[:513]), [], "hashtable"),
            (key("set", ["a"]), ["--target", "redis-7.2"], "listpack"),
            (key("zset", dict.fromkeys(many[:129], 1)), [], "skiplist"),
            (key("list", many[:512]), ["--target", "redis-3.0"], "ziplist"),
            (key("list", many), ["--target", "redis-3.0"], "linkedlist"),
            (key("hash", {"a": 1, "b": 2}), ["--set", "hash-max-ziplist-entries=1"], "hashtable"),
            (key("zset", {"x" * 999: 1}), ["--set", "zset-max-listpack-value=1kb"], "listpack"),
        ]:
            self.assertEqual(self.records(self.snapshot("a.rdb", [record], *options))[0]["encoding"], encoding, record)

    def test_compression_settings(self):
        def layout(*settings):
            options = [word for setting in settings for word in ("--set", setting)]
            return self.rdbkit("dump", self.snapshot("a.rdb", [key("list", ["x" * 99] * 5)], *options), "--layout")

        self.assertEqual(layout("list-max-ziplist-size=1").count(b"LZF data"), 5)
        self.assertEqual(layout("list-max-ziplist-size=1", "rdbcompression=no").count(b"LZF data"), 0)
        self.assertEqual(
            layout("list-max-ziplist-size=1", "rdbcompression=no", "list-compress-depth=1").count(b"LZF data"), 3
        )
        self.assertIn(b"checksum: not computed", layout("rdbchecksum=no"))
        self.rdbkit("convert", SHOP, "-o", "b.rdb", "--set", "maxmemory=1", status=2)
        self.assertIn("list-compress-depth", self.errors)

    def test_text_as_people_save_it_gives_the_same_snapshot(self):
        records = self.records(SHOP)
        lines, clean = to_lines(records), self.snapshot("a.rdb", records).read_bytes()
        backwards = [dict(reversed((record | {"type": record["type"].upper()}).items())) for record in records]
        for text in [
            b"\xef\xbb\xbf" + lines,
            lines.decode().encode("utf-16"),
            ("\ufeff" + lines.decode()).encode("utf-16-be"),
            lines.replace(b"\n", b"\r\n\r\n"),
            lines.rstrip(),
            json.dumps(records, indent=2).encode(),
            "".join(json.dumps(record, indent=0) for record in records).encode(),
            to_lines(backwards),
        ]:
            self.assertEqual(self.rdbkit("convert", "-", "--to", "rdb", input=text), clean, text[:60])

    def test_utf16_without_a_mark_is_refused(self):
        for encoding in "utf-16-le", "utf-16-be":
            for text, words in [
                ('{"key":"a","type":"string","value":"1"}\n', ["convert", "-"]),
                ("SET a 1\n", ["exec"]),
                ("bestsellers\n", ["convert", SHOP, "--keys-from", "-"]),
            ]:
                self.rdbkit(*words, input=text.encode(encoding), status=2)
                self.assertIn("with a byte-order mark", self.errors)

    def test_a_number_stands_for_the_text_it_was_written_as(self):
        text = b'{"key":7,"type":"list","value":[1.50,-0,18446744073709551616,1e3]}'
        self.assertEqual(
            parse(self.rdbkit("convert", "-", input=text)),
            [key("list", ["1.50", "-0", "18446744073709551616", "1e3"], "7")],
        )

    def test_bad_input_names_the_line_the_key_and_the_cause(self):
        entry = '{"id":"2-0","fields":[["f","v"]]}'
        for rest, cause in [
            ('"type":"string","value":"v"', None),
            ('"type":"string","value":"v",', "not JSON"),
            ('"type":"string","value":"caf\udce9"', "legacy code page"),
            ('"type":"strung","value":"v"', '"strung" is no type'),
            ('"type":"string"', 'needs "value"'),
            ('"type":"string","value":"a","value":"b"', '"value" twice'),
            ('"type":"string","value":"base64:a"', "not padded Base64"),
            ('"type":"string","value":"v","db":-1', "db must be a whole number"),
            ('"type":"string","value":"v","expires_at_ms":1.5', "whole number"),
            ('"type":"list","value":{"a":"b"}', "must be an array, but is an object"),
            ('"type":"list","value":[null]', "but is null"),
            ('"type":"set","value":["7",7]', 'member "7" appears twice'),
            ('"type":"hash","value":{"a":"1","base64:YQ==":"2"}', 'field "a" appears twice'),
            ('"type":"hash","value":{"a":"1"},"element_expires_at_ms":{"b":4102444800000}', "no such field"),
            ('"type":"list","value":["a"],"element_expires_at_ms":{"a":4102444800000}', "only a hash"),
            ('"type":"zset","value":{"a":"nan"}', "NaN"),
            ('"type":"zset","value":{"a":1},"encoding":"btree"', "no encoding"),
            ('"type":"stream","value":{"1-0":{"f":"v"}}', 'unknown member "1-0"'),
            ('"type":"array","value":{}', "at least one slot"),
            ('"type":"module","module":"short","value":[]', "9 letters"),
            ('"type":"stream","value":{"entries":[%s,%s]}' % (entry, entry), "must ascend"),
            ('"type":"stream","value":{"entries":[%s],"last_id":"1-0"}' % entry, "but it has the entry"),
            ('"type":"stream","value":{"groups":[{"name":"g","pending":[{"id":"1-0","consumer":"c"}]}]}', "not among"),
        ]:
            with self.subTest(rest):
                text = '{"key":"k0","type":"string","value":""}\n\n{"key":"k%d",%s}\n' % (cause is not None, rest)
                self.rdbkit("convert", "-", "-o", "a.rdb", input=text.encode(errors="surrogateescape"), status=2)
                self.assertRegex(self.errors, 'line 3, key "k[01]": ')
                self.assertIn(cause or "key is given twice", self.errors)
                self.assertFalse(Path("a.rdb").exists())

    def test_an_array_that_is_cut_short_is_not_taken_for_whole(self):
        record = json.dumps(key("string", "v"))
        for text in (f"[{record}", f"[{record},", f"[{record}] x", f"[{record},]"):
            self.rdbkit("convert", "-", input=text.encode(), status=2)

    def test_an_empty_file_is_a_data_set_only_if_it_is_named_as_json_lines(self):
        for name, status in (("a.jsonl", 0), ("a.json", 2), ("a.rdb", 2)):
            Path(name).touch()
            self.rdbkit("convert", name, "--to", "rdb", status=status)


class TargetTest(ProgramTest):
    def test_random_data_survives_each_target(self):
        for seed, target in enumerate(TARGETS):
            with self.subTest(target):
                records = DataMaker(seed).data_set(60)
                newest = self.snapshot("newest.rdb", records, "--target", "redis-8.8")
                self.snapshot("direct.rdb", records, "--target", target, "--allow-loss")
                self.rdbkit("convert", newest, "-o", "down.rdb", "--force", "--target", target, "--allow-loss")
                for path in ("direct.rdb", "down.rdb"):
                    self.rdbkit("validate", path, "--target", target, "--strict")
                    self.assert_same(held_by(records, target), self.records(path), BOOKKEEPING)

    def test_fixtures_go_up_down_and_across(self):
        for source in ("redis-2.4", "redis-6.2-tuned", "redis-7.4", "redis-8.8", "valkey-9.1"):
            for target in (
                "redis-2.6",
                "redis-3.2",
                "redis-6.2",
                "redis-7.2",
                "redis-7.4",
                "redis-8.8",
                "valkey-9.0",
                "valkey-9.1",
            ):
                with self.subTest(source, target=target):
                    self.rdbkit(
                        "convert", fixture(source), "-o", "a.rdb", "--force", "--target", target, "--allow-loss"
                    )
                    is_lossless = not self.errors
                    self.rdbkit("validate", "a.rdb", "--target", target, "--strict")
                    self.assert_same(held_by(expected(fixture(source)), target), self.records("a.rdb"), BOOKKEEPING)
                    self.rdbkit("diff", fixture(source), "a.rdb", status=0 if is_lossless else 1)

    def test_without_a_target_values_are_copied_as_they_are(self):
        for path in SERVER_FIXTURES:
            copy = self.rdbkit("convert", path, "--to", "rdb")
            self.assertEqual(copy[:9], path.read_bytes()[:9])
            self.assertEqual(
                parse(self.rdbkit("convert", "-", "--metadata", input=copy)), self.records(path, "--metadata")
            )
        self.assertEqual(self.rdbkit("convert", SHOP, "--to", "rdb"), SHOP.read_bytes())

    def test_each_release_gets_its_own_back_length(self):
        wide = self.snapshot("a.rdb", [key("list", ["x" * 16378])], "--target", "redis-7.2")
        for target, backlen in (("redis-8.8", b"7f ff "), ("valkey-9.0", b"00 ff ff "), ("valkey-9.1", b"7f ff ")):
            self.rdbkit("convert", wide, "-o", "b.rdb", "--force", "--target", target)
            self.assertIn(b"+16389  " + backlen, self.rdbkit("dump", "b.rdb", "--layout"))

    def test_a_loss_is_named_and_needs_consent(self):
        for format in ("rdb", "resp"):
            words = ["convert", fixture("redis-8.8"), "-o", f"a.{format}", "--target", "valkey-8.0"]
            self.rdbkit(*words, status=2)
            refused = self.errors
            self.assertFalse(Path(f"a.{format}").exists())
            self.rdbkit(*words, "--allow-loss")
            for loss in (
                '"array:dense".* the array',
                '"hash:expiring-small".* expiry of 2 fields',
                "unowned pending",
                "idempotency",
            ):
                self.assertRegex(refused, loss)
                self.assertRegex(self.errors, loss)
        self.assertEqual(
            self.rdbkit("convert", fixture("redis-8.8"), "--to", "resp", "--target", "redis-7.0", status=2), b""
        )


class ReshapeTest(ProgramTest):
    def test_slots_split_a_file_and_merging_joins_it_again(self):
        for name, slots in (("a.rdb", "0-5460"), ("b.rdb", "5461-10922"), ("c.jsonl", "10923-16000,16001-16383")):
            self.rdbkit("convert", fixture("redis-7.0"), "-o", name, "--slots", slots, "--db", 0)
        self.rdbkit("convert", "a.rdb", "b.rdb", "c.jsonl", "-o", "all.rdb")
        self.rdbkit("validate", "a.rdb", "all.rdb", "--strict")
        self.rdbkit("diff", fixture("redis-7.0"), "all.rdb", "--db", 0)

    def test_a_clash_needs_a_decision(self):
        def library(body):
            return {"type": "function", "value": f"#!lua name=lib\n{raw.REGISTERS.decode() % 'f'} return {body}"}

        self.snapshot("a.rdb", [library(1), key("string", "a"), key("string", "a", db=1)])
        self.snapshot("b.rdb", [library(2), key("string", "b")], "--target", "valkey-9.1")
        self.rdbkit("convert", "a.rdb", "b.rdb", status=2)
        self.assertRegex(self.errors, 'b.rdb: .*key "k": the key is also in a.rdb')
        self.rdbkit("convert", "a.rdb", "b.rdb", "--db", 1, status=2)
        self.assertIn('function library "lib" differs', self.errors)
        for policy, kept in (("first", [library(1), key("string", "a")]), ("last", [library(2), key("string", "b")])):
            self.rdbkit("convert", "a.rdb", "b.rdb", "-o", "all.rdb", "--force", "--on-conflict", policy)
            self.assert_same(kept + [key("string", "a", db=1)], self.records("all.rdb"))

    def test_module_aux_data_stays_before_and_after_all_keys(self):
        records = self.records(SHOP, fixture("redis-7.4-module"), fixture("redis-2.8-long-ziplist"))
        self.assertEqual(
            [(index, record["when"]) for index, record in enumerate(records) if "when" in record],
            [(0, "before"), (len(records) - 1, "after")],
        )

    def test_data_after_the_checksum_is_a_loss(self):
        for tail, status in (
            (bytes(99), 0),
            (b"mark" * 10, 0),
            (b"*1\r\n$8\r\nFLUSHALL\r\n", 2),
            (SHOP.read_bytes(), 2),
        ):
            for words in (["convert", "-"], ["diff", SHOP, "-"]):
                self.rdbkit(*words, input=SHOP.read_bytes() + tail, status=status)
                self.rdbkit(*words, "--allow-loss", input=SHOP.read_bytes() + tail)
                self.assertEqual("left out" in self.errors, any(tail))

    def test_a_module_can_be_dropped_with_its_aux_data(self):
        self.rdbkit("convert", fixture("redis-7.4-module"), "-o", "a.rdb", "--drop-module", "test__rdb")
        self.assertEqual(json.loads(self.rdbkit("validate", "a.rdb", "--json", "--strict"))["modules"], [])
        self.assertEqual(len(self.records("a.rdb")), 24)

    def test_a_file_with_other_data_does_not_keep_its_replication_state(self):
        raw.write("a.rdb", b"\xfa" + raw.string(b"repl-id") + raw.string(b"f" * 40), raw.key(0, b"k", b"\x00"))
        self.assertIn(b"repl-id", self.rdbkit("convert", "a.rdb", "--to", "rdb"))
        self.assertNotIn(b"repl-id", self.rdbkit("convert", "a.rdb", "--to", "rdb", "--key", "other", "--allow-empty"))

    def test_equal_data_sorts_to_equal_text(self):
        records = held_by(DataMaker(5).data_set(80), "redis-6.2")
        self.snapshot("a.rdb", records, "--target", "redis-6.2")
        self.snapshot(
            "b.rdb",
            records[::-1],
            "--target",
            "redis-8.8",
            "--set",
            "hash-max-listpack-entries=0",
            "--set",
            "set-max-intset-entries=0",
            "--set",
            "zset-max-listpack-entries=0",
        )
        text = self.rdbkit("convert", "a.rdb", "--sort")
        self.assertEqual(self.rdbkit("convert", "b.rdb", "--sort", "--memory-limit", "1M"), text)
        self.assert_same(records, parse(text), BOOKKEEPING)
        self.assertEqual(json.loads(self.rdbkit("convert", "a.rdb", "--sort", "--to", "json")), parse(text))
        unsorted = to_lines([key("set", ["b", "a"], "z"), key("hash", {"2": "", "10": ""}, "y")])
        self.assertEqual(
            self.rdbkit("convert", "-", "--sort", input=unsorted),
            b'{"db":0,"key":"y","type":"hash","value":{"10":"","2":""}}\n'
            b'{"db":0,"key":"z","type":"set","value":["a","b"]}\n',
        )
