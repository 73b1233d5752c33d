#include "lib/reshape/find/name_index.hpp"

#include <cmath>
#include <utility>

namespace rdbkit {
namespace {

enum class HandleSpace : std::uint8_t { name, part, children, identifier, noun_of_number, noun_of_text };

Digest digest_in(HandleSpace space, std::uint64_t db, std::string_view text) {
  return digest_of(text, db << 3 | static_cast<std::uint64_t>(space));
}

Handle as_alias(Digest digest) { return digest.high & ~Handle{1}; }

std::uint64_t digest_of_noun(std::uint64_t db, std::string_view noun, bool before_number) {
  return digest_in(before_number ? HandleSpace::noun_of_number : HandleSpace::noun_of_text, db, noun).high;
}

}  // namespace

Handle handle_of_name(std::uint64_t db, std::string_view name) {
  return digest_in(HandleSpace::name, db, name).high | 1;
}

Handle handle_of_part(std::uint64_t db, std::string_view part) {
  return as_alias(digest_in(HandleSpace::part, db, part));
}

Handle handle_of_children(std::uint64_t db, std::string_view parent) {
  return as_alias(digest_in(HandleSpace::children, db, parent));
}

Handle handle_of_identifier(std::uint64_t db, std::uint64_t scope, std::string_view noun, std::string_view text) {
  return as_alias(chain_digest(chain_digest(digest_in(HandleSpace::identifier, db, text), Element(noun)), scope));
}

bool is_whole_number(std::string_view text) {
  if (text.starts_with('-')) text.remove_prefix(1);
  return !text.empty() && std::ranges::all_of(text, [](char byte) { return byte >= '0' && byte <= '9'; });
}

// The sorter's keys are a handle and one of its rows.
class NameIndex::Collector final : public Consumer {
 public:
  Collector(NameIndex& index, Sorter& sorter, const Filter& allowed, const KeyPatterns& patterns, std::size_t input)
      : index_(index), sorter_(sorter), allowed_(allowed), dissector_(patterns), input_(input) {}

  void consume(const Record& record, RecordReader& /*reader*/) override {
    if (record.kind != RecordKind::key) return;
    const KeyAnatomy& key = dissector_.dissect(record.db, record.name);
    const bool has_number = is_whole_number(key.identifier);
    if (!key.noun.empty()) nouns_.push_back(digest_of_noun(key.db, key.noun, has_number));
    if (has_number && key.identifier.size() < keys_by_digits_.size()) ++keys_by_digits_[key.identifier.size()];
    if (!allowed_.keeps(record)) return;

    const Handle name = handle_of_name(record.db, record.name);
    locations_.emplace_back(name, Location{input_, record.offset, record.db});
    const Target target{name, key.is_starred ? digest_of(key.noun, key.outer_scope).high : 0};
    const auto add_alias = [&](Handle alias) { targets_.emplace_back(alias, target); };
    for (const std::string_view tail : key.tails) add_alias(handle_of_part(key.db, tail));
    if (!key.middle.empty()) add_alias(handle_of_part(key.db, key.middle));
    if (key.stem != record.name) add_alias(handle_of_part(key.db, key.stem));
    if (key.name != record.name) add_alias(handle_of_part(key.db, key.name));
    if (!key.parent.empty()) add_alias(handle_of_children(key.db, key.parent));
    if (!key.noun.empty()) add_alias(handle_of_identifier(key.db, key.outer_scope, key.noun, key.identifier));
  }

  void commit() override {
    move_to_sorter(locations_);
    move_to_sorter(targets_);
    for (const std::uint64_t noun : nouns_) index_.nouns_.add(noun);
    nouns_.clear();
    for (std::size_t digits = 0; digits < keys_by_digits_.size(); ++digits)
      index_.keys_by_digits_[digits] += std::exchange(keys_by_digits_[digits], 0);
  }

 private:
  template <typename Row>
  void move_to_sorter(std::vector<std::pair<Handle, Row>>& rows) {
    for (const auto& [handle, row] : rows) {
      std::array<char, sizeof(Handle) + sizeof(Row)> bytes;
      store_big(bytes.data(), handle);
      std::memcpy(&bytes[sizeof(Handle)], &row, sizeof(Row));
      sorter_.add({bytes.data(), bytes.size()}, {});
    }
    rows.clear();
  }

  NameIndex& index_;
  Sorter& sorter_;
  const Filter& allowed_;
  KeyDissector dissector_;
  std::size_t input_;
  std::vector<std::pair<Handle, Location>> locations_;
  std::vector<std::pair<Handle, Target>> targets_;
  std::vector<std::uint64_t> nouns_;
  decltype(NameIndex::keys_by_digits_) keys_by_digits_{};
};

NameIndex::NameIndex(std::span<DataSet* const> inputs, const Filter& allowed, const KeyPatterns& patterns,
                     const Resources& resources)
    : handles_(resources.memory.reference_set()),
      nouns_(resources.memory.reference_set()),
      rows_(resources.memory.reference_table()),
      starts_(resources.memory.reference_table()) {
  Sorter sorter(resources.memory.reference_sorter());
  for (std::size_t input = 0; input < inputs.size(); ++input) {
    scan(*inputs[input]->read(), resources.threads,
         [&](const Turn&) { return std::make_unique<Collector>(*this, sorter, allowed, patterns, input); });
  }
  nouns_.finish();
  lay_out(sorter);
}

void NameIndex::lay_out(Sorter& sorter) {
  const auto handle_in = [](const Sorter::Item* item) { return load_big<Handle>(item->key.data()); };
  std::string rows;
  for (const Sorter::Item* item = sorter.next(); item != nullptr;) {
    const Handle handle = handle_in(item);
    const std::size_t max_size = is_whole_name(handle) ? SIZE_MAX : max_keys_of_alias * sizeof(Target);
    rows.clear();
    for (; item != nullptr && handle_in(item) == handle; item = sorter.next()) {
      const std::string_view row = item->key.substr(sizeof(Handle));
      if (rows.size() <= max_size && !rows.ends_with(row)) rows += row;
    }
    if (rows.size() > max_size) continue;
    handles_.add(handle);
    starts_.out().write_number(rows_.size());
    rows_.out().write(rows);
  }
  starts_.out().write_number(rows_.size());
  handles_.finish();
}

bool NameIndex::has_noun(std::uint64_t db, std::string_view noun, bool before_number) const {
  return nouns_.contains(digest_of_noun(db, noun, before_number));
}

bool NameIndex::are_rare(std::size_t digits) const {
  constexpr double max_share = 0.02;
  return digits >= keys_by_digits_.size() ||
         static_cast<double>(keys_by_digits_[digits]) < max_share * std::pow(10.0, static_cast<double>(digits));
}

}  // namespace rdbkit
