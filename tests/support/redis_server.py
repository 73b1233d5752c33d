"""A throwaway Redis server on a private Unix socket, and a small RESP client for it."""
import os
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

Argument = bytes | str | int | float

# By their targets. tools/check --all installs the newer ones where it can.
_FOLDER = Path(os.environ.get("RDBKIT_SERVERS", Path(__file__).resolve().parents[2] / "build-servers"))
_NEWER = {"redis-8.8": _FOLDER / "redis/bin/redis-server", "valkey-9.1": _FOLDER / "valkey/bin/valkey-server"}
SERVERS = {"redis-7.0": Path(shutil.which("redis-check-rdb") or "redis-check-rdb")}
SERVERS |= {release: program for release, program in _NEWER.items() if program.exists()}


class ReplyError(Exception):
    """The server answered with an error."""


def resp(*words: Argument) -> bytes:
    parts = [word if isinstance(word, bytes) else str(word).encode() for word in words]
    return b"*%d\r\n" % len(parts) + b"".join(b"$%d\r\n%s\r\n" % (len(part), part) for part in parts)


def parse_commands(stream: bytes) -> list[list[bytes]]:
    """The commands in a RESP stream."""
    commands, at = [], 0
    while at < len(stream):
        end = stream.index(b"\r\n", at)
        assert stream[at : at + 1] == b"*"
        command, count, at = [], int(stream[at + 1 : end]), end + 2
        for _ in range(count):
            end = stream.index(b"\r\n", at)
            size = int(stream[at + 1 : end])
            command.append(stream[end + 2 : end + 2 + size])
            at = end + size + 4
        commands.append(command)
    return commands


class Server:
    """`with Server(load=path) as server: server("DBSIZE")`. It makes all its checks on loading."""

    def __init__(self, load: Path | None = None, *settings: str, release: str = "redis-7.0") -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="rdbkit-"))
        self.socket_path = self.folder / "socket"
        self.url = f"unix://{self.socket_path}"
        if load and load.is_dir():
            of_a_server = shutil.ignore_patterns("socket", "redis-server")
            shutil.copytree(load, self.folder, ignore=of_a_server, dirs_exist_ok=True)
        elif load:
            shutil.copyfile(load, self.folder / "dump.rdb")
        # Debian's redis-check-rdb is the whole server, which looks at the name that it is run by.
        program = self.folder / "redis-server"
        program.symlink_to(SERVERS[release])
        lines = [
            "port 0",
            "bind 127.0.0.1",
            f"unixsocket {self.socket_path}",
            f"dir {self.folder}",
            'save ""',
            "sanitize-dump-payload yes",
            *settings,
        ]
        (self.folder / "redis.conf").write_text("\n".join(lines) + "\n")
        with open(self.folder / "log", "w") as log:
            self.process = subprocess.Popen([program, self.folder / "redis.conf"], stdout=log, stderr=log)
        start = time.perf_counter()
        self._connect()
        self.load_seconds = time.perf_counter() - start

    def _connect(self) -> None:
        deadline = time.monotonic() + 900
        while self.process.poll() is None and time.monotonic() < deadline:
            self.connection = socket.socket(socket.AF_UNIX)
            self.replies = self.connection.makefile("rb")
            try:
                self.connection.connect(str(self.socket_path))
                self("DBSIZE")
                return
            except (OSError, ReplyError):
                self._disconnect()
                time.sleep(0.01)
        log = (self.folder / "log").read_text(errors="replace")
        self.__exit__()
        raise RuntimeError(f"the server did not start: {log[-800:]}")

    def _disconnect(self) -> None:
        if hasattr(self, "connection"):
            self.replies.close()
            self.connection.close()

    def _read(self) -> Any:
        line = self.replies.readline()
        if not line:
            raise OSError("the server closed the connection")
        kind, rest = line[:1], line[1:-2]
        if kind == b"-":
            raise ReplyError(rest.decode(errors="replace"))
        if kind == b"+":
            return rest
        number = int(rest)
        if kind == b":":
            return number
        if number < 0:
            return None
        if kind == b"$":
            return self.replies.read(number + 2)[:-2]
        items = [self._read_or_error() for _ in range(number)]
        for item in items:
            if isinstance(item, ReplyError):
                raise item
        return items

    def _read_or_error(self) -> Any:
        try:
            return self._read()
        except ReplyError as error:
            return error

    def send_all(self, commands: Sequence[Sequence[Argument]]) -> None:
        """Whatever their replies."""
        for first in range(0, len(commands), 100):
            batch = commands[first : first + 100]
            self.connection.sendall(b"".join(resp(*command) for command in batch))
            for _ in batch:
                self._read_or_error()

    def wait_for(self, line_of_info: bytes) -> None:
        deadline = time.monotonic() + 120
        while line_of_info not in self("INFO"):
            assert time.monotonic() < deadline, line_of_info
            time.sleep(0.01)

    def __call__(self, *words: Argument) -> Any:
        self.connection.sendall(resp(*words))
        return self._read()

    def pipe(self, commands: bytes) -> None:
        done = subprocess.run(["redis-cli", "-s", self.socket_path, "--pipe"], input=commands, capture_output=True)
        if done.returncode != 0:
            raise ReplyError((done.stderr + done.stdout)[:400].decode(errors="replace"))

    def save(self, path: Path) -> Path:
        self("SAVE")
        shutil.move(self.folder / "dump.rdb", path)
        return path

    def __enter__(self) -> "Server":
        return self

    def __exit__(self, *_: object) -> None:
        self._disconnect()
        self.process.kill()
        self.process.wait()
        shutil.rmtree(self.folder, ignore_errors=True)
