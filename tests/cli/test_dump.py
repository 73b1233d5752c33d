"""The two views for people."""
import re

from support import raw
from support.program import DAMAGED_CASES, SERVER_FIXTURES, SHOP, TESTDATA, ProgramTest, damaged, fixture

ROW = re.compile(r"^ *(\d+)  ((?:[0-9a-f]{2} ?)+)", re.MULTILINE)


class DumpTest(ProgramTest):
    def test_header_keys_and_totals(self):
        text = self.rdbkit("dump", SHOP).decode()
        self.assertRegex(text, r'^\S*shop.rdb: RDB 10\n  redis-ver +"7\.0\.')
        self.assertIn(
            'db 0  "cart:1001"  hash (listpack)  2 fields  38 B in file  expires 2100-01-02 00:00:00 UTC\n'
            '    "501": "2", "502": "1"\n',
            text,
        )
        self.assertIn('"title": "海の地図"', text)
        self.assertIn('group "warehouse": delivered up to 1767225660000-0, 1 consumer, 1 pending', text)
        self.assertRegex(text, r"\n17 keys, 3 with an expiry\n(.*\n)*  hash +5 keys +16 fields")

    def test_full_shows_what_a_preview_cuts(self):
        path = self.snapshot(
            "a.rdb", [{"key": "q", "type": "list", "value": [f"item {n}" for n in range(99)] + ["x" * 999]}]
        )
        self.assertRegex(self.rdbkit("dump", path).decode(), r'"item 0", .*, \.\.\. \d+ more\n')
        self.assertIn(f'    "item 98"\n    "{"x" * 999}"\n', self.rdbkit("dump", path, "--full").decode())

    def test_nothing_in_a_file_can_act_on_a_terminal(self):
        nasty = "\x1b[2J\x07\x9b\u202e".encode() + b"\xff"
        path = raw.write(
            "a.rdb",
            b"\xfa" + raw.string(nasty) * 2,
            b"\xf5" + raw.string(b"#!lua name=" + nasty + b"\n"),
            raw.key(4, nasty, b"\x02" + raw.string(nasty) * 4),
        )
        self.assertIn(r'"\x1b[2J\x07\xc2\x9b\xe2\x80\xae\xff"', self.rdbkit("dump", path).decode())
        for words in (
            ["dump", "--full"],
            ["dump", "--layout"],
            ["validate"],
            ["diff", SHOP],
            ["repair", "-o", "b.rdb"],
        ):
            text = self.rdbkit(*words, path, status=2 if "--layout" in words else None).decode() + self.errors
            self.assertTrue(text.replace("\n", "").isprintable(), words)


class LayoutTest(ProgramTest):
    def test_the_rows_show_every_byte_once(self):
        for path in [*SERVER_FIXTURES, raw.write("a.rdb", *raw.RARE_REDIS_RECORDS[1:])]:
            with self.subTest(path.name):
                shown = bytearray()
                for offset, digits in ROW.findall(self.rdbkit("dump", path, "--layout", "--full").decode()):
                    self.assertEqual(int(offset), len(shown))
                    shown += bytes.fromhex(digits)
                self.assertEqual(shown, path.read_bytes())

    def test_it_goes_down_into_a_compressed_ziplist(self):
        text = self.rdbkit("dump", fixture("redis-6.2"), "--layout", "--key", "list:cascade").decode()
        for row in (
            r"quicklist node count: 1",
            r"LZF, 182 bytes that unpack to 1549",
            r"\+0  0d 06 00 00 +zlbytes",
            r"zltail: last entry at 1291",
            r"zllen: 6",
            r"\+263  fe fd 00 00 00 +entry 1 prevlen: 253",
        ):
            self.assertRegex(text, row)
        self.assertEqual(text.count("type:"), 1)

    def test_at_shows_one_record_and_points_at_the_byte(self):
        text = self.rdbkit("dump", "-", "--layout", "--at", "0x2", input=SHOP.read_bytes()).decode()
        self.assertEqual(text.split("\n")[1:], [" " * 18 + "^^ offset 2", ""])
        self.assertEqual(self.rdbkit("dump", damaged("intact"), "--at", 700).count(b"type:"), 1)
        self.rdbkit("dump", SHOP, "--at", 10**6, status=2)

    def test_the_caret_is_under_the_byte_that_the_error_names(self):
        for case in DAMAGED_CASES:
            if case["severity"] != "error" or case["file"] == "duplicate-key.rdb":
                continue
            with self.subTest(case["file"]):
                text = self.rdbkit("dump", TESTDATA / "damaged" / case["file"], "--layout", status=2).decode()
                row, caret = re.search(r"(.*)\n( +\^\^)", text).groups()
                offset = int(row.split()[0]) + (caret.index("^^") - 12) // 3
                self.assertIn(f"offset {offset}", self.errors)
