#include "tests/fuzz/checks.hpp"

#include "formats/json/records/record_writer.hpp"
#include "lib/analysis/validate/validate.hpp"
#include "lib/base/display.hpp"
#include "lib/snapshot/encode/encoder.hpp"
#include "lib/snapshot/records/value_digest.hpp"

namespace rdbkit {
namespace {

// Its name, expiry and value. A stream has bookkeeping that a writer may add or drop, so only its entries count.
std::string summary_of(const Record& key, RecordReader& reader) {
  class EntryDigest final : public ValueVisitor {
   public:
    void on_stream_entry(StreamId id, std::span<const Element> fields) override {
      digest = chain_digest(digest, std::string_view(id_text(id)));
      for (const Element field : fields) digest = chain_digest(digest, field);
    }
    Digest digest;
  } entries;
  if (key.type == Type::stream) reader.read_value(entries);
  const Digest value = key.type == Type::stream ? entries.digest : digest_of_value(key, reader);
  return fmt::format("{} {} {:x}", in_quotes(key.name, SIZE_MAX), key.expires_at_ms.value_or(-1), value.high);
}

}  // namespace

void must_be_valid(std::string_view snapshot, const Release* target) {
  must_succeed("validating the output", [&] {
    const MemoryFile stored(snapshot);
    SnapshotFile file(stored.path());
    const ValidationReport report =
        validate(file, {.target = target, .databases = largest_db + 1, .resources = {.threads = 1}});
    for (const Finding& finding : report.findings.listed())
      must(finding.severity != Severity::error, finding.message);
  });
}

std::string json_of(RecordReader&& reader) {
  StringSink json;
  Output out(json);
  JsonRecordWriter writer(out, {.metadata = true});
  while (const Record* record = reader.next()) {
    if (!is_bitmap(*record)) writer.write(*record, reader);
  }
  out.flush();
  return json.bytes;
}

void check_writing(const std::function<std::unique_ptr<RecordReader>()>& open, std::string_view target) {
  const OutputPlan plan = plan_output({.release = &release_named(target)});
  StringSink written;
  SnapshotFrame frame(written, plan);
  Output out(frame);
  Encoder encoder(plan);
  std::vector<std::string> expected;
  std::size_t empty_names = 0;
  const std::unique_ptr<RecordReader> reader = open();
  const std::unique_ptr<RecordReader> second_reader = open();
  while (const Record* record = reader->next()) {
    const Record& same = *second_reader->next();
    if (is_bitmap(*record)) continue;
    // Repeats are not looked for here, and that of the empty name can read as a block of zeros.
    const bool has_empty_name = record->kind == RecordKind::key && record->name.empty();
    if (has_empty_name && ++empty_names > 1) continue;
    const std::uint64_t start = out.position();
    const bool is_whole = encoder.write(out, *record, ValueSource::of(*reader)).empty();
    if (record->kind != RecordKind::key || out.position() == start) continue;
    expected.push_back(is_whole ? summary_of(same, *second_reader) : "");
  }
  out.flush();
  frame.finish();

  must_succeed("reading the output", [&] {
    Decoder output(Input(written.bytes), "");
    for (const std::string& summary : expected) {
      const std::string found = summary_of(next_key(output), output);
      must(summary.empty() || found == summary, fmt::format("{} was written as {}", summary, found));
    }
    while (const Record* record = output.next())
      must(record->kind != RecordKind::key, "the output has a key too many");
  });
}

}  // namespace rdbkit
