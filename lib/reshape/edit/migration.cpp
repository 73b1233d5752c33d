#include "lib/reshape/edit/migration.hpp"

#include <algorithm>

#include "lib/base/clock.hpp"
#include "lib/base/display.hpp"
#include "lib/modules/module_types.hpp"
#include "lib/modules/time_series.hpp"
#include "lib/reshape/edit/postponed_expiry.hpp"
#include "lib/snapshot/spec/hints.hpp"

namespace rdbkit {
namespace {

// The old prefix and the new, or null. Of those that a name has, the longest is last in order.
const std::pair<const std::string, std::string>* renaming_of(std::string_view name, const EditOptions& options) {
  const auto found = std::find_if(options.rename_prefix.rbegin(), options.rename_prefix.rend(),
                                  [&](const auto& pair) { return name.starts_with(pair.first); });
  return found == options.rename_prefix.rend() ? nullptr : &*found;
}

// The two ends of a compaction rule name each other, and a server drops the rule if they do not.
class SeriesRenamer final : private SeriesVisitor, private ValueEditor, private ForwardingVisitor {
 public:
  explicit SeriesRenamer(const EditOptions& options) : options_(options) {}

  // Null if no name in the value changes, or it cannot be read.
  ValueEditor* editor_for(const Record& key, RecordReader& reader) {
    if (key.module != redis_time_series || options_.rename_prefix.empty() || !value_.start(key)) return nullptr;
    reader.preview_value(value_);
    new_names_.clear();
    const bool is_sound = read_time_series(value_.items(), *this);
    return is_sound && !new_names_.empty() ? this : nullptr;
  }

 private:
  void on_series(const SeriesHead& head) override {
    rename(head.own);
    if (head.source) rename(*head.source);
    for (const CompactionRule& rule : head.rules) rename(rule.destination);
  }
  void rename(const NamedKey& key) {
    if (const auto* prefix = renaming_of(key.name, options_))
      new_names_[key.item] = prefix->second + key.name.substr(prefix->first.size());
  }

  CompleteVisitor& start(ValueVisitor& out) override {
    forward_to(out);
    next_item_ = 0;
    return *this;
  }
  void on_module_item(const ModuleItem& item) override {
    const auto name = new_names_.find(next_item_++);
    next().on_module_item(name == new_names_.end() ? item : ModuleItem{.text = name->second});
  }

  const EditOptions& options_;
  ModuleValue value_;
  std::map<std::uint64_t, std::string> new_names_;  // By the index of their item.
  std::uint64_t next_item_ = 0;
};

class KeyMover final : public RecordEdit {
 public:
  explicit KeyMover(const EditOptions& options) : options_(options) {}

  Result apply(Record& key, RecordReader& reader) override {
    if (key.kind != RecordKind::key) return {};
    if (const auto db = options_.map_db.find(key.db); db != options_.map_db.end()) key.db = db->second;
    if (const auto* prefix = renaming_of(key.name, options_))
      key.name = name_.assign(prefix->second).append(key.name.substr(prefix->first.size()));
    return {.editor = key.type == Type::module ? series_.editor_for(key, reader) : nullptr};
  }

 private:
  const EditOptions& options_;
  std::string name_;
  SeriesRenamer series_{options_};
};

class ExpiryChanger final : public RecordEdit, private ValueEditor, private ForwardingVisitor {
 public:
  using Change = std::function<std::optional<UnixMs>(UnixMs, ExpiryOf)>;

  ExpiryChanger(Change change, bool moves_save_time)
      : change_(std::move(change)), moves_save_time_(moves_save_time) {}

  Result apply(Record& record, RecordReader& reader) override {
    // So that a second shift by age starts from the first.
    if (const auto saved = moves_save_time_ && record.kind == RecordKind::aux ? save_time_in(record) : std::nullopt)
      record.text = save_time_ = std::to_string(changed(saved, ExpiryOf::key).value_or(0) / 1000);
    if (record.kind != RecordKind::key) return {};
    record.expires_at_ms = changed(record.expires_at_ms, ExpiryOf::key);
    return {.editor = reader.may_have_element_expiries() ? this : nullptr};
  }

 private:
  std::optional<UnixMs> changed(std::optional<UnixMs> expiry, ExpiryOf holder) const {
    return expiry ? change_(*expiry, holder) : std::nullopt;
  }

  CompleteVisitor& start(ValueVisitor& out) override {
    forward_to(out);
    return *this;
  }
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expiry) override {
    next().on_hash_field(field, value, changed(expiry, ExpiryOf::field));
  }
  void on_member_expiry(UnixMs expiry) override {
    if (const std::optional<UnixMs> time = changed(expiry, ExpiryOf::member)) next().on_member_expiry(*time);
  }

  Change change_;
  bool moves_save_time_;
  std::string save_time_;
};

class SaveTimeSetter final : public RecordEdit {
 public:
  // Empty for none.
  explicit SaveTimeSetter(std::string seconds) : seconds_(std::move(seconds)) {}

  Result apply(Record& record, RecordReader& /*reader*/) override {
    if (record.kind != RecordKind::aux || !save_time_in(record)) return {};
    record.text = seconds_;
    return {.keeps = !seconds_.empty()};
  }

 private:
  std::string seconds_;
};

// A server takes 0 and -1 for none.
UnixMs shifted(UnixMs expiry, UnixMs shift) {
  UnixMs sum = 0;
  if (__builtin_add_overflow(expiry, shift, &sum)) sum = shift > 0 ? INT64_MAX : 1;
  return std::max<UnixMs>(sum, 1);
}

// In whole seconds, as the save time is.
UnixMs age_of(DataSet& input) {
  if (const std::optional<UnixMs> saved = save_time_of(input)) return (present_time() - *saved) / 1000 * 1000;
  fail_in({.file = input.name()}, ErrorCode::bad_argument,
          "--shift-expiry age: it does not say when it was saved; give its age, such as --shift-expiry 30d");
}

}  // namespace

std::optional<UnixMs> save_time_of(DataSet& input) {
  input.make_rereadable();
  const std::unique_ptr<RecordReader> reader = input.read();
  for (const Record* record = reader->next(); record != nullptr && record->kind != RecordKind::key;
       record = reader->next()) {
    if (const auto saved = record->kind == RecordKind::aux ? save_time_in(*record) : std::nullopt) return saved;
  }
  return std::nullopt;
}

std::string renamed(std::string_view name, const EditOptions& options) {
  const auto* prefix = renaming_of(name, options);
  return prefix == nullptr ? std::string(name) : prefix->second + std::string(name.substr(prefix->first.size()));
}

MakeEdit move_keys(const EditOptions& options) {
  return [&options] { return std::make_unique<KeyMover>(options); };
}

MakeEdit change_expiries(const EditOptions& options, DataSet& input) {
  std::optional<UnixMs> shift = options.shift_expiry_by_age ? age_of(input) : options.shift_expiry_ms;
  if (shift && input.writer() != nullptr && !input.writer()->has_opcode(opcode::expiry_ms)) *shift -= *shift % 1000;
  // Without a shift, they are stripped.
  const auto change = [shift](UnixMs expiry, ExpiryOf /*holder*/) {
    return shift ? std::optional(shifted(expiry, *shift)) : std::nullopt;
  };
  return [change, &options] { return std::make_unique<ExpiryChanger>(change, options.shift_expiry_by_age); };
}

MakeEdit postpone_expiries() {
  return [] { return std::make_unique<ExpiryChanger>(postponed, false); };
}

MakeEdit share_save_time(std::span<DataSet* const> inputs) {
  std::optional<UnixMs> oldest = INT64_MAX;
  for (DataSet* input : inputs) oldest = std::min(oldest, save_time_of(*input));  // None is less than any.
  const std::string seconds = oldest ? std::to_string(*oldest / 1000) : "";
  return [seconds] { return std::make_unique<SaveTimeSetter>(seconds); };
}

MoveMatches::MoveMatches(const EditOptions& options)
    : options_(options), unmet_(options.rename_prefix.size() + options.map_db.size()) {
  for (const auto& [from, to] : options.rename_prefix) prefixes_[from] = false;
  for (const auto& [from, to] : options.map_db) dbs_[from] = false;
}

void MoveMatches::meet(std::atomic<bool>& is_met) {
  if (!is_met && !is_met.exchange(true)) --unmet_;
}

void MoveMatches::note(const Record& key) {
  if (const auto db = dbs_.find(key.db); db != dbs_.end()) meet(db->second);
  if (const auto* prefix = renaming_of(key.name, options_)) meet(prefixes_.at(prefix->first));
}

// A prefix that stays as it is can shield some keys from a shorter one, so it is in vain only by itself.
std::vector<std::string> MoveMatches::unmatched_options() const {
  std::vector<std::string> options;
  for (const auto& [from, to] : options_.rename_prefix) {
    const bool is_in_vain = from == to && prefixes_.size() == 1;
    if (is_in_vain || !prefixes_.at(from))
      options.push_back("--rename-prefix " + shell_word(fmt::format("{}={}", from, to)));
  }
  for (const auto& [from, to] : options_.map_db) {
    const bool is_in_vain = from == to && dbs_.size() == 1;
    if (is_in_vain || !dbs_.at(from)) options.push_back(fmt::format("--map-db {}={}", from, to));
  }
  return options;
}

}  // namespace rdbkit
