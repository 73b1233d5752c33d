#include "lib/analysis/memory/json_memory.hpp"

#include <vector>

#include "lib/values/value_limits.hpp"

namespace rdbkit {
namespace {

// Just past the string that opens at `start`.
std::size_t end_of_json_string(std::string_view json, std::size_t start) {
  std::size_t at = start + 1;
  while (at < json.size() && json[at] != '"') at += json[at] == '\\' ? 2U : 1U;
  return std::min(at + 1, json.size());
}

}  // namespace

std::optional<std::uint64_t> json_memory(std::string_view json, const MemoryModel& model) {
  constexpr std::uint64_t value_size = 16;
  constexpr std::uint64_t name_size = 8;
  constexpr std::uint64_t longest_inline_text = 13;
  constexpr std::uint64_t most_members_without_table = 32;
  constexpr std::uint64_t table_room_per_member = 16;
  const auto value_with_text = [&](std::uint64_t size) {
    return value_size + (size > longest_inline_text ? model.allocation(size + 1) : 0);
  };

  std::uint64_t bytes = 0;
  std::vector<std::uint64_t> members;  // Of each open object.
  for (std::size_t at = 0, end = 0; at < json.size(); at = end) {
    end = at + 1;
    const char first = json[at];
    if (first == '{' || first == '[') {
      bytes += value_size;
      if (first == '{') members.push_back(0);
      if (members.size() > max_document_depth) return std::nullopt;
    } else if (first == '}' && !members.empty()) {
      if (members.back() > most_members_without_table) bytes += table_room_per_member * members.back();
      members.pop_back();
    } else if (first == ':' && !members.empty()) {
      bytes += name_size;
      ++members.back();
    } else if (first == '"') {
      end = end_of_json_string(json, at);
      const bool is_name = json.substr(end).starts_with(':');
      if (!is_name) bytes += value_with_text(std::max<std::size_t>(end - at, 2) - 2);
    } else if (first != ',' && first != ']' && byte_at(&first) > ' ') {
      end = std::min(json.find_first_of(",]}", end), json.size());
      // A number with a fraction is kept as it was typed.
      const bool is_text = json.substr(at, end - at).find('.') != std::string_view::npos;
      bytes += is_text ? value_with_text(end - at) : value_size;
    }
  }
  return bytes;
}

}  // namespace rdbkit
