#include "snapshot/cluster.hpp"

#include <array>
#include <charconv>

#include "base/display.hpp"

namespace rdbkit {
namespace {

// CRC-16/XMODEM: polynomial 0x1021, highest bit first, starting at 0.
constexpr auto crc16_table = [] {
  std::array<std::uint16_t, 256> table{};
  for (unsigned byte = 0; byte < 256; ++byte) {
    unsigned crc = byte << 8;
    for (int bit = 0; bit < 8; ++bit) crc = (crc << 1) ^ ((crc >> 15 & 1) * 0x1021);
    table[byte] = static_cast<std::uint16_t>(crc);
  }
  return table;
}();

}  // namespace

unsigned slot_of(std::string_view key) {
  const std::size_t open = key.find('{');
  const std::size_t close = key.find('}', open);
  if (close != std::string_view::npos && close > open + 1) key = key.substr(open + 1, close - open - 1);
  unsigned crc = 0;
  for (const char byte : key) crc = (crc << 8) ^ crc16_table[((crc >> 8) ^ static_cast<std::uint8_t>(byte)) & 0xFF];
  return crc % slot_count;
}

bool is_slot_info(const Record& aux) { return lower_case(aux.name) == "slot-info"; }

std::optional<Record> slot_hint_in_aux(const Record& aux) {
  if (!is_slot_info(aux)) return std::nullopt;
  Record hint{.kind = RecordKind::slot_hint, .offset = aux.offset, .db = aux.db};
  const char* at = aux.text.data();
  const char* const end = at + aux.text.size();
  for (std::uint64_t* number : {&hint.slot, &hint.keys, &hint.expiring_keys}) {
    if (number != &hint.slot && (at == end || *at++ != ',')) return std::nullopt;
    const auto [stop, error] = std::from_chars(at, end, *number);
    if (error != std::errc()) return std::nullopt;
    at = stop;
  }
  return hint;
}

}  // namespace rdbkit
