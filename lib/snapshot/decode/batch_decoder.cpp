// How the decoder cuts its input into batches: of whole records, or of the items of one long value.
#include "base/fail.hpp"
#include "snapshot/decode/decoder.hpp"

namespace rdbkit {
namespace {

// How many of the bytes are keys of the commonest shape:  [fc expiry] type name string
// Only one worker at a time can look for the end of a batch, so this is what limits them all. It decides nothing
// about the data: each batch is then decoded in full.
std::size_t size_of_usual_keys(std::string_view bytes, const TagIndex& types, Format format) {
  // Later blobs have more in front of them, and in a dialect a tag that is too new may have another meaning.
  const unsigned newest = std::min(format.version, last_common_version);
  constexpr std::size_t longest_name = 63;
  constexpr std::size_t looked_at = 9 + 2 + longest_name + 8;
  std::size_t whole = 0;
  while (bytes.size() - whole >= looked_at) {
    std::size_t at = whole + 9 * static_cast<std::size_t>(byte_at(&bytes[whole]) == opcode::expiry_ms);
    const ValueType* type = types[byte_at(&bytes[at])];
    const std::size_t name_size = byte_at(&bytes[at + 1]);
    if (type == nullptr || type->since > newest ||
        !(type->encoding == Encoding::string || is_one_blob(type->encoding)))
      break;
    if (name_size == 0 || name_size > longest_name) break;
    at += 2 + name_size;
    const std::size_t value_size = FieldReader::size_of_usual_string(&bytes[at]);
    at += value_size;
    // An aux field may be KeyDB's, and belong to the key.
    if (value_size == 0 || at >= bytes.size() || byte_at(&bytes[at]) == opcode::aux) break;
    whole = at;
  }
  return whole;
}

}  // namespace

std::unique_ptr<RecordReader> Decoder::make_batch_reader() const {
  return std::make_unique<Decoder>(Input(), name_, Context());
}

bool Decoder::hand_over_batch(RecordReader& batch_reader) {
  batch_was_refused_ = false;
  if (stage_ != Stage::records) return false;
  Decoder& batch = *batch_reader.as_decoder();
  if (part_is_next_) return hand_over_part(batch);
  const Context start = context_;
  for (std::size_t size = batch_size_; size <= largest_batch_factor * batch_size_; size *= 2) {
    const std::string_view bytes = fields_.input.peek(size).substr(0, size);
    if (const std::size_t whole = skim_whole_records(bytes); whole > 0) {
      const std::uint64_t batch_offset = offset();
      batch.restart(Input(fields_.input.detach(whole, batch.batch_bytes_), batch_offset), start);
      return true;
    }
    if (bytes.size() < size) return false;
  }
  batch_was_refused_ = true;
  return false;
}

Decoder& Decoder::skimmer_for(std::string_view bytes) {
  if (!skimmer_) skimmer_ = std::make_unique<Decoder>(Input(), name_, context_);
  skimmer_->restart(Input(bytes, offset()), context_);
  skimmer_->fields_.set_skimming(true);
  return *skimmer_;
}

// How many of the bytes are whole records, which context_ is moved past. An error only ends the count: if it is
// more than the end of the bytes, it will come up again when that record is read in earnest.
std::size_t Decoder::skim_whole_records(std::string_view bytes) {
  Decoder& skimmer = skimmer_for(bytes);
  ValueVisitor nobody;
  std::size_t whole = 0;
  try {
    while (whole < bytes.size()) {
      if (!context_.prefix) {
        const std::size_t usual = size_of_usual_keys(bytes.substr(whole), *types_, context_.format);
        skimmer.input().advance(usual);
        whole += usual;
      }
      skimmer.fields_.set_skimming(true);
      skimmer.read_record();
      if (skimmer.stage_ == Stage::finished) break;
      if (skimmer.value_is_next_) skimmer.walk_value(nobody);
      if (skimmer.may_have_trailing_expiries() && skimmer.input().buffered().size() < KeydbExpiries::opening.size())
        break;
      if (skimmer.record_.kind == RecordKind::key) {
        context_.prefix.reset();
        context_.dialect = skimmer.context_.dialect;
      } else {
        context_ = skimmer.context_;
      }
      whole = skimmer.offset() - offset();
    }
  } catch (const InputError&) {
    return whole;
  }
  return whole;
}

// False if the rest of the value must be read from here: no item is left, or the next is very long or damaged.
bool Decoder::hand_over_part(Decoder& batch) {
  const std::uint64_t start = offset();
  for (std::size_t size = batch_size_; size <= largest_batch_factor * batch_size_ && values_.items_left > 0;
       size *= 2) {
    Decoder& skimmer = skimmer_for(fields_.input.peek(size).substr(0, size));
    ValueDecoder& skimmed = skimmer.values_;
    skimmed.extent = ValueDecoder::Extent::items;
    skimmed.items_left = values_.items_left;
    std::uint64_t end = 0;
    try {
      ValueVisitor nobody;
      skimmed.read(layout_, nobody);
      end = skimmer.offset();
    } catch (const InputError&) {
      end = skimmed.element_offset();
    }
    if (end == start) continue;

    batch.restart(Input(fields_.input.detach(end - start, batch.batch_bytes_), start), context_);
    batch.record_ = record_;
    batch.record_.name = batch.name_bytes_.assign(record_.name);
    batch.layout_ = layout_;
    batch.key_is_known_ = batch.part_is_next_ = true;
    batch.values_.extent = ValueDecoder::Extent::items;
    batch.values_.items_left = values_.items_left - skimmed.items_left;
    values_.items_left = skimmed.items_left;
    return true;
  }
  return false;
}

}  // namespace rdbkit
