"""What is called valid, and what is written for a server, must load there. A sound file must be valid."""
import gzip
import struct
from pathlib import Path

from support import raw
from support.from_reference import DRAGONFLY_HEADER, END, compress
from support.program import SHOP, ProgramTest
from support.raw import aux, key, length, library, listpack, string, strings
from support.records import parse, to_lines

FOR_VALKEY = library(b"app", b"server.register_function('f', function() return 1 end)")


def path_hash(*paths):
    """Each path has its name, and the one-letter names of its fields."""
    value = length(len(paths))
    for path, letters in paths:
        value += string(path) + length(len(letters)) + b"".join(string(bytes([letter])) * 2 for letter in letters)
    return key(23, b"p", value)


class LoadingTest(ProgramTest):
    def errors_in(self, *words):
        [report] = parse(self.rdbkit("validate", *words, "--json", status=None))
        return [finding["code"] for finding in report["findings"] if finding["severity"] == "error"]

    def assert_refused(self, code, *words):
        self.assertEqual(self.rdbkit(*words, status=2), b"")
        self.assertIn(f"[{code}]", self.errors)
        self.assertFalse(Path("out.rdb").exists())

    def test_what_would_stop_the_target_is_not_written_for_it(self):
        other = raw.write("other.rdb", header=b"REDIS0010")
        for code, records in (
            ("duplicate_key", strings(b"k", 1) * 2),
            ("duplicate_member", [key(2, b"s", b"\x02" + string(b"m") * 2)]),
            ("duplicate_field", [key(16, b"h", listpack(b"f", 1, b"f", 2))]),
            ("bad_function", [library(b"a", b"return 1")]),
            ("duplicate_function", [library(b"a", raw.REGISTERS % b"f"), library(b"b", raw.REGISTERS % b"F")]),
        ):
            with self.subTest(code):
                source = raw.write("in.rdb", *records, header=b"REDIS0010")
                self.assertEqual(self.errors_in(source), [code])
                self.assert_refused(code, "convert", source, "-o", "out.rdb", "--target", "redis-7.2")
                self.assert_refused(code, "convert", other, source, "-o", "out.rdb")
                self.assert_refused(code, "convert", source, "--to", "resp")
                self.assert_refused(code, "exec", source, "-o", "out.rdb", "--target", "redis-7.2")
                self.assert_refused(code, "convert", source, "-o", "out.rdb")
                self.rdbkit("repair", source, "-o", "repaired.rdb", "--force", status=1)
                self.assertEqual(self.errors_in("repaired.rdb"), [])

    def test_no_command_goes_out_of_a_damaged_file(self):
        data = self.rdbkit("convert", raw.write("a.rdb", *strings(b"k", 90_000)), "--to", "rdb")
        for name, packed in ("a.rdb", bytes), ("a.rdb.gz", gzip.compress):
            Path(name).write_bytes(packed(data.replace(b"value 7", b"VALUE 7", 1)))
            self.assert_refused("bad_checksum", "convert", name, "--to", "resp", "--allow-loss")

    def test_a_library_for_valkey_is_a_loss_for_redis(self):
        source = raw.write("in.rdb", aux(b"valkey-ver", b"8.0.1"), FOR_VALKEY, header=b"REDIS0011")
        self.assertEqual(self.errors_in(source), [])
        [report] = parse(self.rdbkit("validate", source, "--target", "redis-7.2", "--json", status=1))
        self.assert_refused("data_loss", "convert", source, "-o", "out.rdb", "--target", "redis-7.2")
        self.rdbkit(*report["advice"].split()[1:])
        self.assertEqual(self.errors_in("converted.rdb", "--target", "redis-7.2"), [])
        self.assertEqual(self.errors_in(self.snapshot("json.rdb", self.records(source)), "--target", "valkey-7.2"), [])

    def test_a_function_that_would_fail_on_redis_when_it_is_called(self):
        calls_server = library(b"a", b"redis.register_function('f', function() server.call('PING') end)")
        source = raw.write("in.rdb", aux(b"valkey-ver", b"8.0.1"), calls_server, header=b"REDIS0011")
        words = "convert", source, "-o", "out.rdb", "--target", "redis-7.2"
        self.assert_refused("data_loss", *words)
        self.rdbkit(*words, "--allow-loss=functions")
        self.assertEqual(self.records("out.rdb"), [])
        self.rdbkit("convert", raw.write("in.rdb", calls_server), "-o", "same.rdb", "--target", "redis-7.2")
        self.assertIn("calls will fail", self.errors)

    def test_a_library_is_run_within_limits(self):
        for code, errors in (
            (b"while true do end", ["bad_function"]),
            (b"local s = 'x' while true do s = s .. s end", ["bad_function"]),
            (b"local function f() return 1 + f() end f()", ["bad_function"]),
            (b"io.open('made', 'w')", ["bad_function"]),
            (b"local s = ('a'):rep(9999):find('.-.-.-.-.-b')", ["unchecked"]),
            (b"local s = (''):rep(2e9):upper():match('x?')", []),
        ):
            with self.subTest(code):
                source = raw.write("in.rdb", library(b"a", code + b" " + raw.REGISTERS % b"f"))
                self.assertEqual(self.errors_in(source), errors)

    def test_engines_and_cached_scripts(self):
        source = raw.write("in.rdb", library(b"a", engine=b"wasm"), header=b"REDIS0010")
        self.assertEqual(self.errors_in(source), ["bad_function"])
        self.assertEqual(self.errors_in(source, "--target", "valkey-9.1"), ["unchecked"])
        source = raw.write("in.rdb", aux(b"lua", b"retur 1 +"), header=b"REDIS0009")
        self.assertEqual(self.errors_in(source, "--target", "redis-6.2"), ["bad_function"])
        self.assertEqual(self.errors_in(source, "--target", "redis-7.0"), [])
        self.assert_refused("bad_function", "convert", source, "-o", "out.rdb", "--target", "redis-6.2")

    def test_an_empty_collection_for_a_release_that_crashes_on_it(self):
        for tag in 1, 2, 4, 5:
            source = raw.write("in.rdb", key(tag, b"k", length(0)), header=b"REDIS0009")
            self.assertEqual(self.errors_in(source, "--target", "redis-6.2"), [])
            self.assertEqual(self.errors_in(source, "--target", "redis-5.0"), ["empty_collection"])
            self.assert_refused("empty_collection", "convert", source, "-o", "out.rdb", "--target", "redis-5.0")

    def test_cluster_nodes(self):
        source = raw.write("in.rdb", raw.database(3, *strings(b"k", 1)), header=b"REDIS0010")
        self.assertEqual(self.errors_in(source, "--cluster", "--databases", 4), ["db_out_of_range"])
        self.assertEqual(self.errors_in(source, "--cluster", "--target", "valkey-9.1"), ["db_out_of_range"])
        self.assertEqual(self.errors_in(source, "--cluster", "--target", "valkey-9.1", "--databases", 4), [])
        source = raw.write("in.rdb", raw.RARE_VALKEY_RECORDS[0], header=b"VALKEY080")
        self.assertIn(b"needs a cluster node", self.rdbkit("validate", source, "--strict"))
        self.assertEqual(self.errors_in(source, "--strict", "--target", "valkey-9.1"), ["wrong_slot"])
        self.assertEqual(self.errors_in(source, "--strict", "--target", "valkey-9.1", "--cluster"), [])

    def test_a_stale_earliest_expiry_is_sound(self):
        self.rdbkit("validate", raw.write("in.rdb", key(25, b"k", raw.time(4) + listpack(b"a", 1, 5))), "--strict")

    def test_a_merge_is_for_the_newest_release(self):
        Path("more.jsonl").write_bytes(to_lines([{"key": "j", "type": "string", "value": "v"}]))
        for targets, newest in (
            (["valkey-9.0", "valkey-9.1"], "9.1.0"),
            (["redis-8.4", "redis-7.4"], "8.4.0"),
            (["redis-7.2", "valkey-8.0"], "8.0.0"),
            (["redis-6.2"], "6.2.0"),
        ):
            inputs = [self.snapshot(f"{target}.rdb", [], "--target", target) for target in targets]
            for more in ["more.jsonl"], inputs:
                self.rdbkit("convert", *inputs, *more, "-o", "all.rdb", "--force")
                self.assertEqual(self.records("all.rdb", "--metadata")[1]["value"], newest)

    def test_templates_ascend_and_may_be_long(self):
        for names, errors in ([b"b", b"aa"], []), ([b"aa", b"b"], ["bad_template"]), ([b"b", b"a"], ["bad_template"]):
            source = raw.write("in.rdb", b"\xf2\x00\x02" + b"".join(map(string, names)), header=b"REDIS0015")
            self.assertEqual(self.errors_in(source), errors)
        names = [string(b"%07d" % number) for number in range(100_001)]
        self.rdbkit("validate", raw.write("in.rdb", b"\xf2\x00", length(len(names)), *names, header=b"REDIS0015"))

    def test_path_hashes(self):
        def written(name, *paths):
            return raw.write(name, path_hash(*paths), header=b"VALKEY081")

        for paths, code in (
            ([(b"x", b"f"), (b"x", b"g")], "duplicate_field"),
            ([(b"x", b"ff")], "duplicate_field"),
            ([(b"x", b"")], "bad_module"),
        ):
            self.assertEqual(self.errors_in(written("bad.rdb", *paths)), [code])
        one, other = written("a.rdb", (b"x", b"fg"), (b"y", b"f")), written("b.rdb", (b"x", b"gf"), (b"y", b"f"))
        self.rdbkit("diff", one, other)
        self.assertEqual(self.rdbkit("convert", one, "--sort"), self.rdbkit("convert", other, "--sort"))
        self.assertIn(b'+ path "y": field "g"', self.rdbkit("diff", one, written("c.rdb", (b"y", b"g")), status=1))
        self.rdbkit("diff", one, self.snapshot("json.rdb", self.records(one)))
        self.rdbkit("convert", one, raw.write("empty.rdb", header=b"VALKEY081"), "-o", "merged.rdb")
        self.rdbkit("diff", one, "merged.rdb")

    def test_the_promise_of_wide_back_lengths_stays_only_in_a_copy(self):
        source = raw.write("in.rdb", aux(b"lp-backlen-fixed", b"1"), header=b"REDIS0017")
        self.assertIn(b"lp-backlen-fixed", self.rdbkit("convert", source, "--to", "rdb"))
        self.assertNotIn(b"lp-backlen-fixed", self.rdbkit("convert", source, "--to", "rdb", "--target", "redis-8.8"))

    def test_what_a_bad_copy_is_gets_named(self):
        for data, words in (
            (SHOP.read_bytes().replace(b"\n", b"\r\n"), b"CR LF"),
            (b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n", b"Git LFS"),
            (SHOP.read_bytes().decode("latin-1").encode("utf-16"), b"UTF-16"),
        ):
            Path("in.rdb").write_bytes(data)
            self.assertIn(words, self.rdbkit("validate", "in.rdb", status=1))

    def test_lz4_after_skippable_frames(self):
        for size in 3, 40_000:
            skipped = struct.pack("<II", 0x184D2A50, size) + bytes(size)
            self.rdbkit("diff", SHOP, "-", input=skipped * 2 + compress("lz4", SHOP.read_bytes()))


class DragonflyTest(ProgramTest):
    def write(self, name, *records, save=b"one", header=DRAGONFLY_HEADER):
        """Its padding is a piece of itself."""
        data = header + aux(b"snapshot-id", save) * bool(save) + b"".join(records) + END
        Path(name).write_bytes(data + (data[60:] * 999)[: -len(data) % 4096])
        return name

    def test_padding_may_hold_anything(self):
        early = b"REDIS0009" + aux(b"redis-ver", b"6.2.11")
        keys = strings(b"k", 500)
        for source in self.write("a.rdb", *keys), self.write("b.rdb", *keys, save=b"", header=early):
            self.rdbkit("validate", source, "--strict")
            self.assertEqual(len(self.records(source)), 500)
            self.assertEqual(self.errors, "")
            self.rdbkit("repair", source, "-o", "out.rdb", "--force")

    def test_repair_takes_no_keys_from_the_padding_of_a_damaged_file(self):
        keys = strings(b"k", 500)
        keys[200] = b"\x63" * len(keys[200])
        [report] = parse(self.rdbkit("repair", self.write("a.rdb", *keys), "-o", "out.rdb", "--json", status=1))
        self.assertEqual((report["keys"], report["copies"], len(report["lost_ranges"])), (499, 0, 1))

    def test_shards_of_two_saves_are_refused(self):
        summary = self.write("dump-summary.dfs", aux(b"shard-count", b"2"))
        shards = [self.write(f"dump-000{number}.dfs", *strings(b"s%d" % number, 300)) for number in (0, 1)]
        self.assertEqual(len(self.records(summary)), 600)
        self.write(shards[1], *strings(b"s1", 300), save=b"two")
        self.rdbkit("validate", summary, status=1)
        for inputs in [summary], shards:
            self.rdbkit("convert", *inputs, status=2)
            self.assertIn("two different saves", self.errors)
