#include "lib/snapshot/decode/fast_key_skipper.hpp"

#include "lib/snapshot/decode/field_reader.hpp"

namespace rdbkit {

// In a dialect, a tag that is too new may have another meaning.
FastKeySkipper::FastKeySkipper(Format format)
    : types_(value_types_by_tag(format)), newest_version_(format.version) {}

// 0 if no usual key starts there.
[[gnu::always_inline]] inline std::size_t FastKeySkipper::end_of_key(std::string_view bytes, std::size_t at) const {
  constexpr std::size_t longest_name = 63;
  constexpr std::size_t looked_at = 9 + 6 + 2 + longest_name + 8;
  if (bytes.size() - at < looked_at) return 0;
  at += 9 * static_cast<std::size_t>(byte_at(&bytes[at]) == opcode::expiry_ms);
  if (byte_at(&bytes[at]) == opcode::frequency) {
    at += 2;
  } else if (byte_at(&bytes[at]) == opcode::idle) {
    const std::uint8_t length = byte_at(&bytes[at + 1]);
    if (length > 0x80) return 0;
    at += length < 0x40 ? 2 : length < 0x80 ? 3 : 6;
  }
  const ValueType* type = types_[byte_at(&bytes[at])];
  if (type == nullptr || type->since > newest_version_ || !is_one_string(*type)) return 0;
  const std::size_t name_size = byte_at(&bytes[at + 1]);
  if (name_size == 0 || name_size > longest_name) return 0;
  at += 2 + name_size;
  const std::size_t value_size = FieldReader::fast_string_size(&bytes[at]);
  at += value_size;
  // An aux field may be KeyDB's, and belong to the key.
  return value_size == 0 || at >= bytes.size() || byte_at(&bytes[at]) == opcode::aux ? 0 : at;
}

std::size_t FastKeySkipper::size_of_run(std::string_view bytes, std::size_t goal) const {
  std::size_t whole = 0;
  while (whole < goal) {
    const std::size_t end = end_of_key(bytes, whole);
    if (end == 0) break;
    whole = end;
  }
  return whole;
}

// A false start soon fails or falls into step with the real keys, so the end of a short run is a good guess.
std::optional<std::size_t> FastKeySkipper::guess_record_start(std::string_view bytes) const {
  constexpr std::size_t farthest_start = 4 * kib;
  constexpr int keys_in_a_row = 5;
  for (std::size_t start = 0; start < std::min(bytes.size(), farthest_start); ++start) {
    std::size_t end = end_of_key(bytes, start);
    for (int keys = 1; keys < keys_in_a_row && end != 0; ++keys) end = end_of_key(bytes, end);
    if (end != 0) return end;
  }
  return std::nullopt;
}

}  // namespace rdbkit
