"""Each command that writes a file is killed, and has its disk filled: the output is whole or absent."""
import os
import random
import signal
import subprocess
import time
from pathlib import Path

from support import raw
from support.program import PROGRAM, SANITIZED, ProgramTest

WRITERS = {
    "out.rdb": ["convert", "in.rdb", "--target", "redis-6.2", "-o"],
    "out.jsonl.zst": ["convert", "in.rdb", "-o"],
    "out.resp": ["convert", "in.rdb", "-o"],
    "repaired.rdb": ["repair", "in.rdb", "-o"],
    "changed.rdb": ["exec", "in.rdb", "--now", "2030-01-01", "-c", "DEL key:7", "-o"],
    "page.html": ["stats", "in.rdb", "--html"],
}
OLD = b"the old file"
# A file system of a few pages, which only this shell sees. It prints what is left there afterwards.
ON_SMALL_DISK = """
    mount -t tmpfs -o size=16k tmpfs disk && printf 'the old file' >"disk/$1" || exit 99
    "${@:2}" >/dev/null
    status=$?
    ls -A disk && cat disk/*
    exit $status"""


class InterruptionTest(ProgramTest):
    def setUp(self):
        super().setUp()
        rng = random.Random(1)
        keys = (raw.key(0, b"key:%d" % number, raw.string(rng.randbytes(200))) for number in range(20_000))
        raw.write("in.rdb", *keys, header=b"REDIS0010")
        os.mkdir("disk")

    def test_a_kill_at_any_moment_leaves_the_old_file_or_the_whole_new_one(self):
        rng = random.Random(2)
        for name, words in WRITERS.items():
            output = Path("disk", name)
            start = time.perf_counter()
            self.rdbkit(*words, output, status=None)
            # The time only spreads the kills over the run. What is asserted holds at every moment.
            seconds, whole = time.perf_counter() - start, output.read_bytes()
            for attempt in range(4 if SANITIZED else 24):
                before = OLD if attempt % 2 == 0 else None
                output.write_bytes(OLD) if before else output.unlink(missing_ok=True)
                with subprocess.Popen([PROGRAM, *words, output, "--force"], stdout=subprocess.DEVNULL) as process:
                    time.sleep(rng.uniform(0, 1.1 * seconds))
                    process.send_signal(signal.SIGKILL if attempt % 4 < 3 else signal.SIGTERM)
                after = output.read_bytes() if output.exists() else None
                self.assertTrue(after == whole or (after == before and process.returncode < 0), name)
                # To replace a file takes two steps, and between them the new one is whole under another name.
                for other in set(Path("disk").iterdir()) - {output}:
                    self.assertTrue(other.read_bytes() == whole, other)
                    other.unlink()
            output.unlink(missing_ok=True)

    def on_small_disk(self, name, *words, **environment):
        command = ["unshare", "--map-root-user", "--mount", "bash", "-c", ON_SMALL_DISK, "-", name, PROGRAM, *words]
        done = subprocess.run(command, capture_output=True, env=os.environ | environment)
        if done.returncode == 99 or done.stderr.startswith(b"unshare:"):
            self.skipTest("this system does not allow a private file system")
        self.assertEqual((done.returncode, done.stdout), (2, name.encode() + b"\n" + OLD), done.stderr)
        return done.stderr.decode()

    def test_a_full_disk_leaves_the_old_file(self):
        for name, words in WRITERS.items():
            errors = self.on_small_disk(name, *words, f"disk/{name}", "--force")
            self.assertIn(f"disk/{name}: cannot write: No space left", errors)

    def test_a_full_temporary_folder_is_named(self):
        self.rdbkit("convert", "in.rdb", "-o", "in.rdb.gz")
        for words in ["diff", "in.rdb", "in.rdb.gz"], ["convert", "in.rdb", "--sort", "--memory-limit", "1M"]:
            errors = self.on_small_disk("old", *words, TMPDIR="disk")
            self.assertIn("a temporary file in disk (TMPDIR chooses the folder): cannot write: No space left", errors)
