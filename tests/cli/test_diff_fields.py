"""`diff` must see a change of any one field of any type."""
import json
import re
from pathlib import Path

from support.program import ProgramTest

# Each text that starts with ~, each stream ID and each number is a field. No two of them are alike.
ITEMS = [{"string": "~item"}, {"unsigned": "11"}, {"signed": "13"}, {"float": 15}, {"double": 17}]
GROUP = {
    "name": "~group",
    "last_delivered_id": "300-0",
    "entries_read": 1,
    "pending": [
        {"id": "101-0", "consumer": "~owner", "delivered_at_ms": 19, "deliveries": 21},
        {"id": "102-0", "consumer": None, "delivered_at_ms": 23, "deliveries": 25, "release_order": 0},
    ],
    "consumers": [{"name": "~owner", "seen_at_ms": 27, "active_at_ms": 29}],
}
STREAM = {
    "entries": [{"id": "100-0", "fields": [["~name", "~value"]]}, {"id": "200-0", "fields": [["~f", "~v"]]}],
    "last_id": "900-0",
    "max_deleted_id": "150-0",
    "entries_added": 31,
    "groups": [GROUP],
    "idempotency": {
        "producers": [{"name": "~producer", "requests": [{"request": "~request", "id": "103-0"}]}],
        "window_s": 33,
        "max_requests": 35,
        "requests_added": 37,
        "duplicates_refused": 39,
    },
}
FIELD_EXPIRY = {"element_expires_at_ms": {"~a": 4102444800100}}
RECORDS = [
    {"db": 3, "key": "~k", "type": "string", "value": "~v", "expires_at_ms": 4102444800000, "memcached_flags": 7},
    {"key": "k", "type": "list", "value": ["~a", "~b"]},
    {"key": "k", "type": "set", "value": ["~a", "~b"]} | FIELD_EXPIRY,
    {"key": "k", "type": "zset", "value": {"~a": 5, "~b": 7}} | FIELD_EXPIRY,
    {"key": "k", "type": "hash", "value": {"~a": "~x", "~b": "~y"}} | FIELD_EXPIRY,
    {"key": "k", "type": "array", "value": {"5": "~a", "9": "~b"}, "insert_position": "7"},
    {"key": "k", "type": "stream", "value": STREAM},
    {"key": "k", "type": "module", "module": "Module-AB", "module_version": 5, "value": ITEMS},
    {"key": "k", "type": "string", "value": "v", "no_evict": True,
     "key_metadata": [{"name": "Meta", "version": 5, "flags": 2, "value": ITEMS}]},
    {"type": "module_aux", "module": "Module-AB", "module_version": 5, "when": "after", "value": ITEMS},
    {"type": "slot_import", "name": "~job", "value": [{"first": 5, "last": 90}]},
    {"type": "function", "value": "#!lua name=app\nredis.register_function('f', function() return 5 end)"},
]
OTHER_CHANGES = {"Module-AB": "Module-AC", "Meta": "Mesa", "true": "false", '"after"': '"before"'}


def changes_of(text):
    for word in set(re.findall(r'"~\w+"', text)):
        yield word, text.replace(word, word[:-1] + '2"')
    for id in set(re.findall(r'"\d+-0"', text)):
        yield id, text.replace(id, id[:-2] + '1"')
    for number in re.finditer(r"(?<![\w-])\d+(?![\w-])", text):
        yield number[0], text[: number.start()] + str(int(number[0]) + 1) + text[number.end() :]
    for old, new in OTHER_CHANGES.items():
        if old in text :
            yield old, text.replace(old, new)


class DiffFieldsTest(ProgramTest):
    def test_each_field_of_each_type(self):
        changes = 0
        for record in RECORDS:
            text = json.dumps(record)
            Path("old.jsonl").write_text(text)
            self.rdbkit("diff", "old.jsonl", "old.jsonl")
            for field, changed in changes_of(text):
                with self.subTest(type=record["type"], field=field):
                    Path("new.jsonl").write_text(changed)
                    self.assertIn(b"@@ ", self.rdbkit("diff", "old.jsonl", "new.jsonl", status=1))
                changes += 1
        self.assertGreater(changes, 80)
