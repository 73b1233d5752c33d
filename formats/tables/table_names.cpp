#include "formats/tables/table_names.hpp"

#include <sqlite3.h>

#include "lib/base/display.hpp"
#include "lib/io/base64.hpp"

namespace rdbkit {

std::string TableNames::name_for(std::string_view pattern) {
  constexpr std::size_t longest_stem = 48;
  std::string stem;
  bool is_after_gap = false;
  for (const char byte : lower_case(pattern)) {
    const bool is_plain = (byte >= 'a' && byte <= 'z') || (byte >= '0' && byte <= '9');
    if (is_plain && stem.size() < longest_stem)
      stem.append(is_after_gap && !stem.empty() ? "_" : "").push_back(byte);
    is_after_gap = !is_plain;
  }
  if (stem.empty()) stem = "pattern";
  if (stem[0] < 'a' || stem.starts_with("sqlite")) stem = "t_" + stem;
  if (sqlite3_keyword_check(stem.data(), static_cast<int>(stem.size())) != 0) stem += "_table";
  std::string name = stem;
  for (unsigned number = 2; !taken_.insert(name).second; ++number) name = stem + "_" + std::to_string(number);
  return name;
}

bool ColumnNames::claim(std::string_view name) {
  const bool is_text = !name.empty() && printable(name) == name && !name.starts_with(base64_prefix);
  return is_text && taken_.insert(lower_case(name)).second;
}

}  // namespace rdbkit
