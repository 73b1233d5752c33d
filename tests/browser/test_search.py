"""The page's search box, and its tables as they are searched and sorted."""
import json

from browser.chromium import result_of
from support.stats import StatsTest, java_string, strings_named, words

JAVA_USERS = r'"\xac\xed\x00\x05t*member:*"'


class SearchTest(StatsTest):
    def search(self, queries, *words):
        """For each, the patterns, keys and changes that are left, and the heading of the map."""
        script = f"""
          return {json.dumps(list(queries))}.map((query) => {{
            type(query);
            const [patterns, keys, changes] = ["patterns", "top-memory", "changes"].map(shown);
            return {{ patterns, keys, changes, map: steps() }};
          }});
        """
        return dict(zip(queries, result_of(self.rdbkit("stats", *words, "--html", "-").decode(), script)))

    def test_patterns(self):
        names = ["user:1", "user:1:cart", "user:admin", "hits:2026-01-02T11:30:00Z", "App\\Models\\User:1"]
        names += [f"tag:{word}" for word in words(300)] + ["order-7.json", "été:1", 'say:"hi":1']
        path = strings_named("a.rdb", [name.encode() for name in names] + [java_string("member:1")])
        wanted = {
            "user:103696": ["user:*"],
            "  user:103696 ": ["user:*"],
            '"user:103696"': ["user:*"],
            "user:-5:cart": ["user:*:cart"],
            "user:103696:ca": ["user:*:cart"],
            "user:admin": ["user:admin"],
            "user:nobody": [],
            "user:5:other": [],
            "tag:anything": ["tag:*"],
            "hits:2027-03-04T05:06:07.8+01:00": ["hits:*"],
            "order-99.json": ["order-*.json"],
            "App\\Models": [r'"App\\Models\\User:*"'],
            "App\\Models\\User:77": [r'"App\\Models\\User:*"'],
            r'"App\\Models\\User:77"': [r'"App\\Models\\User:*"'],
            'say:"hi"': [r'"say:\"hi\":*"'],
            r"\xc3\xa9t\xc3\xa9:5": ["été:*"],
            r'"\xac\xed\x00\x05t\x00\nmember:123"': [JAVA_USERS],
            "*:cart": ["user:*:cart"],
            "user:10*": ["user:*", "user:*:cart"],
            "h?ts:*": ["hits:*"],
            "[ot]*": ["order-*.json", "tag:*"],
            "*a" * 40 + "!": [],
        }
        for query, seen in self.search(wanted, path).items():
            with self.subTest(query):
                self.assertCountEqual(seen["patterns"], wanted[query])
                heading = f"Patterns for “{query.strip()}”" if wanted[query] else "No pattern matches"
                self.assertEqual(seen["map"], [heading])

    def test_keys(self):
        long = "x:" * 150 + "end"
        path = strings_named("a.rdb", ["a\\b", 'a"b', "a b", "a[1]", "ab", long])
        wanted = {"a\\b": [r'"a\\b"'], 'a"b': [r'"a\"b"'], "a b ": ['"a b"'], "a[1]": ["a[1]"], "?b": ["ab"]}
        wanted |= {"a[^ \\\\]b": [r'"a\"b"'], ":end": [f'"{long[:200]}"...']}
        seen = self.search([*wanted, " "], path)
        self.assertEqual({query: seen[query]["keys"] for query in wanted}, wanted)
        self.assertEqual((len(seen[" "]["keys"]), seen[" "]["map"]), (6, ["All keys"]))

    def test_a_shortened_key_is_found_by_its_whole_name(self):
        present, absent = "session:9f8e7d6c5b4a39281706f5e4d3c2b1a0", "session:9f8e7d00112233445566778899aabbcc"
        seen = self.search([present, absent], strings_named("a.rdb", [present, "user:1"]))
        self.assertEqual((seen[present]["keys"], seen[present]["patterns"]), (["session:9f8e7d…"], ["session:*"]))
        self.assertEqual(seen[absent]["patterns"], ["session:*"])

    def test_a_key_that_is_gone_finds_its_change(self):
        old, new = strings_named("old.rdb", ["cart:1", "user:1"]), strings_named("new.rdb", ["user:1", "user:2"])
        seen = self.search(["cart:1"], new, "--since", old)["cart:1"]
        self.assertEqual((seen["patterns"], seen["changes"]), ([], ["cart:*"]))
        self.assertEqual(seen["map"], ["Patterns for “cart:1”"])

    def test_sorting_and_searching_start_a_table_from_its_top(self):
        page = self.rdbkit("stats", strings_named("a.rdb", [f"k:{n}" for n in range(200)]), "--html", "-").decode()
        script = """
          const frame = document.querySelector("#top-memory .scroll");
          return [() => frame.querySelector("th button").click(), () => type("k:")].flatMap((act) => {
            frame.scrollTop = 500;
            const before = frame.scrollTop;
            act();
            return [before, frame.scrollTop];
          });
        """
        self.assertEqual(result_of(page, script), [500, 0, 500, 0])
