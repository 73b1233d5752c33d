#pragma once

#include "lib/analysis/diff/flat_value.hpp"

namespace rdbkit {

struct ExpiryRule {
  bool ignored = false;
  std::uint64_t tolerance_ms = 0;

  bool tells_apart(std::optional<UnixMs> before, std::optional<UnixMs> after) const;
};

// Where the bookkeeping of two streams may differ although the data is the same.
struct StreamRule {
  // One side is of a release that refuses wrong counters, so a conversion has set them right.
  bool counters_may_be_corrected = false;
  // JSON does not tell a consumer that was never active from one whose release did not store that.
  bool has_json = false;
  // Each running server notes for itself when it has seen a consumer, and some counters are not passed on.
  bool is_of_two_servers = false;
};

// For one key: what differs between two values.
class Comparison final : public Details {
 public:
  struct Outcome {
    bool value = false;
    bool element_expiry = false;
    bool metadata = false;
    bool cached_count = false;  // Of a HyperLogLog, which is no change of its value.
  };

  Comparison(ExpiryRule rule, StreamRule stream_rule, std::uint64_t memory_limit);

  // Empties both sides. One that is not read afterwards stands for a key that does not exist.
  void clear();
  FlatValue& side(Side side) { return side == Side::before ? before_ : after_; }
  // Values of different types have nothing in common.
  Outcome compare(bool same_type);

  void for_each(const std::function<void(const Detail&)>& visit) override;
  std::uint64_t item_count(Side which) override { return side(which).items.size(); }
  void for_each_item(Side which, std::uint64_t first, std::uint64_t count,
                     const std::function<void(std::string_view)>& visit) override;

 private:
  void compare_part(DetailKind part, Attributes before, Attributes after);
  void note_outcome(DetailKind differing);
  void compare_items(bool same_type);
  void note(DetailKind part, std::string_view before, std::string_view after);

  ExpiryRule rule_;
  StreamRule stream_rule_;
  FlatValue before_;
  FlatValue after_;
  Outcome outcome_;
  Spool details_;
};

}  // namespace rdbkit
