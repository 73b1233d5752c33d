#include "lib/keyspace/aof/cutoff.hpp"

#include <filesystem>

#include "lib/base/display.hpp"

namespace rdbkit {

Cutoff::Cutoff(const AofFiles& aof, const AofOptions& options) : aof_(aof), until_(options.until_ms) {
  if (options.snapshot_alone) last_file_ = 0;
  if (options.snapshot_alone && aof.snapshot() != nullptr) last_offset_ = 0;
  if (options.until_offset) choose_offset(*options.until_offset);
  if (until_ && aof.snapshot_time() > until_) {
    fail_in({.file = aof.name()}, ErrorCode::bad_argument,
            "--until: {} is before the base, which was written at {}; an AOF has nothing from before its last "
            "rewrite, so look for an older backup",
            date_text(*until_), date_text(*aof.snapshot_time()));
  }
}

void Cutoff::choose_offset(const AofOptions::Offset& wanted) {
  std::string names;
  std::size_t candidates = 0;
  for (std::size_t index = 0; index < aof_.command_files().size(); ++index) {
    const CommandFile& commands = aof_.command_files()[index];
    const std::filesystem::path name = std::filesystem::path(commands.file->name()).filename();
    const bool has_commands = commands.start < commands.file->size();
    if (has_commands) names += (names.empty() ? "" : ", ") + printable(name.string());
    if (wanted.file.empty() ? !has_commands : std::filesystem::path(wanted.file).filename() != name) continue;
    last_file_ = index;
    ++candidates;
  }
  if (names.empty())
    fail_in({.file = aof_.name()}, ErrorCode::bad_argument, "--until-offset: the AOF has no commands");
  if (candidates != 1)
    fail_in({.file = aof_.name()}, ErrorCode::bad_argument, "--until-offset needs FILE:N, where FILE is one of {}",
            names);

  const CommandFile& chosen = aof_.command_files()[last_file_];
  if (wanted.offset < chosen.start || wanted.offset > chosen.file->size()) {
    fail_in({.file = chosen.file->name()}, ErrorCode::bad_argument,
            "--until-offset: the commands lie from offset {} to {}; `rdbkit dump --commands` lists them",
            chosen.start, chosen.file->size());
  }
  if (last_file_ == 0 && chosen.file->name().ends_with(".base.aof") && wanted.offset < chosen.file->size()) {
    fail_in({.file = chosen.file->name()}, ErrorCode::bad_argument,
            "--until-offset: a base has the keys of one moment, in no order of time; name an increment, or use "
            "--snapshot-only");
  }
  last_offset_ = wanted.offset;
}

// The timestamp that stops us may be damaged, or the clock may have been set back later.
void Cutoff::stop_at(std::size_t file, std::uint64_t offset) {
  using Frame = FrameReader::Frame;
  for (std::size_t index = file; later_time_ && index < aof_.command_files().size(); ++index) {
    const CommandFile& commands = aof_.command_files()[index];
    FrameReader frames(commands, index == file ? offset : commands.start, commands.file->size());
    for (Frame frame = frames.next(); frame <= Frame::annotation; frame = frames.next()) {
      if (frame == Frame::command || !frames.time() || frames.time() >= later_time_) continue;
      earlier_time_ = Place{.file = commands.file->name(), .offset = frames.offset()};
      return;
    }
  }
}

void Cutoff::finish(History& history) const {
  if (!until_) return;
  constexpr std::string_view use_offset =
      "find the moment with `rdbkit dump --commands`, and give it as --until-offset";
  const Place place{.file = aof_.name()};
  if (!history.first_time && !later_time_) {
    fail_in(place, ErrorCode::bad_argument,
            "--until: the AOF has no timestamps, which a server writes only under `aof-timestamp-enabled yes`; {}",
            use_offset);
  }
  if (!history.first_time && !has_command_ && aof_.snapshot() == nullptr) {
    fail_in(place, ErrorCode::bad_argument, "--until: {} is before the AOF starts, at {}; look for an older backup",
            date_text(*until_), date_text(*later_time_));
  }
  if (!history.first_time && has_command_) {
    fail_in(place, ErrorCode::bad_argument,
            "--until: the commands before the first timestamp, {}, have no time, so some may be too late; {}",
            date_text(*later_time_), use_offset);
  }
  if (const std::optional<Place>& doubt = earlier_time_ ? earlier_time_ : history.bad_last_timestamp) {
    fail_in(*doubt, ErrorCode::bad_argument,
            "--until: this timestamp is damaged or goes back, so the times do not say where to stop; {}",
            use_offset);
  }
  history.is_cut_by_time = later_time_ || last_file_ != SIZE_MAX;
}

}  // namespace rdbkit
