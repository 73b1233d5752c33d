#include "lib/analysis/diff/candidate_keys.hpp"

#include "lib/base/fail.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t number_size = 8;
constexpr std::size_t longest_copied_record = 16 * kib;
constexpr std::size_t candidate_batch_size = 256 * kib;

// Reads the keys at ascending offsets.
class AscendingKeyReader {
 public:
  struct Key {
    std::string_view name;
    std::string_view bytes;  // Empty if the record is long.
  };

  explicit AscendingKeyReader(DataSet& input)
      : input_(input), reader_(input.make_record_reader()), window_(input.bytes_from(0)) {}

  // The result lasts until the next call.
  Key key_at(std::uint64_t offset) {
    if (offset - window_.offset() <= window_.buffered().size()) {
      window_.advance(offset - window_.offset());
    } else {
      window_ = input_.bytes_from(offset);
    }
    if (const std::optional<Key> key = short_key_in(window_.peek(longest_copied_record), offset)) return *key;
    reader_->restart_at_record(input_.bytes_from(offset));
    return {go_to_record(*reader_).name, {}};
  }

 private:
  std::optional<Key> short_key_in(std::string_view bytes, std::uint64_t offset) {
    // What follows a value may belong to it, as KeyDB's expiries do, so a reader must get to see some of that.
    constexpr std::size_t look_ahead = 64;
    bytes = bytes.substr(0, longest_copied_record);
    reader_->restart_at_record(Input(bytes, offset));
    try {
      const std::string_view name = go_to_record(*reader_).name;
      reader_->skip_value();
      const std::size_t size = reader_->input_offset() - offset;
      if (size + look_ahead <= longest_copied_record) return Key{name, bytes.substr(0, size)};
    } catch (const InputError&) {
      // The digest pass has read the record, so it merely goes on past these bytes.
    }
    return std::nullopt;
  }

  DataSet& input_;
  std::unique_ptr<RecordReader> reader_;
  Input window_;
};

}  // namespace

CandidateKeys::OneSide::OneSide(DataSet& data, MemoryBudget memory)
    : input(data),
      by_offset(std::make_unique<Sorter>(memory.diff_offset_sorter())),
      by_name(memory.diff_key_sorter()) {}

void CandidateKeys::OneSide::add(std::uint64_t offset, std::uint64_t db) {
  std::array<char, 2 * number_size> both{};
  store_big(both.data(), offset);
  store_big(both.data() + number_size, db);
  by_offset->add({both.data(), number_size}, {both.data() + number_size, number_size});
}

void CandidateKeys::OneSide::gather() {
  AscendingKeyReader key_reader(input);
  std::string order;
  std::string record;
  while (const Sorter::Item* place = by_offset->next()) {
    const AscendingKeyReader::Key key = key_reader.key_at(load_big<std::uint64_t>(place->key.data()));
    by_name.add(order.assign(place->payload).append(key.name), record.assign(place->key).append(key.bytes));
  }
  by_offset.reset();
  next = by_name.next();
}

CandidateKeys::CandidateKeys(DataSet& before, DataSet& after, const Resources& resources)
    : threads_(resources.threads), before_(before, resources.memory), after_(after, resources.memory) {}

void CandidateKeys::add(const DigestPass::Candidate& candidate) {
  if (candidate.before) before_.add(*candidate.before, candidate.db);
  if (candidate.after) after_.add(*candidate.after, candidate.db);
}

void CandidateKeys::gather() {
  const std::array sides = {&before_, &after_};
  std::atomic<std::size_t> next = 0;
  run_on_threads(std::min(threads_, 2U), [&] {
    for (std::size_t index = next++; index < sides.size(); index = next++) sides[index]->gather();
  });
}

bool CandidateKeys::fill(Batch& batch, std::size_t max_pairs) {
  batch.pairs.clear();
  char* const start = batch.bytes.reserve(candidate_batch_size + 2 * longest_copied_record);
  char* end = start;
  const auto take = [&](OneSide& side) {
    const std::string_view bytes = side.next->payload.substr(number_size);
    const CandidateRecord record{load_big<std::uint64_t>(side.next->payload.data()), {end, bytes.size()}};
    end = std::copy(bytes.begin(), bytes.end(), end);
    side.next = side.by_name.next();
    return record;
  };
  while (batch.pairs.size() < max_pairs && end < start + candidate_batch_size) {
    if (before_.next == nullptr && after_.next == nullptr) break;
    const int order = before_.next == nullptr  ? 1
                      : after_.next == nullptr ? -1
                                               : before_.next->key.compare(after_.next->key);
    Pair& pair = batch.pairs.emplace_back();
    pair.db = load_big<std::uint64_t>((order <= 0 ? before_ : after_).next->key.data());
    if (order <= 0) pair.before = take(before_);
    if (order >= 0) pair.after = take(after_);
  }
  return !batch.pairs.empty();
}

}  // namespace rdbkit
