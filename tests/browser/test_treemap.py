"""The page's treemap: what it adds up, and whether a finger can use it."""
from browser.chromium import result_of
from support.stats import StatsTest, strings_sized, words

PHONE = 360

# Zooms into every group, and gives each tile with those within it.
WALK = """
const walk = () => all("#map > button").map(nameOf).map((name) => {
  const tile = tileNamed(name);
  const { width, height } = tile.getBoundingClientRect();
  const [red, , blue] = getComputedStyle(tile).backgroundColor.match(/\\d+/g).map(Number);
  tile.focus();
  const seen = { name, figures: tile.title.split("\\n")[1], side: Math.min(width, height), redness: red - blue };
  seen.takes_focus = document.activeElement === tile;
  const depth = steps().length;
  tile.click();
  if (steps().length === depth) return { ...seen, detail: document.getElementById("detail").textContent };
  seen.keeps_focus = document.activeElement.parentElement.id === "map";
  seen.within = walk();
  all("#path button").at(-2).click();
  return seen;
});
return walk();
"""


def flattened(tiles):
    return [each for tile in tiles for each in [tile, *flattened(tile.get("within", []))]]


def leaves(tile):
    return [each["name"] for each in flattened([tile]) if "within" not in each]


def change_text(change):
    size, unit = abs(change), 0
    while size >= 1023.95:
        size, unit = size / 1024, unit + 1
    return f"({'+' if change > 0 else '-'}{size:.{min(unit, 1)}f} {['B', 'KiB', 'MiB'][unit]})"


class TreemapTest(StatsTest):
    def page(self, *words):
        return self.rdbkit("stats", *words, "--html", "-").decode()

    def test_the_change_of_a_group_is_the_sum_of_its_rows(self):
        same = {f"user:{n}": 900 for n in range(500)}
        old = same | {f"cache:img:{n}": 1400 for n in range(3000)} | {f"job:mail:{n}": 900 for n in range(300)}
        old |= {f"tag:{word}": 900 for word in words(90)}
        new = same | {f"cache:page:{n}": 900 for n in range(200)} | {f"tag:{word}": 900 for word in words(400)}
        inputs = strings_sized("new.rdb", new), "--since", strings_sized("old.rdb", old)
        changes = {row["pattern"]: row["memory_bytes"] for row in self.stats(*inputs)["changes"]}
        self.assertEqual(changes.keys(), {"cache:img:*", "cache:page:*", "job:mail:*", "tag:*"})

        tiles = {tile["name"]: tile for tile in flattened(result_of(self.page(*inputs), WALK))}
        self.assertLessEqual(changes.keys() | {"cache:…", "user:*"}, tiles.keys())
        for name, tile in tiles.items():
            change = sum(changes.get(leaf, 0) for leaf in leaves(tile))
            self.assertTrue(change_text(change) in tile["figures"] if change else "(" not in tile["figures"], tile)
        self.assertLess(tiles["cache:…"]["redness"], -100)
        self.assertGreater(tiles["cache:page:*"]["redness"], 100)
        self.assertRegex(tiles["job:mail:*"]["figures"], r"^gone \(-")

    def test_a_data_set_that_was_emptied_has_a_map(self):
        page = self.page(strings_sized("new.rdb", {}), "--since", strings_sized("old.rdb", {"a:1": 9}))
        self.assertEqual([tile["name"] for tile in result_of(page, WALK)], ["a:*"])

    def test_every_pattern_can_be_tapped_and_focused(self):
        sizes = {"huge:1": 900_000, "other:1": 200_000} | {f"{word}:1": 30 * n for n, word in enumerate(words(80))}
        page = self.page(strings_sized("a.rdb", sizes))
        for width in 1200, PHONE:
            tiles = flattened(result_of(page, WALK, width))
            patterns = [tile for tile in tiles if "within" not in tile]
            self.assertCountEqual([tile["name"] for tile in patterns], [name[:-1] + "*" for name in sizes])
            self.assertGreaterEqual(min(tile["side"] for tile in tiles), 24)
            self.assertTrue(all(tile["takes_focus"] and tile.get("keeps_focus", True) for tile in tiles))
            for tile in patterns:
                self.assertEqual(tile["detail"], f"{tile['name']}\n{tile['figures']}")

    def test_long_names_show_where_they_differ(self):
        prefix = "production:com.example.platform.accounts.application.service.implementation:"
        kinds = ["Orders", "Users", "Carts", "Items"]
        names = [f"{prefix}CachingRepositoryAdapterForTheLegacyStoreOfAll{kind}:1" for kind in kinds]
        page = self.page(strings_sized("a.rdb", dict.fromkeys([*names, "other:1"], 900)))
        script = """
          all("#map > button")[0].click();
          const labels = all("#map > button > b");
          return {
            labels: labels.map((label) => label.textContent),
            cut: labels.some((label) => label.scrollWidth > label.clientWidth),
            right: Math.max(...all("#path button").map((step) => step.getBoundingClientRect().right)),
          };
        """
        for width in 1200, PHONE:
            seen = result_of(page, script, width)
            self.assertEqual([sum(kind in label for label in seen["labels"]) for kind in kinds], [1] * 4, seen)
            self.assertFalse(seen["cut"] or any("production" in label for label in seen["labels"]), seen)
            self.assertLessEqual(seen["right"], width)
