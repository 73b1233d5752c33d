#include "reshape/mask/value_masker.hpp"

#include <cfloat>
#include <cmath>

#include "base/digest.hpp"
#include "base/display.hpp"
#include "base/numbers.hpp"
#include "snapshot/contents/hyperloglog.hpp"

namespace rdbkit {

std::string_view ValueMasker::mask_key_name(std::string_view name) { return strings_.mask(name, key_name_); }

CompleteVisitor& ValueMasker::start(ValueVisitor& out) {
  out_ = &out;
  packed_names_.clear();
  return *this;
}

void ValueMasker::on_string(Element value) {
  std::string counter;
  const bool is_counter = !value.is_integer() && mask_hyperloglog(value.bytes(), counter);
  out_->on_string(is_counter ? Element(counter) : mask(value, 0));
}

void ValueMasker::on_stream_entry(StreamId id, std::span<const Element> fields) {
  if (buffers_.size() < fields.size()) buffers_.resize(fields.size());
  fields_.clear();
  for (const Element field : fields) fields_.push_back(mask(field, fields_.size()));
  out_->on_stream_entry(id, fields_);
}

void ValueMasker::on_stream_group(const StreamGroup& group) {
  group_ = group;
  group_.name = mask_bytes(group.name);
  for (StreamConsumer& consumer : group_.consumers) consumer.name = mask_bytes(consumer.name);
  out_->on_stream_group(group_);
}

Element ValueMasker::mask(Element element, std::size_t buffer) {
  if (element.is_integer()) return Element(strings_.mask_integer(element.integer()));
  return mask_contents(element.bytes(), buffers_[buffer], 0);
}

// The same contents may have been compressed in two ways.
Element ValueMasker::mask_name(Element name) {
  const Element masked = mask(name, 0);
  const bool is_packed = !name.is_integer() && codec_of_value(name.bytes());
  return is_packed && !packed_names_.insert(lasting_hash(masked.bytes())).second ? mask_bytes(name.bytes())
                                                                                 : masked;
}

std::string_view ValueMasker::mask_bytes(std::string_view bytes) { return strings_.mask(bytes, buffers_[0]); }

std::string_view ValueMasker::mask_contents(std::string_view bytes, Buffer& room, unsigned depth) {
  const std::optional<Codec> codec = codec_of_value(bytes);
  if (!codec) return strings_.mask(bytes, room);
  std::string contents;
  if (depth == deepest_packing || unpacker_.unpack(*codec, bytes, contents) != ValueUnpacker::Outcome::whole) {
    warnings_.add(
        {fmt::format(
             "compressed values that are damaged, or hold over {}, were masked as bytes, and no longer unpack",
             size_text(longest_unpacked_value)),
         ""});
    return strings_.mask(bytes, room);
  }
  std::string packed;
  pack_value(*codec, mask_contents(contents, room, depth + 1), packed);
  char* const start = room.reserve(packed.size());
  return {start, packed.copy(start, packed.size())};
}

// Its registers change places. So it counts as many, also when merged with others, but shows no member.
bool ValueMasker::mask_hyperloglog(std::string_view bytes, std::string& masked) const {
  if (!hyperloglog::has_header(bytes)) return false;
  hyperloglog::Registers registers{};
  if (hyperloglog::problem(bytes) || !hyperloglog::merge_into(registers, bytes)) return false;
  constexpr std::uint64_t of_registers = 2;
  masked = hyperloglog::make_empty();
  if (hyperloglog::is_dense(bytes)) hyperloglog::make_dense(masked);
  for (std::size_t index = 0; index < registers.size(); ++index) {
    if (registers[index] > 0)
      hyperloglog::raise(masked, shuffler_.shuffle(index, registers.size(), of_registers), registers[index]);
  }
  hyperloglog::mark_as_stale(masked);
  return true;
}

// Packed scores are stored as text or as integers, so a stand-in should have as many digits.
double ValueMasker::mask_score(double score) {
  if (!std::isfinite(score) || score == 0) return score;
  constexpr double finest_short_fraction = 256;
  double whole = 0;
  const double steps = std::modf(std::fabs(score), &whole) * finest_short_fraction;
  if (whole < 0x1p63 && steps == std::trunc(steps)) {
    const auto integer = static_cast<std::uint64_t>(whole);
    auto masked = static_cast<double>(strings_.mask_integer(static_cast<std::int64_t>(integer)));
    if (const auto fraction = static_cast<unsigned>(steps); fraction != 0) {
      // The last bit stays, and with it the number of decimals.
      const unsigned last_bit = 1U << std::countr_zero(fraction);
      const std::uint64_t others = shuffler_.shuffle(fraction / last_bit / 2, 128 / last_bit, integer);
      masked += static_cast<double>((2 * others + 1) * last_bit) / finest_short_fraction;
    }
    return std::copysign(masked, score);
  }
  DoubleText digits;
  const std::string_view text = shortest_text(score, digits);
  const std::size_t exponent = std::min(text.find('e'), text.size());
  DoubleText masked = digits;
  strings_.mask(text.substr(0, exponent), score_).copy(masked.data(), exponent);
  return std::clamp(parse_double({masked.data(), text.size()}).value_or(0), -DBL_MAX, DBL_MAX);
}

}  // namespace rdbkit
