#include "reshape/find/sampling.hpp"

#include <set>

#include "analysis/memory/size_filter.hpp"
#include "base/keyed_hash.hpp"
#include "reshape/find/key_patterns.hpp"

namespace rdbkit {
namespace {

constexpr std::uint32_t sampling_purpose = 1;

using Shape = std::tuple<std::size_t, Type, Encoding>;
using Lots = std::map<Shape, std::set<std::uint64_t>>;  // The lowest of each shape.

void keep_lowest(std::set<std::uint64_t>& lots, std::uint64_t lot, std::uint64_t count) {
  if (lots.size() == count && lot > *lots.rbegin()) return;
  lots.insert(lot);
  if (lots.size() > count) lots.erase(std::prev(lots.end()));
}

class LotDrawer final : public Consumer {
 public:
  LotDrawer(const KeyPatterns& patterns, const KeyedHash& hash, std::uint64_t count, Lots& lots)
      : patterns_(patterns), hash_(hash), count_(count), lots_(lots) {}

  void consume(const Record& key, RecordReader& /*reader*/) override {
    if (key.kind == RecordKind::key)
      keep_lowest(batch_[{patterns_.index_of(key.name), key.type, key.encoding}], hash_(key.db, key.name), count_);
  }
  void commit() override {
    for (const auto& [shape, lots] : batch_) {
      for (const std::uint64_t lot : lots) keep_lowest(lots_[shape], lot, count_);
    }
    batch_.clear();
  }

 private:
  KeyPatterns::Matcher patterns_;
  const KeyedHash& hash_;
  std::uint64_t count_;
  Lots& lots_;
  Lots batch_;
};

}  // namespace

void keep_sample(Filter& filter, double percent, std::string_view seed) {
  const auto is_drawn = [hash = KeyedHash(seed, sampling_purpose), share = percent / 100](const Record& key) {
    return static_cast<double>(hash(0, key.name) >> 11) < share * 0x1p53;
  };
  filter.name_tests["sample"] = {{fmt::format("--sample {}", percent), is_drawn}};
}

void keep_per_pattern(Filter& filter, std::uint64_t count, std::string_view seed, std::span<DataSet* const> inputs,
                      unsigned threads) {
  filter.name_tests.erase("per-pattern");
  std::vector<std::unique_ptr<FilteredData>> owners;
  std::vector<DataSet*> filtered;
  for (DataSet* input : inputs) filtered.push_back(owners.emplace_back(with_filters(*input, filter)).get());
  const KeyPatterns patterns(filtered, threads);
  const KeyedHash hash(seed, sampling_purpose);
  Lots lots;
  scan_each(filtered, threads,
            [&](const Turn&) { return std::make_unique<LotDrawer>(patterns, hash, count, lots); });

  const auto chosen = std::make_shared<std::unordered_set<std::uint64_t>>();
  for (const auto& [shape, lowest] : lots) chosen->insert(lowest.begin(), lowest.end());
  filter.name_tests["per-pattern"] = {
      {"--per-pattern", [hash, chosen](const Record& key) { return chosen->contains(hash(key.db, key.name)); }}};
}

}  // namespace rdbkit
