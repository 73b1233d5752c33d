// The ways of picking elements that several types have in common.
#pragma once

#include "lib/keyspace/commands/call.hpp"

namespace rdbkit {

// Distinct indices below `size`, as many as there are, up to `count`.
std::vector<std::size_t> pick_distinct(Call& call, std::size_t size, std::size_t count);

// KEY [COUNT [WITHVALUES]], as in SRANDMEMBER. A negative count allows repeats.
class RandomPick {
 public:
  // `with_word` is empty if the elements have no values.
  RandomPick(Call& call, std::string_view with_word);

  // element(index) gives the name, and its value if there is one.
  Reply reply(std::size_t size, const std::function<std::pair<Reply, Reply>(std::size_t)>& element) const;

 private:
  Call& call_;
  std::optional<std::int64_t> count_;
  bool with_values_ = false;
};

// CURSOR [MATCH GLOB] [COUNT N] [TYPE T].
// The first call gives all the matches, as a server does for a packed value.
class Scan {
 public:
  Scan(const Call& call, std::size_t cursor);

  // For the options after the cursor, which a server does not look at if the key is missing.
  void read_options(bool takes_type);
  bool wants(Element name) const;
  bool wants(Type type) const;
  static Reply reply(std::vector<Reply> found);

 private:
  const Call& call_;
  std::size_t cursor_;
  bool is_first_call_;
  std::string_view pattern_ = "*";
  std::optional<std::string> type_;
};

// NUMKEYS KEY... FRONT|BACK [COUNT N], as in LMPOP. The keys are the words from 2 up to `keys_end`.
struct MultiPop {
  MultiPop(const Call& call, std::string_view front_word, std::string_view back_word);

  std::size_t keys_end;
  bool from_back = false;
  std::size_t count = 1;
};

}  // namespace rdbkit
