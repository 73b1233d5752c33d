#pragma once

#include <array>
#include <deque>
#include <optional>

#include "lib/analysis/stats/pattern_folding.hpp"
#include "lib/base/bytes.hpp"
#include "lib/base/digest.hpp"

namespace rdbkit {

// The sums for each pattern, in bounded memory: a table that fills up is folded. The result depends on what was
// added and in which order, and on nothing else. It is for one thread at a time.
class PatternTable {
 public:
  static constexpr std::size_t max_reported = 1000;

  // A pattern with its digest, which a worker computes before it takes its turn at the table.
  struct Hashed {
    explicit Hashed(std::string_view pattern) : text(pattern), digest(digest_of(pattern)) {}

    std::string_view text;
    Digest digest;
  };

  explicit PatternTable(KeySyntax syntax);

  // Each worker has sums of its own, so that they do not move between the cores' caches at every turn.
  std::size_t add_worker();
  void add(std::size_t worker, const Hashed& pattern, const Tally& tally);
  // For the key that was added last.
  void add_shape(const Hashed& pattern, const KeyShape& shape);
  // Adds what another table has reported, which is `max_reported` patterns at most.
  void add(const std::vector<Pattern>& report);
  // Once all is added: `max_reported` or fewer, the largest in memory first.
  std::vector<Pattern> report();

 private:
  static constexpr std::size_t capacity = 16384;
  static constexpr std::uint16_t vacant = UINT16_MAX;

  std::uint16_t& place_of(const Hashed& pattern);
  std::size_t index_of(const Hashed& pattern);
  void fold_to(std::size_t maximum);
  void make_room();
  void cut_schemas_to(std::size_t names);
  void limit_schemas();

  KeySyntax syntax_;
  std::vector<Pattern> patterns_;
  std::vector<Digest> digests_;  // Theirs, which take far less of the cache.
  std::vector<std::uint16_t> places_ = std::vector<std::uint16_t>(2 * capacity, vacant);  // Indexes, by hash.
  std::vector<std::vector<Tally>> sums_by_worker_;  // By index, and not yet in patterns_.
  bool has_folded_ = false;
  std::size_t schema_bytes_ = 0;
};

// The patterns of one batch's keys. What is folded depends on their order, so they go to the table in file order.
class PatternBatch {
 public:
  explicit PatternBatch(PatternTable& table, Spelling spelling = Spelling::first)
      : table_(table), spelling_(spelling) {}

  void add(const KeySyntax& syntax, std::string_view key, const Tally& tally) {
    if (used_ + KeySyntax::longest_pattern > page_size) {
      ++page_;
      used_ = 0;
    }
    if (page_ == pages_.size()) pages_.emplace_back();
    char* const start = pages_[page_].data() + used_;
    const std::string_view pattern(start, syntax.write_pattern(key, start, spelling_));
    used_ += pattern.size();
    keys_.emplace_back(pattern, tally);
  }

  // After each add(), or after none.
  void add_shape(KeyShape shape) { shapes_.push_back(std::move(shape)); }

  void commit() {
    if (!worker_) worker_ = table_.add_worker();
    auto shape = shapes_.begin();
    for (const auto& [pattern, tally] : keys_) {
      table_.add(*worker_, pattern, tally);
      if (shape != shapes_.end()) table_.add_shape(pattern, *shape++);
    }
    keys_.clear();
    shapes_.clear();
    page_ = used_ = 0;
  }

 private:
  static constexpr std::size_t page_size = 64 * kib;

  PatternTable& table_;
  Spelling spelling_;
  std::optional<std::size_t> worker_;
  std::deque<std::array<char, page_size>> pages_;  // The text, which never moves.
  std::size_t page_ = 0;
  std::size_t used_ = 0;
  std::vector<std::pair<PatternTable::Hashed, Tally>> keys_;
  std::vector<KeyShape> shapes_;
};

}  // namespace rdbkit
