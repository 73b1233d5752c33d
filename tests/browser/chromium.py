"""Runs a page in headless Chromium."""
import html
import json
import re
import subprocess
from pathlib import Path

HELPERS = """
const all = (selector) => [...document.querySelectorAll(selector)];
const nameOf = (tile) => tile.title.split("\\n")[0];
const tileNamed = (name) => all("#map > button").find((tile) => nameOf(tile) === name);
const steps = () => all("#path button").map((step) => step.textContent);
const shown = (id) => all(`#${id} .name`).filter((name) => name.offsetHeight > 0).map((name) => name.textContent);
const type = (text) => {
  document.getElementById("search").value = text;
  document.getElementById("search").dispatchEvent(new Event("input"));
};
"""


def in_chromium(page, script, width=1200):
    """The text that the script leaves. The browser can resolve no name, and so reach no host."""
    Path("read.html").write_text(page + script)
    options = "--headless --no-sandbox --disable-gpu --disable-dev-shm-usage --no-first-run --no-proxy-server"
    options += f" --disable-background-networking --disable-component-update --window-size={width},900 --dump-dom"
    command = ["chromium", *options.split(), "--host-resolver-rules=MAP * ~NOTFOUND"]
    command += [f"--user-data-dir={Path.cwd() / 'profile'}", (Path.cwd() / "read.html").as_uri()]
    document = subprocess.run(command, capture_output=True, check=True, text=True, timeout=300).stdout
    return json.loads(html.unescape(re.findall(r"<body[^>]*>(.*)</body>", document, re.DOTALL)[0]))


def result_of(page, body, width=1200):
    """What a function with this body returns on the page. It can use the helpers above."""
    # The window can be no narrower than 500 pixels, but the page can.
    narrow = f'document.body.style.width = "{width}px"; dispatchEvent(new Event("resize"));' if width < 500 else ""
    attempt = f"try {{ {HELPERS} {narrow} {body} }} catch (error) {{ return `${{error}}`; }}"
    script = f"<script>document.body.textContent = JSON.stringify((() => {{ {attempt} }})());</script>"
    return in_chromium(page, script, max(width, 500))
