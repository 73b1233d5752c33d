"""`--mask` inside the values of applications, and the words of their frameworks."""
import json
import pickle
import re
from pathlib import Path

from support.program import TESTDATA, ProgramTest
from support.records import bytes_of, text

MASK = ["--mask", "--seed", "a seed for the tests"]
APPS = sorted((TESTDATA / "apps").glob("*.rdb"))
PRIVATE = rb"(?i)quillfeather|okonkwright|vanterpool|llerbach|lisbon|peanuts|\b(48100|188314|1965-10-18|3335\.9)\b"


def shape(item):
    """Names and leaves are left out, but for tags and the names of classes."""
    if isinstance(item, dict):
        return [part if name == "$object" else (name[:1] == "$" and name, shape(part)) for name, part in item.items()]
    return [shape(inner) for inner in item] if isinstance(item, list) else type(item)


class Account:
    def __init__(self, **members):
        self.__dict__.update(members)


class MaskFormatTest(ProgramTest):
    def masked_app(self, name, *options):
        records = self.records(TESTDATA / f"apps/{name}.rdb", *MASK, *options)
        return {record["key"]: record["value"] for record in records}

    def test_each_value_keeps_its_formats_and_its_shape(self):
        for source in APPS:
            with self.subTest(source.stem):
                self.rdbkit("convert", source, *MASK, "-o", "masked.rdb", "--force")
                for before, after in zip(self.records(source, "--decode"), self.records("masked.rdb", "--decode")):
                    self.assertEqual(sorted(after.get("formats", [])), sorted(before.get("formats", [])))
                    if before["type"] in ("string", "list"):
                        self.assertEqual(shape(after.get("decoded")), shape(before.get("decoded")))
                self.assertRegex(self.rdbkit("dump", source, "--full"), PRIVATE)
                self.assertNotRegex(self.rdbkit("dump", "masked.rdb", "--full"), PRIVATE)

    def test_a_framework_keeps_its_settings_only_where_it_is_found(self):
        [message, *_] = (json.loads(value[0]) for name, value in self.masked_app("celery").items() if name == "celery")
        self.assertEqual((message["content-encoding"], message["properties"]["delivery_mode"]), ("utf-8", 2))
        fields = {"delivery_mode": "77777", "note": "rq"}
        source = self.snapshot("a.rdb", [{"key": "k", "type": "hash", "value": fields}])
        self.assertNotRegex(self.rdbkit("convert", source, *MASK), rb'77777|"rq"')

    def test_celery_keeps_its_priorities_and_the_size_of_a_chord(self):
        chord = "celery-taskset-meta-32a64da4-e26c-4d9b-8d5b-f63adc6ac6f1.s"
        records = [{"key": name, "type": "string", "value": "3"} for name in (chord, "celery\x06\x163")]
        size, queue = self.records(self.snapshot("a.rdb", records), *MASK)
        self.assertRegex(size["key"], r"^celery-taskset-meta-(?!32a64da4).*\.s$")
        self.assertEqual((size["value"], queue["key"]), ("3", "celery\x06\x163"))

    def test_the_names_that_few_keys_have_count_too(self):
        values = [{"_auth_user_id": "7", "email": "a"} if number == 1234 else {} for number in range(5000)]
        records = [{"key": f"s:{n}", "type": "string", "value": json.dumps(item)} for n, item in enumerate(values)]
        self.assertRegex(self.rdbkit("convert", self.snapshot("a.rdb", records), *MASK), b"_auth_user_id.*email")

    def test_a_session_keeps_the_prefix_that_its_id_is_joined_to(self):
        sessions = [name for name in self.masked_app("django") if name.startswith(":1:django.contrib.sessions.cache")]
        self.assertEqual(len(sessions), 4)
        self.assertNotIn("4tb4t2bk0yy1y1kecelblay19s421d47", "".join(sessions))

    def test_mask_also_reaches_every_kept_word(self):
        for app, word in ("celery", "utf"), ("django", "contrib"), ("django", "Customer"), ("java", "salary"):
            with self.subTest(word):
                source = TESTDATA / f"apps/{app}.rdb"
                self.assertIn(word.encode(), self.rdbkit("dump", source, "--full", *MASK))
                self.assertNotIn(word.encode(), self.rdbkit("dump", source, "--full", *MASK, "--mask-also", word))
        self.rdbkit("convert", APPS[0], *MASK, "--mask-also", "true", status=2)
        self.assertIn("has no stand-in", self.errors)

    def test_an_attribute_that_is_named_after_data_is_masked(self):
        stored = pickle.dumps(Account(**{"salary": 5, "zoe@example.org": 1}))
        [record] = self.records(self.snapshot("a.rdb", [{"key": "k", "type": "string", "value": text(stored)}]), *MASK)
        salary, address = vars(pickle.loads(bytes_of(record["value"])))
        self.assertEqual((salary, "zoe" in address), ("salary", False))

    def test_a_redis_json_document_is_masked(self):
        document = {"email": "zoe@example.org", "n": [48100, 2.5]}
        record = {"key": "k", "type": "module", "module": "ReJSON-RL", "document": document}
        cbor = {"string": text(b"\xa2\x65email\x6fzoe@example.org\x61n\x82\x19\xbb\xe4\xf9\x41\x00")}
        plain = {"key": "plain", "type": "string", "value": json.dumps(document)}
        records = [record, record | {"key": "cbor", "module_version": 4, "value": [cbor]}, plain]
        first, second, plain = self.records(self.snapshot("a.rdb", records, "--target", "redis-8.8"), *MASK)
        self.assertEqual([first["document"], second["document"]], [json.loads(plain["value"])] * 2)
        self.assertNotIn("zoe", plain["value"])

    def test_values_of_no_known_format_are_counted_once_each(self):
        items = [text(b"\xc1\xff%d" % number) for number in range(37)] + [text(pickle.dumps("fine")), "text"]
        source = self.snapshot("a.rdb", [{"key": "k", "type": "list", "value": items}])
        for options in ["--to", "rdb"], ["--to", "resp"], ["--to", "sqlite"], ["--sort"], ["--on-conflict", "last"]:
            self.rdbkit("convert", source, *MASK, *options)
            self.assertIn("masked 37 values", self.errors.splitlines()[-1])

    def test_words_are_suggested_and_then_kept(self):
        people = [f"Person{first}{second}" for first in "abcde" for second in "klmnopqrst"]
        jobs = [json.dumps({"kind": "SendInvoice", "zork": person}) for person in people]
        source = self.snapshot("a.rdb", [{"key": "outbox", "type": "list", "value": jobs}])
        self.assertEqual(self.rdbkit("convert", source, "--mask-suggest", "words.txt"), b"")
        self.assertEqual(re.findall(r"(?m)^\w+", Path("words.txt").read_text()), ["SendInvoice", "zork"])
        self.rdbkit("convert", source, "--mask-suggest", "words.txt", status=2)
        self.assertIn("may have pruned it", self.errors)
        self.rdbkit("convert", source, "--mask-suggest", "other.txt", "-o", "clear.rdb", status=2)
        for encoding in "utf-8", "utf-8-sig", "utf-16":
            Path("kept.txt").write_text(Path("words.txt").read_text(), encoding, newline="\r\n")
            masked = self.rdbkit("convert", source, *MASK, "--mask-keep-from", "kept.txt")
            self.assertEqual(list(map(masked.count, [b"SendInvoice", b"zork", b"Person"])), [50, 50, 0])
        Path("kept.txt").write_text("fine\n*@acme.com\n")
        self.rdbkit("convert", source, *MASK, "--mask-keep-from", "kept.txt", status=2)
        self.assertIn("kept.txt: line 2", self.errors)
