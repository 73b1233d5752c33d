#include "lib/analysis/validate/value_checker.hpp"

#include <utility>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/snapshot/contents/hyperloglog.hpp"

namespace rdbkit {

LoadingRelease loading_release(const Release* writer, const Release* target) {
  const Release* release = target != nullptr ? target : writer;
  return {release != nullptr ? *release : releases().front(), target != nullptr};
}

ValueChecker::ValueChecker(Findings& findings, const LoadingRelease& loader, const Resources& resources)
    : findings_(findings), loader_(loader), threads_(resources.threads), repeats_(resources.memory.half_join()) {}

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
    so_far.damage.reset();
    hand_on(so_far);
  } else if (has_elements(record)) {
    finish(record);
  }
}

void ValueChecker::start(const Record& record) {
  traits_ = {};
  path_hash_.reset();
  if (!has_elements(record)) return;
  encoding_ = record.encoding;
  packed_ = encoding_ == Encoding::ziplist || encoding_ == Encoding::listpack;
  elements_ = 0;
  if (is_path_hash(record)) path_hash_.emplace();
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
    report_at(repeat->place, Severity::error, load_rule::code_for_repeat(record.type),
              fmt::format("the {} here repeats the one at offset {}",
                          is_collection(record.type) ? element_noun(record.type) : "name", repeat->first_place));
  }
}

void ValueChecker::finish(const Record& record) {
  report_late_repeat(record);
  if (elements_ > 0 || !is_collection(record.type)) return;
  if (loader_.is_target && !loader_.release.has(Feature::skips_empty_collections)) {
    const Violation crash = load_rule::empty_collection(record.type, loader_.release);
    return report_at(record.offset, Severity::error, crash.code, crash.message);
  }
  report_at(record.offset, Severity::warning, ErrorCode::empty_collection,
            fmt::format("the {} is empty; servers from 6.2.6 on skip such a key", name_of(record.type)));
}

void ValueChecker::report_at(std::uint64_t offset, Severity severity, ErrorCode code, const std::string& message) {
  if (reported_record_ != decoder_->record_offset()) reported_.reset();
  reported_record_ = decoder_->record_offset();
  const std::size_t kind = 2 * static_cast<std::size_t>(code) + static_cast<std::size_t>(severity);
  if (reported_[kind]) return;
  reported_[kind] = true;
  Place place = decoder_->place();
  place.offset = offset;
  Finding finding{severity, code, std::move(place), message};
  if (postpones_) {
    postponed_.findings.push_back(std::move(finding));
  } else {
    findings_.add(std::move(finding));
  }
}

void ValueChecker::on_oddity(ErrorCode code, std::uint64_t offset, const std::string& message) {
  // Only a zipmap and a function have obsolete forms.
  const Feature strictness = decoder_->is_at_key() ? Feature::checks_zipmaps : Feature::refuses_candidate_functions;
  const bool refused = code == ErrorCode::obsolete_form && loader_.release.has(strictness);
  report_at(offset, refused ? Severity::error : Severity::warning, code, message);
}

void ValueChecker::on_tag(std::uint8_t tag, unsigned since, std::uint64_t offset) {
  if (tags_seen_[tag]) return;
  tags_seen_[tag] = true;
  new_tags_.push_back({tag, since, offset, since == dialect_only || decoder_->context().expects(since)});
}

void ValueChecker::on_ambiguous_backlen(BacklenForm form, std::uint64_t offset) {
  if (form == loader_.release.backlen) return;
  // Redis 8.12 widens what is compact as it loads, unless the file says that nothing is.
  const bool is_promised_wide = decoder_->context().has_wide_backlens;
  if (!loader_.is_target && loader_.release.has(Feature::widens_backlens) && !is_promised_wide) return;
  report_at(offset, loader_.is_target || is_promised_wide ? Severity::error : Severity::warning,
            ErrorCode::target_backlen,
            fmt::format("a listpack entry has the {} back-length, which {} refuses or misreads",
                        form == BacklenForm::wide ? "wide" : "compact", loader_.release.name));
}

bool ValueChecker::needs_string_that_opens_with(std::string_view opening) {
  return hyperloglog::magic.starts_with(opening.substr(0, hyperloglog::magic.size()));
}

void ValueChecker::on_string(Element value) {
  if (value.is_integer() || !value.bytes().starts_with(hyperloglog::magic)) return;
  if (const auto problem = hyperloglog::problem(value.bytes())) {
    report(Severity::warning, ErrorCode::bad_hyperloglog, "{}", *problem);
  }
}

void ValueChecker::check_distinct(Element member, Type type) {
  const Digest digest = digest_of_element(member);
  if (postpones_) {
    postponed_.members.emplace_back(digest, decoder_->element_offset());
  } else if (repeats_.add(digest, decoder_->element_offset())) [[unlikely]] {
    check(load_rule::repeated(type, element_noun(type), member));
  }
}

void ValueChecker::on_set_member(Element member) {
  ++elements_;
  // The decoder has seen that an intset ascends.
  if (encoding_ != Encoding::intset) check_distinct(member, Type::set);
}

void ValueChecker::on_zset_member(Element member, double score) {
  check_distinct(member, Type::zset);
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
  check_distinct(field, Type::hash);
  traits_.note_field(expiry);
  // Fields without an expiry come last, so they count as the latest.
  const auto order = static_cast<std::uint64_t>(expiry.value_or(-1));
  if (elements_++ > 0 && encoding_ == Encoding::listpack && order < previous_number_ &&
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

void ValueChecker::on_module_item(const ModuleItem& item) {
  if (module_visitor_ != nullptr) module_visitor_->on_module_item(item);
  if (!path_hash_) return;
  const PathHashItems::Role role = path_hash_->take(item);
  if (role == PathHashItems::Role::field_count) check(load_rule::path_size(path_hash_->path(), item.bits));
  if (role != PathHashItems::Role::path && role != PathHashItems::Role::field) return;
  const bool is_path = role == PathHashItems::Role::path;
  if (repeats_.add(digest_of(item.text, is_path ? 0 : path_hash_->path_number()), decoder_->element_offset())) {
    check(load_rule::repeated(Type::module, is_path ? "path" : "field", item.text));
  }
}

// Streams.

namespace {

// Names must be distinct within a scope. The consumers of group n have the scope first_group_scope + n.
constexpr std::uint64_t groups_scope = 1;
constexpr std::uint64_t producers_scope = 2;
constexpr std::uint64_t first_group_scope = 3;

}  // namespace

Severity ValueChecker::counter_severity() const {
  return loader_.release.has(Feature::checks_stream_counters) ? Severity::error : Severity::warning;
}

void ValueChecker::check_distinct_name(std::string_view name, std::uint64_t scope, const char* noun) {
  if (repeats_.add(digest_of(name, scope), decoder_->element_offset())) {
    check(load_rule::repeated(Type::stream, noun, name));
  }
}

void ValueChecker::check_node_order(StreamId base, std::uint64_t offset) {
  if (const std::optional<StreamId> before = std::max(stream_.base, stream_.last); base <= before) {
    report_at(offset, Severity::error, ErrorCode::stream_order,
              fmt::format("the node that starts at ID {} follows the ID {}", id_text(base),
                          id_text(before.value_or(base))));
  }
}

void ValueChecker::on_stream_node(StreamId base, std::uint64_t live_entries) {
  if (postpones_ && !stream_.base) postponed_.first_node = {base, decoder_->element_offset()};
  check_node_order(base, decoder_->element_offset());
  if (live_entries == 0) {
    report(counter_severity(), ErrorCode::stream_counters, "a node has no live entry, which Redis 8.8 refuses");
  }
  stream_.base = base;
}

void ValueChecker::on_stream_entry(StreamId id, std::span<const Element> /*fields*/) {
  check(load_rule::entry_order(id, stream_.last));
  if (stream_.base && id < *stream_.base) check(load_rule::entry_out_of_order(id, *stream_.base));
  if (elements_++ == 0) stream_.first = id;
  stream_.last = id;
}

void ValueChecker::on_stream_info(const StreamInfo& info) {
  if (stream_.stated_length != elements_) {
    // Development builds before Redis 5.0 miscounted, and their files are still about.
    const bool excused = decoder_->layout() == Layout::stream_1 && stream_.base;
    report(excused ? counter_severity() : Severity::error, ErrorCode::stream_counters,
           "the stream says it has {} entries, but has {}", stream_.stated_length, elements_);
  }
  check(load_rule::last_id(info.last_id, stream_.last));
  if (info.first_id && stream_.first && *info.first_id != *stream_.first) {
    report(Severity::warning, ErrorCode::stream_order, "the stream's first ID is given as {}, but it is {}",
           id_text(*info.first_id), id_text(*stream_.first));
  }
  if (info.max_deleted_id && *info.max_deleted_id > info.last_id) {
    report(Severity::warning, ErrorCode::stream_order, "the greatest deleted ID, {}, is past the last ID, {}",
           id_text(*info.max_deleted_id), id_text(info.last_id));
  }
  if (info.entries_added && (*info.entries_added < elements_ || *info.entries_added > INT64_MAX)) {
    report(counter_severity(), ErrorCode::stream_counters,
           "the stream has {} entries but says that {} were ever added, which Redis 8.8 refuses", elements_,
           *info.entries_added);
  }
  stream_.entries_added = info.entries_added;
}

void ValueChecker::on_stream_group(const StreamGroup& group) {
  check_distinct_name(group.name, groups_scope, "group");
  for (const StreamConsumer& consumer : group.consumers) {
    check_distinct_name(consumer.name, first_group_scope + stream_.groups, "consumer");
  }
  ++stream_.groups;
  const std::int64_t read = group.entries_read.value_or(StreamGroup::unknown);
  if (read != StreamGroup::unknown && static_cast<std::uint64_t>(read) > stream_.entries_added) {
    report(counter_severity(), ErrorCode::stream_counters,
           "group {} has read {} entries of the {} ever added, which Redis 8.8 refuses", in_quotes(group.name),
           read, stream_.entries_added.value_or(0));
  }
}

void ValueChecker::on_stream_pending(const StreamGroup& group, const PendingEntry& entry) {
  traits_.note_pending(entry);
  if (!entry.consumer && !entry.release_order) {
    report(Severity::error, ErrorCode::bad_stream, "in group {}, the pending entry {} has no owner",
           in_quotes(group.name), id_text(entry.id));
  }
}

void ValueChecker::on_stream_producer(std::string_view name) {
  traits_.note_producer();
  check_distinct_name(name, producers_scope, "producer");
}

void ValueChecker::on_stream_idempotency(const StreamIdempotency& idempotency) {
  traits_.note_idempotency(idempotency);
  if (const RuleResult broken = load_rule::idempotency(idempotency)) {
    report(counter_severity(), ErrorCode::stream_counters, "{}", broken->message);
  }
}

// A value that the workers share. The first and the last part are checked in turn, as if one worker had read all.
// The middle parts are checked side by side, and then joined to what came before.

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
  std::optional<DamageError> damage;
  try {
    decoder_->read_part(*this);
  } catch (const DamageError& error) {
    damage = error;
  }
  postpones_ = false;

  turn.wait();
  if (so_far.damage) return;  // What follows the first damage in a value is not looked at.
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
  so_far.damage = std::move(damage);
}

void ValueChecker::check_last_part(const Record& record, LongValue& so_far) {
  start(record);
  take_over(so_far);
  if (so_far.damage) decoder_->note_fault(*so_far.damage);
  read_part(record);
  finish(record);
}

}  // namespace rdbkit
