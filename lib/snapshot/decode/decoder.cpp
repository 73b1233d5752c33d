// The decoder's control flow: stepping and errors. The layouts of the records are in record_decoder.cpp.
#include "lib/snapshot/decode/decoder.hpp"

#include <stdexcept>

#include "lib/encoding/listpack.hpp"
#include "lib/encoding/ziplist.hpp"

namespace rdbkit {

bool Decoder::Context::expects(unsigned since) const {
  const bool is_dragonfly = dialect == Dialect::dragonfly || dialect == Dialect::maybe_dragonfly;
  return includes(format, since) || (is_dragonfly && since <= last_common_version) ||
         (since == dialect_only && dialect != Dialect::none);
}

Decoder::Decoder(Input input, std::string name, bool tries_newer)
    : name_(std::move(name)), state_(State::at_header), tries_newer_(tries_newer) {
  fields_.input = std::move(input);
  fields_.input.set_tap(Input::watch_tap, &checksum_.emplace());
}

Decoder::Decoder(Input input, std::string name, const Context& context)
    : name_(std::move(name)), first_context_(context), state_(State::between_records) {
  restart(std::move(input), context);
}

Decoder::~Decoder() = default;

void Decoder::restart(Input input, const Context& context) {
  fields_.input = std::move(input);
  fields_.take_fault();
  context_ = context;
  types_ = &value_types_by_tag(context.format);
  values_.extent = LayoutDecoder::Extent::whole;
  state_ = State::between_records;
  checksum_.reset();
}

void Decoder::take_key_of(const Decoder& other, Input value) {
  restart(std::move(value), other.context_);
  record_ = other.record_;
  record_.name = name_bytes_.assign(other.record_.name);
  layout_ = other.layout_;
  holds_ = other.holds_;
  state_ = State::at_value;
  fields_.set_skimming(false);
  if (keydb_expiries_) keydb_expiries_->forget();
}

// Runs one step of decoding.
// If it fails, the error gets its file and key here, so that no other code has to carry them.
template <typename Step>
void Decoder::guarded(Step step) {
  try {
    step();
  } catch (DamageError& error) {
    state_ = State::lost;
    if (!fields_.has_fault()) {
      if (checksum_ && error.code() != ErrorCode::bad_compression) find_damage();
      error.add_place(place());
      throw;
    }
  } catch (...) {
    state_ = State::lost;
    throw;
  }
  // If a fault came first, it is the likely cause of any error after it.
  if (!fields_.has_fault()) [[likely]] {
    return;
  }
  DamageError fault = *fields_.take_fault();
  fault.add_place(place());
  throw std::move(fault);
}

const Record* Decoder::next() {
  if (state_ == State::between_parts) [[unlikely]] {
    state_ = State::at_value;
    fields_.set_skimming(false);
    return &record_;
  }
  skip_value();
  values_.extent = LayoutDecoder::Extent::whole;
  if (state_ == State::lost) [[unlikely]] {
    throw std::logic_error("a decoder is used after it has lost its place");
  }
  if (state_ == State::finished || (!checksum_ && fields_.input.at_end())) return nullptr;
  guarded([&] {
    fields_.set_skimming(false);
    if (state_ == State::at_header) {
      read_header();
    } else {
      read_record();
    }
    if (fields_.has_fault() && state_ == State::at_value) [[unlikely]] {
      ValueVisitor nobody;
      walk_value(nobody);
    }
  });
  return &record_;
}

void Decoder::walk_value(ValueVisitor& visitor) {
  state_ = State::between_records;
  values_.templates = context_.templates.get();
  if (!may_have_trailing_expiries()) [[likely]] {
    return values_.read(layout_, visitor);
  }
  const bool merges =
      !fields_.skimming() && !values_.copying && part() == ValuePart::first && has_trailing_expiries();
  if (merges) {
    keydb_expiries_->read_value(values_, layout_, visitor);
  } else {
    values_.read(layout_, visitor);
  }
  if (values_.extent == LayoutDecoder::Extent::opening) return;
  if (KeydbExpiries::pass_over(fields_)) context_.dialect = Dialect::keydb;
}

bool Decoder::may_have_trailing_expiries() const {
  return context_.format == dialect_format && record_.type >= Type::set && record_.type <= Type::hash &&
         context_.dialect != Dialect::dragonfly;
}

bool Decoder::has_trailing_expiries() {
  if (!may_have_trailing_expiries()) return false;
  if (!keydb_expiries_) keydb_expiries_ = std::make_unique<KeydbExpiries>();
  keydb_expiries_->look_ahead(fields_.input, layout_);
  if (keydb_expiries_->empty()) return false;
  context_.dialect = Dialect::keydb;
  return true;
}

bool Decoder::may_be_empty() {
  if (state_ != State::at_value || !is_collection(record_.type)) return false;
  // An empty blob is too short to be compressed, so it starts with its size. A quicklist has that of its first node next.
  const std::string_view start = fields_.input.peek(3).substr(0, 3);
  const auto is_size_of_empty_blob = [](char size) {
    return size == listpack_header_size + 1 || size == ziplist_header_size + 1;
  };
  if (start.size() < 3 || is_one_blob(record_.encoding)) return start.size() < 3 || is_size_of_empty_blob(start[0]);
  if (record_.encoding != Encoding::quicklist || start[0] == 0) return start[0] == 0;
  return is_size_of_empty_blob(start[layout_ == Layout::quicklist_listpacks ? 2 : 1]);
}

bool Decoder::may_have_element_expiries() {
  return state_ == State::at_value && (stores_element_expiries(layout_) || has_trailing_expiries());
}

void Decoder::read_value(ValueVisitor& visitor) {
  if (state_ == State::at_value) guarded([&] { walk_value(visitor); });
}

void Decoder::preview_value(ValueVisitor& visitor) {
  if (state_ != State::at_value) return;
  if (!previewer_) previewer_ = std::make_unique<Decoder>(Input(), name_, context_);
  previewer_->take_key_of(*this, fields_.input.fork());
  previewer_->set_observer(fields_.observer);
  previewer_->read_value(visitor);
}

ValuePart Decoder::part() const {
  switch (values_.extent) {
    case LayoutDecoder::Extent::items: return ValuePart::middle;
    case LayoutDecoder::Extent::rest: return ValuePart::last;
    default: return ValuePart::first;
  }
}

bool Decoder::read_part(ValueVisitor& visitor) {
  using Extent = LayoutDecoder::Extent;
  if (cutter_.met_long_record() && state_ == State::at_value && part() == ValuePart::first &&
      LayoutDecoder::has_parts(layout_) && holds_ == Holds::ordinary_key &&
      (values_.copying || !has_trailing_expiries())) [[unlikely]] {
    values_.extent = Extent::opening;
  }
  read_value(visitor);
  if (values_.extent != Extent::opening) return values_.extent != Extent::items;
  values_.extent = Extent::rest;
  state_ = State::between_parts;
  return false;
}

void Decoder::skip_value() {
  if (state_ != State::at_value) return;
  skim_next_value();
  if (is_one_string(value_type(layout_)) && !may_have_trailing_expiries() && fields_.skip_string_fast()) {
    state_ = State::between_records;
    return;
  }
  ValueVisitor nobody;
  read_value(nobody);
}

template <typename Read>
void Decoder::copy_during(Sink& sink, BlobRewriter* rewriter, Read read) {
  const auto connect = [&](Sink* to, BlobRewriter* through) {
    fields_.input.set_tap(Input::copy_tap, to);
    values_.copying = to != nullptr;
    values_.rewriter = through;
  };
  connect(&sink, rewriter);
  try {
    read();
    fields_.input.flush_taps();
  } catch (...) {
    connect(nullptr, nullptr);
    throw;
  }
  connect(nullptr, nullptr);
}

void Decoder::copy_value(Sink& sink, BlobRewriter* rewriter, ValueVisitor& visitor) {
  copy_during(sink, rewriter, [&] { read_value(visitor); });
}

bool Decoder::copy_part(Sink& sink, ValueVisitor& visitor) {
  bool is_last_part = true;
  copy_during(sink, nullptr, [&] { is_last_part = read_part(visitor); });
  return is_last_part;
}

void Decoder::finish() {
  if (on_finish_) on_finish_(*this);
}

std::unique_ptr<RecordReader> Decoder::make_batch_reader() const {
  return std::make_unique<Decoder>(Input(), name_, Context());
}

bool Decoder::hand_over_batch(RecordReader& batch_reader) {
  return cutter_.cut(static_cast<Decoder&>(batch_reader));
}

Place Decoder::place() const {
  Place place{.file = name_, .offset = record_.offset};
  if (is_at_key()) {
    place.db = record_.db;
    place.key = record_.name;
  }
  return place;
}

}  // namespace rdbkit
