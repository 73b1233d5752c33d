"""The program on a terminal of its own, as a person has it."""
import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import termios
from pathlib import Path

from support.program import PROGRAM

ESCAPES = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")


class Terminal:
    """`with Terminal("exec") as terminal: terminal.type("PING\\n", until="PONG")`"""

    def __init__(self, *words: str | Path, columns: int = 80, program: str = PROGRAM) -> None:
        self.ours, theirs = pty.openpty()
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", 24, columns, 0, 0))
        environment = {name: value for name, value in os.environ.items() if name != "NO_COLOR"} | {"TERM": "xterm"}
        # With a session of its own, Ctrl-C reaches it and nothing else. `env` undoes an ignored SIGINT.
        command = ["env", "--default-signal=INT", "setsid", "--ctty", program, *map(str, words)]
        self.process = subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, env=environment)
        os.close(theirs)

    def __enter__(self) -> "Terminal":
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.wait()
        os.close(self.ours)

    def read(self, until: str | None = None) -> str:
        """What it shows, until that matches the pattern, or else until the program ends."""
        shown = b""
        while until is None or not re.search(until, shown.decode(errors="replace"), re.DOTALL):
            assert select.select([self.ours], [], [], 120)[0], shown
            try:
                shown += os.read(self.ours, 65536)
            except OSError:  # The other end has closed.
                assert until is None, shown
                self.process.wait()
                break
        return shown.decode().replace("\r\n", "\n")

    def type(self, keys: str, until: str | None = None) -> str:
        os.write(self.ours, keys.encode())
        return self.read(until)

    def wait_until_reading(self) -> None:
        """The prompt shows a moment before the program is ready for a signal, or for Ctrl-D."""
        while termios.tcgetattr(self.ours)[3] & termios.ICANON:
            os.sched_yield()
        while Path(f"/proc/{self.process.pid}/stat").read_text().rpartition(") ")[2][0] != "S":
            os.sched_yield()


def shown_by(*words: str | Path, columns: int = 80) -> str:
    with Terminal(*words, columns=columns) as terminal:
        return terminal.read()
