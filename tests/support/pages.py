"""Running the commands that a page of the documentation shows."""
import os
import re
import subprocess
from pathlib import Path

from support.live import live
from support.program import PROGRAM, ROOT, TESTDATA, ProgramTest


def blocks_in(markdown: str) -> list[tuple[str, str]]:
    """The language and text of each fenced block."""
    return re.findall(r"^```(\w*)\n(.*?)^```$", markdown, re.MULTILINE | re.DOTALL)


def blocks(page: Path) -> list[tuple[str, str]]:
    return blocks_in(page.read_text())


def sections(page: Path) -> dict[str, str]:
    """The text under each heading, by the anchor that links to it."""
    _, *parts = re.split(r"(?:\A#|^##+) (.*)\n", page.read_text(), flags=re.MULTILINE)
    anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in parts[::2]]
    return dict(zip(anchors, parts[1::2]))


class PageTest(ProgramTest):
    url = ""  # Of the page's own server.

    def run_script(self, script: str, folder: Path, **variables: str) -> str:
        """A command must exit 0, or as a comment after it says. Returns what a terminal would show."""
        checked = re.sub(
            r"^(.*?) +# exit (\d).*$", r"status=0; \1 || status=$?; test $status = \2", script, flags=re.MULTILINE
        )
        path = f"{Path(PROGRAM).parent}:{ROOT / 'tools'}:{os.environ['PATH']}"  # rdbkit-fleet is in tools/.
        environment = os.environ | {"PATH": path, "REDIS_URL": self.url}
        done = subprocess.run(
            ["bash", "-e", "-o", "pipefail", "-c", checked],
            cwd=folder,
            env=environment | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=300,
        )
        self.assertEqual(done.returncode, 0, script + done.stdout.decode())
        return done.stdout.decode()

    def run_page(self, page: Path, unless: str) -> None:
        """Runs the shell blocks that do not match `unless`. A plain block after one must be in what it printed."""
        folder = Path(page.stem)
        folder.mkdir()
        (folder / "testdata").symlink_to(TESTDATA)
        (folder / "tools").symlink_to(ROOT / "tools")
        if "$REDIS_URL" in page.read_text():
            self.url = self.enterContext(live()).url
        printed = None
        for language, text in blocks(page):
            with self.subTest(page.name, block=text):
                if language == "" and printed is not None:
                    self.assertIn(text, printed)
                is_runnable = language == "sh" and not re.search(unless, text)
                printed = self.run_script(text, folder) if is_runnable else None
