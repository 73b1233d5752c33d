// The ValueChecker's way through a value that the workers share. The first and the last part are checked in turn,
// as if one worker had read all. The middle parts are checked side by side, and then joined to what came before.
#include "analysis/validate/value_checker.hpp"
#include "base/fail.hpp"

namespace rdbkit {

void ValueChecker::take_over(LongValue& so_far) {
  std::swap(repeats_, so_far.repeats);
  elements_ = so_far.elements;
  stream_ = so_far.stream;
  reported_ = so_far.reported;
  reported_record_ = decoder_->record_offset();
}

void ValueChecker::hand_on(LongValue& so_far) {
  std::swap(repeats_, so_far.repeats);
  so_far.elements = elements_;
  so_far.stream = stream_;
  so_far.reported = reported_record_ == decoder_->record_offset() ? reported_ : std::bitset<256>();
}

void ValueChecker::check_middle_part(const Record& record, LongValue& so_far, const Turn& turn) {
  start(record);
  postponed_.members.clear();
  postponed_.first_node.reset();
  postponed_.findings.clear();
  postpones_ = true;
  std::exception_ptr damage;
  try {
    decoder_->read_part(*this);
  } catch (const InputError&) {
    damage = std::current_exception();
  }
  postpones_ = false;

  turn.wait();
  if (so_far.is_damaged) return;  // What follows the first damage in a value is not looked at.
  const std::uint64_t own_elements = elements_;
  const StreamState own_stream = stream_;
  take_over(so_far);
  if (const auto& node = postponed_.first_node) check_node_order(node->first, node->second);
  for (const Finding& finding : postponed_.findings) {
    report_at(finding.place.offset.value_or(0), finding.severity, finding.code, finding.message);
  }
  for (const auto& [digest, offset] : postponed_.members) repeats_.add_unseen(digest, offset);
  elements_ += own_elements;
  if (own_stream.base) stream_.base = own_stream.base;
  if (own_stream.last) stream_.last = own_stream.last;
  hand_on(so_far);
  so_far.is_damaged = damage != nullptr;
  if (damage) std::rethrow_exception(damage);
}

void ValueChecker::check_last_part(const Record& record, LongValue& so_far) {
  start(record);
  take_over(so_far);
  if (so_far.is_damaged) return report_late_repeat(record);
  read_part(record);
  finish(record);
}

}  // namespace rdbkit
