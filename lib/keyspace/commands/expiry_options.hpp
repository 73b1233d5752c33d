// The ways in which commands on keys and on fields are given an expiry.
#pragma once

#include "lib/keyspace/commands/call.hpp"

namespace rdbkit {

constexpr std::int64_t in_seconds = 1000;
constexpr std::int64_t in_milliseconds = 1;
enum class From { now, epoch };

// NX, XX, GT and LT.
struct ExpiryConditions {
  // False if that word is none of them.
  bool take(const Call& call, std::size_t index);
  void refuse_conflicts() const;
  bool allow(std::optional<UnixMs> current, UnixMs time) const;

  bool nx = false;
  bool xx = false;
  bool gt = false;
  bool lt = false;
};

// One of EX, PX, EXAT and PXAT with its time, or else the word that has none: KEEPTTL or PERSIST.
class ExpiryOption {
 public:
  ExpiryOption(const Call& call, std::string_view plain_word) : call_(call), plain_word_(plain_word) {}

  // Takes the option at `index` and moves past it. False if there is none, or it is at odds with an earlier one.
  bool take(std::size_t& index);

  bool is_given() const { return !word_.empty(); }
  bool is_plain() const { return word_ == plain_word_; }
  // Refuses a number below `minimum`.
  std::optional<UnixMs> time(std::int64_t minimum = 1) const;

 private:
  const Call& call_;
  std::string_view plain_word_;
  std::string_view word_;
  std::size_t value_ = 0;
};

}  // namespace rdbkit
