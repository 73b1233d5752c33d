#include "lib/reshape/mask/value_masker.hpp"

#include "lib/base/digest.hpp"
#include "lib/reshape/mask/score_masker.hpp"
#include "lib/snapshot/contents/hyperloglog.hpp"

namespace rdbkit {

std::string_view ValueMasker::start_key(const Record& key, RecordReader& reader) {
  if (key.type == Type::stream) stream_ids_.start(reader);
  documents_.exceptions().start_key(key.name);
  if (only_ != nullptr) clashes_.check(key, reader);
  unknown_count_ = 0;
  const std::string_view name = noted(documents_.mask(key.name, key_name_));
  unknown_before_value_ = unknown_count_;
  return name;
}

std::optional<std::string_view> ValueMasker::mask_json(std::string_view text) {
  const std::optional<std::string_view> masked = documents_.mask_json(text, buffers_[0]);
  if (masked) json_ = noted(*masked);
  return masked;
}

CompleteVisitor& ValueMasker::start(ValueVisitor& out) {
  out_ = &out;
  unknown_count_ = unknown_before_value_;
  has_given_json_ = false;
  packed_names_.clear();
  return *this;
}

void ValueMasker::on_zset_member(Element member, double score) {
  DoubleText digits;
  const bool is_private = only_ == nullptr || only_->is_in(shortest_text(score, digits));
  out_->on_zset_member(mask_name(member), is_private ? mask_score(score, documents_.strings()) : score);
}

void ValueMasker::on_hash_field(Element field, Element value, std::optional<UnixMs> expiry) {
  const Element name = mask_name(field);
  out_->on_hash_field(name, mask_value_of(field, value, 1), expiry);
}

void ValueMasker::on_string(Element value) {
  if (!value.is_integer() && hyperloglog::has_header(value.bytes())) {
    if (const std::optional<std::string> counter = mask_hyperloglog(value.bytes()))
      return out_->on_string(*counter);
  }
  out_->on_string(mask_value_of(FrameworkFields::value_of_key, value, 0));
}

void ValueMasker::on_stream_entry(StreamId id, std::span<const Element> fields) {
  if (buffers_.size() < fields.size()) buffers_.resize(fields.size());
  fields_.clear();
  for (std::size_t index = 0; index < fields.size(); ++index)
    fields_.push_back(index % 2 == 0 ? mask(fields[index], index)
                                     : mask_value_of(fields[index - 1], fields[index], index));
  out_->on_stream_entry(stream_ids_.new_id(id), fields_);
}

void ValueMasker::on_stream_info(const StreamInfo& info) {
  StreamInfo masked = info;
  masked.last_id = stream_ids_.new_id(info.last_id);
  if (info.first_id) masked.first_id = stream_ids_.new_id(*info.first_id);
  if (info.max_deleted_id) masked.max_deleted_id = stream_ids_.new_id(*info.max_deleted_id);
  out_->on_stream_info(masked);
}

void ValueMasker::on_stream_group(const StreamGroup& group) {
  group_ = group;
  group_.name = mask_label(group.name);
  group_.last_delivered_id = stream_ids_.new_id(group.last_delivered_id);
  for (StreamConsumer& consumer : group_.consumers) consumer.name = mask_label(consumer.name);
  out_->on_stream_group(group_);
}

void ValueMasker::on_stream_pending(const StreamGroup& /*group*/, const PendingEntry& entry) {
  PendingEntry masked = entry;
  masked.id = stream_ids_.new_id(entry.id);
  out_->on_stream_pending(group_, masked);
}

void ValueMasker::on_module_item(const ModuleItem& /*item*/) {
  if (!std::exchange(has_given_json_, true)) out_->on_module_item({.text = json_});
}

std::string_view ValueMasker::noted(std::string_view masked) {
  if (documents_.outcome().has_unknown_format) on_unknown_(unknown_count_++);
  return masked;
}

Element ValueMasker::mask(Element element, std::size_t buffer) {
  if (element.is_integer() && only_ == nullptr)
    return Element(documents_.strings().mask_integer(element.integer()));
  Element::Digits digits;
  return noted(documents_.mask(element.text(digits), buffers_[buffer]));
}

Element ValueMasker::mask_value_of(Element field, Element value, std::size_t buffer) {
  if (field.is_integer() || !documents_.exceptions().has_name(field.bytes())) return mask(value, buffer);
  Element::Digits digits;
  return noted(documents_.mask_field(field.bytes(), value.text(digits), buffers_[buffer]));
}

// The same contents may have been compressed in two ways.
Element ValueMasker::mask_name(Element name) {
  const Element masked = mask(name, 0);
  if (name.is_integer() || !documents_.outcome().is_repacked) return masked;
  if (packed_names_.insert(lasting_hash(masked.bytes())).second) return masked;
  on_unknown_(unknown_count_++);
  return documents_.mask_bytes(name.bytes(), buffers_[0]);
}

std::string_view ValueMasker::mask_label(std::string_view name) { return mask(name, 0).bytes(); }

// Its registers change places. So it counts as many, also when merged with others, but shows no member.
std::optional<std::string> ValueMasker::mask_hyperloglog(std::string_view bytes) {
  hyperloglog::Registers registers{};
  if (hyperloglog::problem(bytes) || !hyperloglog::merge_into(registers, bytes)) return std::nullopt;
  if (only_ != nullptr) return std::string(bytes);
  constexpr std::uint64_t of_registers = 2;
  std::string masked = hyperloglog::make_empty();
  if (hyperloglog::is_dense(bytes)) hyperloglog::make_dense(masked);
  for (std::size_t index = 0; index < registers.size(); ++index) {
    if (registers[index] > 0)
      hyperloglog::raise(masked, documents_.strings().key().shuffler.shuffle(index, registers.size(), of_registers),
                         registers[index]);
  }
  hyperloglog::mark_as_stale(masked);
  return masked;
}

}  // namespace rdbkit
