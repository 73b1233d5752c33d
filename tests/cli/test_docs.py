"""The commands and examples in the documentation run as shown."""
import os
import re
import subprocess
from pathlib import Path

from support.program import PROGRAM, ROOT, TESTDATA, ProgramTest

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    """The language and text of each fenced block."""
    return re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text(), re.MULTILINE | re.DOTALL)


class DocsTest(ProgramTest):
    def run_script(self, script, folder):
        """A command must exit 0, or as a comment after it says."""
        checked = re.sub(
            r"^(.*?) +# exit (\d).*$", r"status=0; \1 || status=$?; test $status = \2", script, flags=re.MULTILINE
        )
        environment = os.environ | {"PATH": f"{Path(PROGRAM).parent}:{os.environ['PATH']}"}
        done = subprocess.run(
            ["bash", "-e", "-o", "pipefail", "-c", checked], cwd=folder, env=environment, capture_output=True
        )
        self.assertEqual(done.returncode, 0, script + done.stderr.decode())
        return done.stdout.decode()

    def test_commands_run_and_print_what_is_shown(self):
        for page in PAGES:
            folder = Path(page.stem)
            folder.mkdir()
            (folder / "testdata").symlink_to(TESTDATA)
            printed = None
            for language, text in blocks(page):
                with self.subTest(page.name, block=text):
                    if language == "" and printed is not None:
                        self.assertIn(text, printed)
                    # The scripts that build and measure are what runs these tests.
                    is_runnable = language == "sh" and not re.search("tools/|tests", text)
                    printed = self.run_script(text, folder) if is_runnable else None

    def test_json_records_are_accepted(self):
        for language, text in blocks(ROOT / "docs/json.md"):
            self.assertEqual(language, "json")
            self.rdbkit("convert", "-", "-o", "a.rdb", "--force", input=text.encode())
            self.rdbkit("validate", "a.rdb", "--strict")

    def test_code_is_that_of_the_examples(self):
        self.assertEqual(
            [text for _, text in blocks(ROOT / "docs/library.md")],
            [path.read_text() for path in sorted((ROOT / "tests/examples").glob("*.cpp"))],
        )

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for path, anchor in re.findall(r"\w\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
                target = page.parent / path if path else page
                self.assertTrue(target.exists(), f"{page.name}: {path}")
                if anchor:
                    self.assertIn(f"# {anchor}\n".replace("-", " "), target.read_text().lower().replace("-", " "))
