"""Real applications write their data, and then run on its masked fixture. They are in apps/."""
import collections
import datetime
import json
import os
import random
import re
import subprocess
import sys
from pathlib import Path
from unittest import mock

from support.pages import PageTest
from support.program import ROOT
from support.records import parse
from support.redis_server import SERVERS, Server

APPS = Path(__file__).resolve().parent / "apps"
PYTHON = [sys.executable, "-B"]
MASK = ["--mask", "--seed", "a seed for the tests"]
COUNT = 40


def invent_people():
    """Ten share each surname, so a frequent word is no safe one."""
    chance = random.Random(1)

    def word():
        return "".join(chance.choice("bdfgklmnprstvz") + chance.choice("aeiou") for _ in range(4))

    surnames = [word().title() + ending for ending in ("", "", "ström", "ée")]
    return [
        {
            "id": number,
            "name": f"{word().title()} {surnames[index % 4]}",
            "email": f"{word()}.{word()}@example.org",
            "dob": str(datetime.date(1950, 1, 1) + datetime.timedelta(chance.randrange(20000))),
            "plan": ["basic", "premium"][index % 2],
            "card": chance.randrange(4 * 10**15, 5 * 10**15),
            "balance": chance.randrange(10**6) / 100,
            "friends": {f"{word()}@example.org": True},
        }
        for index, number in enumerate(chance.sample(range(10**5, 10**6), COUNT))
    ]


PEOPLE = invent_people()


def words_of(people):
    private = [[person[name] for name in ("name", "email", "card", "friends")] for person in people]
    return set(re.findall(r"\w{6,}", json.dumps(private, ensure_ascii=False))) - {"example"}


class MaskedFixtureTest(PageTest):
    def application(self, command, verb, server, people=()):
        done = subprocess.run(
            [*command, verb, server.socket_path],
            input=json.dumps(people).encode(),
            capture_output=True,
            timeout=120,
            env=os.environ | {"LC_ALL": "C.UTF-8"},
        )
        self.assertEqual(done.returncode, 0, (done.stdout + done.stderr)[-1000:])
        return parse(done.stdout)

    def production(self, command):
        with Server() as server:
            self.application(command, "write", server, PEOPLE)
            return server.save(Path("production.rdb"))

    def people_seen(self, command, *options):
        self.rdbkit("convert", "production.rdb", "-o", "fixture.rdb", "--force", *MASK, *options)
        self.assertNotIn("no known format", self.errors)
        self.rdbkit("convert", "fixture.rdb", "--shift-expiry", "age", "-o", "dump.rdb", "--force")
        with Server(Path("dump.rdb")) as server:
            seen = self.application(command, "use", server)
        self.assertEqual(words_of(seen) & words_of(PEOPLE), set())
        return seen

    def assert_runs(self, command, *own_words):
        self.production(command)
        seen = self.people_seen(command, *(f"--mask-keep={word}" for word in own_words))
        self.assertEqual(len({person["email"] for person in seen}), COUNT)
        for person in seen:
            self.assertEqual(set(person), set(PEOPLE[0]))
            self.assertLessEqual(datetime.date.fromisoformat(person["dob"]), datetime.date.today())

    def test_django(self):
        self.assert_runs([*PYTHON, APPS / "django_site.py"])

    def test_celery(self):
        self.assert_runs([*PYTHON, APPS / "celery_jobs.py"], "shop.send_invoice", "invoices")

    def test_php(self):
        self.assert_runs(["php", APPS / "php_site.php"])

    def test_rq_on_a_sample(self):
        command = [*PYTHON, APPS / "rq_jobs.py"]
        self.production(command)
        sample = "--per-pattern", 3, "--max-elements", 5, "--with-references"
        self.assertEqual(len(self.people_seen(command, *sample, "--mask-keep", "shop.send_invoice invoices")), 5)

    def test_sidekiq_with_suggested_words(self):
        command = ["ruby", "-W0", APPS / "sidekiq_jobs.rb"]
        self.assertEqual(self.rdbkit("convert", self.production(command), "--mask-suggest", "words.txt"), b"")
        surnames = {person["name"].split()[1] for person in PEOPLE}
        lines = Path("words.txt").read_text().splitlines()
        self.assertEqual(set(re.findall(r"\w+", " ".join(lines))) & words_of(PEOPLE), surnames)
        Path("words.txt").write_text("\n".join(line for line in lines if line.split(" ")[0] not in surnames))
        seen = self.people_seen(command, "--mask-keep-from", "words.txt")
        self.assertEqual(collections.Counter(person["plan"] for person in seen), {"basic": 20, "premium": 20})

    def test_the_manual_ends_in_a_test_suite_that_passes(self):
        Path("bin").mkdir()
        Path("bin/redis-server").symlink_to(SERVERS["redis-7.0"])
        with mock.patch.dict(os.environ, PATH=f"{Path('bin').absolute()}:{os.environ['PATH']}"):
            self.run_page(ROOT / "docs/fixtures.md", unless="git init|repo/")
