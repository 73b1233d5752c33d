"""Dates, times, UUIDs and stream IDs under `--mask`."""
import datetime
import email.utils
import itertools
import json
import random
import uuid

from support.program import ProgramTest

MASK = ["--mask", "--seed", "a seed for the tests"]
SAVED = datetime.datetime(2026, 6, 15, 12)
SAVED_S = int(SAVED.replace(tzinfo=datetime.timezone.utc).timestamp())
SPELLINGS = [
    *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d.%m.%Y", "%d %b %Y", "%B %d, %Y", "%Y-%m-%d %H:%M", "%Y%m%dT%H%M%SZ"),
    *("%Y-%m-%dT%H:%M:%S.%fZ", "%a, %d %b %Y %H:%M:%S GMT", "1:%Y-%m-%d:0"),
]


def moments(count, days=20000):
    chance = random.Random(1)
    return [SAVED + datetime.timedelta(seconds=chance.uniform(-days, days) * 86400) for _ in range(count)]


class MaskTimeTest(ProgramTest):
    def masked_value(self, kind, value):
        records = [{"type": "aux", "name": "ctime", "value": str(SAVED_S)}, {"key": "k", "type": kind, "value": value}]
        return self.records(self.snapshot("a.rdb", records), *MASK)[0]["value"]

    def masked(self, items):
        return self.masked_value("list", list(items))

    def test_each_spelling_stays_valid_and_on_its_side_of_the_save(self):
        for spelling in SPELLINGS:
            with self.subTest(spelling):
                real = sorted({moment.strftime(spelling) for moment in moments(300)})
                masked = self.masked(real)
                self.assertEqual(len(set(masked)), len(real))
                self.assertLess(sum(one == other for one, other in zip(real, masked)), 3)
                for pair in zip(real, masked):
                    before, after = (datetime.datetime.strptime(item, spelling) for item in pair)
                    self.assertEqual((after <= SAVED, after.strftime(spelling)), (before <= SAVED, pair[1]))

    def test_a_time_has_one_stand_in_however_it_is_spelt(self):
        day, number, midnight = self.masked(["1965-10-18", "19651018", "1965-10-18 00:00:00.000000"])
        self.assertEqual((number, midnight), (day.replace("-", ""), f"{day} 00:00:00.000000"))
        *stamps, mail = self.masked(
            ["2020-03-04T05:06:07+00:00", "2020-03-03T21:06:07-08:00", "Wed, 04 Mar 2020 06:06:07 +0100"]
        )
        instants = {*map(datetime.datetime.fromisoformat, stamps), email.utils.parsedate_to_datetime(mail)}
        self.assertEqual(len(instants), 1)

    def test_a_day_before_or_after_its_month_stays_valid_either_way(self):
        for spelling in "%d/%m/%Y", "%m/%d/%Y":
            for masked in self.masked(moment.strftime(spelling) for moment in moments(300)):
                self.assertEqual(datetime.datetime.strptime(masked, spelling).strftime(spelling), masked)

    def test_what_looks_like_a_time_stays_different_from_every_other(self):
        pairs = list(itertools.product(range(100), repeat=2))
        for form in "{:02}:{:02}", "2026-{:02}-{:02}", "20{:02}-{:02}", "{}/{}/1999", "2026{:02}{:02}":
            with self.subTest(form):
                self.assertEqual(len(set(self.masked(form.format(*pair) for pair in pairs))), len(pairs))

    def test_ids_in_a_name_are_no_time(self):
        name, first, second = self.masked(["k:12:34", "12", "34"])
        self.assertEqual(name.split(":")[1:], [first, second])

    def test_a_unix_time_stays_on_its_side_of_the_save(self):
        for unit in 1, 1000, 10**6:
            real = [(SAVED_S + step) * unit for step in range(-200, 200)]
            masked = [json.loads(item)[0] for item in self.masked(json.dumps([time]) for time in real)]
            self.assertEqual([time // unit > SAVED_S for time in masked], [time // unit > SAVED_S for time in real])

    def test_known_pairs_tell_nothing_of_other_dates(self):
        real = moments(2000, days=300)
        masked = self.masked(f"{moment:%Y-%m-%dT%H:%M:%S}" for moment in real)
        for part in slice(5, 7), slice(8, 10), slice(14, 16), slice(17, 19):
            pairs = {(f"{moment:%Y-%m-%dT%H:%M:%S}"[part], item[part]) for moment, item in zip(real, masked)}
            self.assertGreater(len(pairs), 10 * len(dict(pairs)))

    def test_a_uuid_stays_one_of_its_version(self):
        chance = random.Random(1)
        real = [uuid.UUID(int=chance.getrandbits(128), version=4) for _ in range(500)]
        masked = [uuid.UUID(item) for item in self.masked(map(str, real))]
        self.assertEqual(({item.version for item in masked}, set(masked) & set(real)), ({4}, set()))
        self.assertEqual(self.masked(item.hex for item in real), [item.hex for item in masked])

    def test_a_stream_gets_new_ids_in_the_same_order(self):
        pending = [{"id": id, "consumer": "a", "delivered_at_ms": 5, "deliveries": 1} for id in ("48100-7", "48105-0")]
        consumers = [{"name": "a", "seen_at_ms": 5}]
        group = {"name": "g", "last_delivered_id": "48106-0", "pending": pending, "consumers": consumers}
        entries = [{"id": id, "fields": [["f", "v"]]} for id in ("48100-7", "1700000000000-48114")]
        stream = self.masked_value("stream", {"entries": entries, "last_id": "4111111111111111-0", "groups": [group]})
        [group] = stream["groups"]
        ids = [item["id"] for item in group["pending"]]
        ids += [group["last_delivered_id"], stream["entries"][1]["id"], stream["last_id"]]
        self.assertEqual(ids, [f"{1577836800000 + rank}-0" for rank in range(5)])
        self.assertEqual((stream["entries"][0]["id"], stream["first_id"]), (ids[0], ids[0]))
