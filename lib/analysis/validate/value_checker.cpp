#include "analysis/validate/value_checker.hpp"

#include <utility>

#include "base/display.hpp"
#include "base/fail.hpp"
#include "snapshot/contents/content_checks.hpp"

namespace rdbkit {

Judge judge_of(const Release* writer, const Release* target) {
  const Release* release = target != nullptr ? target : writer;
  return {release != nullptr ? *release : releases().front(), target != nullptr};
}

ValueChecker::ValueChecker(Findings& findings, const Judge& judge, const Resources& resources)
    : findings_(findings), judge_(judge), threads_(resources.threads), repeats_(resources.memory.half_join()) {}

void ValueChecker::watch(Decoder& decoder) {
  decoder_ = &decoder;
  decoder.set_observer(this);
  reported_record_.reset();
}

void ValueChecker::check(const Record& record) {
  start(record);
  decoder_->read_value(*this);
  if (has_elements(record)) finish(record);
}

void ValueChecker::check_part(const Record& record, LongValue& so_far, const Turn& turn) {
  const ValuePart part = decoder_->part();
  if (part == ValuePart::middle) return check_middle_part(record, so_far, turn);
  if (part == ValuePart::last) {
    turn.wait();
    return check_last_part(record, so_far);
  }
  start(record);
  if (!read_part(record)) {
    turn.wait();
    so_far.is_damaged = false;
    hand_on(so_far);
  } else if (has_elements(record)) {
    finish(record);
  }
}

void ValueChecker::start(const Record& record) {
  traits_ = {};
  if (!has_elements(record)) return;
  encoding_ = record.encoding;
  packed_ = encoding_ == Encoding::ziplist || encoding_ == Encoding::listpack;
  elements_ = 0;
  stated_min_expiry_.reset();
  if (record.type == Type::stream) stream_ = {};
  repeats_.clear();
}

// A repeat that came before the damage is reported however long the value is.
bool ValueChecker::read_part(const Record& record) {
  try {
    return decoder_->read_part(*this);
  } catch (const InputError&) {
    if (has_elements(record)) report_late_repeat(record);
    throw;
  }
}

void ValueChecker::report_late_repeat(const Record& record) {
  if (const std::optional<Repeat> repeat = repeats_.finish(threads_)) {
    const ErrorCode code = record.type == Type::stream ? ErrorCode::bad_stream
                           : record.type == Type::hash ? ErrorCode::duplicate_field
                                                       : ErrorCode::duplicate_member;
    report_at(repeat->place, Severity::error, code,
              fmt::format("the {} here repeats the one at offset {}",
                          record.type == Type::stream ? "name" : element_noun(record.type), repeat->first_place));
  }
}

void ValueChecker::finish(const Record& record) {
  report_late_repeat(record);
  if (elements_ == 0 && record.type != Type::stream) {
    report_at(record.offset, Severity::warning, ErrorCode::empty_collection,
              fmt::format("the {} is empty; servers from 6.2.6 on skip such a key", name_of(record.type)));
  } else if (stated_min_expiry_ && *stated_min_expiry_ != first_expiry_) {
    report_at(record.offset, Severity::warning, ErrorCode::wrong_min_expiry,
              fmt::format("the hash gives {} as its earliest field expiry, but that is {}", *stated_min_expiry_,
                          first_expiry_));
  }
}

void ValueChecker::report_at(std::uint64_t offset, Severity severity, ErrorCode code, const std::string& message) {
  if (std::exchange(reported_record_, decoder_->record_offset()) != decoder_->record_offset()) reported_.reset();
  const std::size_t kind = 2 * static_cast<std::size_t>(code) + static_cast<std::size_t>(severity);
  if (reported_[kind]) return;
  reported_[kind] = true;
  Place place = decoder_->place();
  place.offset = offset;
  Finding finding{severity, code, std::move(place), message};
  postpones_ ? postponed_.findings.push_back(std::move(finding)) : findings_.add(std::move(finding));
}

void ValueChecker::on_oddity(ErrorCode code, std::uint64_t offset, const std::string& message) {
  // Only a zipmap and a function have obsolete forms.
  const Feature strictness = decoder_->is_at_key() ? Feature::checks_zipmaps : Feature::refuses_candidate_functions;
  const bool refused = code == ErrorCode::obsolete_form && judge_.release.has(strictness);
  report_at(offset, refused ? Severity::error : Severity::warning, code, message);
}

void ValueChecker::on_tag(std::uint8_t tag, unsigned since, std::uint64_t offset) {
  if (tags_seen_[tag]) return;
  tags_seen_[tag] = true;
  new_tags_.push_back({tag, since, offset, since == dialect_only || decoder_->context().expects(since)});
}

void ValueChecker::on_ambiguous_backlen(BacklenForm form, std::uint64_t offset) {
  if (form == judge_.release.backlen) return;
  report_at(offset, judge_.is_target ? Severity::error : Severity::warning, ErrorCode::target_backlen,
            fmt::format("a listpack entry has the {} back-length, which {} refuses or misreads",
                        form == BacklenForm::wide ? "wide" : "compact", judge_.release.name));
}

bool ValueChecker::needs_string_that_opens_with(std::string_view opening) {
  return hyperloglog_magic.starts_with(opening.substr(0, hyperloglog_magic.size()));
}

void ValueChecker::on_string(Element value) {
  if (value.is_integer() || !value.bytes().starts_with(hyperloglog_magic)) return;
  if (const auto problem = hyperloglog_problem(value.bytes())) {
    report(Severity::warning, ErrorCode::bad_hyperloglog, "{}", *problem);
  }
}

void ValueChecker::check_distinct(Element member, ErrorCode code) {
  const Digest digest = digest_of_element(member);
  if (postpones_) {
    postponed_.members.emplace_back(digest, decoder_->element_offset());
  } else if (repeats_.add(digest, decoder_->element_offset())) [[unlikely]] {
    report(Severity::error, code, "the {} {} appears twice",
           code == ErrorCode::duplicate_field ? "field" : "member", quoted_element(member));
  }
}

void ValueChecker::on_set_member(Element member) {
  ++elements_;
  // The decoder has seen that an intset ascends.
  if (encoding_ != Encoding::intset) check_distinct(member, ErrorCode::duplicate_member);
}

void ValueChecker::on_zset_member(Element member, double score) {
  check_distinct(member, ErrorCode::duplicate_member);
  if (packed_ && elements_ > 0 && score <= previous_score_ &&
      (score < previous_score_ || compare_text(member, previous_member_) < 0)) {
    report(Severity::error, ErrorCode::unsorted_zset,
           "the member {} is stored after {} but sorts before it, so a server would give wrong ranks and ranges",
           quoted_element(member), quoted_element(previous_member_));
  }
  ++elements_;
  previous_member_ = member;
  previous_score_ = score;
}

void ValueChecker::on_hash_field(Element field, Element /*value*/, std::optional<UnixMs> expiry) {
  check_distinct(field, ErrorCode::duplicate_field);
  traits_.note_field(expiry);
  // Fields without an expiry come last, so they count as the latest.
  const auto order = static_cast<std::uint64_t>(expiry.value_or(-1));
  if (elements_++ == 0) {
    first_expiry_ = expiry.value_or(0);
  } else if (encoding_ == Encoding::listpack && order < previous_number_ &&
             decoder_->context().format != dialect_format) {
    report(Severity::error, ErrorCode::bad_expiry, "the fields are not in the order of their expiries, at {}",
           quoted_element(field));
  }
  previous_number_ = order;
}

void ValueChecker::on_array_slot(std::uint64_t index, Element /*value*/) {
  if (elements_++ > 0 && index <= previous_number_) {
    report(Severity::warning, ErrorCode::bad_array,
           "array index {} follows {}; servers write each once in ascending order, and load the last of a kind",
           index, previous_number_);
  }
  previous_number_ = index;
}

}  // namespace rdbkit
