"""The page of `stats --html`, as headless Chromium lays it out and runs it."""
from browser.chromium import in_chromium
from support.stats import StatsTest

HOSTILE = ["</script><b>", "<img/src=x/onerror=alert(1)>", "</template><!--", "&lt;", "__proto__"]

# Added to the end of the page. It acts as a reader would, and leaves what it sees as the document's only text.
READER = """
<script>
const all = (selector) => [...document.querySelectorAll(selector)];
const tiles = () => Object.fromEntries(all("#map > button").map((tile) => {
  const { left, top, width, height } = tile.getBoundingClientRect();
  return [tile.title.split("\\n")[0], { left, top, width, height }];
}));
const click = (selector, start) => all(selector).find((it) => (it.title || it.textContent).startsWith(start)).click();
const column = (index) => all("#top-memory tbody tr").map((row) => row.cells[index].textContent);
const bars = (id) => Object.fromEntries(all(`#${id} tr`).map((row) =>
  [row.cells[0].textContent, row.querySelector(".bar span").getBoundingClientRect().width]));

const seen = { title: document.title, totals: all("#totals b").map((figure) => figure.textContent) };
seen.types = bars("types");
seen.expiry = bars("expiry");
seen.map = document.getElementById("map").getBoundingClientRect();
seen.tiles = tiles();
seen.tags = [...new Set(all("main *").map((element) => element.localName))];
click("#map > button", "user:");
seen.zoomed = tiles();
seen.path = all("#path button").map((step) => step.textContent);
click("#path button", "All keys");
seen.back = tiles();
seen.names = column(0);
for (const step of ["most_elements", "fewest_elements"]) {
  click("#top-memory th button", "elements");
  seen[step] = column(3).map((text) => Number(text.replace(",", "")));
}
click("#top-memory th button", "key");
seen.by_name = column(0);
seen.requests = performance.getEntriesByType("resource").length;
seen.overflows = document.documentElement.scrollWidth > window.innerWidth;
document.body.textContent = JSON.stringify(seen);
</script>
"""


SEARCHER = """
<script>
const all = (selector) => [...document.querySelectorAll(selector)];
const shown = (id) => all(`#${id} .name`).filter((name) => name.offsetHeight > 0).map((name) => name.textContent);
const paint = () => Object.fromEntries(all("#map > button").map((tile) =>
  [tile.title.split("\\n")[0], getComputedStyle(tile).backgroundColor.match(/\\d+/g).map(Number)]));
const seen = { order: all("section[id]").map((section) => section.id), colours: paint() };
seen.overflows = document.documentElement.scrollWidth > window.innerWidth;
document.getElementById("search").value = "CAR";
document.getElementById("search").dispatchEvent(new Event("input"));
seen.found = [shown("patterns"), shown("changes"), shown("top-memory"), Object.keys(paint())];
document.body.textContent = JSON.stringify(seen);
</script>
"""


class PageTest(StatsTest):
    def test_what_a_reader_sees(self):
        records = [{"key": f"user:{n}:feed", "type": "list", "value": ["x"] * 10**n} for n in range(4)]
        records += [{"key": f"user:{n}", "type": "hash", "value": {"name": "x" * 900}} for n in range(3)]
        records += [{"key": name, "type": "string", "value": "x" * 3000, "expires_at_ms": 10**12} for name in HOSTILE]
        path = self.snapshot("<u>.rdb", records)
        stats, page = self.stats(path), self.rdbkit("stats", path, "--html", "-").decode()
        memory = {row["pattern"]: row["memory_bytes"] for row in stats["patterns"]}
        seen = in_chromium(page, READER)

        with self.subTest("totals and charts"):
            self.assertEqual(seen["totals"][:2], [f"{stats['memory_bytes'] / 1024:.1f} KiB", "12"])
            types = {row["type"]: row["memory_bytes"] for row in stats["types"]}
            self.assertAlmostEqual(
                seen["types"]["list (quicklist)"] / seen["types"]["string"], types["list"] / types["string"], delta=0.01
            )
            self.assertEqual(len(seen["expiry"]), 2)
            self.assertFalse(seen["overflows"])

        with self.subTest("the treemap"):
            users = {name: memory[name] for name in ("user:*", "user:*:feed")}
            self.check_tiles(seen["zoomed"], users, seen["map"])
            top = {name: size for name, size in memory.items() if not name.startswith(("user:", "</"))}
            top |= {"user:…": sum(users.values()), "</…": memory["</script><b>"] + memory["</template><!--"]}
            self.check_tiles(seen["tiles"], top, seen["map"])
            self.assertEqual((seen["path"], seen["back"]), (["All keys", "user:…"], seen["tiles"]))

        with self.subTest("sorting"):
            self.assertEqual(seen["names"], [key["key"] for key in stats["top_keys"]["memory"]])
            self.assertEqual(seen["most_elements"], [1000, 100, 10] + [1] * 9)
            self.assertEqual(seen["fewest_elements"], seen["most_elements"][::-1])
            self.assertEqual(seen["by_name"][-3:], ["user:2", "user:2:feed", "user:3:feed"])

        with self.subTest("names stay text, and nothing is fetched"):
            self.assertEqual(seen["title"], "Memory of <u>.rdb")
            self.assertLessEqual(set(HOSTILE), set(seen["names"]))
            self.assertEqual({"img", "u", "script"} & set(seen["tags"]), set())
            self.assertEqual(seen["requests"], 0)
            self.assertNotRegex(page, r"https?:|url\(|@import")

    def test_growth_and_search(self):
        def week(name, **counts):
            keys = [f"{kind}:{n}" for kind, count in counts.items() for n in range(count)]
            return self.snapshot(name, [{"key": key, "type": "string", "value": "x" * 900} for key in keys])

        old, new = week("old.rdb", cache=1, cart=9, user=5), week("new.rdb", cache=9, cart=2, user=5)
        seen = in_chromium(self.rdbkit("stats", new, "--since", old, "--html", "-").decode(), SEARCHER, width=500)
        redness = {name: red - blue for name, (red, _, blue) in seen["colours"].items()}
        self.assertTrue(redness["cart:*"] < -100 < redness["user:*"] < 0 < 100 < redness["cache:*"], redness)
        self.assertEqual(seen["found"], [["cart:*"], ["cart:*"], ["cart:0", "cart:1"], ["cart:*"]])
        self.assertLess(seen["order"].index("patterns"), seen["order"].index("top-memory"))
        self.assertFalse(seen["overflows"])

    def check_tiles(self, tiles, memory, frame):
        """Each has its share of the frame, and lies within it and clear of the others."""

        def overlap(one, other):
            width = min(it["left"] + it["width"] for it in (one, other)) - max(one["left"], other["left"])
            height = min(it["top"] + it["height"] for it in (one, other)) - max(one["top"], other["top"])
            return max(width, 0) * max(height, 0) / (frame["width"] * frame["height"])

        self.assertEqual(tiles.keys(), memory.keys())
        for name, tile in tiles.items():
            self.assertAlmostEqual(overlap(tile, frame), memory[name] / sum(memory.values()), delta=0.002)
            self.assertLess(sum(overlap(tile, other) for other in tiles.values() if other is not tile), 0.001)
