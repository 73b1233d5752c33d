#include <set>
#include <sstream>

#include <nlohmann/json.hpp>

#include "formats/dispatch/conversion.hpp"
#include "formats/json/records/record_writer.hpp"
#include "formats/json/reports/stats_json.hpp"
#include "lib/analysis/repair/repair.hpp"
#include "lib/analysis/stats/collect.hpp"
#include "lib/analysis/validate/validate.hpp"
#include "tests/fuzz/checks.hpp"
#include "tests/fuzz/targets.hpp"

namespace rdbkit {
namespace {

void must_be_json_lines(const std::string& text) {
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) must(nlohmann::json::accept(line), "this is no JSON: " + line);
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
    convert(std::array{&file}, answers, plain_copy);
  });
  return answers.bytes;
}

// With tiny batches, even a short collection is read in parts. That must change nothing.
void fuzz_batches(std::string_view bytes) {
  const MemoryFile stored(bytes);
  const std::string usual = answers_in_batches_of(default_batch_size, stored);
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

}  // namespace

FuzzTargets snapshot_targets() {
  return {
      {"decoder", fuzz_decoder}, {"validate", fuzz_validate}, {"batches", fuzz_batches}, {"repair", fuzz_repair}};
}

}  // namespace rdbkit
