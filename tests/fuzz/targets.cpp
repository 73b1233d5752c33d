#include "fuzz/targets.hpp"

#include <set>
#include <sstream>

extern "C" {
#include <lzf.h>
}

#include <stdexcept>

#include <nlohmann/json.hpp>
#include <rdbkit/packed.hpp>

#include "analysis/repair/repair.hpp"
#include "analysis/stats/collect.hpp"
#include "analysis/validate/validate.hpp"
#include "base/display.hpp"
#include "base/utf8.hpp"
#include "convert/convert.hpp"
#include "encoding/lzf.hpp"
#include "encoding/roaring.hpp"
#include "encoding/zipmap.hpp"
#include "json/records/record_reader.hpp"
#include "json/records/record_writer.hpp"
#include "json/reports/stats_json.hpp"
#include "json/syntax/document.hpp"
#include "keyspace/aof/history.hpp"
#include "keyspace/commands/session.hpp"
#include "keyspace/replay/load.hpp"
#include "keyspace/rescue/repair_aof.hpp"
#include "keyspace/rescue/validate_aof.hpp"
#include "keyspace/store/save.hpp"
#include "live/client/cluster_map.hpp"
#include "reshape/find/regex.hpp"
#include "reshape/mask/string_masker.hpp"
#include "resp/script_reader.hpp"
#include "snapshot/contents/json_document.hpp"
#include "snapshot/encode/encoder.hpp"
#include "snapshot/records/value_digest.hpp"

namespace rdbkit {
namespace {

void must(bool condition, const std::string& what) {
  if (!condition) throw std::logic_error(what);
}

// Only an error in reading the fuzzer's bytes is an answer. In what rdbkit made itself, any error is a finding.
template <typename Step>
void must_succeed(const std::string& what, Step step) {
  try {
    step();
  } catch (const Error& error) {
    must(false, what + ": " + error.what());
  }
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
void must_be_valid(std::string_view snapshot, const Release* target = nullptr) {
  must_succeed("validating the output", [&] {
    const MemoryFile stored(snapshot);
    SnapshotFile file(stored.path());
    const ValidationReport report =
        validate(file, {.target = target, .databases = largest_db + 1, .resources = {.threads = 1}});
    for (const Finding& finding : report.findings.listed())
      must(finding.severity != Severity::error, finding.message);
  });
}

// A few bytes can stand for a string of 512 MiB, which would only slow the search.
bool is_bitmap(const Record& record) { return record.encoding == Encoding::bitmap; }

std::string json_of(RecordReader&& reader) {
  StringSink json;
  Output out(json);
  JsonRecordWriter writer(out, {.with_metadata = true});
  while (const Record* record = reader.next()) {
    if (!is_bitmap(*record)) writer.write(*record, reader);
  }
  out.flush();
  return json.bytes;
}

void must_be_json_lines(const std::string& text) {
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) must(nlohmann::json::accept(line), "this is no JSON: " + line);
}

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

// `open` gives a new reader of the input. What the writer makes of it must read back as the same keys, but for those
// that it says it could not hold.
template <typename Open>
void check_writing(const Open& open, std::string_view target) {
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

void fuzz_decoder(std::string_view bytes) {
  must_be_json_lines(json_of(Decoder(Input(bytes), "")));
  check_writing([&] { return std::make_unique<Decoder>(Input(bytes), ""); },
                bytes.size() % 2 == 0 ? "redis-5.0" : "valkey-9.1");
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

// The findings in a file. If it is valid, also its JSON, its stats and a copy of it.
std::string answers_in_batches_of(std::size_t batch_size, const MemoryFile& stored) {
  DataFile file(stored.path(), {}, {.batch_size = batch_size});
  if (file.is_json()) return {};
  const ValidationReport report = validate(file, {.resources = {.threads = 1}});
  StringSink answers;
  answers.write(
      fmt::format("{} keys, {}\n", report.keys, report.read_to_end ? "read to the end" : "not read to the end"));
  // Of a repeat in a value that is read in parts, only the place is known, so the messages may differ.
  std::multiset<std::string> findings;
  for (const Finding& finding : report.findings.listed()) {
    findings.insert(fmt::format("{} {} {}\n", describe_position(finding.place), name_of(finding.code),
                                static_cast<int>(finding.severity)));
  }
  for (const std::string& finding : findings) answers.write(finding);
  if (!report.valid()) return answers.bytes;

  SharedOutput output{answers, ""};
  must_succeed("converting a valid file", [&] {
    render(*file.decode(), output, 1,
           [](OrderedOutput& ordered) { return std::make_unique<JsonWithoutBitmaps>(ordered.out()); });
  });
  if (file.is_aof()) return answers.bytes;
  must_succeed("measuring a valid file", [&] {
    Output out(answers);
    write_json_report(out, collect_stats(file, {}, {.resources = {.threads = 1}}));
    out.flush();
  });
  must_succeed("copying a valid file", [&] {
    const ConvertParams plain_copy{.format = OutputFormat::rdb, .allow_loss = true, .resources = {.threads = 1}};
    convert(std::array{&file}, answers, plain_copy, [](const Loss&) {});
  });
  return answers.bytes;
}

// With tiny batches, even a short collection is read in parts. That must change nothing.
void fuzz_batches(std::string_view bytes) {
  const MemoryFile stored(bytes);
  const std::string usual = answers_in_batches_of(usual_batch_size, stored);
  const std::string tiny = answers_in_batches_of(std::size_t{1} << bytes.size() % 11, stored);
  must(usual == tiny,
       fmt::format("the answers depend on the size of the batches:\n{:.2000}\n{:.2000}", usual, tiny));
}

void fuzz_repair(std::string_view bytes) {
  const MemoryFile stored(bytes);
  SnapshotFile file(stored.path());
  StringSink repaired;
  repair(file, repaired, {.allow_loss = true, .resources = {.threads = 1}}, [](const Loss&) {});
  must_be_valid(repaired.bytes);
}

void fuzz_json(std::string_view bytes) {
  const std::string json = json_of(JsonReader(Input(bytes), "", {}));
  must_succeed("reading our own JSON", [&] {
    must(json_of(JsonReader(Input(json), "", {})) == json, "our own JSON reads back otherwise");
  });
  check_writing([&] { return std::make_unique<JsonReader>(Input(bytes), "", MemoryBudget()); }, "redis-8.8");
}

// All that a tape holds, as text.
std::string contents_of(Tape& tape) {
  std::string contents =
      fmt::format("{} {}", tape.key().value_or("no key"), tape.document().value_or("no document"));
  if (tape.unknown_name()) contents += " unknown " + *tape.unknown_name();
  for (std::size_t index = 0; index < member_names.size(); ++index) {
    if (tape.has(static_cast<Member>(index)))
      contents += fmt::format(" {} at {}", index, tape.read(static_cast<Member>(index)).position());
  }
  return contents.append(tape.tokens());
}

// What simdjson takes, nlohmann/json must take too, and make the same of it. What it leaves is nlohmann's to judge.
void fuzz_json_parsers(std::string_view bytes) {
  QuickParser parser;
  Tape quick;
  Tape slow;
  Input input(bytes);
  while (input.peek(1).starts_with('{')) {
    Input same = input.fork();
    if (!parser.record(input, quick)) return must(input.offset() == same.offset(), "a refusal has moved the input");
    must_succeed("a record that simdjson took", [&] { slow.record_slowly(same); });
    must(input.offset() == same.offset(), "the parsers end the record in different places");
    must(contents_of(quick) == contents_of(slow), "the parsers mean different things");
    input.advance(std::min(input.buffered().find('{'), input.buffered().size()));
  }
}

// These make a value or a reply as large as a number says.
bool asks_for_much(const std::vector<std::string>& words) {
  const std::string name = words.empty() ? "" : lower_case(words[0]);
  const bool takes_size = name == "setrange" || name == "setbit" || name == "bitfield" || name == "argetrange" ||
                          name.find("rand") == 1;
  const auto is_long = [](const std::string& word) {
    return word.size() > 4 && word.back() >= '0' && word.back() <= '9';
  };
  return takes_size && std::any_of(words.begin(), words.end(), is_long);
}

void fuzz_commands(std::string_view bytes) {
  Store::Options options{.target = &releases()[bytes.size() % releases().size()], .now = 0};
  options.settings.hash_entries = options.settings.zset_entries = options.settings.intset_entries = 3;
  options.settings.set_entries = options.settings.list_entries = options.settings.list_fill = 3;
  options.settings.list_compress_depth = 1;
  SnapshotStore store(nullptr, options);
  Session session{store};
  session.random.seed(bytes.size());
  for (ScriptReader script(Input(bytes), ""); const auto command = script.next();) {
    if (!asks_for_much(command->words)) must_succeed("a command", [&] { session.execute(command->words); });
  }
  StringSink saved;
  must_succeed("saving", [&] { save(store, saved, true, [](const Loss&) {}); });
  must_be_valid(saved.bytes, options.target);
}

bool log_asks_for_much(const MemoryFile& stored) {
  SnapshotFile file(stored.path());
  const AofFiles aof(file, AofFiles::Purpose::check);
  bool is_much = false;
  const auto look = [&](const LoggedCommand& command) {
    is_much |= asks_for_much({command.words.begin(), command.words.end()});
  };
  read_history(aof, {}, UnknownCommands::kept, look);
  return is_much;
}

std::string replayed_json(const MemoryFile& stored, MemoryBudget memory) {
  SnapshotFile file(stored.path());
  InputLosses losses(true);
  load_if_aof(file, {.resources = {.threads = 1, .memory = memory}, .losses = losses});
  StringSink snapshot;
  file.file().read().drain(snapshot);
  must_be_valid(snapshot.bytes);
  return json_of(Decoder(Input(snapshot.bytes), ""));
}

// An AOF that is valid must load, and with as many keys if they do not fit in memory.
void fuzz_aof(std::string_view bytes) {
  const MemoryFile stored(bytes);
  SnapshotFile file(stored.path());
  if (!file.is_aof() || log_asks_for_much(stored)) return;
  if (!validate_aof(file, {.resources = {.threads = 1}}, {}).valid()) return;
  must_succeed("replaying a valid AOF", [&] {
    const auto records = [&](MemoryBudget memory) {
      return std::ranges::count(replayed_json(stored, memory), '\n');
    };
    must(records({}) == records(MemoryBudget(1)), "the keys depend on the memory limit");
  });
}

void fuzz_aof_repair(std::string_view bytes) {
  const MemoryFile stored(bytes);
  SnapshotFile file(stored.path());
  if (!file.is_aof() || log_asks_for_much(stored)) return;
  StringSink repaired;
  const RepairOptions options{.allow_loss = true, .resources = {.threads = 1}};
  const RepairReport first = repair_aof(file, repaired, options, {.commands = &repaired}, [](const Loss&) {});
  must_succeed("reading the repaired AOF", [&] {
    const MemoryFile result(repaired.bytes);
    SnapshotFile again(result.path());
    const ValidationReport report =
        validate_aof(again, {.databases = largest_db + 1, .resources = {.threads = 1}}, {});
    for (const Finding& finding : report.findings.listed())
      must(finding.severity != Severity::error, finding.message);
    must(report.keys == first.keys, "the report gives another number of keys");
  });
}

// Whatever a list accepts, it must still be one after an edit anywhere.
template <typename List>
void fuzz_packed(std::string_view bytes) {
  List list(bytes);
  const std::size_t size = list.size();
  must_succeed("an edit", [&] {
    list.insert(list.seek(bytes.size() % (size + 1)), std::string_view(std::string(bytes.size() % 300, 'x')));
    list.erase(list.seek(size / 2));
    must(List(list.bytes()).size() == size, "the count is wrong after an edit");
  });
  for (auto entry = list.end(); entry != list.begin();) (*--entry).to_string();
}

void fuzz_intset(std::string_view bytes) {
  Intset set(bytes);
  set.insert(INT64_MIN);
  must(set.erase(set[set.size() - 1]) && set.width() == 8, "the last member was not found");
  must_succeed("an edit",
               [&] { must(set.empty() || Intset(set.bytes())[0] == INT64_MIN, "the new member is not first"); });
}

void fuzz_zipmap(std::string_view bytes) {
  ZipmapView view(bytes);
  for (ZipmapPair pair; view.next(pair);) Element(pair.value).to_string();
}

template <typename Step>
bool succeeds(Step step) {
  try {
    step();
    return true;
  } catch (const InputError&) {
    return false;
  }
}

// The size that is claimed, and then the stream. liblzf must take the same streams, and give the same bytes.
void fuzz_lzf(std::string_view bytes) {
  Input input(bytes);
  const auto size = input.take_number<std::uint16_t>("size");
  const std::string_view packed = input.buffered();
  if (packed.empty() || size == 0) return;  // liblzf reads a byte before it looks, and its 0 also means failure.

  std::string theirs(size, '\0');
  const bool they_accept =
      ::lzf_decompress(packed.data(), static_cast<unsigned>(packed.size()), theirs.data(), size) == size;
  Buffer out;
  std::string_view ours;
  must(succeeds([&] { ours = lzf_decompress(packed, size, out); }) == they_accept, "liblzf gives another verdict");
  must(succeeds([&] { lzf_check(packed, size); }) == they_accept, "the check alone gives another verdict");
  must(!they_accept || ours == theirs, "liblzf gives other bytes");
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

void fuzz_mask(std::string_view bytes) {
  static ClearWords clear_words;
  static MaskKey key("seed", clear_words);
  static StringMasker masker(key);
  const bool has_controls =
      std::any_of(bytes.begin(), bytes.end(), [](char byte) { return byte >= 0 && byte < ' '; });
  Buffer room;
  const std::string_view masked = masker.mask(bytes, room);
  must(masked.size() == bytes.size() && (is_utf8(masked) || !is_utf8(bytes) || has_controls),
       "the shape has changed");
  // The parser refuses a number beyond the range of a double, which an exponent of three digits may reach.
  static const Regex long_exponent(R"([0-9][eE][+]?[0-9]{3}|[0-9]{200})");
  must(is_one_json_value(masked) || !is_one_json_value(bytes) || long_exponent.is_in(bytes),
       "it is no longer JSON");
  must(canonical_integer(masked).has_value() == canonical_integer(bytes).has_value(), "an integer has become none");
}

// All that a server may answer, and a URL.
void fuzz_replies(std::string_view bytes) {
  succeeds([&] { parse_primaries(bytes); });
  if (bytes.starts_with("redis")) {
    const ServerUrl url = parse_url(bytes, nullptr);
    must(parse_url(url.name(), nullptr).name() == url.name(), "the name of a URL is no URL of that server");
  }
  for (Input input(bytes); !input.at_end();) is_unavailable(read_reply(input));
}

}  // namespace

const std::map<std::string_view, FuzzTarget>& fuzz_targets() {
  static const std::map<std::string_view, FuzzTarget> targets = {
      {"decoder", fuzz_decoder},
      {"validate", fuzz_validate},
      {"batches", fuzz_batches},
      {"repair", fuzz_repair},
      {"json", fuzz_json},
      {"json-parsers", fuzz_json_parsers},
      {"commands", fuzz_commands},
      {"aof", fuzz_aof},
      {"aof-repair", fuzz_aof_repair},
      {"ziplist", fuzz_packed<Ziplist>},
      {"listpack", fuzz_packed<Listpack>},
      {"intset", fuzz_intset},
      {"zipmap", fuzz_zipmap},
      {"lzf", fuzz_lzf},
      {"roaring", fuzz_roaring},
      {"cbor", fuzz_cbor},
      {"replies", fuzz_replies},
      {"mask", fuzz_mask},
  };
  return targets;
}

void run_fuzz_target(FuzzTarget target, std::string_view bytes) {
  try {
    target(bytes);
  } catch (const SystemError& error) {
    must(false, error.what());
  } catch (const Error&) {
    return;  // The input was refused.
  }
}

}  // namespace rdbkit
