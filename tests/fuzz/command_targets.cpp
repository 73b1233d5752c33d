#include "formats/resp/script_reader.hpp"
#include "lib/base/display.hpp"
#include "lib/keyspace/analysis/repair_aof.hpp"
#include "lib/keyspace/analysis/validate_aof.hpp"
#include "lib/keyspace/aof/history.hpp"
#include "lib/keyspace/commands/session.hpp"
#include "lib/keyspace/replay/load.hpp"
#include "lib/keyspace/store/save.hpp"
#include "tests/fuzz/checks.hpp"
#include "tests/fuzz/targets.hpp"

namespace rdbkit {
namespace {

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
    for (const Finding& finding : report.findings.listed()) {
      const bool was_reported = finding.is_failed_command && first.aof->has_doubt;
      must(finding.severity != Severity::error || was_reported, finding.message);
    }
    must(report.keys == first.keys, "the report gives another number of keys");
  });
}

}  // namespace

FuzzTargets command_targets() {
  return {{"commands", fuzz_commands}, {"aof", fuzz_aof}, {"aof-repair", fuzz_aof_repair}};
}

}  // namespace rdbkit
