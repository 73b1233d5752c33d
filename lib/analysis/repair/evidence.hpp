// Almost any bytes can be parsed as some record, so parsing proves little. Evidence is counted in bits: how much
// likelier the bytes are as a record of this file than as noise. A value with a structure of its own is strong
// evidence;
// a plain string is none, and must be vouched for by a type and a name that resemble those of its neighbours.
//
// A valid listpack, ziplist or intset counts, and so does a believable expiry. Neighbours are the keys before a gap
// or those after it, whether their names are text or binary.
#pragma once

#include <array>

#include "lib/analysis/repair/key_outline.hpp"
#include "lib/analysis/repair/parsed_record.hpp"

namespace rdbkit {

// What the keys of a file look like: their types, and the sizes and bytes of their names.
class KeyModel {
 public:
  KeyModel() { update_weights(); }

  void learn(const ParsedRecord& key);
  // Of a name, `opening` need be no more than the first name_sample bytes.
  double weigh(std::uint8_t tag, std::size_t name_size, std::string_view opening) const;
  // Whether that is so many bits or more. It is quick to say no.
  bool reaches(double bits, std::uint8_t tag, std::size_t name_size, std::string_view opening) const;
  bool has_seen_usage_hints() const { return has_seen_usage_hints_; }

  static constexpr std::size_t name_sample = 48;

 private:
  // Sizes below 64 each have their own class, and larger ones a class for each power of two.
  static constexpr std::size_t size_classes = 64 + 9;

  void update_weights();

  std::uint64_t keys_ = 0;
  std::uint64_t keys_at_update_ = 0;
  bool has_seen_usage_hints_ = false;
  std::uint64_t integer_names_ = 0;
  double integer_bits_ = 0;
  std::array<std::uint64_t, 256> tag_counts_{};
  std::array<std::uint64_t, size_classes> size_counts_{};
  std::array<std::uint64_t, 256> byte_counts_{};
  std::array<double, 256> tag_bits_{};
  std::array<double, size_classes> size_bits_{};
  std::array<double, 256> bits_in_favour_{};
  std::array<double, 256> bits_against_{};
};

// Weighs by whichever fits better: the keys before a gap, or those after it.
class Evidence {
 public:
  // Noise reaches this about once in 4096 tries, which makes a record worth a second look and no more.
  static constexpr double plausible = 12;
  // Noise does not reach this in any file that fits on a disk.
  static constexpr double convincing = 64;

  double weigh(const ParsedRecord& parsed) const;
  // Of a key's type, name and prefix alone, which an unreadable record may still have.
  double weigh_head(const ParsedRecord& parsed) const;
  static bool may_be_first_byte(std::uint8_t byte, Format format);
  // A quick look at the bytes, that spares decoding at nearly all offsets.
  // False only if no plausible record starts here.
  bool may_start_record(std::string_view bytes, const Decoder::Context& context) const;
  // The same for a run of keys with names, plausible or not.
  static bool may_start_any_keys(std::string_view bytes, const Decoder::Context& context);

  KeyModel behind;
  std::optional<KeyModel> ahead;

 private:
  bool has_seen_usage_hints() const {
    return behind.has_seen_usage_hints() || (ahead && ahead->has_seen_usage_hints());
  }
  bool may_be_plausible(const ValueType& type, const KeyOutline& key, const Decoder::Context& context) const;
  double weigh_name(std::uint8_t tag, std::size_t size, std::string_view opening) const;
};

// Whether a value has sizes and counts inside it that noise would not get right.
bool checks_itself(Layout layout);
bool is_printable_ascii(std::string_view bytes);

}  // namespace rdbkit
