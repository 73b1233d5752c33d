"""The stats page gets passed around, so it has no whole token that could open a session."""
from support.stats import StatsTest, strings_named

TOKENS = {
    "session:": "9f8e7d6c5b4a39281706f5e4d3c2b1a0",
    "reset:": "550e8400-e29b-41d4-a716-446655440000",
    "sess:": "Xk3_9aB-Qz7LmN0pRt5VwY2c",
    "jwt:eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiIxMjM0In0.": "SflKxwRJSMeKKF2QT4fwpMeJf36POk6yJV_adQssw5c",
    "django.contrib.sessions.cache": "q8w7e6r5t4y3u2i1o0pasdfghjklzxcv",
    "": "ab+Cd/Ef9Gh+iJ/kL3mN+oP/qR5sT",
}
PLAIN = ["notificationPreferences:1001", "order:1700000000000", "hits:2026-01-02"]


class PageTokenTest(StatsTest):
    def setUp(self):
        super().setUp()
        self.source = strings_named("a.rdb", [start + token for start, token in TOKENS.items()] + PLAIN)

    def shown_tokens(self, *words, input=b""):
        text = self.rdbkit("stats", *words, input=input).decode()
        return [token for token in TOKENS.values() if token[-12:] in text]

    def test_tokens_are_shortened_and_other_names_stay(self):
        self.assertEqual(self.shown_tokens(self.source, "--html", "-"), [])
        page = self.rdbkit("stats", self.source, "--html", "-").decode()
        self.assertEqual([name for name in [*PLAIN, "session:9f8e7d…"] if name not in page], [])

    def test_also_from_a_stored_report_and_among_the_changes(self):
        stored, other = self.rdbkit("stats", self.source, "--json"), strings_named("b.rdb", ["k"])
        self.assertEqual(self.shown_tokens("-", "--html", "-", input=stored), [])
        self.assertEqual(self.shown_tokens(self.source, "--since", other, "--html", "-"), [])
        self.assertEqual(self.shown_tokens(other, "--since", self.source, "--html", "-"), [])

    def test_whole_names_on_request_and_in_json(self):
        for options in ["--html", "-", "--full-names"], ["--json"]:
            self.assertEqual(self.shown_tokens(self.source, *options), list(TOKENS.values()))
