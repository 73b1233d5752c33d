#pragma once

#include "io/ordered_output.hpp"

namespace rdbkit {

// Selects a database just before something is written to it, so that one whose keys are all left out is never
// named.
class DbHeading {
 public:
  using Spell = std::string (*)(std::uint64_t db);

  DbHeading(OrderedOutput& output, Spell spell) : output_(output), spell_(spell) {}

  void select(std::uint64_t db) {
    if (db == db_ && output_.has_heading()) return;
    db_ = db;
    output_.write_heading(spell_(db));
  }

 private:
  OrderedOutput& output_;
  Spell spell_;
  std::uint64_t db_ = 0;
};

}  // namespace rdbkit
