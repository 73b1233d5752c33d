#include "lib/keyspace/store/key_finder.hpp"

#include <bitset>

#include "lib/io/sorter.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t index_entry_size = 16;

// Far cheaper than a hash, and enough to tell nearly all keys from the few that are wanted.
std::uint16_t fingerprint(std::string_view name) {
  const std::size_t tail = name.size() < 4 ? 0 : load<std::uint32_t>(&name[name.size() - 4]);
  return static_cast<std::uint16_t>((tail + name.size()) * 0x9E3779B97F4A7C15 >> 48);
}

}  // namespace

void KeyFinder::expect(std::string_view name) {
  if (!census_) expected_.try_emplace(std::string(name));
}

std::vector<KeyFinder::Found> KeyFinder::find(std::uint64_t db, std::string_view name) {
  expect(name);
  census();
  const auto known = expected_.find(name);
  std::vector<Found> found = known != expected_.end() ? known->second : look_up(name);
  std::erase_if(found, [&](const Found& key) { return key.db != db; });
  return found;
}

const std::map<std::uint64_t, KeyFinder::Census>& KeyFinder::census() {
  if (!census_) survey();
  return *census_;
}

void KeyFinder::survey() {
  std::bitset<65536> may_be_expected;
  for (auto& [name, found] : expected_) {
    may_be_expected.set(fingerprint(name));
    found.clear();  // An earlier survey may have ended at damage.
  }
  std::map<std::uint64_t, Census> dbs;
  auto db = dbs.try_emplace(0).first;
  for_each_record([&](const Record& record, RecordReader& reader) {
    if (record.db != db->first) db = dbs.try_emplace(record.db).first;
    Census& counts = db->second;
    if (record.kind == RecordKind::size_hint) ++counts.size_hints;
    if (record.kind != RecordKind::key) return;
    const KeyHead head = read_key_head(record, reader, now_);
    counts.add(head, now_);
    if (!may_be_expected[fingerprint(record.name)]) return;
    if (const auto wanted = expected_.find(record.name); wanted != expected_.end()) {
      wanted->second.push_back({record.db, record.offset, head});
    }
  });
  census_ = std::move(dbs);
}

void KeyFinder::build_index() {
  Sorter sorter(24 * mib);
  std::array<char, index_entry_size> entry{};
  db_from_offset_ = {{0, 0}};
  for_each_record([&](const Record& key, RecordReader& /*reader*/) {
    if (key.kind != RecordKind::key) return;
    if (key.db != db_from_offset_.rbegin()->second) db_from_offset_.emplace(key.offset, key.db);
    store_big<std::uint64_t>(entry.data(), detail::StringHash()(key.name));
    store_big(&entry[8], key.offset);
    sorter.add({entry.data(), entry.size()}, "");
  });
  auto index = std::make_unique<Spool>(16 * mib);
  while (const Sorter::Item* item = sorter.next()) index->out().write(item->key);
  index_ = std::move(index);
}

std::vector<KeyFinder::Found> KeyFinder::look_up(std::string_view name) {
  if (!index_) build_index();
  const auto number_at = [&](std::uint64_t entry, std::size_t field) {
    std::array<char, 8> bytes{};
    index_->read_at(entry * index_entry_size + field, bytes.data(), bytes.size());
    return load_big<std::uint64_t>(bytes.data());
  };
  const std::uint64_t hash = detail::StringHash()(name);
  const std::uint64_t entries = index_->size() / index_entry_size;
  std::uint64_t first = 0;
  for (std::uint64_t last = entries; first < last;) {
    const std::uint64_t middle = first + (last - first) / 2;
    if (number_at(middle, 0) < hash) {
      first = middle + 1;
    } else {
      last = middle;
    }
  }
  std::vector<Found> found;
  for (; first < entries && number_at(first, 0) == hash; ++first) {
    const std::uint64_t offset = number_at(first, 8);
    RecordReader& reader = file_.read_record_at(offset);
    const Record& key = next_key(reader);
    if (key.name != name) continue;
    found.push_back(
        {std::prev(db_from_offset_.upper_bound(offset))->second, offset, read_key_head(key, reader, now_)});
  }
  return found;
}

}  // namespace rdbkit
