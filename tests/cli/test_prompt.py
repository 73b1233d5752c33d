"""How `exec` speaks to its user: in a script, and at its prompt."""
import signal
from pathlib import Path

from support.program import SHOP, ProgramTest
from support.redis_server import resp
from support.terminal import Terminal, shown_by

PROMPT = r"\nrdbkit> $"
CTRL_C, CTRL_D = "\x03", "\x04"


class ScriptTest(ProgramTest):
    def test_a_failed_command_has_its_line(self):
        script = b"# A comment\nSET a 1\r\n\nMULTI\nLPUSH a b\nINCR a\nEXEC\n"
        script += resp("SET", "b", "x\ny") + b"GETT a\n'\n"
        self.assertEqual(self.rdbkit("exec", "--quiet", "--keep-going", "-o", "a.rdb", input=script, status=1), b"")
        self.assertEqual(
            self.errors.splitlines(),
            [
                "rdbkit: line 5: LPUSH failed: WRONGTYPE Operation against a key holding the wrong kind of value",
                "rdbkit: line 16: GETT failed: ERR unsupported command 'GETT'; did you mean GET?",
                "rdbkit: line 17: a quote is not closed, or has no space after it",
            ],
        )
        self.assertEqual([record["value"] for record in self.records("a.rdb")], ["2", "x\ny"])
        self.rdbkit("exec", "-c", "PING", "-c", "GET", status=1)
        self.assertIn("command 2: GET failed", self.errors)

    def test_very_many_failures_are_counted(self):
        self.rdbkit("exec", "-q", input=b"GET\n" * 150, status=1)
        self.assertEqual(self.errors.splitlines()[100:], ["rdbkit: 50 more failed, 150 in all"])

    def test_raw_replies_are_the_bytes_except_on_a_terminal(self):
        words = ["exec", "--raw", "-c", r'RPUSH l "a b" "\x1b[2J\xff"', "-c", "LRANGE l 0 -1", "-c", "GET absent"]
        self.assertEqual(self.rdbkit(*words), b"2\na b\n\x1b[2J\xff\n\n")
        self.assertIn("2\na b\n\\x1b[2J\\xff\n\n", shown_by(*words))
        self.rdbkit(*words, "--json", status=2)


class PromptTest(ProgramTest):
    def prompt(self, *words):
        terminal = self.enterContext(Terminal("exec", *words))
        self.banner = terminal.read(until=PROMPT)
        return terminal

    def test_the_banner_says_what_becomes_of_changes(self):
        self.assertIn("unsaved", self.prompt(SHOP).type("DEL page:home\nexit\n", until="drops them"))
        self.assertRegex(self.banner, r"(?s)^rdbkit \d.*shop.rdb,\s+as\s+redis-7.0.*lost unless you type `save FILE`")
        self.prompt("-o", "a.rdb")
        self.assertIn("Changes are saved to a.rdb", self.banner)

    def test_help_and_suggestions(self):
        terminal = self.prompt()
        listing = terminal.type("help\n", until=PROMPT)
        self.assertRegex(listing, r"(?s)save FILE.* ZADD ")
        self.assertLessEqual(max(map(len, listing.splitlines())), 80)
        self.assertIn("XGROUP DESTROY takes 2 arguments.", terminal.type("help xgroup\n", until=PROMPT))
        self.assertIn("did you mean HGETALL?", terminal.type("hgetal user\n", until=PROMPT))

    def test_tab_completes_commands_and_keys(self):
        terminal = self.prompt(SHOP)
        self.assertIn('"Harbour Books"', terminal.type("getr\tshop:n\t0 -1\n", until=PROMPT))
        self.assertIn('"warehouse"', terminal.type("XINFO GRO\torders:e\t\n", until=PROMPT))
        self.assertRegex(terminal.type("GET user:100\t\t", until="user:1002"), "user:1001:viewed")

    def test_leaving_with_changes_needs_a_second_word(self):
        terminal = self.prompt()
        terminal.type("SET a 1\n", until=PROMPT)
        terminal.wait_until_reading()
        self.assertIn("unsaved changes", terminal.type(CTRL_D, until=PROMPT))
        self.assertIn("Saved a.rdb.", terminal.type("save a.rdb\n", until=PROMPT))
        terminal.type("SET a 2\n", until=PROMPT)
        self.assertIn("exists", terminal.type("save a.rdb\n", until=PROMPT))
        self.assertIn("unsaved changes", terminal.type("quit\n", until=PROMPT))
        terminal.type("quit\n")
        self.assertEqual((terminal.process.returncode, self.records("a.rdb")[0]["value"]), (0, "1"))

    def test_with_nothing_to_lose_it_leaves_at_once(self):
        terminal = self.prompt(SHOP)
        for line in "DEL page:home\n", "save a.rdb\n", "GET shop:name\n":
            terminal.type(line, until=PROMPT)
        self.assertNotIn("unsaved", terminal.type("exit\n"))
        self.assertEqual(len(self.records("a.rdb", "--no-functions")), 16)
        terminal = self.prompt(SHOP)
        terminal.wait_until_reading()
        terminal.type(CTRL_C)
        self.assertEqual(terminal.process.returncode, -signal.SIGINT)

    def test_ctrl_c_warns_once_before_it_drops_changes(self):
        for last_keys, status in ("exit\n", 0), (CTRL_C, -signal.SIGINT):
            terminal = self.prompt("-o", f"{status}.rdb".lstrip("-"))
            terminal.type("SET a 1\n", until=PROMPT)
            terminal.wait_until_reading()
            self.assertIn("`exit` saves them", terminal.type(CTRL_C, until=PROMPT))
            terminal.type(last_keys)
            self.assertEqual(terminal.process.returncode, status)
        self.assertEqual([path.name for path in Path().iterdir()], ["0.rdb"])
