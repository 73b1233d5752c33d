// Finds keys by the names that other keys may use for them. Each such name is a digest, called a handle.
#pragma once

#include "lib/io/digest_set.hpp"
#include "lib/reshape/find/key_anatomy.hpp"
#include "lib/snapshot/records/filter.hpp"

namespace rdbkit {

// Odd for the whole name of a key, and even for an alias.
using Handle = std::uint64_t;

inline bool is_whole_name(Handle handle) { return handle % 2 == 1; }
Handle handle_of_name(std::uint64_t db, std::string_view name);
// Of the keys that have this stem, middle or tail.
Handle handle_of_part(std::uint64_t db, std::string_view part);
Handle handle_of_children(std::uint64_t db, std::string_view parent);
Handle handle_of_identifier(std::uint64_t db, std::uint64_t scope, std::string_view noun, std::string_view text);

bool is_whole_number(std::string_view text);

class NameIndex {
 public:
  // An alias that more keys have is a common word, and no name.
  static constexpr std::size_t max_keys_of_alias = 100;

  // What a whole name leads to, once for each input that has it.
  struct Location {
    std::uint64_t input;
    std::uint64_t offset;
    std::uint64_t db;
  };
  // What an alias leads to.
  struct Target {
    Handle name;
    std::uint64_t kind;  // The same for keys of one noun and scope. 0 if the pattern has no star.
  };

  // Of the keys that `allowed` keeps. It reads the inputs once.
  NameIndex(std::span<DataSet* const> inputs, const Filter& allowed, const KeyPatterns& patterns,
            const Resources& resources);

  // All that follows is safe from any thread. The handles are numbered from 0 to size().
  std::uint64_t size() const { return handles_.size(); }
  std::optional<std::uint64_t> number_of(Handle handle) const { return handles_.rank_of(handle); }
  std::vector<Location> locations_of(std::uint64_t number) const { return rows_of<Location>(number); }
  std::vector<Target> targets_of(std::uint64_t number) const { return rows_of<Target>(number); }

  // Whether a key, allowed or not, has this noun before a number, or else before another identifier.
  bool has_noun(std::uint64_t db, std::string_view noun, bool before_number) const;
  // Whether so few numbers of this length are identifiers that a match is hardly chance.
  bool are_rare(std::size_t digits) const;

 private:
  class Collector;

  void lay_out(Sorter& sorter);
  template <typename Row>
  std::vector<Row> rows_of(std::uint64_t number) const;

  DigestSet handles_;
  DigestSet nouns_;
  Spool rows_;    // Of one handle after another.
  Spool starts_;  // Where those of each start, and where the last end.
  std::array<std::uint64_t, 16> keys_by_digits_{};
};

template <typename Row>
std::vector<Row> NameIndex::rows_of(std::uint64_t number) const {
  std::array<char, 16> bounds;
  starts_.read_at(8 * number, bounds.data(), bounds.size());
  const auto start = load<std::uint64_t>(&bounds[0]);
  const auto size = load<std::uint64_t>(&bounds[8]) - start;
  std::vector<Row> rows(size / sizeof(Row));
  rows_.read_at(start, reinterpret_cast<char*>(rows.data()), size);
  return rows;
}

}  // namespace rdbkit
