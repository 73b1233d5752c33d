// How many keys have each name, in bounded memory. Names may be data, as in a hash with a field for each visitor.
#pragma once

#include <functional>
#include <map>

#include "lib/analysis/schema/value_kinds.hpp"

namespace rdbkit {

constexpr std::size_t max_schema_names = 1000;
constexpr std::size_t longest_schema_name = 256;

// The names that one key has. Of too many it keeps the first by their bytes, so the order of elements does not count.
class NameList {
 public:
  struct Item {
    std::string name;
    ValueKinds kinds;
  };

  void add(std::string_view name, ValueKinds kinds = {});
  // After the last add(). Leaves each name once.
  void finish();

  const std::vector<Item>& items() const { return items_; }
  bool is_cut() const { return is_cut_; }
  bool lacks_long_names() const { return lacks_long_names_; }

 private:
  std::vector<Item> items_;
  bool is_cut_ = false;
  bool lacks_long_names_ = false;
};

// When it has twice max_schema_names, the rarer half is dropped. A name that comes after that may have come before.
class NameCounts {
 public:
  struct Count {
    std::uint64_t keys = 0;
    ValueKinds kinds;
    bool is_lower_bound = false;  // It may have more keys, and more kinds.
  };
  using Entry = std::pair<const std::string, Count>;

  void add(const NameList& key);
  NameCounts& operator+=(const NameCounts& more);
  // For a list that is read back: first each name, and then whether there were more.
  void add(std::string_view name, const Count& count);
  void mark_as_cut() { is_cut_ = true; }

  // Keeps the commonest.
  void cut_to(std::size_t names);

  std::vector<const Entry*> commonest_first() const;
  std::size_t size() const { return counts_.size(); }
  // Whether some names are not listed, or some counts too low.
  bool is_partial() const { return is_cut_ || lacks_long_names_; }
  std::size_t memory_bytes() const { return memory_bytes_; }

 private:
  void doubt_all_but(const std::function<bool(std::string_view)>& is_counted);
  void make_room();

  std::map<std::string, Count, std::less<>> counts_;
  std::size_t memory_bytes_ = 0;
  bool is_cut_ = false;
  bool lacks_long_names_ = false;
};

}  // namespace rdbkit
