#include "lib/analysis/memory/packing.hpp"

#include <fmt/core.h>

#include "lib/encoding/entry_size.hpp"
#include "lib/encoding/intset.hpp"
#include "lib/encoding/listpack.hpp"
#include "lib/encoding/ziplist.hpp"

namespace rdbkit {
namespace {

// How many times its limit still counts as just past it. A look-up in a block takes a step for each entry, however
// long, so more entries cost more time than longer ones do.
constexpr std::uint64_t entries_reach = 2;
constexpr std::uint64_t value_reach = 4;

}  // namespace

std::string Packing::entries_setting() const {
  return fmt::format("{}-max-{}-entries", name_of(type), name_of(encoding));
}

std::string Packing::value_setting() const {
  return fmt::format("{}-max-{}-value", name_of(type), name_of(encoding));
}

void PackedSizer::start(Type type, bool ignore_limits) {
  type_ = type;
  ignores_limits_ = ignore_limits;
  score_style_ = release_.score_style();
  is_following_ =
      release_.has(Feature::short_ziplist_integers);  // Before, hashes had zipmaps, and ziplists had fewer forms.
  measures_ = {};
}

void PackedSizer::add_entry(Element element) {
  measures_.entry_bytes += has_listpacks() ? listpack_entry_size(element) : ziplist_entry_size(element);
}

void PackedSizer::add_text(Element element) {
  add_entry(element);
  measures_.longest_text = std::max<std::uint64_t>(measures_.longest_text, text_size(element));
}

void PackedSizer::end_element() {
  ++measures_.elements;
  const Settings::Thresholds maximum = settings_.thresholds(type_, is_intset());
  const bool is_far_past = (measures_.elements + entries_reach - 1) / entries_reach > maximum.entries ||
                           (measures_.longest_text + value_reach - 1) / value_reach > maximum.value;
  const bool has_no_form = (type_ == Type::set && !is_intset() && !release_.has(Layout::set_listpack)) ||
                           (measures_.expiring_fields > 0 && !release_.has(Layout::hash_listpack_expiring));
  if (has_no_form || (is_far_past && !ignores_limits_)) is_following_ = false;
}

void PackedSizer::add_member(Element member) {
  if (is_intset()) {
    const std::optional<std::int64_t> value = canonical_integer(member);
    measures_.integer_width = value ? std::max(measures_.integer_width, intset_width(*value)) : 0;
  }
  add_text(member);
  end_element();
}

void PackedSizer::add_scored_member(Element member, double score) {
  DoubleText text;
  add_entry(server_score_text(score, score_style_, text));
  add_member(member);
}

void PackedSizer::add_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) {
  measures_.expiring_fields += expires_at_ms ? 1U : 0U;
  add_text(value);
  add_member(field);
}

std::optional<PackedSizer::Block> PackedSizer::block() const {
  if (!is_following_ || measures_.elements == 0) return std::nullopt;
  const Settings::Thresholds maximum = settings_.thresholds(type_, is_intset());
  Block block{{type_, Encoding::intset, measures_.elements > maximum.entries ? measures_.elements : 0,
               measures_.longest_text > maximum.value ? measures_.longest_text : 0},
              intset_header_size + measures_.elements * measures_.integer_width};
  if (is_intset()) return block;
  block.packing.encoding = has_listpacks() ? Encoding::listpack : Encoding::ziplist;
  block.size = (has_listpacks() ? listpack_header_size : ziplist_header_size) + measures_.entry_bytes + 1;
  // Once a field expires, each has a third entry: a time of ten bytes, or a zero of two.
  if (measures_.expiring_fields > 0) block.size += 2 * measures_.elements + 8 * measures_.expiring_fields;
  return block;
}

}  // namespace rdbkit
