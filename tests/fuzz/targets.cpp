#include "fuzz/targets.hpp"

#include <stdexcept>

#include <rdbkit/packed.hpp>

#include "analysis/repair/repair.hpp"
#include "analysis/validate/validate.hpp"
#include "base/display.hpp"
#include "encoding/lzf.hpp"
#include "encoding/roaring.hpp"
#include "encoding/zipmap.hpp"
#include "json/records/record_reader.hpp"
#include "json/records/record_writer.hpp"
#include "json/syntax/document.hpp"
#include "keyspace/commands/session.hpp"
#include "keyspace/store/save.hpp"
#include "resp/script_reader.hpp"
#include "snapshot/contents/json_document.hpp"
#include "snapshot/encode/encoder.hpp"

namespace rdbkit {
namespace {

void must(bool condition, const std::string& what) {
  if (!condition) throw std::logic_error(what);
}

// Bytes under a name, for the code that opens files.
class MemoryFile {
 public:
  explicit MemoryFile(std::string_view bytes) { file_.write(bytes); }
  std::string path() const { return fmt::format("/dev/fd/{}", file_.descriptor()); }

 private:
  File file_ = File::temporary();
};

// What rdbkit writes must be valid, apart from what lies in the data itself.
void must_be_valid(std::string_view snapshot) {
  const MemoryFile stored(snapshot);
  SnapshotFile file(stored.path());
  const ValidationReport report = validate(file, {.databases = largest_db + 1, .resources = {.threads = 1}});
  for (const Finding& finding : report.findings.listed())
    must(finding.severity != Severity::error, finding.message);
}

// A few bytes can stand for a string of 512 MiB, which would only slow the search.
bool is_bitmap(const Record& record) { return record.encoding == Encoding::bitmap; }

void write_as_json(RecordReader&& reader) {
  NullSink nowhere;
  Output out(nowhere);
  JsonRecordWriter writer(out, {.with_metadata = true});
  while (const Record* record = reader.next()) {
    if (!is_bitmap(*record)) writer.write(*record, reader);
  }
}

void write_as_snapshot(RecordReader&& reader, Sink& sink, std::string_view target) {
  const OutputPlan plan = plan_output({.release = &release_named(target)});
  SnapshotFrame frame(sink, plan);
  Output out(frame);
  Encoder encoder(plan);
  while (const Record* record = reader.next()) {
    if (!is_bitmap(*record)) encoder.write(out, *record, ValueSource::of(reader));
  }
  out.flush();
  frame.finish();
}

void fuzz_decoder(std::string_view bytes) {
  write_as_json(Decoder(Input(bytes), ""));
  NullSink nowhere;
  write_as_snapshot(Decoder(Input(bytes), ""), nowhere, bytes.size() % 2 == 0 ? "redis-5.0" : "valkey-9.1");
}

// With all the wrappers.
void fuzz_validate(std::string_view bytes) {
  const MemoryFile stored(bytes);
  SnapshotFile file(stored.path());
  validate(file, {.resources = {.threads = 1}});
}

class JsonWithoutBitmaps final : public RecordWriter {
 public:
  explicit JsonWithoutBitmaps(Output& out) : json_(out, {}) {}
  void write(const Record& record, RecordReader& reader) override {
    if (!is_bitmap(record)) json_.write(record, reader);
  }

 private:
  JsonRecordWriter json_;
};

// The verdict on a file, and its JSON if it is valid.
std::string answers_in_batches_of(std::size_t batch_size, const MemoryFile& stored) {
  SnapshotFile file(stored.path(), {.batch_size = batch_size});
  const ValidationReport report = validate(file, {.resources = {.threads = 1}});
  if (!report.valid()) return "invalid";
  StringSink answers;
  answers.write(fmt::format("{} keys, {} warnings\n", report.keys, report.findings.warnings()));
  SharedOutput output{answers, ""};
  render(*file.decode(), output, 1,
         [](OrderedOutput& ordered) { return std::make_unique<JsonWithoutBitmaps>(ordered.out()); });
  return answers.bytes;
}

// With tiny batches, even a short collection is read in parts. That must change nothing.
void fuzz_batches(std::string_view bytes) {
  const MemoryFile stored(bytes);
  must(answers_in_batches_of(usual_batch_size, stored) ==
           answers_in_batches_of(std::size_t{1} << bytes.size() % 8, stored),
       "the answers depend on the size of the batches");
}

void fuzz_repair(std::string_view bytes) {
  const MemoryFile stored(bytes);
  SnapshotFile file(stored.path());
  StringSink repaired;
  repair(file, repaired, {.allow_loss = true, .resources = {.threads = 1}}, [](const Loss&) {});
  must_be_valid(repaired.bytes);
}

void fuzz_json(std::string_view bytes) {
  write_as_json(JsonReader(Input(bytes), "", {}));
  NullSink nowhere;
  write_as_snapshot(JsonReader(Input(bytes), "", {}), nowhere, "redis-8.8");
}

// These make a value or a reply as large as a number says.
bool asks_for_much(const std::vector<std::string>& words) {
  const std::string name = words.empty() ? "" : lower_case(words[0]);
  return words.size() > 2 && words[2].size() > 4 &&
         (name == "setrange" || name == "setbit" || name.find("rand") == 1);
}

void fuzz_commands(std::string_view bytes) {
  Store::Options options{.target = &releases()[bytes.size() % releases().size()], .now = 0};
  options.settings.hash_entries = options.settings.zset_entries = options.settings.intset_entries = 3;
  options.settings.set_entries = options.settings.list_entries = options.settings.list_fill = 3;
  options.settings.list_compress_depth = 1;
  Store store(nullptr, options);
  Session session{store};
  session.random.seed(bytes.size());
  for (ScriptReader script(Input(bytes), ""); const auto command = script.next();) {
    if (!asks_for_much(command->words)) session.execute(command->words);
  }
  StringSink saved;
  save(store, saved, true, [](const Loss&) {});
  must_be_valid(saved.bytes);
}

// Whatever a list accepts, it must still be one after an edit anywhere.
template <typename List>
void fuzz_packed(std::string_view bytes) {
  List list(bytes);
  const std::size_t size = list.size();
  list.insert(list.seek(bytes.size() % (size + 1)), std::string_view(std::string(bytes.size() % 300, 'x')));
  list.erase(list.seek(size / 2));
  try {
    must(List(list.bytes()).size() == size, "the count is wrong after an edit");
  } catch (const Error& error) {
    must(false, error.what());
  }
  for (auto entry = list.end(); entry != list.begin();) (*--entry).to_string();
}

void fuzz_intset(std::string_view bytes) {
  Intset set(bytes);
  set.insert(INT64_MIN);
  must(set.erase(set[set.size() - 1]) && set.width() == 8, "the last member was not found");
}

void fuzz_zipmap(std::string_view bytes) {
  ZipmapView view(bytes);
  for (ZipmapPair pair; view.next(pair);) Element(pair.value).to_string();
}

// The size that is claimed, and then the stream.
void fuzz_lzf(std::string_view bytes) {
  Input input(bytes);
  const auto size = input.take_number<std::uint16_t>("size");
  Buffer out;
  must(lzf_decompress(input.buffered(), size, out).size() == size, "the size is not the one claimed");
}

void fuzz_roaring(std::string_view bytes) {
  std::optional<std::uint64_t> previous;
  walk_roaring(bytes, [&](std::uint64_t first, std::uint64_t last) {
    must(previous < first && first <= last, "the runs do not ascend");
    previous = last;
  });
}

void fuzz_cbor(std::string_view bytes) {
  const std::optional<std::string> document = json_document(bytes, 4);
  must(!document || is_one_json_value(*document), "the document is not JSON");
}

}  // namespace

const std::map<std::string_view, FuzzTarget>& fuzz_targets() {
  static const std::map<std::string_view, FuzzTarget> targets = {
      {"decoder", fuzz_decoder},
      {"validate", fuzz_validate},
      {"batches", fuzz_batches},
      {"repair", fuzz_repair},
      {"json", fuzz_json},
      {"commands", fuzz_commands},
      {"ziplist", fuzz_packed<Ziplist>},
      {"listpack", fuzz_packed<Listpack>},
      {"intset", fuzz_intset},
      {"zipmap", fuzz_zipmap},
      {"lzf", fuzz_lzf},
      {"roaring", fuzz_roaring},
      {"cbor", fuzz_cbor},
  };
  return targets;
}

void run_fuzz_target(FuzzTarget target, std::string_view bytes) {
  try {
    target(bytes);
  } catch (const Error& error) {
    must(error.code() != ErrorCode::io, error.what());
  }
}

}  // namespace rdbkit
