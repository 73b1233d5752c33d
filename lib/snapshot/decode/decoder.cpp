// The decoder's control flow: stepping and errors. The layouts of the records are in record_decoder.cpp.
#include "snapshot/decode/decoder.hpp"

namespace rdbkit {

bool Decoder::Context::expects(unsigned since) const {
  const bool is_dragonfly = dialect == Dialect::dragonfly || dialect == Dialect::maybe_dragonfly;
  return includes(format, since) || (is_dragonfly && since <= last_common_version) ||
         (since == dialect_only && dialect != Dialect::none);
}

Decoder::Decoder(Input input, std::string name, bool tries_newer)
    : name_(std::move(name)), stage_(Stage::header), tries_newer_(tries_newer) {
  fields_.input = std::move(input);
  fields_.input.set_tap(Input::watch_tap, &checksum_.emplace());
}

Decoder::Decoder(Input input, std::string name, const Context& context)
    : name_(std::move(name)), stage_(Stage::records) {
  restart(std::move(input), context);
}

void Decoder::restart(Input input, const Context& context) {
  fields_.input = std::move(input);
  fields_.take_fault();
  context_ = context;
  types_ = &value_types_by_tag(context.format);
  values_.extent = ValueDecoder::Extent::whole;
  stage_ = Stage::records;
  checksum_.reset();
  value_is_next_ = part_is_next_ = false;
  in_step_ = true;
}

// Runs one step of decoding. If it fails, the error gets its file and key here, so that no other code has to carry
// them.
template <typename Step>
void Decoder::guarded(Step step) {
  in_step_ = false;
  try {
    step();
    in_step_ = true;
  } catch (DamageError& error) {
    value_is_next_ = false;
    if (!fields_.has_fault()) {
      if (checksum_ && error.code() != ErrorCode::bad_compression) find_damage();
      error.add_place(place());
      throw;
    }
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
  if (part_is_next_) [[unlikely]] {
    part_is_next_ = false;
    value_is_next_ = true;
    fields_.set_skimming(false);
    return &record_;
  }
  skip_value();
  values_.extent = ValueDecoder::Extent::whole;
  if (stage_ == Stage::finished || (!checksum_ && fields_.input.at_end())) return nullptr;
  guarded([&] {
    fields_.set_skimming(false);
    stage_ == Stage::header ? read_header() : read_record();
    if (fields_.has_fault() && value_is_next_) [[unlikely]] {
      ValueVisitor nobody;
      walk_value(nobody);
    }
  });
  return &record_;
}

void Decoder::walk_value(ValueVisitor& visitor) {
  value_is_next_ = false;
  values_.templates = context_.templates.get();
  if (!may_have_trailing_expiries()) [[likely]] {
    return values_.read(layout_, visitor);
  }
  const bool merges = !fields_.skimming() && !values_.copying && part() == Part::first && has_trailing_expiries();
  merges ? keydb_expiries_->read_value(values_, layout_, visitor) : values_.read(layout_, visitor);
  if (values_.extent == ValueDecoder::Extent::opening) return;
  if (KeydbExpiries::pass_over(fields_)) context_.dialect = Dialect::keydb;
}

bool Decoder::may_have_trailing_expiries() const {
  return context_.format == dialect_format && record_.type >= Type::set && record_.type <= Type::hash &&
         context_.dialect != Dialect::dragonfly;
}

bool Decoder::has_trailing_expiries() {
  if (!may_have_trailing_expiries()) return false;
  if (!keydb_expiries_) keydb_expiries_ = std::make_unique<KeydbExpiries>();
  if (!std::exchange(has_looked_ahead_, true)) keydb_expiries_->look_ahead(fields_.input, layout_);
  return !keydb_expiries_->empty();
}

void Decoder::read_value(ValueVisitor& visitor) {
  if (value_is_next_) guarded([&] { walk_value(visitor); });
}

bool Decoder::read_part(ValueVisitor& visitor) {
  using Extent = ValueDecoder::Extent;
  if (batch_was_refused_ && value_is_next_ && part() == Part::first && ValueDecoder::has_parts(layout_) &&
      !has_rare_members_ && !has_trailing_expiries()) [[unlikely]] {
    values_.extent = Extent::opening;
  }
  read_value(visitor);
  if (values_.extent != Extent::opening) return values_.extent != Extent::items;
  values_.extent = Extent::rest;
  part_is_next_ = true;
  return false;
}

void Decoder::skip_value() {
  if (!value_is_next_) return;
  ValueVisitor nobody;
  skim_next_value();
  read_value(nobody);
}

void Decoder::copy_value(Sink& sink, BlobRewriter* rewriter) {
  const auto connect = [&](Sink* to, BlobRewriter* through) {
    fields_.input.set_tap(Input::copy_tap, to);
    values_.copying = to != nullptr;
    values_.rewriter = through;
  };
  connect(&sink, rewriter);
  try {
    ValueVisitor nobody;
    read_value(nobody);
    fields_.input.flush_taps();
  } catch (...) {
    connect(nullptr, nullptr);
    throw;
  }
  connect(nullptr, nullptr);
}

Place Decoder::place() const {
  Place place{.file = name_, .offset = record_.offset};
  if (key_is_known_) {
    place.db = record_.db;
    place.key = record_.name;
  }
  return place;
}

}  // namespace rdbkit
