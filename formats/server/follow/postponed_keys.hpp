// The keys on the target that may have a postponed expiry, so that the end need not go through all the others. It is a
// log, which is made short again whenever it has doubled.
#pragma once

#include "formats/server/key_name.hpp"
#include "lib/io/memory_budget.hpp"
#include "lib/io/spool.hpp"

namespace rdbkit {

struct Expiries {
  bool any() const { return of_key || of_fields; }
  void add(Expiries more) {
    of_key |= more.of_key;
    of_fields |= more.of_fields;
  }

  bool of_key = false;
  bool of_fields = false;
};

class PostponedKeys {
 public:
  explicit PostponedKeys(const MemoryBudget& memory) : sorter_memory_(memory.reference_sorter()) {}

  // Before it is sent.
  void add(const KeyName& key, Expiries expiries);
  // It counts only once the target has done it.
  void remove_soon(const KeyName& key);
  void confirm_removals();
  // Those that any key has been given.
  Expiries kinds() const { return kinds_; }

  // Each once, and those of a database together.
  void for_each(const std::function<void(const KeyName&, Expiries)>& visit);

 private:
  static constexpr std::uint64_t fewest_to_shorten = 100'000;

  void append(const KeyName& key, Expiries expiries);

  std::size_t sorter_memory_;
  std::unique_ptr<Spool> log_ = std::make_unique<Spool>();
  std::uint64_t entries_ = 0;
  std::uint64_t confirmed_entries_ = 0;
  std::uint64_t entries_when_shortened_ = 0;
  Expiries kinds_;
};

}  // namespace rdbkit
