// Where --until, --until-offset and --snapshot-only end an AOF.
#pragma once

#include "lib/keyspace/aof/history.hpp"

namespace rdbkit {

class Cutoff {
 public:
  // Both throw bad_argument for a moment that the AOF cannot be taken back to.
  Cutoff(const AofFiles& aof, const AofOptions& options);
  void finish(History& history) const;

  // For each frame in turn: where it ends, and its time if it is a timestamp.
  bool excludes(std::size_t file, std::uint64_t end, std::optional<UnixMs> time) {
    if (time && until_ && *time > *until_) later_time_ = time;
    return later_time_ || file > last_file_ || (file == last_file_ && end > last_offset_);
  }
  void note_command() { has_command_ = true; }
  // At the first frame that is excluded.
  void stop_at(std::size_t file, std::uint64_t offset);

 private:
  void choose_offset(const AofOptions::Offset& wanted);

  const AofFiles& aof_;
  std::optional<UnixMs> until_;
  std::size_t last_file_ = SIZE_MAX;
  std::uint64_t last_offset_ = UINT64_MAX;
  std::optional<UnixMs> later_time_;  // The first timestamp that is left out.
  bool has_command_ = false;
  std::optional<Place> earlier_time_;  // A timestamp after the stop that is not past `until_`.
};

}  // namespace rdbkit
