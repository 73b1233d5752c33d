#include "lib/analysis/stats/timestamps.hpp"

#include <algorithm>

namespace rdbkit {
namespace {

// Each step leaves the text as it was if it fails.
class TimestampScanner {
 public:
  explicit TimestampScanner(std::string_view text) : rest_(text) {}

  std::string_view rest() const { return rest_; }

  // In a shape, 0 stands for any digit.
  bool take_shape(std::string_view shape) {
    const auto fits = [](char wanted, char byte) { return wanted == '0' ? is_numeral(byte) : byte == wanted; };
    if (rest_.size() < shape.size() || !std::equal(shape.begin(), shape.end(), rest_.begin(), fits)) return false;
    rest_.remove_prefix(shape.size());
    return true;
  }

  bool take_number_after(std::string_view mark) {
    if (!rest_.starts_with(mark)) return false;
    TimestampScanner ahead(rest_.substr(mark.size()));
    if (!ahead.take_number()) return false;
    *this = ahead;
    return true;
  }

  void take_minutes_and_seconds() {
    for (const std::string_view mark : {":", "%3A", "%3a", "-", "_", "."}) {
      if (!take_number_after(mark)) continue;
      take_number_after(mark);
      return;
    }
  }

  void take_zone() {
    if (take_shape("Z") || take_shape("z")) return;
    if (take_number_after("+") || take_number_after("-")) take_number_after(":");
  }

  bool is_at_end_of_word() const {
    if (rest_.empty()) return true;
    const char lower = static_cast<char>(rest_.front() | 0x20);
    return !is_numeral(rest_.front()) && (lower < 'a' || lower > 'z');
  }

 private:
  static bool is_numeral(char byte) { return byte >= '0' && byte <= '9'; }

  // The digits must end their word, but for the Z of a zone.
  bool take_number() {
    if (take_shape("*")) return true;
    const std::size_t digits = std::min(rest_.find_first_not_of("0123456789"), rest_.size());
    rest_.remove_prefix(digits);
    TimestampScanner ahead = *this;
    if (!ahead.take_shape("Z")) ahead.take_shape("z");
    return digits > 0 && ahead.is_at_end_of_word();
  }

  std::string_view rest_;
};

}  // namespace

std::size_t timestamp_size(std::string_view text) {
  TimestampScanner scanner(text);
  const bool has_dashed_date = scanner.take_shape("0000-00-00");
  if (!has_dashed_date && !scanner.take_shape("00000000") && !scanner.take_shape("00")) return 0;

  bool has_hour = scanner.take_number_after("T") || scanner.take_number_after("t");
  if (!has_hour && has_dashed_date) has_hour = scanner.take_number_after(" ") || scanner.take_number_after("_");
  if (has_hour) {
    scanner.take_minutes_and_seconds();
    if (!scanner.take_number_after(".")) scanner.take_number_after(",");
    scanner.take_zone();
  }
  if (!has_hour && !has_dashed_date) return 0;
  return scanner.is_at_end_of_word() ? text.size() - scanner.rest().size() : 0;
}

}  // namespace rdbkit
