#pragma once

#include <bitset>
#include <utility>

#include "lib/analysis/validate/findings.hpp"
#include "lib/io/repeats.hpp"
#include "lib/snapshot/contents/load_rules.hpp"
#include "lib/snapshot/contents/path_hash.hpp"
#include "lib/snapshot/decode/decoder.hpp"
#include "lib/snapshot/encode/loss.hpp"
#include "lib/snapshot/records/scan.hpp"

namespace rdbkit {

// The release whose loader decides between a warning and an error: the target, or else the file's own writer.
struct LoadingRelease {
  const Release& release;
  bool is_target = false;
};

// Either may be null.
LoadingRelease loading_release(const Release* writer, const Release* target);

// Checks what the decoder does not need in order to read a value: that members are distinct, that orders hold and
// that counters agree. A key gets at most one finding for each code and severity.
class ValueChecker final : public Observer, private ValueVisitor {
 public:
  ValueChecker(Findings& findings, const LoadingRelease& loader, const Resources& resources);

  // Becomes the decoder's observer.
  void watch(Decoder& decoder);
  // Reads the value of the decoder's current record. The decoder's errors pass through.
  void check(const Record& record);
  // The same for a worker, which may be given only a part of the value. All workers pass the same `so_far`.
  struct LongValue;
  void check_part(const Record& record, LongValue& so_far, const Turn& turn);

  // It gets the module items of the values that follow, until it is set to null.
  void show_module_items_to(ValueVisitor* visitor) { module_visitor_ = visitor; }

  const ValueTraits& traits() const { return traits_; }
  // The tags that were seen for the first time since the last call.
  struct NewTag {
    std::uint8_t tag;
    unsigned since;
    std::uint64_t offset;
    bool is_expected;  // Of the file's writer.
  };
  std::vector<NewTag> take_new_tags() { return std::exchange(new_tags_, {}); }

 private:
  struct StreamState {
    std::uint64_t stated_length = 0;
    std::uint64_t groups = 0;
    std::optional<std::uint64_t> entries_added;
    std::optional<StreamId> base;  // Of the latest node.
    std::optional<StreamId> first;
    std::optional<StreamId> last;
  };

  template <typename... Args>
  [[gnu::cold, gnu::noinline]] void report(Severity severity, ErrorCode code, fmt::format_string<Args...> message,
                                           Args... args) {
    report_at(decoder_->element_offset(), severity, code, fmt::vformat(message, fmt::make_format_args(args...)));
  }
  void report_at(std::uint64_t offset, Severity severity, ErrorCode code, const std::string& message);
  void check(const RuleResult& result) {
    if (result) [[unlikely]] {
      report_at(decoder_->element_offset(), Severity::error, result->code, result->message);
    }
  }
  void check_distinct(Element member, Type type);
  void check_node_order(StreamId base, std::uint64_t offset);
  static bool has_elements(const Record& record) {
    return record.type != Type::string && (record.type != Type::module || is_path_hash(record));
  }
  void start(const Record& record);
  bool read_part(const Record& record);
  void report_late_repeat(const Record& record);
  void finish(const Record& record);

  void check_middle_part(const Record& record, LongValue& so_far, const Turn& turn);
  void check_last_part(const Record& record, LongValue& so_far);
  void take_over(LongValue& so_far);
  void hand_on(LongValue& so_far);

  void on_oddity(ErrorCode code, std::uint64_t offset, const std::string& message) override;
  void on_tag(std::uint8_t tag, unsigned since, std::uint64_t offset) override;
  void on_ambiguous_backlen(BacklenForm form, std::uint64_t offset) override;

  bool needs_string_that_opens_with(std::string_view opening) override;
  void on_string(Element value) override;
  void on_list_item(Element /*item*/) override { ++elements_; }
  void on_member_expiry(UnixMs expiry) override { traits_.note_member(expiry); }
  void on_set_member(Element member) override;
  void on_zset_member(Element member, double score) override;
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expiry) override;
  void on_array_slot(std::uint64_t index, Element value) override;
  void on_module_item(const ModuleItem& item) override;

  Severity counter_severity() const;
  void check_distinct_name(std::string_view name, std::uint64_t scope, const char* noun);
  void on_stream_node(StreamId base, std::uint64_t live_entries) override;
  void on_stated_stream_length(std::uint64_t length) override { stream_.stated_length = length; }
  void on_stream_entry(StreamId id, std::span<const Element> fields) override;
  void on_stream_info(const StreamInfo& info) override;
  void on_stream_group(const StreamGroup& group) override;
  void on_stream_pending(const StreamGroup& group, const PendingEntry& entry) override;
  void on_stream_producer(std::string_view name) override;
  void on_stream_idempotency(const StreamIdempotency& idempotency) override;

  Findings& findings_;
  LoadingRelease loader_;
  unsigned threads_;
  Decoder* decoder_ = nullptr;
  ValueVisitor* module_visitor_ = nullptr;
  RepeatFinder repeats_;
  std::bitset<256> tags_seen_;
  std::vector<NewTag> new_tags_;
  std::optional<std::uint64_t> reported_record_;
  std::bitset<256> reported_;

  // Of the current value.
  Encoding encoding_ = Encoding::automatic;
  bool packed_ = false;
  std::uint64_t elements_ = 0;
  ValueTraits traits_;
  Element previous_member_;  // Only of a packed value, whose blob outlives the walk.
  double previous_score_ = 0;
  std::uint64_t previous_number_ = 0;  // An array index, or a field expiry.
  std::optional<PathHashItems> path_hash_;
  StreamState stream_;

  // What a middle part of a value puts off until the parts before it are done.
  struct Postponed {
    std::vector<std::pair<Digest, std::uint64_t>> members;
    std::optional<std::pair<StreamId, std::uint64_t>> first_node;
    std::vector<Finding> findings;
  };
  bool postpones_ = false;
  Postponed postponed_;
};

// What the parts of a value have shown so far. Only the worker whose turn it is may use it.
struct ValueChecker::LongValue {
  explicit LongValue(JoinMemory memory) : repeats(memory) {}

  RepeatFinder repeats;
  std::uint64_t elements = 0;
  StreamState stream;
  std::bitset<256> reported;
  std::optional<DamageError>
      damage;  // The first. It is thrown with the last part, as if the value were read whole.
};

}  // namespace rdbkit
