"""Which server gets which password, and that no message shows one."""
import os
from unittest import mock

from support.live import free_port, live
from support.program import SHOP, ProgramTest
from support.redis_server import SERVERS


def logged_in(server, login):
    return server.url.replace("//", f"//{login}@")


def require_password(server, password):
    server("CONFIG", "SET", "requirepass", password)


class LoginTest(ProgramTest):
    def test_the_password_of_the_environment_goes_only_where_it_is_asked_for(self):
        for release in SERVERS:
            with self.subTest(release), live(SHOP) as closed, live(release=release) as unguarded:
                require_password(closed, "s3cret")
                with mock.patch.dict(os.environ, REDISCLI_AUTH="s3cret"):
                    self.rdbkit("restore", closed.url, unguarded.url)
                    self.rdbkit("diff", closed.url, unguarded.url, "--drop-expired")
                    self.rdbkit("stats", logged_in(unguarded, "nobody"), status=2)
                self.assertNotIn(b"cmdstat_auth", unguarded("INFO", "commandstats"))

    def test_a_wrong_password_of_the_environment_is_named_as_such(self):
        with live() as server, mock.patch.dict(os.environ, REDISCLI_AUTH="s3cret"):
            require_password(server, "another")
            self.rdbkit("stats", server.url, status=2)
            self.assertIn("REDISCLI_AUTH is refused", self.errors)
            self.assertNotIn("s3cret", self.errors)
            self.rdbkit("stats", logged_in(server, ":another"))

    def test_two_urls_of_one_server_have_a_login_each(self):
        with live() as server:
            server("SET", "k", "v")
            server("ACL", "SETUSER", "reader", "on", ">r", "+sync", "+replconf")
            server("ACL", "SETUSER", "writer", "on", ">w", "~*", "+restore", "+info", "+select")
            require_password(server, "another")
            reader, writer = logged_in(server, "reader:r"), logged_in(server, "writer:w")
            for second in writer, logged_in(server, "reader:wrong"), server.url:
                for words in ["diff", reader, second], ["diff", second, reader], ["convert", reader, second]:
                    self.rdbkit(*words, status=2)
                    self.assertRegex(self.errors, r"\+sync|password")
            self.rdbkit("restore", reader, writer, "--rename-prefix", "=copy:")
            self.assertEqual(server("GET", "copy:k"), b"v")

    def test_no_message_shows_the_password_of_what_is_no_url_of_ours(self):
        address = f"127.0.0.1:{free_port()}"
        for word in [
            f"redis:/ann:s3cret@{address}",
            f"redis+sentinel://:s3cret@{address}/main",
            f"redis://{address}?password=s3cret",
            f"redis://:s3cret/#?@{address}",
            f"{address},password=s3cret,ssl=True",
            f"ann:s3cret@{address}",
            f":s3cret@{address}/0",
            f"REDIS_URL=redis://:s3cret@{address}",
        ]:
            for words in ["stats", word], ["validate", word], ["diff", SHOP, word], ["restore", SHOP, word], [word]:
                with self.subTest(words):
                    self.assertNotIn("s3cret", self.rdbkit(*words, status=2).decode() + self.errors)
