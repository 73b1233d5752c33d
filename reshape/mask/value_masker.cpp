#include "reshape/mask/value_masker.hpp"

#include "base/digest.hpp"
#include "base/display.hpp"
#include "reshape/mask/score_masker.hpp"
#include "snapshot/contents/hyperloglog.hpp"

namespace rdbkit {

ValueMasker::ValueMasker(MaskKey& key, unsigned threads, Warnings& warnings)
    : strings_(key), warnings_(warnings), batches_(strings_, threads, [this](ElementBatch& batch) {
        const auto mask_other = [this](Element other, bool is_name) {
          return is_name ? mask_name(other) : mask(other, 0);
        };
        batch.give_masked(kind_, mask_other, *out_);
      }) {}

ValueMasker::~ValueMasker() = default;

CompleteVisitor& ValueMasker::start(ValueVisitor& out) {
  out_ = &out;
  batches_.start_value();
  if (!packed_names_.empty()) packed_names_.clear();
  return *this;
}

[[gnu::always_inline]] inline ElementBatch* ValueMasker::add_to_batch(Kind kind,
                                                                      std::span<const Element> elements) {
  std::size_t text = 0;
  for (const Element element : elements) text += ElementBatch::text_needed_by(element);
  if (!batches_.open_batch().has_room(elements.size(), text)) [[unlikely]] {
    if (elements.size() > ElementBatch::most_elements || text > ElementBatch::most_text) return nullptr;
    batches_.push();
  }
  kind_ = kind;
  ElementBatch& batch = batches_.open_batch();
  for (const Element element : elements) batch.add(element);
  return &batch;
}

void ValueMasker::on_list_item(Element item) {
  if (add_to_batch(Kind::list_items, {&item, 1}) == nullptr) out().on_list_item(mask(item, 0));
}

void ValueMasker::on_set_member(Element member) {
  if (add_to_batch(Kind::set_members, {&member, 1}) == nullptr) out().on_set_member(mask_name(member));
}

void ValueMasker::on_zset_member(Element member, double score) {
  if (ElementBatch* batch = add_to_batch(Kind::zset_members, {&member, 1})) return batch->add_score(score);
  mask_scores({&score, 1}, strings_);
  out().on_zset_member(mask_name(member), score);
}

void ValueMasker::on_hash_field(Element field, Element value, std::optional<UnixMs> expiry) {
  if (!expiry && add_to_batch(Kind::hash_fields, std::array{field, value}) != nullptr) return;
  out().on_hash_field(mask_name(field), mask(value, 1), expiry);
}

void ValueMasker::on_string(Element value) {
  if (!value.is_integer() && hyperloglog::has_header(value.bytes())) {
    if (const std::optional<std::string> counter = mask_hyperloglog(value.bytes()))
      return out_->on_string(*counter);
  }
  out_->on_string(mask(value, 0));
}

void ValueMasker::on_stream_entry(StreamId id, std::span<const Element> fields) {
  if (ElementBatch* batch = add_to_batch(Kind::stream_entries, fields)) return batch->add_entry(id);
  batches_.flush();
  if (buffers_.size() < fields.size()) buffers_.resize(fields.size());
  fields_.clear();
  for (const Element field : fields) fields_.push_back(mask(field, fields_.size()));
  out_->on_stream_entry(id, fields_);
}

void ValueMasker::on_stream_group(const StreamGroup& group) {
  batches_.flush();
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
  // codec_of_value() tests this too, but to go through its optional is slower for short strings.
  if (!may_be_packed(bytes)) return strings_.mask(bytes, room);
  const std::optional<Codec> codec = codec_of_value(bytes);
  return codec ? mask_packed(*codec, bytes, room, depth) : strings_.mask(bytes, room);
}

[[gnu::noinline]] std::string_view ValueMasker::mask_packed(Codec codec, std::string_view bytes, Buffer& room,
                                                            unsigned depth) {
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
