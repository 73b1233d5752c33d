#include "lib/reshape/mask/value_masker.hpp"

#include "lib/base/digest.hpp"
#include "lib/base/display.hpp"
#include "lib/reshape/mask/score_masker.hpp"
#include "lib/snapshot/contents/hyperloglog.hpp"

namespace rdbkit {

CompleteVisitor& ValueMasker::start(ValueVisitor& out) {
  out_ = &out;
  packed_names_.clear();
  return *this;
}

void ValueMasker::on_list_item(Element item) { out_->on_list_item(mask(item, 0)); }

void ValueMasker::on_set_member(Element member) { out_->on_set_member(mask_name(member)); }

void ValueMasker::on_zset_member(Element member, double score) {
  out_->on_zset_member(mask_name(member), mask_score(score, strings_));
}

void ValueMasker::on_hash_field(Element field, Element value, std::optional<UnixMs> expiry) {
  out_->on_hash_field(mask_name(field), mask(value, 1), expiry);
}

void ValueMasker::on_string(Element value) {
  if (!value.is_integer() && hyperloglog::has_header(value.bytes())) {
    if (const std::optional<std::string> counter = mask_hyperloglog(value.bytes()))
      return out_->on_string(*counter);
  }
  out_->on_string(mask(value, 0));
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
  if (name.is_integer()) return Element(strings_.mask_integer(name.integer()));
  if (const std::optional<Codec> codec = codec_of_value(name.bytes())) {
    const std::string_view masked = mask_packed(*codec, name.bytes(), buffers_[0], 0);
    if (packed_names_.insert(lasting_hash(masked)).second) return masked;
  }
  return mask_bytes(name.bytes());
}

std::string_view ValueMasker::mask_contents(std::string_view bytes, Buffer& room, unsigned depth) {
  const std::optional<Codec> codec = codec_of_value(bytes);
  return codec ? mask_packed(*codec, bytes, room, depth) : strings_.mask(bytes, room);
}

std::string_view ValueMasker::mask_packed(Codec codec, std::string_view bytes, Buffer& room, unsigned depth) {
  std::string contents;
  if (depth == deepest_packing || unpacker_.unpack(codec, bytes, contents) != ValueUnpacker::Outcome::whole) {
    warnings_.add(
        {fmt::format(
             "compressed values that are damaged, or hold over {}, were masked as bytes, and no longer unpack",
             size_text(longest_unpacked_value)),
         ""});
    return strings_.mask(bytes, room);
  }
  std::string packed;
  pack_value(codec, mask_contents(contents, room, depth + 1), packed);
  char* const start = room.reserve(packed.size());
  return {start, packed.copy(start, packed.size())};
}

// Its registers change places. So it counts as many, also when merged with others, but shows no member.
std::optional<std::string> ValueMasker::mask_hyperloglog(std::string_view bytes) const {
  hyperloglog::Registers registers{};
  if (hyperloglog::problem(bytes) || !hyperloglog::merge_into(registers, bytes)) return std::nullopt;
  constexpr std::uint64_t of_registers = 2;
  std::string masked = hyperloglog::make_empty();
  if (hyperloglog::is_dense(bytes)) hyperloglog::make_dense(masked);
  for (std::size_t index = 0; index < registers.size(); ++index) {
    if (registers[index] > 0)
      hyperloglog::raise(masked, strings_.key().shuffler.shuffle(index, registers.size(), of_registers),
                         registers[index]);
  }
  hyperloglog::mark_as_stale(masked);
  return masked;
}

}  // namespace rdbkit
