"""Search indexes as commands, and the empty search data of Redis Stack. A mock plays the module for a real server."""
import json
import socket
import socketserver
import threading
import unittest
from contextlib import contextmanager
from pathlib import Path

from support.live import live
from support.program import TESTDATA, ProgramTest
from support.redis_server import SERVERS, parse_commands, resp

SEARCH = [TESTDATA / "modules/search.rdb", "--drop-module", "trietype0"]
NAMES = {"books", "brief", "docs", "late", "lean", "minimal", "vectors", "wide"}
BOOKS = (
    "FT.CREATE books ON HASH PREFIX 2 book: tome: FILTER @year>1914 LANGUAGE_FIELD lang SCORE_FIELD rank"
    " PAYLOAD_FIELD blob SCORE 0.3 LANGUAGE french STOPWORDS 2 der le SCHEMA title TEXT WEIGHT 6.5 NOSTEM SORTABLE"
    " body AS text TEXT PHONETIC dm:en WITHSUFFIXTRIE INDEXEMPTY year NUMERIC SORTABLE"
    " tags TAG SEPARATOR ; CASESENSITIVE INDEXMISSING sku TAG SORTABLE UNF where GEO note TEXT SORTABLE NOINDEX"
)
OF_BOOKS = [
    BOOKS,
    "FT.ALIASADD library books",
    "FT.SYNUPDATE books g1 novel story",
    "FT.SYNUPDATE books g2 story tale",
]
KEY = {"db": 0, "key": "a", "type": "string", "value": "1"}


def item(value):
    if isinstance(value, str):
        return {"string": value + "\0"}
    return {"double": value} if isinstance(value, float) else {"unsigned": str(value)}


def aux(module, version, when, *items):
    value = [item(one) for one in items]
    return {"type": "module_aux", "module": module, "module_version": version, "when": when, "value": value}


def index(name, *field, version=24):
    """The items of an index of one field, over the hashes under `a:`."""
    return [name, 0x53, 1, *field, "HASH", 1, "a:", 0, 0, 0, 0, 1.0, 0, *[0] * (version >= 24), 0, 0]


def indexes(*names):
    return aux("ft_index0", 24, "before", len(names), *(one for name in names for one in index(name, "n", 0, 2, 0, 0)))


STACK = [aux("scdtype00", 1, "before"), aux("ft_index0", 23, "before", 0), KEY, aux("scdtype00", 1, "after", 0)]


def read_message(stream):
    line = stream.readline()
    count = int(line[1:]) if line[:1] in (b"$", b"*") else -1
    if count < 0:
        return line
    return line + (stream.read(count + 2) if line[:1] == b"$" else b"".join(read_message(stream) for _ in range(count)))


class Module:
    """It has the indexes `names`, refuses the command that starts with `refused`, and notes the others."""

    def __init__(self, *names, refused="none"):
        self.names, self.refused, self.changes = list(names), refused, []

    def answer(self, words):
        if words[0] == "FT._LIST":
            return resp(*self.names)
        if " ".join(words).startswith(self.refused):
            return b"-ERR not today\r\n"
        self.names += [words[1]] * (words[0] == "FT.CREATE")
        self.changes.append(" ".join(words))
        return b"+OK\r\n"


@contextmanager
def with_module(server, module):
    class Front(socketserver.StreamRequestHandler):
        def handle(self):
            with socket.socket(socket.AF_UNIX) as upstream, upstream.makefile("rb") as replies:
                upstream.connect(str(server.socket_path))
                while request := read_message(self.rfile):
                    words = [word.decode(errors="replace") for word in parse_commands(request)[0]]
                    if words[0].startswith("FT."):
                        self.wfile.write(module.answer(words))
                    else:
                        upstream.sendall(request)
                        self.wfile.write(read_message(replies))

    path = Path("front").absolute()
    with socketserver.ThreadingUnixStreamServer(str(path), Front) as front:
        threading.Thread(target=front.serve_forever, args=(0.01,)).start()
        try:
            yield f"unix://{path}"
        finally:
            front.shutdown()
            path.unlink()


class CommandsTest(ProgramTest):
    def sent(self, *words, status=0):
        commands = parse_commands(self.rdbkit(*words, status=status))
        return [b" ".join(command).decode() for command in commands if command[0].startswith(b"FT.")]

    def commands(self, *words):
        return self.sent("convert", *words, "--to", "resp")

    def test_an_index_comes_with_its_aliases_and_synonyms(self):
        commands = self.commands(*SEARCH)
        self.assertEqual(commands[commands.index(BOOKS) :][:4], OF_BOOKS)
        self.assertEqual({command.split()[1] for command in commands if command.startswith("FT.CREATE")}, NAMES)
        self.assertIn("FT.DICTADD slang bar baz", commands)
        self.assertTrue(self.rdbkit("convert", *SEARCH, "--to", "resp").startswith(resp("SELECT", 0)))

    def test_each_version_has_its_own_items(self):
        common = "TYPE FLOAT32 DIM 4 DISTANCE_METRIC COSINE"
        graph = f"{common} M 8 EF_CONSTRUCTION 100 EF_RUNTIME 5"
        vamana = f"{common} COMPRESSION LVQ8 TRAINING_THRESHOLD 2048 GRAPH_MAX_DEGREE 32 CONSTRUCTION_WINDOW_SIZE 200"
        vector = ["f", 0, 16, 0, 0, 16]
        for version, field, want in [
            (17, ["f", 1, 1, 0, 0, 2.0], "TEXT WEIGHT 2 SORTABLE"),
            (20, [*vector, 1, 0, 4, 2, 1024, 8, 100, 5], f"VECTOR HNSW 12 {graph}"),
            (22, ["f", 0, 32, 0, 0], "GEOSHAPE FLAT"),
            (25, [*vector, 0, 0, 4, 2, 0], f"VECTOR FLAT 6 {common}"),
            (26, [*vector, 2, 3, 2048, 0, 4, 2, 0, 8, 32, 200, 2, 0, 0.0], f"VECTOR SVS-VAMANA 14 {vamana}"),
            (27, [*vector, 2, 1, 0, 0, 4, 2, 0, 8, 100, 5, 0.5, 0], f"VECTOR HNSW 14 {graph} EPSILON 0.5"),
        ]:
            items = index("i", *field, version=version)
            path = self.snapshot("in.rdb", [aux("ft_index0", version, "before", 1, *items)])
            self.assertEqual(self.commands(path), [f"FT.CREATE i ON HASH PREFIX 1 a: SCHEMA f {want}"])

    def test_what_cannot_be_made_is_a_loss(self):
        unknown_type = self.snapshot("in.rdb", [aux("ft_index0", 24, "before", 1, *index("i", "f", 0, 64, 0, 0))])
        for words, why in [
            ([unknown_type], "the aux data of module ft_index0"),
            ([*SEARCH, "--map-db", "0=1"], "search covers only database 0"),
            ([*SEARCH, "--target", "redis-4.0"], "no search module runs on that release"),
        ]:
            self.assertEqual(self.sent("convert", *words, "--to", "resp", status=2), [])
            self.assertIn(why, self.errors)

    def test_valkey_gets_the_indexes_that_its_module_can_make(self):
        commands = self.commands(*SEARCH, "--target", "valkey-9.1", "--allow-loss=module-data")
        self.assertEqual(sorted(command.split()[1] for command in commands), ["docs", "minimal"])
        self.assertIn('"books" (valkey-search has no FILTER)', self.errors)

    def test_chosen_keys_come_without_indexes(self):
        self.assertEqual(self.commands(SEARCH[0], "--key", "book:*"), [])
        self.assertIn("lack the search indexes", self.errors)

    def test_an_index_follows_its_keys_to_their_new_names(self):
        for renaming, prefixes in [
            ("book:=b:", "2 b: tome:"),
            ("=eu:", "2 eu:book: eu:tome:"),
            ("book:1=first:", "3 book: tome: first:"),
            ("book:1=tome:1", "2 book: tome:"),
        ]:
            self.rdbkit("convert", *SEARCH, "--rename-prefix", renaming, "-o", "out.rdb", "--force")
            self.assertIn(BOOKS.replace("2 book: tome:", prefixes), self.commands("out.rdb"))

    def test_shards_have_the_same_indexes_in_any_order(self):
        shards = [self.snapshot("1.rdb", [indexes("x", "y")]), self.snapshot("2.rdb", [indexes("y", "x")])]
        self.assertEqual(len(self.commands(self.snapshot("0.rdb", STACK), *shards)), 2)
        self.rdbkit("convert", shards[0], self.snapshot("3.rdb", [indexes("x")]), "--to", "resp", status=2)

    def test_a_patch_makes_the_first_indexes_and_changes_none(self):
        none, one = self.snapshot("0.rdb", STACK), self.snapshot("1.rdb", [indexes("x"), KEY])
        made = self.sent("diff", none, one, "--patch", status=1)
        self.assertEqual(made, ["FT.CREATE x ON HASH PREFIX 1 a: SCHEMA n NUMERIC"])
        for new in none, self.snapshot("2.rdb", [indexes("y"), KEY]):
            self.assertEqual(self.sent("diff", one, new, "--patch", status=2), [])


@unittest.skipUnless("redis-8.8" in SERVERS, "needs Redis 8")
class RestoreTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.server = live(release="redis-8.8")
        self.addCleanup(self.server.__exit__)

    def restore(self, module, *words, status=0):
        with with_module(self.server, module) as url:
            return self.rdbkit("restore", *SEARCH, url, *words, status=status).decode()

    def test_a_server_without_the_module_gets_nothing_without_consent(self):
        self.rdbkit("restore", *SEARCH, self.server.url, status=2)
        self.assertIn("it has no search module", self.errors)
        self.assertEqual(self.server("DBSIZE"), 0)
        self.rdbkit("restore", *SEARCH, self.server.url, "--allow-loss=module-data")
        self.assertGreater(self.server("DBSIZE"), 0)

    def test_the_missing_indexes_are_made_and_the_others_left(self):
        module = Module("wide")
        self.assertIn("search indexes: 7 restored, 1 existing, 0 failed", self.restore(module, "--dry-run"))
        self.assertEqual(module.changes, [])
        self.assertIn('left as on the server, and not compared: "wide"', self.restore(module))
        self.assertEqual(module.changes[module.changes.index(BOOKS) :][:4], OF_BOOKS)
        self.assertEqual([change for change in module.changes if "wide" in change], [])
        module.changes.clear()
        report = json.loads(self.restore(module, "--replace", "--functions", "--json"))
        self.assertEqual((report["search"]["indexes_existing"], module.changes), (8, ["FT.DICTADD slang bar baz"]))

    def test_a_refusal_is_named_and_the_rest_goes_on(self):
        self.assertIn("7 restored, 0 existing, 1 failed", self.restore(Module(refused="FT.ALIASADD lib"), status=1))
        self.assertIn('refused the search index "books": FT.ALIASADD "library"', self.errors)

    def test_chosen_keys_bring_indexes_only_if_asked(self):
        module = Module()
        self.assertIn("search indexes and dictionaries left out", self.restore(module, "--key", "book:*"))
        self.assertEqual(module.changes, [])
        self.restore(module, "--key", "book:*", "--functions", "--replace")
        self.assertEqual(set(module.names), NAMES)

    def test_keys_that_leave_database_0_lose_their_indexes(self):
        with with_module(self.server, Module()) as url:
            self.rdbkit("restore", *SEARCH, url + "?db=2", status=2)
        self.assertIn("the keys go to database 2", self.errors)


class EmptyDataTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.stack = self.snapshot("stack.rdb", STACK)

    def aux_count(self, *words):
        self.rdbkit("convert", self.stack, *words, "-o", "out.rdb", "--force")
        return sum(record.get("type") == "module_aux" for record in self.records("out.rdb"))

    def test_it_stays_only_where_the_module_is(self):
        other = self.snapshot("other.rdb", [KEY | {"key": "b"}])
        self.assertEqual([self.aux_count(), self.aux_count("--target", "redis-8.0")], [3, 3])
        for words in ["--target", "valkey-9.1"], ["--target", "redis-3.2"], [other], ["--mask"]:
            self.assertEqual(self.aux_count(*words), 0)
            self.assertNotIn("module", self.errors)

    def test_no_job_takes_it_for_a_loss(self):
        for name in "out.sqlite", "out.resp":
            self.rdbkit("convert", self.stack, "-o", name)
        self.rdbkit("convert", self.stack, "--values", "-o", "out.csv")
        self.rdbkit("repair", self.stack, "--target", "redis-4.0", "-o", "repaired.rdb")
        self.rdbkit("diff", self.stack, "repaired.rdb")
        self.assertNotIn(b"module-data", self.rdbkit("validate", self.stack, "--target", "redis-4.0", status=1))
        with live() as server:
            self.rdbkit("restore", self.stack, server.url)
            self.assertEqual(server("GET", "a"), b"1")

    def test_a_server_without_the_module_starts_on_what_was_converted_for_it(self):
        self.aux_count("--target", "redis-7.0")
        with live(Path("out.rdb")) as server:
            self.assertEqual(server("GET", "a"), b"1")
