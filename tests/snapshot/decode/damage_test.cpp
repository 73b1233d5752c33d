// Whatever the bytes, reading ends in a result or in an Error, and a file and a pipe give the same.
#include <random>

#include <fcntl.h>

#include "formats/json/records/record_reader.hpp"
#include "formats/json/records/record_writer.hpp"
#include "formats/text/layout.hpp"
#include "lib/analysis/repair/repair.hpp"
#include "lib/analysis/validate/validate.hpp"
#include "lib/snapshot/encode/encoder.hpp"
#include "tests/support/helpers.hpp"

namespace rdbkit {
namespace {

struct Outcome {
  std::string json;
  std::optional<Error> error;
};

Outcome read_all(RecordReader&& reader) {
  StringSink sink;
  Output out(sink);
  JsonRecordWriter writer(out, {.metadata = true});
  Outcome outcome;
  try {
    while (const Record* record = reader.next()) writer.write(*record, reader);
  } catch (const Error& error) {
    outcome.error = error;
  }
  out.flush();
  outcome.json = sink.bytes;
  return outcome;
}

// A fixture without its long values, so that nearly every byte is structure.
std::string small_records_of(const std::string& name) {
  const std::string whole = read_fixture("servers/" + name + ".rdb");
  std::string kept;
  Decoder decoder(Input(whole), name);
  for (std::uint64_t start = 0; const Record* record = decoder.next(); start = decoder.offset()) {
    decoder.skip_value();
    const bool is_dull = record->kind == RecordKind::key && record->type == Type::string && start % 8 != 0;
    if (decoder.offset() - start < 700 && !is_dull) kept += whole.substr(start, decoder.offset() - start);
  }
  if (decoder.context().format.version >= first_version_with_checksum) kept.replace(kept.size() - 8, 8, 8, '\0');
  return kept;
}

std::vector<std::string> samples() {
  std::vector<std::string> all = {read_fixture("shop.rdb")};
  for (const char* name : {"redis-2.4", "redis-6.2", "redis-7.4-module", "redis-8.8", "valkey-9.1"})
    all.push_back(small_records_of(name));
  for (const char* name : {"redis-15", "redis-17", "valkey-81", "enterprise", "keydb", "dragonfly", "redis-json"}) {
    all.push_back(read_fixture("from-reference/" + std::string(name) + ".rdb"));
  }
  return all;
}

std::string with_flips(std::string bytes, std::mt19937_64& random) {
  for (std::size_t flips = 1 + random() % 3; flips > 0; --flips) {
    char& byte = bytes[random() % bytes.size()];
    byte = static_cast<char>(random() % 2 == 0 ? static_cast<std::uint64_t>(byte ^ (1 << random() % 8)) : random());
  }
  return bytes;
}

}  // namespace

TEST_CASE("a snapshot that is cut at any length is truncated") {
  for (const std::string& sample : samples()) {
    REQUIRE(!read_all(Decoder(Input(sample), "")).error);
    for (std::size_t size = 1; size < sample.size(); ++size) {
      const std::vector<char> exact(sample.data(), sample.data() + size);  // So that a sanitizer sees any overrun.
      const Outcome outcome = read_all(Decoder(Input(std::string_view(exact.data(), size)), ""));
      REQUIRE((outcome.error && outcome.error->code() == ErrorCode::truncated &&
               outcome.error->place().offset <= size));
    }
  }
}

TEST_CASE("flipped bytes give the same outcome from memory and from a pipe") {
  std::mt19937_64 random(1);
  for (const std::string& sample : samples()) {
    for (int round = 0; round < 1000; ++round) {
      const std::string bytes = with_flips(sample, random);
      const Outcome whole = read_all(Decoder(Input(bytes), ""));
      const Outcome piped = read_all(Decoder(trickle(bytes, 1 + random() % 90), ""));
      REQUIRE(whole.json == piped.json);
      REQUIRE(std::string(whole.error ? whole.error->what() : "") == (piped.error ? piped.error->what() : ""));
      if (whole.error) REQUIRE(whole.error->place().offset <= bytes.size());
    }
  }
}

TEST_CASE("after flipped bytes, validate sees all that the decoder does, and what repair writes is valid") {
  std::mt19937_64 random(2);
  const TemporaryFolder folder;
  const auto stored = [&](const char* name, std::string_view bytes) {
    std::filesystem::remove(folder / name);
    File(::creat((folder / name).c_str(), 0600), name).write(bytes);
    return SnapshotFile(folder / name);
  };
  const ValidateParams options{.databases = largest_db + 1, .resources = {.threads = 1}};
  for (const std::string& sample : samples()) {
    for (int round = 0; round < 250; ++round) {
      const std::string bytes = sample.substr(0, header_size) + with_flips(sample.substr(header_size), random);
      CAPTURE(round);
      SnapshotFile damaged = stored("damaged", bytes);
      if (read_all(Decoder(Input(bytes), "")).error) {
        REQUIRE(!validate(damaged, options).valid());
        NullSink nowhere;
        REQUIRE_THROWS_AS(dump_layout(damaged, nowhere, {}, std::nullopt), Error);
      }
      StringSink sink;
      repair(damaged, sink, {.allow_loss = true}, [](const Loss&) {});
      SnapshotFile repaired = stored("repaired", sink.bytes);
      const ValidationReport report = validate(repaired, options);
      for (const Finding& finding : report.findings.listed()) {
        INFO(finding.message);
        // A dialect is kept as it is stored,
        // and the damage may have hit the aux field that excuses its newer types.
        REQUIRE((finding.code == ErrorCode::bad_hyperloglog ||
                 (finding.code == ErrorCode::tag_too_new && report.dialect != Dialect::none)));
      }
    }
  }
}

TEST_CASE("flipped bytes in JSON give an error with a line, or records") {
  std::mt19937_64 random(3);
  for (const std::string& sample : samples()) {
    const std::string json = read_all(Decoder(Input(sample), "")).json;
    REQUIRE(read_all(JsonReader(trickle(json, 5), "", {})).json == json);
    for (int round = 0; round < 200; ++round) {
      const std::string text = with_flips(json, random);
      const Outcome outcome = read_all(JsonReader(Input(text), "", {}));
      REQUIRE((outcome.error ? outcome.error->place().line.has_value() : !outcome.json.empty()));
    }
  }
}

}  // namespace rdbkit
