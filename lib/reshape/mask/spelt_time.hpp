// A date or a time in a text, and its stand-in in the same spelling.
#pragma once

#include "lib/reshape/mask/time_masker.hpp"

namespace rdbkit {

class SpeltTime {
 public:
  // What starts with the word at `start`, if that has the form of one. It may still be no real date, as 2026-13-45.
  static std::optional<SpeltTime> at(std::string_view text, std::size_t start);

  std::size_t size() const { return end_ - start_; }
  bool is_real() const { return seconds_of(clock_).has_value(); }
  // Of a real one. `out` has a copy of the whole text.
  void mask(const TimeMasker& times, char* out) const;

 private:
  struct Field {
    std::size_t start = 0;
    std::size_t size = 0;  // 0 if the spelling has none.
  };

  SpeltTime(std::string_view text, std::size_t start) : text_(text), start_(start), end_(start) {}

  bool read(std::string_view form);
  bool read_number(Field& field, int& number, std::size_t min_size, std::size_t max_size);
  bool read_month_name();
  bool accept(std::string_view choices);
  bool read_time(bool has_colons);
  void read_offset();
  bool has_neighbour(std::string_view joiners) const;
  std::optional<std::int64_t> seconds_of(const CivilTime& clock) const;
  bool fits(const CivilTime& clock) const;
  void write(const CivilTime& clock, char* out) const;
  void write_weekday(std::int64_t seconds, char* out) const;

  std::string_view text_;
  std::size_t start_;
  std::size_t end_;
  CivilTime clock_;
  std::int64_t offset_s_ = 0;
  Field year_, month_, day_, hour_, minute_, second_, fraction_;
  bool has_month_name_ = false;
  bool may_be_in_full_ = false;  // "May 4, 2026" may be read by a program that knows no "Oct", so May stays May.
  bool may_be_swapped_ = false;  // As 03/04/2026, in which the month may be either.
};

}  // namespace rdbkit
