#include "lib/reshape/find/sampling.hpp"

#include <set>

#include "lib/analysis/memory/size_filter.hpp"
#include "lib/base/keyed_hash.hpp"
#include "lib/reshape/find/key_patterns.hpp"

namespace rdbkit {
namespace {

constexpr std::uint32_t sampling_purpose = 1;

using Shape = std::tuple<std::size_t, Type, Encoding>;
using HashesByShape =
    std::map<Shape, std::set<std::uint64_t>>;  // The lowest of each shape. Their keys are the sample.

void keep_lowest(std::set<std::uint64_t>& hashes, std::uint64_t hash, std::uint64_t count) {
  if (hashes.size() == count && hash > *hashes.rbegin()) return;
  hashes.insert(hash);
  if (hashes.size() > count) hashes.erase(std::prev(hashes.end()));
}

class ShapeSampler final : public Consumer {
 public:
  ShapeSampler(const KeyPatterns& patterns, const KeyedHash& hash, std::uint64_t count, HashesByShape& lowest)
      : patterns_(patterns), hash_(hash), count_(count), lowest_(lowest) {}

  void consume(const Record& key, RecordReader& /*reader*/) override {
    if (key.kind == RecordKind::key)
      keep_lowest(batch_[{patterns_.index_of(key.name), key.type, key.encoding}], hash_(key.db, key.name), count_);
  }
  void commit() override {
    for (const auto& [shape, hashes] : batch_) {
      for (const std::uint64_t hash : hashes) keep_lowest(lowest_[shape], hash, count_);
    }
    batch_.clear();
  }

 private:
  KeyPatterns::Matcher patterns_;
  const KeyedHash& hash_;
  std::uint64_t count_;
  HashesByShape& lowest_;
  HashesByShape batch_;
};

}  // namespace

void keep_sample(Filter& filter, double percent, std::string_view seed) {
  const auto is_sampled = [hash = KeyedHash(seed, sampling_purpose), share = percent / 100](const Record& key) {
    return static_cast<double>(hash(0, key.name) >> 11) < share * 0x1p53;
  };
  filter.name_tests["sample"] = {{fmt::format("--sample {}", percent), is_sampled}};
}

void keep_per_pattern(Filter& filter, std::uint64_t count, std::string_view seed, std::span<DataSet* const> inputs,
                      unsigned threads) {
  filter.name_tests.erase("per-pattern");
  std::vector<std::unique_ptr<FilteredData>> owners;
  std::vector<DataSet*> filtered;
  for (DataSet* input : inputs) filtered.push_back(owners.emplace_back(with_filters(*input, filter)).get());
  const KeyPatterns patterns(filtered, threads);
  const KeyedHash hash(seed, sampling_purpose);
  HashesByShape hashes;
  scan_each(filtered, threads,
            [&](const Turn&) { return std::make_unique<ShapeSampler>(patterns, hash, count, hashes); });

  const auto chosen = std::make_shared<std::unordered_set<std::uint64_t>>();
  for (const auto& [shape, lowest] : hashes) chosen->insert(lowest.begin(), lowest.end());
  filter.name_tests["per-pattern"] = {
      {"--per-pattern", [hash, chosen](const Record& key) { return chosen->contains(hash(key.db, key.name)); }}};
}

}  // namespace rdbkit
