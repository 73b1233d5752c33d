#include "lib/io/sorter.hpp"

#include <algorithm>
#include <utility>

namespace rdbkit {
namespace {

constexpr std::size_t spool_buffer = 256 * kib;

}  // namespace

void Sorter::add(std::string_view key, std::string_view payload) {
  if (arena_size_ + 2 * slots_.size() * sizeof(Slot) > memory_limit_) spill_run();
  // A word may be loaded from the last byte of a key.
  char* const place = arena_.reserve(arena_size_ + key.size() + payload.size() + 8) + arena_size_;
  std::copy(payload.begin(), payload.end(), std::copy(key.begin(), key.end(), place));
  slots_.push_back({0, arena_size_, key.size(), payload.size()});
  slots_.back().word = word_at(slots_.back(), 0);
  arena_size_ += std::max<std::size_t>(key.size() + payload.size(), 1);  // Offsets tell the order of adding.
}

void Sorter::sort() {
  reading_ = true;
  if (!spool_) return sort_slots();
  spill_run();
  arena_.release_if_above(0);
  moved_slots_.release_if_above(0);
  slots_ = std::vector<Slot>();
  merge_until_few_runs();
  open_runs(0, run_ends_.size());
}

const Sorter::Item* Sorter::next() {
  if (!reading_) sort();
  if (spool_) return next_merged();
  if (next_slot_ == slots_.size()) return nullptr;
  constexpr std::size_t fetched_ahead = 8;
  if (next_slot_ + fetched_ahead < slots_.size()) {
    const char* const later = arena_.data() + slots_[next_slot_ + fetched_ahead].offset;
    __builtin_prefetch(later);
    __builtin_prefetch(later + 64);
  }
  current_ = item_at(slots_[next_slot_++]);
  return &current_;
}

void Sorter::clear() {
  arena_size_ = 0;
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

// Zeros stand for the bytes past the end of the key.
std::uint64_t Sorter::word_at(const Slot& slot, std::size_t depth) const {
  if (slot.key_size <= depth) return 0;
  const auto word = load_big<std::uint64_t>(arena_.data() + slot.offset + depth);
  const std::size_t missing_bits = 8 * (8 - std::min<std::size_t>(slot.key_size - depth, 8));
  return word >> missing_bits << missing_bits;
}

// A radix sort from the first byte on. Names share long starts, and to compare them would miss the cache each time.
void Sorter::sort_slots() {
  constexpr std::size_t fewest_for_radix = 48;
  if (slots_.size() > 1) unsorted_.assign(1, {slots_, 0});
  while (!unsorted_.empty()) {
    const Range range = unsorted_.back();
    unsorted_.pop_back();
    if (range.slots.size() < fewest_for_radix) {
      sort_by_comparing(range);
      continue;
    }
    std::uint64_t differing_bits = 0;
    for (const Slot& slot : range.slots) differing_bits |= slot.word ^ range.slots.front().word;
    if (differing_bits != 0) {
      split_by_byte(range, differing_bits);
    } else {
      go_deeper(range);
    }
  }
}

void Sorter::sort_by_comparing(const Range& range) {
  std::sort(range.slots.begin(), range.slots.end(), [&](const Slot& left, const Slot& right) {
    if (left.word != right.word) return left.word < right.word;
    const int order = item_at(left).key.substr(range.depth).compare(item_at(right).key.substr(range.depth));
    return order != 0 ? order < 0 : left.offset < right.offset;
  });
}

// By the first byte in which the words differ. Slots with the same byte keep their order.
void Sorter::split_by_byte(const Range& range, std::uint64_t differing_bits) {
  const int shift = 56 - std::countl_zero(differing_bits) / 8 * 8;
  std::array<std::size_t, 256> places{};
  for (const Slot& slot : range.slots) ++places[slot.word >> shift & 0xFF];
  std::size_t start = 0;
  for (std::size_t& place : places) {
    const std::size_t count = std::exchange(place, start);
    if (count > 1) unsorted_.push_back({range.slots.subspan(start, count), range.depth});
    start += count;
  }
  auto* const moved = reinterpret_cast<Slot*>(moved_slots_.reserve(range.slots.size_bytes()));
  for (const Slot& slot : range.slots) moved[places[slot.word >> shift & 0xFF]++] = slot;
  std::copy_n(moved, range.slots.size(), range.slots.begin());
}

// For slots whose words are all the same. The keys that end within that word come first, the shortest before all.
void Sorter::go_deeper(Range range) {
  const std::size_t depth = range.depth + 8;
  const auto has_ended = [&](const Slot& slot) { return slot.key_size <= depth; };
  if (std::any_of(range.slots.begin(), range.slots.end(), has_ended)) {
    const auto longer = std::stable_partition(range.slots.begin(), range.slots.end(), has_ended);
    std::stable_sort(range.slots.begin(), longer,
                     [](const Slot& left, const Slot& right) { return left.key_size < right.key_size; });
    range.slots = {longer, range.slots.end()};
  }
  for (Slot& slot : range.slots) slot.word = word_at(slot, depth);
  unsorted_.push_back({range.slots, depth});
}

void Sorter::spill_run() {
  if (!spool_) spool_ = std::make_unique<Spool>(spool_buffer);
  sort_slots();
  for (const Slot& slot : slots_) spool_item(*spool_, item_at(slot));
  run_ends_.push_back(spool_->size());
  arena_size_ = 0;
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
  // Each open run holds a read window of a quarter MiB.
  const std::size_t max_runs_at_once = std::clamp<std::size_t>(memory_limit_ / (512 * kib), 8, 64);
  while (run_ends_.size() > max_runs_at_once) {
    auto merged = std::make_unique<Spool>(spool_buffer);
    std::vector<std::uint64_t> merged_ends;
    for (std::size_t first = 0; first < run_ends_.size(); first += max_runs_at_once) {
      open_runs(first, std::min(max_runs_at_once, run_ends_.size() - first));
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
