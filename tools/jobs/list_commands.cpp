#include "tools/jobs/list_commands.hpp"

#include <algorithm>
#include <filesystem>

#include "formats/json/syntax/emit.hpp"
#include "lib/base/display.hpp"

namespace rdbkit {
namespace {

class CommandLister {
 public:
  CommandLister(const AofFiles& aof, Sink& sink, const ListingOptions& options)
      : out_(sink), options_(options), by_name_(options.filter) {
    by_name_.options.db.clear();
    for (const CommandFile& file : aof.command_files())
      names_.push_back(std::filesystem::path(file.file->name()).filename());
  }

  void add(const LoggedCommand& command) {
    if (!is_wanted(command)) return;
    ++listed_;
    if (options_.as_json) {
      write_json(command);
    } else {
      write_text(command);
    }
    out_.put('\n');
  }

  // Returns the number listed.
  std::uint64_t finish() {
    out_.flush();
    return listed_;
  }

 private:
  bool is_wanted(const LoggedCommand& command) {
    const auto is_its_name = [&](const std::string& name) { return is_named(command.words, name); };
    if (command.is_skipped || !(options_.commands.empty() ||
                                std::any_of(options_.commands.begin(), options_.commands.end(), is_its_name)))
      return false;
    // A flush or a swap is part of the story of every key, though it names none.
    const bool is_for_all_keys = command.spec != nullptr && command.spec->effect == Effect::all_keys;
    const std::vector<std::uint64_t>& dbs = options_.filter.options.db;
    const bool is_for_other_dbs = is_for_all_keys && command.spec->name != "flushdb";
    if (!dbs.empty() && !is_for_other_dbs && std::count(dbs.begin(), dbs.end(), command.db) == 0) return false;
    if (is_for_all_keys || !by_name_.chooses_keys()) return true;

    if (command.spec != nullptr) {
      find_keys(*command.spec, command.words, places_);
    } else {
      // Any word may be a key.
      places_.clear();
      for (std::size_t place = 1; place < command.words.size(); ++place) places_.push_back(place);
    }
    return std::any_of(places_.begin(), places_.end(),
                       [&](std::size_t place) { return by_name_.keeps({.name = command.words[place]}); });
  }

  void write_json(const LoggedCommand& command) {
    JsonObject object(out_);
    object.text("file", names_[command.file]).number("offset", command.offset).number("time_ms", command.time);
    object.number("db", command.db).texts("command", command.words).close();
  }

  void write_text(const LoggedCommand& command) {
    constexpr std::size_t max_words = 12;
    constexpr std::size_t longest_word = 80;
    const Palette& colours = options_.palette;
    std::string line = fmt::format("{}{}:{}  ", colours.faint, printable(names_[command.file]), command.offset);
    if (command.time) line += date_text(*command.time) + "  ";
    line += fmt::format("db {}{}  {}", command.db, colours.reset,
                        colours.paint(colours.bold, printable(command.words[0], longest_word)));
    const std::size_t shown = options_.full ? command.words.size() : std::min(command.words.size(), max_words);
    for (const std::string_view word : command.words.subspan(1, shown - 1)) {
      line += ' ';
      append_quoted(line, word, options_.full ? SIZE_MAX : longest_word);
    }
    if (shown < command.words.size()) line += " ... and " + counted(command.words.size() - shown, "more word");
    out_.write(line);
  }

  Output out_;
  const ListingOptions& options_;
  Filter by_name_;
  std::vector<std::string> names_;
  std::vector<std::size_t> places_;
  std::uint64_t listed_ = 0;
};

}  // namespace

void list_commands(SnapshotFile& input, Sink& sink, const ListingOptions& options, InputLosses& losses,
                   Warnings& warnings) {
  const AofFiles aof(input, AofFiles::Purpose::check);
  const History history = read_history(aof, options.aof, UnknownCommands::kept, [](const LoggedCommand&) {});
  CommandLister lister(aof, sink, options);
  for_each_command(aof, history, options.aof, [&](const LoggedCommand& command) { lister.add(command); });
  if (lister.finish() == 0)
    warnings.add({history.stretches.empty() ? "the AOF has no commands" : "no command matches", ""});

  constexpr std::size_t max_gaps_shown = 5;
  for (const History::Gap& gap : std::span(history.gaps).first(std::min(history.gaps.size(), max_gaps_shown))) {
    losses.add({gap.looks_torn && gap.reaches_end ? LossKind::torn_tail : LossKind::unreplayed_commands,
                {.file = aof.command_files()[gap.file].file->name(), .offset = gap.from},
                counted(gap.to - gap.from, "byte") + " are torn or damaged",
                "`rdbkit validate` tells more"});
  }
}

}  // namespace rdbkit
