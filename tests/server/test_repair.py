"""Repair, judged by a real server and by hundreds of random injuries to snapshots that one wrote."""
import os
from pathlib import Path

from support.damage import Experiment, Tally
from support.program import DAMAGED_CASES, SANITIZED, TESTDATA, ProgramTest, damaged
from support.records import read_back
from support.redis_server import Server

TRIALS = int(os.environ.get("RDBKIT_TRIALS", 4 if SANITIZED else 40))


class RepairTest(ProgramTest):
    def test_a_server_loads_each_repaired_fixture_with_the_keys_that_were_whole(self):
        intact = self.records(damaged("intact"))
        for case in DAMAGED_CASES:
            with self.subTest(case["file"]):
                self.rdbkit(
                    "repair",
                    TESTDATA / "damaged" / case["file"],
                    "-o",
                    "out.rdb",
                    "--force",
                    "--target",
                    "redis-7.0",
                    status=None,
                )
                self.rdbkit("validate", "out.rdb", "--strict")
                with Server(Path("out.rdb")) as server:
                    self.assert_same(
                        [record for record in intact if record["key"].split(":")[0] in case["survivors"]],
                        [record for record in read_back(server) if record["key"] != "victim"],
                    )

    def test_untouched_keys_come_back_and_none_is_invented(self):
        tallies = {kind: Tally() for kind in Experiment.KINDS}
        for number, snapshot in enumerate(sorted((TESTDATA / "many-keys").glob("*.rdb"))):
            experiment = Experiment(snapshot)
            for kind, tally in tallies.items():
                for seed in range(TRIALS):
                    experiment.trial(kind, 1000 * number + seed, tally)
        for kind, tally in tallies.items():
            print(f"{kind}: {tally}, {tally.returned / tally.untouched:.4%}")
            with self.subTest(kind):
                self.assertGreaterEqual(tally.returned / tally.untouched, 0.999)
                self.assertEqual(tally.invented, 0)
