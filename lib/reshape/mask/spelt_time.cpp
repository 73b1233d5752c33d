#include "lib/reshape/mask/spelt_time.hpp"

#include <array>

#include "lib/reshape/mask/characters.hpp"

namespace rdbkit {
namespace {

// Y is four digits, M and D are two, m and d one or two, and b is the name of a month. A time may follow each.
constexpr auto forms_with_year_first = std::to_array<std::string_view>({"Y-M-D", "Y/m/d", "Y.M.D", "Y_M_D"});
constexpr auto forms_with_day_first =
    std::to_array<std::string_view>({"d/m/Y", "d.m.Y", "D-M-Y", "d b Y", "d-b-Y"});
constexpr auto forms_with_month_first = std::to_array<std::string_view>({"b d, Y", "b d Y"});

constexpr auto month_names =
    std::to_array<std::string_view>({"January", "February", "March", "April", "May", "June", "July", "August",
                                     "September", "October", "November", "December"});
constexpr auto weekdays_from_1970 =
    std::to_array<std::string_view>({"Thu", "Fri", "Sat", "Sun", "Mon", "Tue", "Wed"});
constexpr std::size_t short_name_size = 3;

std::size_t run_size(std::string_view text, std::size_t start, bool (*belongs)(char32_t)) {
  std::size_t end = start;
  while (end < text.size() && belongs(byte_at(&text[end]))) ++end;
  return end - start;
}

bool has_word_byte_at(std::string_view text, std::size_t at) {
  return at < text.size() && is_ascii_word_character(byte_at(&text[at]));
}

}  // namespace

std::optional<SpeltTime> SpeltTime::at(std::string_view text, std::size_t start) {
  const std::size_t digits = run_size(text, start, is_ascii_digit);
  const auto first_of = [&](std::span<const std::string_view> forms) -> std::optional<SpeltTime> {
    for (const std::string_view form : forms) {
      SpeltTime date(text, start);
      if (!date.read(form)) continue;
      if (SpeltTime timed = date; timed.accept("T _") && timed.read_time(true)) return timed;
      if (!has_word_byte_at(text, date.end_)) return date;
    }
    return std::nullopt;
  };
  if (digits == 0)
    return text[start] >= 'A' && text[start] <= 'S' ? first_of(forms_with_month_first) : std::nullopt;
  if (start + digits + 2 >= text.size()) return std::nullopt;

  SpeltTime other(text, start);
  const char after_digits = text[start + digits];
  if (after_digits == 'T')
    return other.read("YMDT") && other.read_time(false) ? std::optional(other) : std::nullopt;
  // These two are short enough to be a pair of IDs, so they must stand alone.
  if (after_digits == ':')
    return other.read_time(true) && !other.has_neighbour(":") ? std::optional(other) : std::nullopt;
  if (digits <= 2) return first_of(forms_with_day_first);
  if (digits != 4) return std::nullopt;
  if (const std::optional<SpeltTime> date = first_of(forms_with_year_first)) return date;
  const bool is_month = other.read("Y-M") && !has_word_byte_at(text, other.end_) && !other.has_neighbour("-");
  return is_month ? std::optional(other) : std::nullopt;
}

bool SpeltTime::has_neighbour(std::string_view joiners) const {
  const auto joins = [&](std::size_t at) { return joiners.find(text_[at]) != std::string_view::npos; };
  return (start_ >= 2 && joins(start_ - 1) && has_word_byte_at(text_, start_ - 2)) ||
         (end_ < text_.size() && joins(end_) && has_word_byte_at(text_, end_ + 1));
}

bool SpeltTime::accept(std::string_view choices) {
  const bool is_next = end_ < text_.size() && choices.find(text_[end_]) != std::string_view::npos;
  end_ += is_next ? 1 : 0;
  return is_next;
}

bool SpeltTime::read_number(Field& field, int& number, std::size_t min_size, std::size_t max_size) {
  field = {end_, run_size(text_.substr(0, end_ + max_size), end_, is_ascii_digit)};
  number = 0;
  for (const char digit : text_.substr(end_, field.size)) number = 10 * number + (digit - '0');
  end_ += field.size;
  return field.size >= min_size;
}

bool SpeltTime::read_month_name() {
  const std::string_view word = text_.substr(end_, run_size(text_, end_, is_ascii_letter));
  const auto* const name = std::ranges::find_if(
      month_names, [&](std::string_view full) { return word == full || word == full.substr(0, short_name_size); });
  month_ = {end_, word.size()};
  clock_.month = 1 + static_cast<int>(name - month_names.begin());
  has_month_name_ = true;
  end_ += word.size();
  return name != month_names.end();
}

bool SpeltTime::read(std::string_view form) {
  const bool has_form = std::ranges::all_of(form, [&](const char& part) {
    switch (part) {
      case 'Y': return read_number(year_, clock_.year, 4, 4);
      case 'M':
      case 'm': return read_number(month_, clock_.month, part == 'M' ? 2 : 1, 2);
      case 'D':
      case 'd': return read_number(day_, clock_.day, part == 'D' ? 2 : 1, 2);
      case 'b': return read_month_name();
      default: return accept({&part, 1});
    }
  });
  may_be_in_full_ = form[0] == 'b';
  may_be_swapped_ = form[0] != 'Y' && !has_month_name_ && form[1] != '.';
  if (may_be_swapped_ && clock_.month > 12) {
    std::swap(clock_.month, clock_.day);
    std::swap(month_, day_);
  }
  return has_form;
}

bool SpeltTime::read_time(bool has_colons) {
  const auto read_part = [&](Field& field, int& number) {
    return (!has_colons || accept(":")) && read_number(field, number, 2, 2);
  };
  if (!read_number(hour_, clock_.hour, 2, 2) || !read_part(minute_, clock_.minute)) return false;
  if (const SpeltTime before = *this; !read_part(second_, clock_.second)) *this = before;
  if (second_.size > 0 && text_.substr(end_).starts_with('.')) {
    fraction_ = {end_ + 1, run_size(text_, end_ + 1, is_ascii_digit)};
    if (fraction_.size > 0) end_ += 1 + fraction_.size;
  }
  // In 09:00-17:00 the second is no offset.
  if (year_.size > 0 || second_.size > 0) read_offset();
  return !has_word_byte_at(text_, end_);
}

void SpeltTime::read_offset() {
  if (accept("Z")) return;
  SpeltTime after = *this;
  after.accept(" ");
  const std::string_view rest = text_.substr(after.end_);
  if (rest.starts_with("GMT") || rest.starts_with("UTC")) {
    after.end_ += 3;
    if (!has_word_byte_at(text_, after.end_)) end_ = after.end_;
  }
  if (!after.accept("+-")) return;
  const int sign = text_[after.end_ - 1] == '-' ? -1 : 1;
  int seconds = 0;
  for (const int unit : {3600, 60, 1}) {
    Field field;
    int number = 0;
    if (unit < 3600) after.accept(":");
    if (!after.read_number(field, number, 2, 2)) return;
    seconds += unit * number;
    if (has_word_byte_at(text_, after.end_) || seconds > 15 * 3600) continue;
    end_ = after.end_;
    offset_s_ = std::int64_t{sign} * seconds;
  }
}

// Only the ISO form is taken for a date in any year.
std::optional<std::int64_t> SpeltTime::seconds_of(const CivilTime& clock) const {
  const bool is_iso = year_.start == start_ && day_.size > 0 && text_[start_ + 4] == '-';
  if (!is_iso && (clock.year < 1900 || clock.year >= 2100)) return std::nullopt;
  return clock.seconds_since_1970();
}

// The stand-in must take the same room, and be read in the same way.
bool SpeltTime::fits(const CivilTime& clock) const {
  const std::size_t full_name_size = month_names[static_cast<std::size_t>(clock.month - 1)].size();
  if (has_month_name_ && month_.size != short_name_size && month_.size != full_name_size) return false;
  constexpr int may = 5;
  if (may_be_in_full_ && (clock.month == may) != (clock_.month == may)) return false;
  if ((month_.size == 1 && clock.month > 9) || (day_.size == 1 && clock.day > 9)) return false;
  if (day_.size == 0 && clock.day != 1) return false;
  return seconds_of(clock) && (!may_be_swapped_ || (clock.day > 12) == (clock_.day > 12));
}

void SpeltTime::mask(const TimeMasker& times, char* out) const {
  const std::int64_t seconds = seconds_of(clock_).value_or(0);
  std::int64_t masked = seconds;
  do {
    masked = year_.size > 0 ? times.mask(masked, offset_s_) : times.mask_time_of_day(masked);
  } while (!fits(CivilTime::at(masked)));
  write(CivilTime::at(masked), out);
  times.mask_fraction(seconds - offset_s_, {out + fraction_.start, fraction_.size});
  if (has_month_name_) write_weekday(masked, out);
}

void SpeltTime::write(const CivilTime& clock, char* out) const {
  const auto put = [&](Field field, int number) {
    for (std::size_t index = field.size; index-- > 0; number /= 10)
      out[field.start + index] = static_cast<char>('0' + number % 10);
  };
  put(year_, clock.year);
  put(month_, clock.month);
  put(day_, clock.day);
  put(hour_, clock.hour);
  put(minute_, clock.minute);
  put(second_, clock.second);
  if (has_month_name_) month_names[static_cast<std::size_t>(clock.month - 1)].copy(out + month_.start, month_.size);
}

// As in "Thu, 31 Dec 2026" and "Thu Dec 31 2026". One that is wrong for the real date is left to be masked as a word.
void SpeltTime::write_weekday(std::int64_t seconds, char* out) const {
  const auto weekday_of = [](std::int64_t time) {
    return weekdays_from_1970[static_cast<std::size_t>(floor_remainder(floor_divide(time, seconds_in_day), 7))];
  };
  std::string_view before = text_.substr(0, start_);
  if (!before.ends_with(' ')) return;
  before.remove_suffix(before.ends_with(", ") ? 2 : 1);
  if (!before.ends_with(weekday_of(seconds_of(clock_).value_or(0)))) return;
  const std::size_t start = before.size() - short_name_size;
  if (start == 0 || !has_word_byte_at(text_, start - 1)) weekday_of(seconds).copy(out + start, short_name_size);
}

}  // namespace rdbkit
