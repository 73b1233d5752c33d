#include "lib/analysis/repair/evidence.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "lib/analysis/repair/key_outline.hpp"
#include "lib/base/numbers.hpp"

namespace rdbkit {
namespace {

// Text that is misread as a name resembles a name however long it is, so its length must not add up to certainty.
constexpr double max_for_name_bytes = 20;
constexpr double for_structure = 24;
constexpr double for_expiry = 16;
constexpr double against_oddity = -20;
constexpr double for_aux_name = 16;
constexpr double for_bare_opcode = 4;  // A selection or a size hint, which noise spells easily.
constexpr double min_for_common_bytes = -2;
// A byte that weighs less has all but never been seen in a name.
constexpr double unseen_byte_bits = -3.5;

// What is expected counts as much as this many keys that were seen, and always keeps some weight.
constexpr double keys_worth_of_prior = 8;
constexpr double min_prior_weight = 0.01;
constexpr double min_prior_weight_of_types = 0.1;
constexpr double typical_type_count = 28;
constexpr double share_of_empty_names = 1e-6;
constexpr double share_of_integer_names = 0.02;
// From this share on, an integer is as good a name as its digits make it.
constexpr double typical_share_of_integer_names = 0.25;
constexpr double share_of_text_bytes = 0.95;
constexpr double printable_bytes = 95;

constexpr std::size_t shortest_aux_name = 3;
constexpr std::size_t longest_aux_name = 40;
constexpr std::uint64_t likely_databases = 256;
constexpr std::size_t longest_head = 80;  // What is looked at of the record after an opcode.

bool is_printable(unsigned byte) { return byte >= ' ' && byte <= '~'; }

std::size_t size_class(std::size_t size) {
  return size < 64 ? size : 64 + std::min<std::size_t>(static_cast<std::size_t>(std::bit_width(size)) - 7, 8);
}

// The bits for each symbol: its share of what was seen, with some weight left for `prior`, over its share of noise.
template <std::size_t Symbols, typename Prior, typename Noise>
void fill_bits(std::array<double, Symbols>& bits, const std::array<std::uint64_t, Symbols>& counts,
               double prior_weight, Prior prior, Noise noise) {
  const auto total = static_cast<double>(std::max<std::uint64_t>(std::reduce(counts.begin(), counts.end()), 1));
  for (unsigned symbol = 0; symbol < Symbols; ++symbol) {
    const double share =
        (1 - prior_weight) * static_cast<double>(counts[symbol]) / total + prior_weight * prior(symbol);
    bits[symbol] = std::log2(share / noise(symbol));
  }
}

// From 2001 to 2286.
bool is_likely_time(UnixMs time) { return time >= 1'000'000'000'000 && time < 10'000'000'000'000; }

bool is_opcode_of_any_writer(std::uint8_t tag) {
  return tag >= opcode::dragonfly_sync_end || tag == opcode::enterprise_lru || tag == opcode::enterprise_slot;
}

}  // namespace

bool checks_itself(Layout layout) {
  const Encoding encoding = value_type(layout).encoding;
  return encoding == Encoding::ziplist || encoding == Encoding::listpack || encoding == Encoding::intset ||
         encoding == Encoding::quicklist || encoding == Encoding::stream;
}

bool is_printable_ascii(std::string_view bytes) {
  return std::all_of(bytes.begin(), bytes.end(),
                     [](char byte) { return is_printable(static_cast<std::uint8_t>(byte)); });
}

void KeyModel::learn(const ParsedRecord& key) {
  ++tag_counts_[value_type(key.layout).tag];
  ++size_counts_[size_class(key.name.size())];
  for (const char byte : std::string_view(key.name).substr(0, name_sample))
    ++byte_counts_[static_cast<std::uint8_t>(byte)];
  has_seen_usage_hints_ |= key.has_usage_hint;
  integer_names_ += canonical_integer(std::string_view(key.name)) ? 1U : 0U;
  if (++keys_ > keys_at_update_ + keys_at_update_ / 4) update_weights();
}

void KeyModel::update_weights() {
  keys_at_update_ = keys_;
  const double prior_weight =
      std::max(min_prior_weight, keys_worth_of_prior / (keys_worth_of_prior + static_cast<double>(keys_)));
  const auto uniform = [](unsigned /*symbol*/) { return 1.0 / 256; };
  const auto any_type = [](unsigned /*tag*/) { return 1 / typical_type_count; };
  const auto any_size = [](unsigned size) { return size == 0 ? share_of_empty_names : 1.0 / size_classes; };
  const auto size_in_noise = [](unsigned size) {
    return size < 64 ? 1.0 / 256 : std::ldexp(1.0 / 1024, static_cast<int>(size) - 64);
  };
  const auto mostly_text = [](unsigned byte) {
    return is_printable(byte) ? share_of_text_bytes / printable_bytes
                              : (1 - share_of_text_bytes) / (256 - printable_bytes);
  };
  fill_bits(tag_bits_, tag_counts_, std::max(prior_weight, min_prior_weight_of_types), any_type, uniform);
  fill_bits(size_bits_, size_counts_, prior_weight, any_size, size_in_noise);
  fill_bits(bits_in_favour_, byte_counts_, prior_weight, mostly_text, uniform);
  // Any two bytes after c1 spell digits, so these are no evidence unless other names are integers too.
  const double seen_share =
      static_cast<double>(integer_names_) / static_cast<double>(std::max<std::uint64_t>(keys_, 1));
  const double share =
      (1 - prior_weight) * seen_share + std::max(prior_weight, min_prior_weight_of_types) * share_of_integer_names;
  integer_bits_ = std::log2(std::min(1.0, share / typical_share_of_integer_names));
  // A byte that is merely rare is made up for by common ones. One that has never been seen is not.
  bits_against_ = {};
  for (std::size_t byte = 0; byte < bits_against_.size(); ++byte) {
    if (bits_in_favour_[byte] <= unseen_byte_bits) std::swap(bits_in_favour_[byte], bits_against_[byte]);
  }
}

double KeyModel::weigh(std::uint8_t tag, std::size_t name_size, std::string_view opening) const {
  double in_favour = 0;
  double against = 0;
  for (const char byte : opening.substr(0, name_sample)) {
    in_favour += bits_in_favour_[static_cast<std::uint8_t>(byte)];
    against += bits_against_[static_cast<std::uint8_t>(byte)];
  }
  if (canonical_integer(opening)) against += integer_bits_;
  return tag_bits_[tag] + size_bits_[size_class(name_size)] +
         std::clamp(in_favour, min_for_common_bytes, max_for_name_bytes) + against;
}

bool KeyModel::reaches(double bits, std::uint8_t tag, std::size_t name_size, std::string_view opening) const {
  constexpr std::size_t bytes_that_rule_out_noise = 6;
  double at_best = tag_bits_[tag] + size_bits_[size_class(name_size)] + max_for_name_bytes;
  for (const char byte : opening.substr(0, bytes_that_rule_out_noise))
    at_best += bits_against_[static_cast<std::uint8_t>(byte)];
  return at_best >= bits && weigh(tag, name_size, opening) >= bits;
}

double Evidence::weigh_name(std::uint8_t tag, std::size_t size, std::string_view opening) const {
  const double bits = behind.weigh(tag, size, opening);
  return ahead ? std::max(bits, ahead->weigh(tag, size, opening)) : bits;
}

double Evidence::weigh_head(const ParsedRecord& parsed) const {
  if (!parsed.is_key()) return 0;
  const ValueType& type = value_type(parsed.layout);
  double bits = weigh_name(type.tag, parsed.name.size(), parsed.name);
  if (!parsed.context.expects(type.since)) bits += against_oddity;
  if (parsed.expires_at_ms) bits += is_likely_time(*parsed.expires_at_ms) ? for_expiry : against_oddity;
  if (parsed.dialect_after == Dialect::enterprise && parsed.context.dialect != Dialect::enterprise)
    bits += against_oddity;
  if (parsed.has_usage_hint && !has_seen_usage_hints()) {
    bits += against_oddity;
  }
  return bits;
}

double Evidence::weigh(const ParsedRecord& parsed) const {
  if (!parsed.kind || !parsed.has_end()) return against_oddity;
  const bool is_whole =
      parsed.verdict == ParsedRecord::Verdict::sound || parsed.verdict == ParsedRecord::Verdict::rebuildable;
  switch (*parsed.kind) {
    case RecordKind::key:
      // No server writes an empty collection, nor a plain value that would need rebuilding.
      if (parsed.verdict == ParsedRecord::Verdict::empty ||
          (parsed.verdict == ParsedRecord::Verdict::rebuildable && !checks_itself(parsed.layout)))
        return weigh_head(parsed) + against_oddity;
      // A file may have only a few keys, all huge. No accident parses as a megabyte of distinct elements.
      if (is_whole && parsed.layout != Layout::string && parsed.end - parsed.start >= mib) {
        return weigh_head(parsed) + convincing - plausible;
      }
      return weigh_head(parsed) + (is_whole && checks_itself(parsed.layout) ? for_structure : 0);
    case RecordKind::aux:
      return parsed.name.size() >= shortest_aux_name && parsed.name.size() <= longest_aux_name &&
                     is_printable_ascii(parsed.name)
                 ? for_aux_name
                 : against_oddity;
    case RecordKind::function: return is_whole ? 2 * for_structure : against_oddity;
    case RecordKind::hash_template:
    case RecordKind::module_aux: return for_structure;
    // Servers write each database once, in order.
    case RecordKind::select_db:
      return parsed.db < likely_databases && parsed.db >= parsed.context.db ? for_bare_opcode : against_oddity;
    case RecordKind::size_hint:
    case RecordKind::slot_hint: return for_bare_opcode;
    default: return 0;
  }
}

bool Evidence::may_be_first_byte(std::uint8_t byte, Format format) {
  return find_value_type(byte, format) != nullptr || byte >= opcode::no_evict;
}

bool Evidence::may_be_plausible(const ValueType& type, const KeyOutline& key,
                                const Decoder::Context& context) const {
  if (key.has_packed_name) return context.expects(type.since);
  const double for_value = checks_itself(type.layout) ? for_structure : 0;
  const double for_version = context.expects(type.since) ? 0 : against_oddity;
  const double needed = plausible - for_value - for_version;
  Element::Digits digits;
  const std::string_view name = key.name.text(digits);
  const std::size_t size = key.name.is_integer() ? name.size() : key.name_size;
  return behind.reaches(needed, type.tag, size, name) || (ahead && ahead->reaches(needed, type.tag, size, name));
}

bool Evidence::may_start_record(std::string_view bytes, const Decoder::Context& context) const {
  const Format format = context.format;
  if (bytes.size() < 3) return false;
  const std::uint8_t tag = byte_at(bytes.data());
  if (const ValueType* type = find_value_type(tag, format)) {
    const std::optional<KeyOutline> key = outline_key(bytes);
    return key && may_be_plausible(*type, *key, context) && pass_value(*type, key->value);
  }
  switch (tag) {
    case opcode::expiry_ms: return bytes.size() > 9 && is_likely_time(load<UnixMs>(&bytes[1]));
    case opcode::expiry_s: return !has_opcode(format, opcode::expiry_ms);
    case opcode::idle:
    case opcode::frequency: return has_seen_usage_hints();
    case opcode::select_db:
      return byte_at(&bytes[1]) < 0x40 &&
             (!has_opcode(format, opcode::size_hint) || byte_at(&bytes[2]) == opcode::size_hint ||
              may_start_record(bytes.substr(2, longest_head), context));
    case opcode::aux:
      return byte_at(&bytes[1]) >= shortest_aux_name && byte_at(&bytes[1]) <= longest_aux_name &&
             is_printable_ascii(bytes.substr(2, byte_at(&bytes[1])));
    case opcode::function: return bytes.substr(0, 16).find("#!") != std::string_view::npos;
    case opcode::no_evict:
      return context.expects(opcode_since(tag, format.magic)) &&
             may_start_record(bytes.substr(1, longest_head), context);
    case opcode::module_aux: return byte_at(&bytes[1]) == 0x81;
    case opcode::key_metadata:
      return has_opcode(format, opcode::key_metadata) && byte_at(&bytes[1]) <= max_metadata_classes;
    default: return false;
  }
}

bool Evidence::may_start_any_keys(std::string_view bytes, const Decoder::Context& context) {
  constexpr int keys_looked_at = 4;
  for (int index = 0; index < keys_looked_at; ++index) {
    if (bytes.size() < 3) return index > 0;
    const std::uint8_t tag = byte_at(bytes.data());
    const ValueType* type = find_value_type(tag, context.format);
    if (type == nullptr) return index > 0 && is_opcode_of_any_writer(tag);
    if (!context.expects(type->since)) return false;
    const std::optional<KeyOutline> key = outline_key(bytes);
    const std::optional<std::string_view> rest =
        key && key->name_size > 0 ? pass_value(*type, key->value) : std::nullopt;
    if (!rest) return false;
    bytes = *rest;
  }
  return true;
}

}  // namespace rdbkit
