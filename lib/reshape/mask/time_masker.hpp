// The stand-in of a date or a time is a keyed permutation of all of it, so that one pair tells nothing of another.
//
// It stays on its side of the save time, and in its span of years: before 1900, 1900 to 2099, 2100 to 2199, or later. A midnight goes
// where its date goes, and a whole minute stays one, so a time has one stand-in however finely it is spelt.
#pragma once

#include <span>

#include <rdbkit/value.hpp>

#include "lib/reshape/mask/shuffler.hpp"
#include "lib/values/moment.hpp"

namespace rdbkit {

// For any thread.
class TimeMasker {
 public:
  TimeMasker(const Shuffler& shuffler, UnixMs saved_at)
      : shuffler_(shuffler), saved_at_s_(floor_divide(saved_at, 1000)) {}

  std::int64_t saved_at_s() const { return saved_at_s_; }

  // Seconds since 1970, by a clock that is `offset_s` east of UTC.
  std::int64_t mask(std::int64_t local_seconds, std::int64_t offset_s = 0) const;
  // Seconds since midnight.
  std::int64_t mask_time_of_day(std::int64_t seconds) const;
  // The digits after the point, three at a time. Zeros stay, so that milliseconds are still that in a finer field.
  void mask_fraction(std::int64_t seconds, std::span<char> digits) const;

 private:
  const Shuffler& shuffler_;
  std::int64_t saved_at_s_;
};

}  // namespace rdbkit
