#include "snapshot/decode/batch_cutter.hpp"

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

BatchCutter::BatchCutter(Decoder& source) : source_(source) {}

BatchCutter::~BatchCutter() = default;

bool BatchCutter::cut(Decoder& batch) {
  met_long_record_ = false;
  if (source_.state_ == Decoder::State::between_parts) return cut_items(batch);
  return source_.state_ == Decoder::State::between_records && cut_records(batch);
}

bool BatchCutter::cut_records(Decoder& batch) {
  const Decoder::Context start = source_.context_;
  for (std::size_t size = batch_size_; size <= largest_batch_factor * batch_size_; size *= 2) {
    const std::string_view bytes = source_.input().peek(size).substr(0, size);
    if (const std::size_t whole = size_of_whole_records(bytes); whole > 0) {
      const std::uint64_t offset = source_.offset();
      batch.restart(Input(source_.input().detach(whole, batch.batch_bytes_), offset), start);
      return true;
    }
    if (bytes.size() < size) return false;
  }
  met_long_record_ = true;
  return false;
}

Decoder& BatchCutter::skimmer_for(std::string_view bytes) {
  if (!skimmer_) skimmer_ = std::make_unique<Decoder>(Input(), source_.name_, source_.context_);
  skimmer_->restart(Input(bytes, source_.offset()), source_.context_);
  skimmer_->fields_.set_skimming(true);
  return *skimmer_;
}

// The source's context is moved past those records. An error only ends the count: if it is more than the end of the
// bytes, it will come up again when that record is read in earnest.
std::size_t BatchCutter::size_of_whole_records(std::string_view bytes) {
  Decoder& skimmer = skimmer_for(bytes);
  Decoder::Context& context = source_.context_;
  ValueVisitor nobody;
  std::size_t whole = 0;
  try {
    while (whole < bytes.size()) {
      if (!context.prefix) {
        const std::size_t usual = size_of_usual_keys(bytes.substr(whole), *source_.types_, context.format);
        skimmer.input().advance(usual);
        whole += usual;
      }
      skimmer.fields_.set_skimming(true);
      skimmer.read_record();
      if (skimmer.state_ == Decoder::State::finished) break;
      if (skimmer.state_ == Decoder::State::at_value) skimmer.walk_value(nobody);
      const bool may_go_on =
          skimmer.may_have_trailing_expiries() && skimmer.input().buffered().size() < KeydbExpiries::opening.size();
      if (may_go_on) break;
      if (skimmer.record_.kind == RecordKind::key) {
        context.prefix.reset();
        context.dialect = skimmer.context_.dialect;
      } else {
        context = skimmer.context_;
      }
      whole = skimmer.offset() - source_.offset();
    }
  } catch (const InputError&) {
    return whole;
  }
  return whole;
}

// False if the rest of the value must be read by the source: no item is left, or the next is very long or damaged.
bool BatchCutter::cut_items(Decoder& batch) {
  const std::uint64_t start = source_.offset();
  std::uint64_t& items_left = source_.values_.items_left;
  for (std::size_t size = batch_size_; size <= largest_batch_factor * batch_size_ && items_left > 0; size *= 2) {
    Decoder& skimmer = skimmer_for(source_.input().peek(size).substr(0, size));
    ValueDecoder& skimmed = skimmer.values_;
    skimmed.extent = ValueDecoder::Extent::items;
    skimmed.items_left = items_left;
    std::uint64_t end = 0;
    try {
      ValueVisitor nobody;
      skimmed.read(source_.layout_, nobody);
      end = skimmer.offset();
    } catch (const InputError&) {
      end = skimmed.element_offset();
    }
    if (end == start) continue;

    batch.take_key_of(source_, Input(source_.input().detach(end - start, batch.batch_bytes_), start));
    batch.state_ = Decoder::State::between_parts;
    batch.values_.extent = ValueDecoder::Extent::items;
    batch.values_.items_left = items_left - skimmed.items_left;
    items_left = skimmed.items_left;
    return true;
  }
  return false;
}

}  // namespace rdbkit
