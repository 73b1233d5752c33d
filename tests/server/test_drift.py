"""`diff` of two servers tells drift from traffic and lag."""
import json
import threading
from pathlib import Path

from support.following import follow_primary, tap
from support.live import live, on_loopback
from support.program import SHOP, ProgramTest


class DriftTest(ProgramTest):
    def summary(self, *words, status=0):
        return json.loads(self.rdbkit("diff", *words, "--summary", "--json", status=status))

    def test_only_drift_is_reported_under_writes(self):
        with on_loopback(SHOP) as primary, on_loopback(None, "replica-read-only no") as replica:
            follow_primary(replica, primary)
            replica.send_all(
                [["HSET", "user:1001", "points", 0], ["DEL", "page:home"], ["SELECT", 3], ["SET", "stray", 1]]
            )
            done = threading.Event()

            def write():
                while not done.wait(0.002):
                    primary.send_all([["INCR", f"count:{number}"] for number in range(5)])

            writer = threading.Thread(target=write)
            writer.start()
            try:
                outputs = [
                    self.rdbkit("diff", primary.url, replica.url, "--json", *way, status=1) for way in ([], ["--scan"])
                ]
            finally:
                done.set()
                writer.join()
        for output in outputs:
            found = {line["key"]: line["change"] for line in map(json.loads, output.splitlines())}
            self.assertEqual(found, {"user:1001": "changed", "page:home": "removed", "stray": "added"})

    def test_a_replica_that_is_behind_is_waited_for(self):
        with on_loopback() as primary, on_loopback() as replica:
            follow_primary(replica, primary)
            replica("CLIENT", "PAUSE", 2500, "WRITE")
            primary("SET", "late", 1)
            self.assertEqual(self.summary(replica.url, primary.url, "--scan")["same"], 1)

    def test_a_key_that_never_holds_still_is_counted_apart(self):
        """Unless it is missing on one side, or only its expiry moves."""
        with live(SHOP) as old, live(SHOP) as new:
            old("SET", "session", "good")
            new("MSET", "session", "bad", "hot", 0)
            stirring = [["INCR", "hot"], ["INCR", "missing"], ["PEXPIRE", "session", 99999]]
            with tap(old, lambda words: old.send_all(stirring)) as url:
                summary = self.summary(url, new.url, "--scan", status=1)
        self.assertEqual([summary[count] for count in ("same", "removed", "changed", "unsettled")], [17, 1, 1, 1])

    def test_when_consumers_were_seen_is_each_servers_own(self):
        with live() as old:
            script = "XADD s 1-1 a b; XGROUP CREATE s g $; XGROUP CREATECONSUMER s g ann"
            old.send_all([line.split() for line in script.split(";")])
            with live(old.save(Path("old.rdb"))) as new:
                new("XREADGROUP", "GROUP", "g", "ann", "STREAMS", "s", 0)
                self.rdbkit("diff", "old.rdb", new.url, status=1)
                self.rdbkit("diff", old.url, new.url)

    def test_a_user_who_may_only_sync_still_gets_the_differences(self):
        with live(SHOP) as old, live() as new:
            old("ACL", "SETUSER", "default", "-@all", "+sync", "+replconf")
            self.assertEqual(self.summary(old.url, new.url, status=1)["removed"], 17)
            self.assertIn("could not be read again", self.errors)
