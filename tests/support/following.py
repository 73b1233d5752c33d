"""A running `restore --follow`, a Sentinel, and a tap that sees the commands which a server is sent."""
import json
import signal
import socket
import subprocess
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from support.live import free_port, listening, setting, wait_until
from support.program import PROGRAM
from support.redis_server import Server, resp

HOSTED = [f'rename-command {name} ""' for name in ("SYNC", "PSYNC", "REPLCONF", "CONFIG", "SAVE", "BGSAVE")]


class Follower:
    """It keeps its output in the current folder."""

    def __init__(self, *words: str | int) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)  # An ignored signal would be handed on as that.
        with open("follow.out", "wb") as out, open("follow.err", "wb") as errors:
            command = [PROGRAM, "restore", *map(str, words), "--follow", "--json"]
            self.process = subprocess.Popen(command, stdout=out, stderr=errors)

    def __enter__(self) -> "Follower":
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.wait()

    def errors(self) -> str:
        return Path("follow.err").read_text()

    def reports(self) -> list[dict[str, Any]]:
        return [json.loads(line) for line in Path("follow.out").read_bytes().split(b"\n")[:-1]]

    def wait_until_following(self) -> None:
        wait_until(lambda: any("lag_bytes" in line for line in self.reports()) or self.process.poll() is not None)
        assert self.process.poll() is None, self.errors()

    def ends(self, status: int) -> str:
        """Returns its messages."""
        assert self.process.wait(120) == status, f"exit {self.process.returncode}: {self.errors()}"
        return self.errors()

    def stop(self, status: int = 0) -> str:
        self.process.send_signal(signal.SIGINT)
        return self.ends(status)


def follow_primary(replica: Server, primary: Server) -> None:
    replica("REPLICAOF", "127.0.0.1", setting(primary, "port"))
    replica.wait_for(b"master_link_status:up")
    primary.wait_for(b"state=online")


@contextmanager
def sentinel(primary: Server, *settings: str) -> Iterator[tuple[int, Callable[..., str]]]:
    """Its port, and a way to ask it. It watches the service `shop`, and has heard of one replica."""
    port, config = free_port(), Path("sentinel.conf").absolute()
    monitor = f"sentinel monitor shop 127.0.0.1 {setting(primary, 'port')} 1"
    config.write_text("\n".join([f"port {port}", "bind 127.0.0.1", monitor, *settings, ""]))

    def ask(*words: str) -> str:
        return subprocess.run(["redis-cli", "-p", str(port), *words], capture_output=True, text=True).stdout

    command: list[str | Path] = [primary.folder / "redis-server", config, "--sentinel"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        try:
            wait_until(lambda: "master-link-status\nok" in ask("SENTINEL", "REPLICAS", "shop"))
            yield port, ask
        finally:
            process.kill()


@contextmanager
def tap(server: Server, before: Callable[[list[bytes]], object]) -> Iterator[str]:
    """A URL for the server. `before` sees each command, and may change its words."""

    def pass_replies(upstream: socket.socket, client: socket.socket) -> None:
        with suppress(OSError), client:
            while replies := upstream.recv(65536):
                client.sendall(replies)
            client.shutdown(socket.SHUT_RDWR)

    def pass_commands(client: socket.socket) -> None:
        with suppress(OSError), socket.socket(socket.AF_UNIX) as upstream, client.makefile("rb") as asked:
            upstream.connect(str(server.socket_path))
            threading.Thread(target=pass_replies, args=(upstream, client), daemon=True).start()
            while line := asked.readline():
                if line.startswith(b"*"):
                    words = [asked.read(int(asked.readline()[1:]) + 2)[:-2] for _ in range(int(line[1:]))]
                    before(words)
                    upstream.sendall(resp(*words))
            upstream.shutdown(socket.SHUT_RDWR)

    def serve(client: socket.socket) -> None:
        threading.Thread(target=pass_commands, args=(client.dup(),), daemon=True).start()

    with listening(serve) as url:
        yield url
