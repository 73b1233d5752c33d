"""What we write, judged by a real Redis 7.0 with all its checks on."""
import copy
import itertools
import random
from pathlib import Path

from support.program import SERVER_FIXTURES, TARGETS, ProgramTest, expected, fixture
from support.random_data import DataMaker
from support.records import BOOKKEEPING, held_by, read_back, to_lines
from support.redis_server import Server, parse_commands

LOADABLE = TARGETS[: TARGETS.index("redis-7.0") + 1]
WITHOUT_MODULES = [path for path in SERVER_FIXTURES if "module" not in path.name]


def not_comparable(path):
    """What the fixture's server could not be asked for, or Redis 7.0 cannot."""
    return {"active_at_ms"} | (
        BOOKKEEPING if "6.2" in path.name else BOOKKEEPING | {"groups"} if "5.0" in path.name else set()
    )


class SnapshotTest(ProgramTest):
    def test_random_data_loads_for_each_target(self):
        for seed, target in enumerate(LOADABLE * 2):
            with self.subTest(target, seed=seed):
                records = DataMaker(100 + seed).data_set(60)
                for record in records[::3]:
                    record["encoding"] = random.Random(seed).choice(["ziplist", "zipmap", "linkedlist", "hashtable"])
                with Server(self.snapshot("a.rdb", records, "--target", target, "--allow-loss")) as server:
                    self.assert_same(
                        held_by(records, target), read_back(server), None if target == "redis-7.0" else BOOKKEEPING
                    )

    def test_each_fixture_loads_once_converted(self):
        for path in WITHOUT_MODULES:
            with self.subTest(path.name):
                self.rdbkit("convert", path, "-o", "a.rdb", "--force", "--target", "redis-7.0", "--allow-loss")
                with Server(Path("a.rdb")) as server:
                    self.assert_same(held_by(expected(path), "redis-7.0"), read_back(server), not_comparable(path))

    def test_stream_counters_get_the_values_that_a_loader_gives(self):
        entries = [{"id": f"{ms}-0", "fields": [["f", "v"]]} for ms in (2, 3, 4)]
        groups = [{"name": f"g{ms}", "last_delivered_id": f"{ms}-0"} for ms in range(6)]
        old = self.snapshot(
            "old.rdb",
            [{"key": "s", "type": "stream", "value": {"entries": entries, "groups": groups}}],
            "--target",
            "redis-6.2",
        )
        self.rdbkit("convert", old, "-o", "new.rdb", "--target", "redis-8.8")
        with Server(old) as server:
            self.assert_same(read_back(server), self.records("new.rdb"))

    def test_packed_values_have_the_bytes_that_dump_gives(self):
        maker = DataMaker(7)
        with Server(None, "rdbcompression no") as server:
            for number in range(150):
                command = ["RPUSH", "SADD", "HSET", "ZADD", "XADD"][number % 5]
                for step in range(maker.random.choice([1, 9, 100])):
                    words = {
                        "RPUSH": [maker.long() if step % 9 == 8 else maker.short()],
                        "SADD": [maker.integer()],
                        "HSET": [b"f%d" % step, maker.short()],
                        "ZADD": [maker.score(), maker.short()],
                        "XADD": [f"{step // 3 + 1}-{step % 3}", "a" if step % 7 else "b", maker.short()],
                    }[command]
                    server(command, f"k{number}", *words)
            for record in read_back(server):
                ours = self.snapshot(
                    "a.rdb", [record], "--target", "redis-7.0", "--set", "rdbcompression=no"
                ).read_bytes()
                self.assertTrue(ours[:-9].endswith(server("DUMP", record["key"])[1:-10]), record["type"])

    def test_members_in_any_order_are_packed_as_a_server_packs_them(self):
        rng = random.Random(1)
        with Server(None, "rdbcompression no") as server:
            for size in 2, 3, 4, 5, 64, 127, 128:
                for most_scores in size, size - 1:  # With one too few, two members have the same.
                    scores = {f"m{n}": n % most_scores / 4 - 3 for n in rng.sample(range(size), size)}
                    server("DEL", "k")
                    server("ZADD", "k", *(word for member, score in scores.items() for word in (score, member)))
                    record = {"key": "k", "type": "zset", "value": scores}
                    ours = self.snapshot("a.rdb", [record], "--target", "redis-7.0", "--set", "rdbcompression=no")
                    self.assertTrue(ours.read_bytes()[:-9].endswith(server("DUMP", "k")[1:-10]), size)

    def test_globs_agree_with_the_server(self):
        names = [
            "a",
            "{a}b",
            "x{a}",
            "{}a",
            "{a",
            "a}{",
            "{{a}}",
            "",
            "é{ü}",
            "a*",
            "a[b",
            "ab",
            "a-",
            "a\\",
            "b^",
            "]",
        ]
        path = self.snapshot("a.rdb", [{"key": name, "type": "string", "value": ""} for name in names])
        with Server(path) as server:
            for glob in [
                "*",
                "a?",
                "a\\*",
                "*{*}*",
                "[ab]*",
                "[^a]*",
                "a[a-c]",
                "a[c-a]",
                "a[\\-]",
                "a[",
                "a\\",
                "[]",
                "[\\]]",
                "?*?*?",
                "*a",
                "a[*",
            ]:
                self.assertEqual(
                    {record["key"] for record in self.records(path, "--key", glob)},
                    {name.decode() for name in server("KEYS", glob)},
                    glob,
                )


class CommandsTest(ProgramTest):
    def test_each_fixture_replaces_what_the_server_held(self):
        for path in WITHOUT_MODULES:
            with self.subTest(path.name), Server() as server:
                want = held_by(expected(path), "redis-7.0")
                for record in want[:40]:
                    server("SELECT", record.get("db", 0))
                    if "key" in record and not record["key"].startswith("base64:"):
                        server("RPUSH", record["key"], "stale")
                        server("EXPIRE", record["key"], 9999)
                for _ in range(2):
                    server.pipe(self.rdbkit("convert", path, "--to", "resp", "--target", "redis-7.0", "--allow-loss"))
                self.assert_same(want, read_back(server), not_comparable(path))

    def test_json_needs_no_target(self):
        records = held_by(DataMaker(3).data_set(80), "redis-7.0")
        with Server() as server:
            server.pipe(self.rdbkit("convert", "-", "--to", "resp", input=to_lines(records)))
            self.assert_same(records, read_back(server))

    def test_large_keys_go_in_pieces(self):
        rng = random.Random(1)
        stream = {
            "entries": [{"id": f"{ms}-0", "fields": [["f", rng.randbytes(500).hex()]]} for ms in range(2, 11000)],
            "last_id": "20000-0",
            "max_deleted_id": "1-0",
            "entries_added": 12000,
            "groups": [
                {
                    "name": "g",
                    "last_delivered_id": "9-0",
                    "entries_read": 9,
                    "consumers": [{"name": "c", "seen_at_ms": 5}],
                    "pending": [{"id": "1-0", "consumer": "c", "delivered_at_ms": 5, "deliveries": 2}],
                }
            ],
        }
        records = [
            {"db": 0, "key": "s", "type": "stream", "value": stream, "expires_at_ms": 2**45},
            {"db": 0, "key": "l", "type": "list", "value": [str(number) for number in range(5000)]},
        ]
        commands = self.rdbkit("convert", self.snapshot("a.rdb", records), "--to", "resp")
        self.assertLess(max(sum(map(len, command)) for command in parse_commands(commands)), 10000)
        with Server() as server:
            server.pipe(commands)
            self.assert_same(records, read_back(server))

    def test_only_commands_that_the_target_has(self):
        def names(target):
            commands = self.rdbkit("convert", fixture("redis-8.8"), "--to", "resp", "--target", target, "--allow-loss")
            return {command[0].decode() for command in parse_commands(commands)}

        basic = {"SELECT", "DEL", "SET", "RPUSH", "SADD", "ZADD", "PEXPIREAT"}
        self.assertEqual(names("redis-2.6"), basic | {"HMSET"})
        self.assertEqual(names("redis-6.2"), basic | {"HSET", "RESTORE"})
        self.assertEqual(names("valkey-9.0"), basic | {"HSET", "RESTORE", "FUNCTION", "HPEXPIREAT"})


class PatchTest(ProgramTest):
    def mutate(self, record, maker):
        rng, value = maker.random, record["value"]
        if record["type"] == "list":
            for _ in range(rng.randint(1, 3)):
                at = rng.choice([0, len(value), rng.randrange(len(value))])
                value[at : at + rng.randrange(3)] = maker.elements()[: rng.randint(1, 2)]
        elif record["type"] == "set":
            record["value"] = list(set(value[rng.choice([1, len(value)]) :] + maker.elements()[:3]))
        elif record["type"] in ("hash", "zset"):
            fresh = maker.value(record["type"])
            changed = dict(zip(list(value)[:2], fresh.values()))
            record["value"] = dict(list(value.items())[:-1]) | changed | dict(list(fresh.items())[:2])
        else:
            record["value"] = maker.value(record["type"])

    def test_a_patch_turns_the_old_data_into_the_new(self):
        for seed in range(6):
            maker = DataMaker(200 + seed)
            old = held_by(maker.data_set(120), "redis-7.0")
            new = []
            for record in copy.deepcopy(old[1:]):
                choice = maker.random.random()
                if choice < 0.5:
                    self.mutate(record, maker)
                elif choice < 0.6:
                    record = maker.key(record["key"])
                elif choice < 0.8 and record.pop("expires_at_ms", None) is None:
                    record["expires_at_ms"] = maker.time()
                new += [record] if choice < 0.95 else []
            new = held_by(new + maker.data_set(0)[: seed % 2], "redis-7.0")
            with self.subTest(seed=seed), Server(self.snapshot("old.rdb", old)) as server:
                self.rdbkit("diff", "old.rdb", server.save(Path("resaved.rdb")))
                server.pipe(self.rdbkit("diff", "old.rdb", self.snapshot("new.rdb", new), "--patch", status=1))
                self.assert_same(new, read_back(server))

    def test_a_key_that_has_expired_on_the_server_comes_back_whole(self):
        def cart(fields, expiry):
            return [{"db": 0, "key": "cart", "type": "hash", "value": fields, "expires_at_ms": expiry}]

        new = cart({"a": "1", "b": "2"}, 2**45)
        with Server(self.snapshot("old.rdb", cart({"a": "1"}, 1600000000000))) as server:
            server.pipe(self.rdbkit("diff", "old.rdb", self.snapshot("new.rdb", new), "--patch", status=1))
            self.assert_same(new, read_back(server))

    def test_a_patch_is_for_the_release_that_wrote_the_old_file(self):
        with Server(fixture("redis-7.0")) as server:
            server.pipe(self.rdbkit("diff", fixture("redis-7.0"), fixture("redis-7.2"), "--patch", status=1))
            self.assert_same(expected(fixture("redis-7.2")), read_back(server), {"active_at_ms"})

    def test_a_function_can_move_between_libraries(self):
        def libraries(**functions):
            return [
                {
                    "type": "function",
                    "value": f"#!lua name={library}\n"
                    + "".join(f"redis.register_function('{name}', function() end)\n" for name in names),
                }
                for library, names in functions.items()
            ]

        new = libraries(a="xy", b="z")
        with Server(self.snapshot("old.rdb", libraries(a="x", b="yz"))) as server:
            server.pipe(self.rdbkit("diff", "old.rdb", self.snapshot("new.rdb", new), "--patch", status=1))
            self.assert_same(new, read_back(server))

    def test_an_ignored_expiry_stays_as_it_was(self):
        def keys(item, **more):
            return [
                {"db": 0, "key": kind, "type": kind, "value": value} | more
                for kind, value in (("string", item), ("set", [item]))
            ]

        with Server(self.snapshot("old.rdb", keys("a", expires_at_ms=2**45))) as server:
            new = self.snapshot("new.rdb", keys("b"))
            server.pipe(self.rdbkit("diff", "old.rdb", new, "--patch", "--ignore-expiry", status=1))
            self.assert_same(keys("b", expires_at_ms=2**45), read_back(server))

    def test_a_small_change_to_a_large_key_is_a_small_patch(self):
        items = [f"item {number}" for number in range(3000)]
        for kind in ("list", "set"):
            paths = [
                self.snapshot(name, [{"key": "k", "type": kind, "value": value}])
                for name, value in (("old.rdb", items), ("new.rdb", ["new"] + items[:-1]))
            ]
            self.assertLess(len(self.rdbkit("diff", *paths, "--patch", status=1)), 200)

    def test_a_patch_sends_only_what_moved_in_a_queue(self):
        chance = random.Random(1)
        for alphabet, moved in itertools.product((2, 10**9), (5, 12000)):
            items = [f"job {chance.randrange(alphabet)}" for _ in range(100000)]
            old = self.snapshot("old.rdb", [{"key": "q", "type": "list", "value": items[moved:-moved]}])
            with Server(old) as server:
                for new_items in items[2 * moved :], items[: -2 * moved], items, items[2 * moved : -2 * moved]:
                    new = self.snapshot("new.rdb", [{"key": "q", "type": "list", "value": new_items}])
                    for first, second in (old, new), (new, old):
                        patch = self.rdbkit("diff", first, second, "--patch", status=1)
                        self.assertLess(patch.count(b"job"), 2 * moved + 100)
                        server.pipe(patch)
                        self.assertEqual(server("LRANGE", "q", 0, -1), self.values_of(second))

    def values_of(self, snapshot):
        return [item.encode() for item in self.records(snapshot)[0]["value"]]
