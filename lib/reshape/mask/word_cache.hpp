// The stand-ins of short words that came lately. Each word has one slot, and takes it from the word before.
#pragma once

#include <array>
#include <optional>
#include <string_view>
#include <vector>

#include "lib/base/bytes.hpp"

namespace rdbkit {

// For one thread. No word may be empty.
class WordCache {
 public:
  // The result lasts until the next add().
  std::optional<std::string_view> find(std::string_view word) const {
    const Slot& slot = slots_[index_of(word)];
    if (word != std::string_view(slot.word.data(), slot.size)) return std::nullopt;
    return std::string_view(slot.stand_in.data(), slot.size);
  }

  // The two have the same size.
  void add(std::string_view word, std::string_view stand_in) {
    if (word.size() > longest_word) return;
    Slot& slot = slots_[index_of(word)];
    slot.size = static_cast<std::uint16_t>(word.size());
    word.copy(slot.word.data(), longest_word);
    stand_in.copy(slot.stand_in.data(), longest_word);
  }

 private:
  static constexpr std::size_t longest_word = 15;
  static constexpr unsigned index_bits = 15;

  struct Slot {
    std::uint16_t size = 0;
    std::array<char, longest_word> word{};
    std::array<char, longest_word> stand_in{};
  };

  // Four bytes and the size tell most words apart.
  static std::size_t index_of(std::string_view word) {
    const std::size_t size = word.size();
    const std::uint64_t ends = byte_at(&word.front()) * 256U + byte_at(&word.back());
    const std::uint64_t middle = byte_at(&word[size / 3]) * 256U + byte_at(&word[2 * size / 3]);
    return (size << 32 | ends << 16 | middle) * 0x9E3779B97F4A7C15 >> (64 - index_bits);
  }

  std::vector<Slot> slots_ = std::vector<Slot>(std::size_t{1} << index_bits);
};

}  // namespace rdbkit
