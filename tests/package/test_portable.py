"""The archive of `cpack -G TGZ`, in a root that has nothing else but BusyBox."""
import os
import shutil
import subprocess
from pathlib import Path

from support.live import free_port, live, make_certificate
from support.program import PROGRAM, SHOP, TESTDATA, ProgramTest

BUILD = Path(PROGRAM).parent
ENTER_ROOT = [
    *(["unshare", "--map-root-user"] if os.getuid() else []),
    shutil.which("chroot", path="/usr/sbin"),
    "root",
]


class PortableTest(ProgramTest):
    def in_root(self, script, status=0):
        done = subprocess.run([*ENTER_ROOT, "/bin/sh", "-c", script], capture_output=True, text=True, env={})
        self.assertEqual(done.returncode, status, script + done.stdout + done.stderr)
        return done.stdout + done.stderr

    def unpack(self):
        packing = ["cpack", "-G", "TGZ", "--config", BUILD / "CPackConfig.cmake", "-B", Path("made").absolute()]
        subprocess.run(packing, check=True, capture_output=True)
        for folder in "bin", "dev", "tmp", "any where":
            Path("root", folder).mkdir(parents=True)
        Path("root/dev/null").touch()
        shutil.copy(shutil.which("busybox"), "root/bin/sh")
        Path("root/bin/readlink").symlink_to("sh")
        archive = next(Path("made").glob("rdbkit-*.tar.gz"))
        subprocess.run(["tar", "-xf", archive, "-C", "root/any where", "--strip-components=1"], check=True)
        Path("root/bin/rdbkit").symlink_to("../any where/bin/rdbkit")

    def test_it_needs_only_a_shell(self):
        self.unpack()
        shutil.copy(SHOP, "root")
        shutil.copy(TESTDATA / "archives/volume.tar.gz", "root")
        Path("root/wide.jsonl").write_text(SHOP.with_suffix(".jsonl").read_text(), encoding="utf-16")
        self.assertIn("valid (RDB 10, 17 keys)", self.in_root("'/any where/bin/rdbkit' validate shop.rdb"))
        self.assertEqual(self.in_root("rdbkit diff shop.rdb wide.jsonl"), "same: 17 keys\n")
        self.assertIn("bestsellers", self.in_root("rdbkit dump volume.tar.gz"))
        self.in_root("for name in a.sqlite a.parquet; do rdbkit convert shop.rdb --allow-loss -o $name || exit; done")
        self.assertIn("on 0 keys", self.in_root("rdbkit shrink shop.rdb -o small.rdb -- sh -c 'exit 3'"))

        make_certificate("authority")
        make_certificate("server", "authority")
        shutil.copy("authority.crt", "root")
        port = free_port()
        files = f"tls-cert-file {Path('server.crt').absolute()}", f"tls-key-file {Path('server.key').absolute()}"
        with live(SHOP, f"tls-port {port}", "tls-auth-clients no", *files):
            diff = f"rdbkit diff shop.rdb rediss://127.0.0.1:{port}"
            self.assertEqual(self.in_root(f"{diff} --tls-ca authority.crt"), "same: 17 keys\n")
            self.assertIn("certificate", self.in_root(diff, status=2))
