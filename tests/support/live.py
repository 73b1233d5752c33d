"""Servers on loopback, clusters, certificates and a relay, for the tests of URLs."""
import socket
import subprocess
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from support.redis_server import Server

DIGESTS = "enable-debug-command yes"
NO_DELAY = "repl-diskless-sync-delay 0"
SLOT_RANGES = [(0, 5460), (5461, 10922), (10923, 16383)]
_given_ports: set[int] = set()


def free_port() -> int:
    while True:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port: int = probe.getsockname()[1]
        if port not in _given_ports:
            _given_ports.add(port)
            return port


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def live(load: Path | None = None, *settings: str, release: str = "redis-7.0") -> Server:
    return Server(load, DIGESTS, NO_DELAY, *settings, release=release)


def on_loopback(load: Path | None = None, *settings: str, release: str = "redis-7.0") -> Server:
    port = free_port()
    server = live(load, f"port {port}", *settings, release=release)
    server.url = f"redis://127.0.0.1:{port}"
    return server


def setting(server: Server, name: str) -> str:
    return str(server("CONFIG", "GET", name)[1].decode())


@contextmanager
def cluster(release: str = "redis-7.0") -> Iterator[list[Server]]:
    with ExitStack() as stack:
        nodes = []
        for first, last in SLOT_RANGES:
            settings = ["cluster-enabled yes", f"cluster-port {free_port()}", "cluster-node-timeout 60000"]
            nodes.append(stack.enter_context(on_loopback(None, *settings, release=release)))
            nodes[-1]("CLUSTER", "ADDSLOTSRANGE", first, last)
            nodes[-1]("CLUSTER", "SET-CONFIG-EPOCH", len(nodes))
            for other in nodes[:-1]:
                nodes[-1]("CLUSTER", "MEET", "127.0.0.1", setting(other, "port"), setting(other, "cluster-port"))
        wait_until(lambda: all(b"cluster_state:ok" in node("CLUSTER", "INFO") for node in nodes))
        yield nodes


def make_certificate(name: str, authority: str | None = None, host: str = "IP:127.0.0.1") -> None:
    """NAME.crt and NAME.key, in the current folder."""
    words = f"req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN={name} -days 2".split()
    words += ["-keyout", f"{name}.key", "-out", f"{name}.crt"]
    if authority:
        words += ["-CA", f"{authority}.crt", "-CAkey", f"{authority}.key", "-addext", f"subjectAltName={host}"]
    subprocess.run(["openssl", *words], check=True, capture_output=True)


@contextmanager
def listening(serve: Callable[[socket.socket], None]) -> Iterator[str]:
    """The URL of a private socket, whose clients are served one after another."""
    path = Path(f"socket-{time.monotonic_ns()}").absolute()
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(path))
        listener.listen()

        def accept_all() -> None:
            with suppress(OSError):
                while True:
                    with listener.accept()[0] as client, suppress(OSError):
                        serve(client)

        thread = threading.Thread(target=accept_all, daemon=True)
        thread.start()
        try:
            yield f"unix://{path}"
        finally:
            listener.shutdown(socket.SHUT_RDWR)
            thread.join()


def relay(server: Server, sent_bytes: int, then: Callable[[], object]) -> Callable[[socket.socket], None]:
    """For `listening`. It cuts a connection once the client has sent so much, and the server has answered that."""

    def pass_replies(upstream: socket.socket, client: socket.socket) -> None:
        while replies := upstream.recv(65536):
            with suppress(OSError):
                client.sendall(replies)

    def serve(client: socket.socket) -> None:
        with socket.socket(socket.AF_UNIX) as upstream:
            upstream.connect(str(server.socket_path))
            thread = threading.Thread(target=pass_replies, args=(upstream, client))
            thread.start()
            left = sent_bytes
            while left > 0 and (data := client.recv(min(left, 65536))):
                upstream.sendall(data)
                left -= len(data)
            upstream.shutdown(socket.SHUT_WR)
            thread.join()
            if left == 0:
                then()

    return serve
