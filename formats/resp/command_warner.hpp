#pragma once

#include "base/warnings.hpp"
#include "snapshot/records/filter.hpp"

namespace rdbkit {

// Warns of the commands that do to a live server what their user hardly means. Each worker has its own.
class CommandWarner {
 public:
  // Both must outlive the warner.
  CommandWarner(const Filter& filter, Warnings& warnings) : filter_(filter), warnings_(warnings) {}

  void note_database(std::uint64_t db);
  // `gone_at` is when nothing of the key is left, if ever.
  void note_key(std::string_view name, std::uint64_t offset, std::optional<UnixMs> gone_at);
  // For one that is replaced or deleted.
  void note_library(std::string_view name);

 private:
  const Filter& filter_;
  Warnings& warnings_;
  std::uint64_t db_ = 0;
  bool has_met_expired_key_ = false;
};

}  // namespace rdbkit
