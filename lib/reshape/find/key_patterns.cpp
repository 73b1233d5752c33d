#include "lib/reshape/find/key_patterns.hpp"

#include "lib/analysis/stats/pattern_table.hpp"

namespace rdbkit {
namespace {

class PatternCounter final : public Consumer {
 public:
  PatternCounter(PatternTable& table, const std::function<void(const Record&)>& on_record)
      : batch_(table), on_record_(on_record) {}

  void consume(const Record& record, RecordReader& /*reader*/) override {
    if (on_record_) on_record_(record);
    if (record.kind == RecordKind::key) batch_.add(syntax_, record.name, {.keys = 1, .memory_bytes = 1});
  }
  void commit() override { batch_.commit(); }

 private:
  KeySyntax syntax_;
  PatternBatch batch_;
  const std::function<void(const Record&)>& on_record_;
};

}  // namespace

void scan_each(std::span<DataSet* const> inputs, unsigned threads, const ConsumerFactory& make_consumer) {
  for (DataSet* input : inputs) scan(*input->read(), threads, make_consumer);
}

KeyPatterns::KeyPatterns(std::span<DataSet* const> inputs, unsigned threads,
                         const std::function<void(const Record&)>& on_record) {
  for (DataSet* input : inputs) input->make_rereadable();
  PatternTable table(syntax_);
  scan_each(inputs, threads, [&](const Turn&) { return std::make_unique<PatternCounter>(table, on_record); });
  patterns_ = table.report();
  for (std::size_t index = 0; index < patterns_.size(); ++index) {
    const std::string_view text = patterns_[index].text;
    indexes_.emplace(text, index);
    for (const Splitter::Segment& part : syntax_.splitter_for(text).parts(text))
      starts_.emplace(text.begin(), part.whole.end());
  }
}

// To find the wider pattern that a key's own has been folded into takes long, and many keys have the same.
std::size_t KeyPatterns::Matcher::index_of(std::string_view key) {
  std::array<char, KeySyntax::longest_pattern> room;
  const std::string_view own(room.data(), patterns_.syntax_.write_pattern(key, room.data()));
  const Digest digest = digest_of(own);
  Match& match = matches_[digest.high % places];
  if (match.index == SIZE_MAX || match.own_pattern != digest) match = {digest, patterns_.index_for(own)};
  return match.index;
}

std::size_t KeyPatterns::index_for(std::string_view own_pattern) const {
  if (const auto found = indexes_.find(own_pattern); found != indexes_.end()) return found->second;
  return find("", syntax_.splitter_for(own_pattern).parts(own_pattern));
}

std::size_t KeyPatterns::find(const std::string& start, std::span<const Splitter::Segment> rest) const {
  if (!rest.empty()) {
    const std::string_view separator = rest[0].whole.substr(rest[0].name.size());
    for (const std::string_view name : {rest[0].name, any_part}) {
      const std::string longer = start + std::string(name).append(separator);
      const std::size_t index = starts_.contains(longer) ? find(longer, rest.subspan(1)) : patterns_.size();
      if (index < patterns_.size()) return index;
      if (name == any_part) break;
    }
  }
  const auto found = indexes_.find(rest.empty() ? start : start + std::string(any_rest));
  return found != indexes_.end() ? found->second : patterns_.size();
}

}  // namespace rdbkit
