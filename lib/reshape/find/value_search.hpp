// Looking for text in the strings of a value: in their bytes, in integers as text, and in what is compressed.
#pragma once

#include "lib/base/input_losses.hpp"
#include "lib/reshape/find/regex.hpp"
#include "lib/reshape/find/string_walker.hpp"
#include "lib/snapshot/records/filter.hpp"
#include "lib/snapshot/records/record_reader.hpp"
#include "lib/values/packed_value.hpp"

namespace rdbkit {

// Any one of these is a match.
struct ValueQuery {
  bool is_empty() const { return value.empty() && value_regex.empty(); }

  std::vector<std::string> value;
  std::vector<std::string> value_regex;
  InputLosses* losses = nullptr;  // If set, it hears of each key that has no match, but may hide one.
};

// For one thread.
class ValueSearch final : private StringWalker<ValueSearch> {
 public:
  // It lasts as long as the call.
  struct Match {
    const StringPlace& place;
    std::optional<Codec> codec;  // If `text` was unpacked.
    std::string_view text;
    std::size_t offset;
  };
  using OnMatch = std::function<void(const Match&)>;

  // With a callback it goes on after a match, and gives the first of each string.
  explicit ValueSearch(ValueQuery query, OnMatch on_match = {});

  // It leaves the value to be read.
  bool matches(const Record& key, RecordReader& reader);

 private:
  friend StringWalker;

  void on_text(Element text, const StringPlace& place);
  bool search(std::string_view text, const StringPlace& place, std::optional<Codec> codec, unsigned depth);
  std::size_t find_in(std::string_view text) const;

  ValueQuery query_;
  OnMatch on_match_;
  std::vector<Regex> regexes_;
  bool may_match_integers_;
  ValueUnpacker unpacker_;
  std::array<std::string, deepest_packing> unpacked_;
  bool has_match_ = false;
  bool has_blind_spot_ = false;
};

MakeKeyTest value_test(const ValueQuery& query);

}  // namespace rdbkit
