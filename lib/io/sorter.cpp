#include "io/sorter.hpp"

#include <algorithm>

namespace rdbkit {
namespace {

// Each open run holds a read window of a quarter MiB.
constexpr std::size_t most_runs_at_once = 32;
constexpr std::size_t spool_buffer = 256 * kib;

}  // namespace

void Sorter::add(std::string_view key, std::string_view payload) {
  if (arena_.size() + slots_.size() * sizeof(Slot) > memory_limit_) spill_run();
  std::array<char, 8> prefix{};
  key.copy(prefix.data(), prefix.size());
  slots_.push_back({load_big<std::uint64_t>(prefix.data()), arena_.size(), key.size(), payload.size()});
  arena_.append(key).append(payload);
}

const Sorter::Item* Sorter::next() {
  if (!reading_) {
    reading_ = true;
    if (spool_) {
      spill_run();
      merge_until_few_runs();
      open_runs(0, run_ends_.size());
    }
    sort_slots();
  }
  if (spool_) return next_merged();
  if (next_slot_ == slots_.size()) return nullptr;
  current_ = item_at(slots_[next_slot_++]);
  return &current_;
}

void Sorter::clear() {
  arena_.clear();
  slots_.clear();
  reading_ = false;
  next_slot_ = 0;
  if (spool_) open_runs(0, 0);
  run_ends_.clear();
  spool_.reset();
}

Sorter::Item Sorter::item_at(const Slot& slot) const {
  const char* key = arena_.data() + slot.offset;
  return {{key, slot.key_size}, {key + slot.key_size, slot.payload_size}};
}

void Sorter::sort_slots() {
  std::stable_sort(slots_.begin(), slots_.end(), [&](const Slot& left, const Slot& right) {
    return left.prefix != right.prefix ? left.prefix < right.prefix : item_at(left).key < item_at(right).key;
  });
}

void Sorter::spill_run() {
  if (!spool_) spool_ = std::make_unique<Spool>(spool_buffer);
  sort_slots();
  for (const Slot& slot : slots_) spool_item(*spool_, item_at(slot));
  run_ends_.push_back(spool_->size());
  arena_.clear();
  slots_.clear();
}

// key size:u64  payload size:u64  key  payload
void Sorter::spool_item(Spool& spool, const Item& item) {
  spool.out().write_number<std::uint64_t>(item.key.size());
  spool.out().write_number<std::uint64_t>(item.payload.size());
  spool.out().write(item.key);
  spool.out().write(item.payload);
}

bool Sorter::Run::advance() {
  if (input.at_end()) return false;
  const auto key_size = input.take_number<std::uint64_t>("sorted key size");
  const auto payload_size = input.take_number<std::uint64_t>("sorted payload size");
  const std::string_view both = input.take(key_size + payload_size, "sorted item");
  item = {both.substr(0, key_size), both.substr(key_size)};
  return true;
}

void Sorter::merge_until_few_runs() {
  while (run_ends_.size() > most_runs_at_once) {
    auto merged = std::make_unique<Spool>(spool_buffer);
    std::vector<std::uint64_t> merged_ends;
    for (std::size_t first = 0; first < run_ends_.size(); first += most_runs_at_once) {
      open_runs(first, std::min(most_runs_at_once, run_ends_.size() - first));
      while (const Item* item = next_merged()) spool_item(*merged, *item);
      merged_ends.push_back(merged->size());
    }
    spool_ = std::move(merged);
    run_ends_ = std::move(merged_ends);
  }
}

namespace {

constexpr auto comes_later = [](const auto* left, const auto* right) {
  const int order = left->item.key.compare(right->item.key);
  return order != 0 ? order > 0 : left->order > right->order;
};

}  // namespace

void Sorter::open_runs(std::size_t first, std::size_t count) {
  runs_.clear();
  heap_.clear();
  last_taken_ = nullptr;
  for (std::size_t index = first; index < first + count; ++index) {
    const std::uint64_t start = index == 0 ? 0 : run_ends_[index - 1];
    Run& run = runs_.emplace_back(Run{spool_->read(start, run_ends_[index] - start), {}, index});
    if (run.advance()) heap_.push_back(&run);
  }
  std::make_heap(heap_.begin(), heap_.end(), comes_later);
}

const Sorter::Item* Sorter::next_merged() {
  if (last_taken_ != nullptr && last_taken_->advance()) {
    heap_.push_back(last_taken_);
    std::push_heap(heap_.begin(), heap_.end(), comes_later);
  }
  last_taken_ = nullptr;
  if (heap_.empty()) return nullptr;
  std::pop_heap(heap_.begin(), heap_.end(), comes_later);
  last_taken_ = heap_.back();
  heap_.pop_back();
  return &last_taken_->item;
}

}  // namespace rdbkit
