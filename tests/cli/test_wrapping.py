"""Snapshots inside something else: compression, replication framing, an AOF, a DUMP payload."""
import gzip
import json
import random
import shutil
import struct
import subprocess
import unittest
from pathlib import Path

from support import raw
from support.from_reference import compress
from support.program import PROGRAM, SANITIZED, SHOP, TESTDATA, ProgramTest, expected
from support.records import parse, to_lines
from support.redis_server import resp

WRAPPED = TESTDATA / "wrapped"
PLAIN = SHOP.read_bytes()
MARK = b"0a1b2c3d4e" * 4
PROGRAMS = ["zstd", "gzip", "lz4"]


def noise_snapshot(keys):
    rng = random.Random(1)
    return raw.write(
        "plain.rdb", *(raw.key(0, b"key:%d" % n, raw.string(rng.randbytes(500).hex().encode())) for n in range(keys))
    ).read_bytes()


class WrappingTest(ProgramTest):
    def report(self, *words, status=0, input=b""):
        return json.loads(self.rdbkit("validate", "--json", *words, status=status, input=input))

    def test_every_command_opens_every_wrapper_from_a_file_and_a_pipe(self):
        for path in sorted(WRAPPED.glob("shop.*")):
            for source in path, "-":
                with self.subTest(path.name, source=source):
                    data = path.read_bytes()
                    self.assertEqual(self.rdbkit("convert", source, input=data), self.rdbkit("convert", SHOP))
                    self.assertTrue(self.report(source, input=data)["wrapping"])
                    self.assertRegex(self.rdbkit("dump", source, input=data), rb"RDB 10 in \w+")
                    self.assertEqual(
                        self.rdbkit("dump", source, "--at", 700, input=data), self.rdbkit("dump", SHOP, "--at", 700)
                    )
                    self.rdbkit("diff", source, SHOP, input=data)
                    self.assertEqual(
                        self.rdbkit("exec", source, "-c", "EXISTS cart:1001", input=data), b"(integer) 1\n"
                    )
                    self.rdbkit("repair", source, "-o", "a.rdb", "-f", input=data)
                    self.assert_same(expected(SHOP), self.records("a.rdb"))

    def test_frames_padding_and_layers(self):
        skippable = struct.pack("<II", 0x184D2A50, 3) + b"abc"
        want = self.rdbkit("convert", SHOP)
        for program in PROGRAMS:
            parts = [compress(program, part) for part in (PLAIN[:3], b"", PLAIN[3:700], PLAIN[700:])]
            whole = b"".join(parts)
            forms = [whole, whole + bytes(5000), gzip.compress(whole), b"$EOF:%s\r\n" % MARK + whole + MARK]
            forms += [] if program == "gzip" else [skippable + skippable.join(parts) + skippable]
            for form in forms + [compress(program, want), compress(program, want.decode().encode("utf-16"))]:
                self.assertEqual(self.rdbkit("convert", "-", input=form), want, program)
        nested = PLAIN
        for _ in range(5):
            nested = gzip.compress(nested)
        self.assertEqual(self.report("-", status=1, input=nested)["findings"][0]["code"], "not_rdb")
        self.assertEqual(
            self.report("-", status=1, input=b"VCS\x01\x09\x00\x01")["findings"][0]["code"], "bad_compression"
        )

    def test_a_cut_or_corrupt_wrapper_is_reported_as_that_and_repaired_up_to_there(self):
        plain = noise_snapshot(3000)
        want = self.records("plain.rdb")
        for program in PROGRAMS:
            half = len(plain) // 2
            first, second = compress(program, plain[:half]), compress(program, plain[half:])
            flipped = second[:5000] + bytes(byte ^ 0x55 for byte in second[5000:5004]) + second[5004:]
            for rest, words in (
                (second[:-1], "cut short"),
                (second[:5000], "cut short"),
                (flipped, "corrupt"),
                (b"?" + second, "corrupt"),
            ):
                with self.subTest(program, size=len(rest)):
                    Path("backup").write_bytes(first + rest)
                    self.assertEqual(self.report("backup", status=1)["findings"][-1]["code"], "bad_compression")
                    for command in (
                        ["convert", "-o", "out.rdb"],
                        ["dump"],
                        ["diff", "plain.rdb"],
                        ["exec", "-c", "GET k"],
                    ):
                        self.rdbkit(command[0], "backup", *command[1:], status=2)
                        self.assertRegex(self.errors, f"(?i)backup: .*the {program} data is {words}")
                    self.assertFalse(Path("out.rdb").exists())
                    report = json.loads(self.rdbkit("repair", "backup", "-o", "a.rdb", "-f", "--json", status=1))
                    self.assertIn(words, report["wrapper_damage"])
                    self.assertEqual(self.records("a.rdb")[:1490], want[:1490])

    def test_repair_saves_the_whole_blocks_of_a_frame_that_is_cut(self):
        plain = noise_snapshot(1000)
        for program in "zstd", "gzip":
            packed = compress(program, plain)
            report = self.rdbkit(
                "repair", "-", "-o", "a.rdb", "-f", "--json", input=packed[: len(packed) // 2], status=1
            )
            self.assertGreater(json.loads(report)["keys"], 350)

    def test_output_is_compressed_by_its_name(self):
        noise_snapshot(1500)
        for suffix, program in (".zst", "zstd"), (".gz", "gzip"):
            for name, words in (
                ("a.rdb", ["repair"]),
                ("b.rdb", ["exec", "-c", "DEL key:7"]),
                ("c.rdb", ["convert"]),
                ("d.csv", ["convert"]),
            ):
                for output in name, name + suffix:
                    self.rdbkit(words[0], "plain.rdb", *words[1:], "-o", output, "-f")
                unpacked = subprocess.run([program, "-dc", name + suffix], capture_output=True, check=True).stdout
                self.assertEqual(unpacked, Path(name).read_bytes())

    @unittest.skipIf(SANITIZED, "the sanitizers take memory of their own")
    def test_a_bomb_takes_no_more_memory_than_a_plain_file(self):
        zeros = compress("zstd", bytes(100 << 20))
        item = compress("zstd", b"\x01a" * (10 << 20))
        bombs = {
            "zeros": (zeros * 10, 1),
            "padded": (compress("zstd", PLAIN) + zeros * 10, 0),
            "claim": (compress("zstd", b"REDIS0010" + raw.key(0, b"k", raw.length(2**32 - 1))) + zeros * 2, 1),
            "list": (compress("zstd", b"REDIS0010" + raw.key(1, b"k", raw.length(50 << 20))) + item * 5, 1),
            "block": (b"REDIS0009\xc9" + raw.string(zeros * 10), 1),
        }
        for name, (bomb, status) in bombs.items():
            done = subprocess.run(
                ["/usr/bin/time", "-f", "%M", PROGRAM, "validate", "-"], input=bomb, capture_output=True
            )
            self.assertEqual(done.returncode, status, name)
            self.assertLess(int(done.stderr.split()[-1]), 32 * 1024, name)

    def test_bytes_around_the_snapshot_are_named(self):
        sized, diskless = b"$%d\r\n" % len(PLAIN), b"\n\n+FULLRESYNC %s 0\r\n\n$EOF:%s\r\n" % (MARK, MARK)
        for data, messages in [
            (sized + PLAIN, []),
            (PLAIN + bytes(9), ["9 zero bytes of padding"]),
            (PLAIN + MARK, ["40-character mark"]),
            (diskless + PLAIN + MARK + resp("PING"), ["40-character mark", "1 command"]),
            (diskless + PLAIN, ["does not end with the mark"]),
            (b"$5\r\n" + PLAIN, ["announces 5 bytes"]),
        ]:
            findings = self.report("-", input=data)["findings"]
            self.assertEqual(len(findings), len(messages))
            for finding, message in zip(findings, messages):
                self.assertIn(message, finding["message"])

    def test_an_aof_by_its_folder_its_manifest_or_one_file(self):
        folder = WRAPPED / "appendonlydir"
        Path("one.aof").write_bytes(
            b"".join(next(folder.glob(name)).read_bytes() for name in ("*.base.rdb", "*.incr.aof"))
        )
        for path in folder, folder / "appendonly.aof.manifest", "one.aof":
            self.assertEqual(self.report(path, "--strict")["aof"]["commands"], 6)
            self.assert_same(expected(SHOP), self.records(path, "--snapshot-only"))
            self.assertNotIn(b"same", self.rdbkit("diff", path, SHOP, status=1)[:4])
            self.rdbkit("repair", path, "-o", "b.rdb", "-f")
            self.rdbkit("diff", "b.rdb", folder)
        shutil.copytree(folder, "fresh")
        next(Path("fresh").glob("*.incr.aof")).write_bytes(b"#TS:1700000000\r\n")
        self.report("fresh", "--strict")
        for part in Path("fresh").iterdir():
            self.rdbkit("convert", "fresh", "--to", "rdb", "-f", "-o", part, status=2)
        Path("one.aof").write_bytes(next(folder.glob("*.base.rdb")).read_bytes() + b"damaged")
        self.assertEqual(self.report("one.aof", status=1)["findings"][-1]["code"], "bad_command")
        self.assert_same(expected(SHOP), self.records("fresh"))

    def test_a_torn_tail_is_found_wherever_it_is_torn(self):
        whole = [b"#TS:1700000000\r\n", resp("SET", "k", "v"), resp("multi") + resp("DEL", "k") + resp("EXEC")]
        commands = b"".join(whole)
        ends = [len(b"".join(whole[:count])) for count in range(4)]
        for size in range(len(commands) + 1):
            Path(f"{size}.aof").write_bytes(PLAIN + commands[:size])
        reports = parse(
            self.rdbkit("validate", "--json", *(f"{size}.aof" for size in range(len(commands) + 1)), status=1)
        )
        for size, report in enumerate(reports):
            errors = [(f["code"], f["offset"]) for f in report["findings"] if f["severity"] == "error"]
            cut_at = len(PLAIN) + max(end for end in ends if end <= size)
            self.assertEqual(errors, [] if size in ends else [("bad_command", cut_at)], size)
        finding = self.report("-", status=1, input=PLAIN + whole[1] + b"junk" + whole[1])["findings"][-1]
        self.assertEqual((finding["code"], finding["offset"]), ("bad_command", len(PLAIN + whole[1])))

    def test_a_transaction_that_another_begins_in_is_torn(self):
        commands = resp("MULTI") + resp("DEL", "a") + resp("MULTI") + resp("DEL", "b") + resp("EXEC")
        finding = self.report("-", status=1, input=PLAIN + commands)["findings"][-1]
        self.assertEqual((finding["code"], finding["offset"]), ("bad_command", len(PLAIN)))

    def test_zeros_after_a_preamble_are_lost_commands(self):
        base = next((WRAPPED / "appendonlydir").glob("*.base.rdb")).read_bytes()
        finding = self.report("-", status=1, input=base + bytes(512))["findings"][-1]
        self.assertEqual((finding["code"], finding["offset"]), ("bad_command", len(base)))

    def test_manifests(self):
        shutil.copy(SHOP, "a base.rdb")
        Path("1.aof").write_bytes(b"")
        Path("torn.aof").write_bytes(b"*2\r\n$3")
        base, increment = 'type b seq 1 file "a base.rdb"\n', "file 1.aof seq 1 type i startoffset 0\n"
        Path("m").write_text("# a note\n" + base + "file gone.aof seq 9 type h\n" + increment)
        self.report("m", "--strict")
        self.report("-", "--strict", input=Path("m").read_bytes())
        for text in (
            base * 2,
            base + increment * 2,
            base + "\n",
            base.replace("1", "0"),
            base.replace("a b", "./a b"),
            base + "file gone seq 1 type i\n",
            base + increment[:-1],
        ):
            Path("m").write_text(text)
            self.assertEqual([f["code"] for f in self.report("m", status=1)["findings"]], ["bad_manifest"], text)
        Path("m").write_text(increment)
        self.assertEqual(self.report("m")["keys"], 0)
        Path("m").write_text(base + "file torn.aof seq 2 type i\n")
        self.assertEqual({f["file"] for f in self.report("m", status=1)["findings"]}, {"./torn.aof"})

    def test_payloads(self):
        payload = (WRAPPED / "bestsellers.payload").read_bytes()
        want = [record | {"key": "payload"} for record in expected(SHOP) if record.get("key") == "bestsellers"]
        for form in payload, payload + b"\n", gzip.compress(payload), payload[:-8] + bytes(8):
            self.assert_same(want, parse(self.rdbkit("convert", "-", input=form)))
            self.assertEqual(self.report("-", "--strict", input=form)["wrapping"][-1], "DUMP payload")
        self.assertEqual(self.report("-", status=1, input=payload[:-1] + b"?")["findings"][0]["code"], "bad_checksum")
        for source in SHOP, SHOP.with_suffix(".jsonl"):
            self.assertEqual(self.rdbkit("convert", source, "--to", "payload", "--key", "bestsellers"), payload)
        for glob, message in (
            ("user:*", "choose one with --key"),
            ("none", "no key matches"),
            ("session:*", "the key's expiry"),
        ):
            self.assertEqual(self.rdbkit("convert", SHOP, "--to", "payload", "--key", glob, status=2), b"")
            self.assertIn(message, self.errors)

    def test_an_expiry_in_seconds_is_refused_and_one_in_1970_is_kept(self):
        key = {"db": 0, "key": "k", "type": "hash", "value": {"f": "v"}}
        for record in key | {"expires_at_ms": 1700000000}, key | {"element_expires_at_ms": {"f": 1700000000}}:
            self.rdbkit("convert", "-", "-o", "a.rdb", "-f", input=to_lines([record]), status=2)
            self.assertRegex(self.errors, 'line 1, key "k": .*looks like seconds.*1700000000000')
            meant = [record | {"expiry_is_ms": True}]
            self.assert_same(meant, self.records(self.snapshot("a.rdb", meant)))
