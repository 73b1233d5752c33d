"""Small backups, as folders and as archives."""
import io
import subprocess
import tarfile
from pathlib import Path

from support import raw
from support.program import ProgramTest
from support.redis_server import resp


def snapshot_of(*names: str, saved_at: int | None = None) -> bytes:
    """Each key has the value v."""
    time = b"" if saved_at is None else raw.aux(b"ctime", b"%d" % saved_at)
    keys = [raw.key(0, name.encode(), raw.string(b"v")) for name in names]
    return b"REDIS0010" + time + raw.database(0, *keys) + b"\xff" + bytes(8)


def put(files: dict[str, bytes]) -> None:
    for name, data in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(data)


def manifest_of(*parts: str) -> bytes:
    """For parts such as "1.base.rdb", of an AOF named x."""
    lines = [f"file x.{part} seq {part.split('.')[0]} type {part.split('.')[1][0]}\n" for part in parts]
    return "".join(lines).encode()


def aof_files(folder: str) -> dict[str, bytes]:
    """Its base has the key early, and its increment the key late."""
    return {
        f"{folder}/x.1.base.rdb": snapshot_of("early"),
        f"{folder}/x.1.incr.aof": resp("SET", "late", "v"),
        f"{folder}/x.manifest": manifest_of("1.base.rdb", "1.incr.aof"),
    }


def tar_of(*members: tuple[str, bytes] | tarfile.TarInfo) -> bytes:
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w") as archive:
        for member in members:
            if isinstance(member, tarfile.TarInfo):
                archive.addfile(member)
                continue
            info = tarfile.TarInfo(member[0])
            info.size = len(member[1])
            archive.addfile(info, io.BytesIO(member[1]))
    return out.getvalue()


def shell(command: str) -> None:
    subprocess.run(command, shell=True, check=True, capture_output=True)


class BackupTest(ProgramTest):
    def keys(self, *words: str | Path | int) -> list[str]:
        return sorted(record["key"] for record in self.records(*words))

    def assert_refused(self, path: str, *complaints: str) -> None:
        self.assertEqual(self.rdbkit("convert", path, status=2), b"")
        for complaint in complaints:
            self.assertIn(complaint, self.errors)
