// What the commands on strings, on their bits and on HyperLogLogs have in common.
#pragma once

#include "lib/keyspace/commands/call.hpp"

namespace rdbkit {

constexpr std::uint64_t longest_value = 512 * mib;

inline std::string_view text_of(const StringObject* string, Element::Digits& digits) {
  return string == nullptr ? "" : string->value().text(digits);
}

// The key that word 1 names. Unlike a new value, this keeps its expiry.
inline StringObject& edit_or_make_string(Call& call) {
  auto* string = call.edit<StringObject>(1);
  return string != nullptr ? *string : call.put(1, StringObject(call.store.rules(), Element()));
}

// The bytes of the key, with zeros added until there are `size`.
inline std::string& edit_at_least(Call& call, std::size_t size) {
  std::string& bytes = edit_or_make_string(call).edit();
  if (bytes.size() < size) bytes.resize(size);
  return bytes;
}

// Unlike in a list, an end before the start of the string counts as its first byte.
inline Range string_range(std::int64_t start, std::int64_t stop, std::size_t size) {
  if (start < 0 && stop < 0 && start > stop) return {};
  return Range::between(start, stop < -static_cast<std::int64_t>(size) ? 0 : stop, size);
}

}  // namespace rdbkit
