#include "lib/snapshot/spec/cluster.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "lib/base/bytes.hpp"
#include "lib/base/display.hpp"

namespace rdbkit {
namespace {

// CRC-16/XMODEM: polynomial 0x1021, highest bit first, starting at 0. Table n is for a byte with n more after it.
constexpr auto crc16_tables = [] {
  std::array<std::array<std::uint16_t, 256>, 8> tables{};
  for (unsigned byte = 0; byte < 256; ++byte) {
    unsigned crc = byte << 8;
    for (auto& table : tables) {
      for (int bit = 0; bit < 8; ++bit) crc = (crc << 1) ^ ((crc >> 15 & 1) * 0x1021);
      table[byte] = static_cast<std::uint16_t>(crc);
    }
  }
  return tables;
}();

// Of eight bytes, the first one highest.
std::uint64_t crc16_of_word(std::uint64_t word) {
  std::uint64_t crc = 0;
  for (const auto& table : crc16_tables) {
    crc ^= table[word & 0xFF];
    word >>= 8;
  }
  return crc;
}

// Zeros in front change nothing, so the odd bytes are taken first, as a word of their own.
std::uint64_t crc16(std::string_view bytes) {
  const std::size_t odd = bytes.size() % 8;
  std::uint64_t first = 0;
  if (bytes.size() >= 8) {
    first = load_big<std::uint64_t>(bytes.data()) >> 8 >> (56 - 8 * odd);
  } else {
    for (const char& byte : bytes) first = first << 8 | byte_at(&byte);
  }
  std::uint64_t crc = crc16_of_word(first);
  for (std::size_t at = odd; at < bytes.size(); at += 8) {
    crc = crc16_of_word(crc << 48 ^ load_big<std::uint64_t>(&bytes[at]));
  }
  return crc;
}

}  // namespace

unsigned slot_of(std::string_view key) {
  const std::size_t open = key.find('{');
  const std::size_t close = key.find('}', open);
  if (close != std::string_view::npos && close > open + 1) key = key.substr(open + 1, close - open - 1);
  return static_cast<unsigned>(crc16(key) % slot_count);
}

bool is_in_slots(std::string_view key, std::span<const SlotRange> slots) {
  const unsigned slot = slot_of(key);
  return std::ranges::any_of(slots, [&](SlotRange range) { return slot >= range.first && slot <= range.last; });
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
