"""The commands and examples in the documentation run as shown."""
import re

from support.pages import PageTest, blocks, sections
from support.program import ROOT

MANUAL = sorted((ROOT / "docs").glob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *MANUAL]


class DocsTest(PageTest):
    def test_commands_run_and_print_what_is_shown(self):
        for page in PAGES:
            # The scripts that build and measure are what runs these tests. The fleet, the recipes and
            # the readers of Parquet have their own.
            if page.name != "recipes.md":
                self.run_page(page, unless="tools/|tests|rdbkit-fleet|python -c")

    def test_json_records_are_accepted(self):
        samples = [text for language, text in blocks(ROOT / "docs/json.md") if language == "json"]
        self.assertTrue(samples)
        for text in samples:
            self.rdbkit("convert", "-", "-o", "a.rdb", "--force", input=text.encode())
            self.rdbkit("validate", "a.rdb", "--strict")

    def test_code_is_that_of_the_examples(self):
        self.assertCountEqual(
            [text for language, text in blocks(ROOT / "docs/library.md") if language in ("cpp", "cmake")],
            [path.read_text() for path in (ROOT / "tests/examples").iterdir()],
        )

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for path, anchor in re.findall(r"[\w`]\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
                target = page.parent / path if path else page
                self.assertTrue(target.exists(), f"{page.name}: {path}")
                if anchor:
                    self.assertIn(anchor, list(sections(target)), f"{page.name}: {path}")

    def test_the_readme_leads_to_every_page(self):
        readme = PAGES[0].read_text()
        self.assertEqual([page.name for page in MANUAL if f"](docs/{page.name})" not in readme], [])
