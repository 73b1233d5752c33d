#include "formats/json/records/record_reader.hpp"
#include "tests/fuzz/checks.hpp"
#include "tests/fuzz/targets.hpp"

namespace rdbkit {
namespace {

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

}  // namespace

FuzzTargets json_targets() { return {{"json", fuzz_json}, {"json-parsers", fuzz_json_parsers}}; }

}  // namespace rdbkit
