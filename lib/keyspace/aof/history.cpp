#include "lib/keyspace/aof/history.hpp"

#include <algorithm>

#include "lib/base/display.hpp"
#include "lib/base/numbers.hpp"
#include "lib/keyspace/aof/cutoff.hpp"
#include "lib/keyspace/aof/resume.hpp"
#include "lib/snapshot/spec/command_forms.hpp"

namespace rdbkit {
namespace {

constexpr std::uint64_t long_transaction = 64;  // In commands.

std::optional<std::uint64_t> database_number(std::string_view word) {
  const std::int64_t db = canonical_integer(word).value_or(-1);
  return db >= 0 && static_cast<std::uint64_t>(db) <= largest_db ? std::optional(db) : std::nullopt;
}

// With the name that the command had before rename-command gave it another. The result may lie in `buffer`.
Words under_own_name(Words words, const Settings& settings, std::vector<std::string_view>& buffer) {
  for (const auto& [new_name, own_name] : settings.renamed_commands) {
    if (!is_word(words[0], new_name)) continue;
    buffer.assign(words.begin(), words.end());
    buffer[0] = own_name;
    return buffer;
  }
  return words;
}

// Moves `command` on to the one that the reader has just given.
void take_command(LoggedCommand& command, const FrameReader& frames, const AofOptions& options,
                  std::vector<std::string_view>& buffer) {
  command.offset = frames.offset();
  command.logged_words = frames.words();
  command.words = under_own_name(frames.words(), options.settings, buffer);
  command.spec = find_command(command.words);
  if (command.spec != nullptr && !command.spec->takes(command.words.size())) command.spec = nullptr;
  command.is_skipped = std::any_of(options.skip_command.begin(), options.skip_command.end(),
                                   [&](const std::string& name) { return is_named(command.words, name); });
  if (command.steers_session()) command.db = selected_db(command).value_or(command.db);
}

// Divides one file into stretches and gaps.
//
//                 MULTI                                     A gap, or a second MULTI, in a transaction
//   outside ──────────────────► in a transaction            takes its first half along.
//    │   ▲  ◄──────────────────
//    │   │        EXEC                                      An EXEC that comes before any MULTI shows that the
//    ▼   │ MULTI or EXEC                                    gap has taken one, and so the commands in between
//   after a gap                                             are the second half of a transaction.
class FileScan {
 public:
  FileScan(const AofFiles& aof, std::size_t file, const AofOptions& options, UnknownCommands unknown,
           History& history)
      : file_(aof.command_files()[file]),
        options_(options),
        unknown_(unknown),
        history_(history),
        command_{.file = file, .time = history.last_time} {}

  // False if the cutoff is in this file.
  bool run(Cutoff& cutoff, const CommandVisitor& visit) {
    using Frame = FrameReader::Frame;
    std::optional<FrameReader> frames(std::in_place, file_, file_.start, size_);
    start_ = point_at(file_.start);
    for (Frame frame = frames->next(); frame != Frame::end; frame = frames->next()) {
      const std::optional<UnixMs> time = frame == Frame::annotation ? frames->time() : std::nullopt;
      if (cutoff.excludes(command_.file, std::max(frames->end(), frames->offset() + 1), time)) {
        if (restart_) drop_torn_transaction(frames->offset(), "a restart has torn this transaction");
        history_.showed_too_much |= transaction_.has_value();
        cutoff.stop_at(command_.file, frames->offset());
        keep_up_to(transaction_ ? transaction_->offset : frames->offset());
        return false;
      }
      if (frame == Frame::command) {
        if (take(*frames)) visit(command_);
        if (!command_.steers_session()) cutoff.note_command();
      } else if (frame == Frame::annotation) {
        take_annotation(*frames);
      } else {
        frames.emplace(file_, pass_damage(*frames, frame == Frame::torn), size_);
      }
    }
    if (transaction_) drop_torn_transaction(size_, "the file ends before the EXEC of this transaction");
    keep_up_to(size_);
    return true;
  }

 private:
  struct Point {
    std::uint64_t offset = 0;
    std::optional<UnixMs> time;
    std::uint64_t db = 0;
    std::uint64_t commands_before = 0;  // Without those that only steer the session.
  };

  Point point_at(std::uint64_t offset) const { return {offset, command_.time, command_.db, commands_}; }

  // False if it is left out.
  bool take(const FrameReader& frames) {
    const Point here = point_at(frames.offset());
    take_command(command_, frames, options_, renamed_words_);
    previous_ = here;
    if (command_.steers_session()) return steer(here, frames.end());
    if (command_.spec == nullptr && unknown_ == UnknownCommands::left_out && !command_.is_skipped) {
      const bool has_wrong_arity = is_known_but_for_arity(command_.words);
      if (has_wrong_arity || classify_other_command(command_.words) == OtherCommand::unknown) {
        const std::string_view fault = has_wrong_arity ? "has the wrong number of arguments"
                                                       : "is no command, unless `rename-command` made it one";
        break_off(here, frames.end(), {.cause = fmt::format("{} {}", name_of_command(command_.words), fault)});
        return false;
      }
    }
    ++commands_;
    return true;
  }

  void take_annotation(const FrameReader& frames) {
    const std::optional<UnixMs> time = frames.time();
    const bool is_bad = time ? time < command_.time : frames.words()[0].starts_with("#TS");
    const Place place{.file = file_.file->name(), .offset = frames.offset()};
    if (is_bad && !history_.bad_timestamp) history_.bad_timestamp = place;
    if (is_bad) history_.bad_last_timestamp = place;
    if (!time) return;
    if (time >= history_.latest_time) history_.bad_last_timestamp.reset();
    history_.latest_time = std::max(history_.latest_time, time);
    history_.last_time = command_.time = time;
    if (!history_.first_time) history_.first_time = time;
    // A server's clock stands still while it logs a transaction.
    if (transaction_ && !restart_) restart_ = point_at(frames.offset());
  }

  bool steer(const Point& here, std::uint64_t end) {
    const std::string_view name = command_.spec->name;
    if (name == "select") {
      // A server selects anew when it has been restarted, and otherwise only another database.
      const bool is_anew = transaction_ && command_.db == here.db && !restart_;
      if (is_anew && commands_ > transaction_->commands_before) {
        restart_ = here;
      } else if (is_anew && commands_ > 0) {
        possible_restart_ = here;
      }
    } else if (name == "multi") {
      if (!restart_) restart_ = possible_restart_;
      if (transaction_)
        drop_torn_transaction(
            here.offset,
            "this transaction is torn, since another MULTI comes before its EXEC; a server would run half of it");
      transaction_ = here;
      after_gap_.reset();
    } else if (name == "exec") {
      if (!transaction_) return take_stray_exec(here, end);
      leave_transaction();
    }
    return true;
  }

  bool take_stray_exec(const Point& here, std::uint64_t end) {
    if (!after_gap_) {
      if (!history_.stray_exec) history_.stray_exec = Place{.file = file_.file->name(), .offset = here.offset};
      return true;
    }
    while (!history_.stretches.empty() && history_.stretches.back().file == command_.file &&
           history_.stretches.back().from >= after_gap_->offset)
      history_.stretches.pop_back();
    if (history_.gap_count == history_.gaps.size()) {
      History::Gap& gap = history_.gaps.back();
      gap.from = std::min(gap.from, after_gap_->offset);
      gap.to = end;
      gap.dropped_commands += commands_ - after_gap_->commands_before;
    }
    after_gap_.reset();
    start_ = point_at(end);
    return false;
  }

  // What a restarted server appended stands inside the transaction, but is no part of it.
  void drop_torn_transaction(std::uint64_t end, std::string cause) {
    if (!restart_ && possible_restart_ && commands_ - possible_restart_->commands_before >= long_transaction)
      restart_ = possible_restart_;
    const Point resumed = restart_.value_or(point_at(end));
    const bool looks_torn = end == size_ && !restart_;
    leave_out(*transaction_, resumed, {.cause = std::move(cause), .looks_torn = looks_torn});
    leave_transaction();
  }

  void leave_transaction() {
    transaction_.reset();
    restart_.reset();
    possible_restart_.reset();
  }

  // Returns where the commands go on.
  std::uint64_t pass_damage(const FrameReader& frames, bool is_torn) {
    const Resumption next = find_resumption(file_, frames.offset());
    History::Gap gap{.cause = is_torn ? "the file ends inside a command" : frames.fault(),
                     .looks_torn = is_torn,
                     .look_alikes = next.look_alikes};
    if (is_torn && next.offset < size_)
      gap.cause = "the size of a word points past the end of the file, though whole commands follow";
    const Point here = point_at(frames.offset());
    break_off(has_swallowed_next(here.offset) ? *previous_ : here, next.offset, std::move(gap));
    previous_.reset();
    return next.offset;
  }

  // A size that is wrong may happen to end at a line end in a later command, whose other words are then left over.
  bool has_swallowed_next(std::uint64_t damage) const {
    if (!previous_ || previous_->offset < start_.offset || file_.bytes_at(damage, 1) != "$") return false;
    FrameReader frames(file_, previous_->offset, damage);
    if (frames.next() != FrameReader::Frame::command) return false;
    return std::any_of(frames.words().begin(), frames.words().end(),
                       [](std::string_view word) { return word.find("\n*") != std::string_view::npos; });
  }

  void break_off(const Point& from, std::uint64_t to, History::Gap gap) {
    if (restart_) drop_torn_transaction(from.offset, "a restart has torn this transaction");
    if (to < size_) gap.assumed_db = command_.db;
    leave_out(transaction_.value_or(from), point_at(to), std::move(gap));

    // With two gaps close together in one transaction, what lies between them is part of it too.

    const bool is_still_inside =
        after_gap_ && was_in_transaction_ && commands_ - after_gap_->commands_before < long_transaction;
    if (!is_still_inside) {
      after_gap_ = start_;
      was_in_transaction_ = transaction_.has_value();
    }
    leave_transaction();
  }

  void leave_out(const Point& from, const Point& to, History::Gap gap) {
    keep_up_to(from.offset);
    start_ = to;
    gap.file = command_.file;
    gap.from = from.offset;
    gap.to = to.offset;
    gap.reaches_end = to.offset == size_;
    gap.dropped_commands = to.commands_before - from.commands_before;
    history_.showed_too_much = true;
    if (++history_.gap_count <= History::max_gaps_listed) history_.gaps.push_back(std::move(gap));
  }

  void keep_up_to(std::uint64_t end) {
    if (end > start_.offset)
      history_.stretches.push_back({command_.file, start_.offset, end, start_.time, start_.db});
  }

  const CommandFile& file_;
  const std::uint64_t size_ = file_.file->size();
  const AofOptions& options_;
  UnknownCommands unknown_;
  History& history_;

  LoggedCommand command_;
  std::vector<std::string_view> renamed_words_;
  std::uint64_t commands_ = 0;
  Point start_;  // Of the stretch that is being read.
  std::optional<Point> previous_;
  std::optional<Point> transaction_;  // Its MULTI.
  std::optional<Point> restart_;      // Within that transaction.
  // Just after its MULTI, where a transaction that is a server's first write has a SELECT too. What follows decides.
  std::optional<Point> possible_restart_;
  std::optional<Point> after_gap_;
  bool was_in_transaction_ = false;  // When that gap came.
};

}  // namespace

bool is_named(Words words, std::string_view name) {
  const std::size_t space = name.find(' ');
  if (space == std::string_view::npos) return is_word(words[0], name);
  return words.size() > 1 && is_word(words[0], name.substr(0, space)) && is_word(words[1], name.substr(space + 1));
}

bool is_known_but_for_arity(Words words) {
  return find_command(words) != nullptr || is_other_command_cut_short(words);
}

std::optional<std::uint64_t> selected_db(const LoggedCommand& command) {
  if (!command.steers_session() || command.spec->name != "select") return std::nullopt;
  return database_number(command.words[1]);
}

// MOVE key db, COPY from to [DB db], SWAPDB db db.
std::vector<std::uint64_t> databases_named_by(const LoggedCommand& command) {
  const std::string_view name = command.spec->name;
  if (name != "move" && name != "copy" && name != "swapdb") return {};
  const std::size_t first = name == "swapdb" ? 1 : name == "move" ? 2 : 3;
  std::vector<std::uint64_t> named;
  for (const std::string_view word : command.words.subspan(first)) {
    if (const std::optional<std::uint64_t> db = database_number(word)) named.push_back(*db);
  }
  return named;
}

History read_history(const AofFiles& aof, const AofOptions& options, UnknownCommands unknown,
                     const CommandVisitor& visit) {
  History history;
  Cutoff cutoff(aof, options);
  for (std::size_t file = 0; file < aof.command_files().size() && !cutoff.excludes(file, 0, std::nullopt); ++file) {
    if (!FileScan(aof, file, options, unknown, history).run(cutoff, visit)) break;
  }
  cutoff.finish(history);
  return history;
}

void for_each_command(const AofFiles& aof, const History& history, const AofOptions& options,
                      const CommandVisitor& visit) {
  using Frame = FrameReader::Frame;
  std::vector<std::string_view> renamed_words;
  for (const History::Stretch& stretch : history.stretches) {
    const CommandFile& file = aof.command_files()[stretch.file];
    LoggedCommand command{.file = stretch.file, .time = stretch.time, .db = stretch.db};
    FrameReader frames(file, stretch.from, stretch.to);
    for (Frame frame = frames.next(); frame != Frame::end; frame = frames.next()) {
      if (frame == Frame::command) {
        take_command(command, frames, options, renamed_words);
        visit(command);
      } else if (frame != Frame::annotation) {
        fail_as_changed(file.file->name());
      } else if (frames.time()) {
        command.time = frames.time();
      }
    }
  }
}

std::string describe(const History::Gap& gap) {
  std::string text = gap.cause;
  if (gap.dropped_commands > 0)
    text += fmt::format("; that costs {} before or after it, since half a transaction is never applied",
                        counted(gap.dropped_commands, "whole command"));
  if (gap.look_alikes > 0)
    text += fmt::format("; what looks like {} in it is taken for the text of a value",
                        counted(gap.look_alikes, "command"));
  return text;
}

}  // namespace rdbkit
