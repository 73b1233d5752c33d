#include "lib/analysis/merge/clashes.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/modules/module_value.hpp"
#include "lib/snapshot/contents/function_header.hpp"
#include "lib/snapshot/records/key_census.hpp"
#include "lib/snapshot/records/search_data.hpp"
#include "lib/snapshot/records/value_digest.hpp"

namespace rdbkit {
namespace {

constexpr std::string_view way_out = "--on-conflict first or last keeps one";

// A position counts through all the inputs as if they were one file.
struct Named {
  std::string identity;
  Digest contents;
  std::uint64_t position;
  Place place;
  std::optional<bool> after_keys;  // For module aux data.
};

struct Inventory {
  DigestJoin<PlacedDigest> keys;
  std::vector<Named> others;
  std::vector<std::uint64_t> empty_search_data;  // Positions.
};

// The shards of a cluster have the same search indexes, each in an order of its own.
Digest digest_of_named(const Record& record, RecordReader& reader) {
  ModuleValue value;
  if (value.start(record)) reader.preview_value(value);
  if (!value.is_sound()) return digest_of_value(record, reader);
  Digest sum{};
  value.for_each_part(ModuleView::compared, [&](std::string_view /*list*/, const ModuleRow& part) {
    const Digest term = digest_of_element(part.json);
    sum = {sum.high + term.high, sum.low + term.low};
  });
  return sum;
}

class InventoryTaker final : public Consumer {
 public:
  InventoryTaker(Inventory& inventory, std::uint64_t start) : inventory_(inventory), start_(start) {}

  void consume(const Record& record, RecordReader& reader) override {
    if (record.kind == RecordKind::key) {
      keys_.emplace_back(digest_of_key(record), start_ + record.offset);
    } else if (is_empty_search_data(record, reader)) {
      empty_search_data_.push_back(start_ + record.offset);
    } else if (std::string identity = identity_of(record); !identity.empty()) {
      others_.push_back({std::move(identity), digest_of_named(record, reader), start_ + record.offset,
                         reader.place(),
                         record.kind == RecordKind::module_aux ? std::optional(record.after_keys) : std::nullopt});
    }
  }

  void commit() override {
    for (const auto& [digest, position] : std::exchange(keys_, {})) inventory_.keys.add(digest, {digest, position});
    for (Named& other : std::exchange(others_, {})) inventory_.others.push_back(std::move(other));
    for (const std::uint64_t position : std::exchange(empty_search_data_, {}))
      inventory_.empty_search_data.push_back(position);
  }

 private:
  Inventory& inventory_;

  std::uint64_t start_;
  std::vector<std::pair<Digest, std::uint64_t>> keys_;
  std::vector<Named> others_;
  std::vector<std::uint64_t> empty_search_data_;
};

void resolve_others(const std::vector<Named>& others, OnConflict policy, std::vector<std::uint64_t>& losers) {
  std::map<std::string_view, const Named*> kept;
  for (const Named& other : others) {
    const auto [entry, is_new] = kept.try_emplace(other.identity, &other);
    if (is_new) continue;
    const bool same = entry->second->contents == other.contents;
    if (!same && policy == OnConflict::fail) {
      throw_error(
          ErrorCode::duplicate_function,
          fmt::format("the {} differs from the one in {}; {}", other.identity, entry->second->place.file, way_out),
          Place{.file = other.place.file, .line = other.place.line});
    }
    losers.push_back(same || policy == OnConflict::first ? other.position
                                                         : std::exchange(entry->second, &other)->position);
  }
}

std::size_t input_at(const std::vector<std::uint64_t>& starts, std::uint64_t position) {
  return static_cast<std::size_t>(std::upper_bound(starts.begin(), starts.end(), position) - starts.begin()) - 1;
}

void fail_at_first_clash(const Inventory& inventory, std::span<DataSet* const> inputs,
                         const std::vector<std::uint64_t>& starts, unsigned threads) {
  const Repeats repeats = find_repeats(inventory.keys, threads, 1);
  if (repeats.count == 0) return;
  const Repeat clash = repeats.earliest.front();
  const std::size_t input = input_at(starts, clash.place);
  const std::unique_ptr<RecordReader> reader = inputs[input]->read();
  const Record* key = reader->next();
  while (key != nullptr && (key->kind != RecordKind::key || key->offset < clash.place - starts[input]))
    key = reader->next();
  Place place = reader->place();
  place.offset.reset();  // The bytes there are sound.
  const bool is_edited = key != nullptr && (key->name != place.key || key->db != place.db);
  const std::string subject =
      is_edited ? fmt::format("the key becomes {} in db {}, which", in_quotes(key->name), key->db) : "the key";
  const std::size_t other = input_at(starts, clash.first_place);
  const std::string where = other == input ? "is what another key of this file is called too, after any edits"
                                           : "is also in " + inputs[other]->name();
  throw_error(ErrorCode::duplicate_key,
              fmt::format("{} {} ({} in all); {}", subject, where, counted(repeats.count, "clash"), way_out),
              place);
}

}  // namespace

std::string identity_of(const Record& record) {
  switch (record.kind) {
    case RecordKind::function:
      return "function library " + in_quotes(parse_function_header(record.text).name, SIZE_MAX);
    case RecordKind::module_aux:
      return fmt::format("aux data of module {} {} the keys", record.module,
                         record.after_keys ? "after" : "before");
    case RecordKind::slot_import: return "slot import " + in_quotes(record.name, SIZE_MAX);
    default: return "";
  }
}

std::vector<MergeNotes> resolve_clashes(std::span<DataSet* const> inputs, OnConflict policy,
                                        const Resources& resources) {
  Inventory inventory{DigestJoin<PlacedDigest>(resources.memory.side_join()), {}};
  std::vector<std::uint64_t> starts = {0};
  for (DataSet* input : inputs) {
    const std::unique_ptr<RecordReader> records = input->read();
    scan(*records, resources.threads,
         [&](const Turn&) { return std::make_unique<InventoryTaker>(inventory, starts.back()); });
    records->finish();
    starts.push_back(starts.back() + input->size());
  }

  std::vector<std::uint64_t> losers;
  if (inputs.size() > 1) losers = inventory.empty_search_data;
  if (policy == OnConflict::fail) {
    fail_at_first_clash(inventory, inputs, starts, resources.threads);
  } else {
    const auto on_repeat = [&](PlacedDigest& kept, const PlacedDigest& later) {
      losers.push_back(policy == OnConflict::first ? later.place() : std::exchange(kept, later).place());
    };
    inventory.keys.resolve(1, on_repeat, [](const PlacedDigest&) {});
  }
  resolve_others(inventory.others, policy, losers);

  std::sort(losers.begin(), losers.end());
  std::vector<MergeNotes> notes(inputs.size());
  std::vector<std::uint64_t> moved;
  for (const Named& other : inventory.others) {
    if (!other.after_keys || std::binary_search(losers.begin(), losers.end(), other.position)) continue;
    const std::size_t input = input_at(starts, other.position);
    // What belongs at the start is there already in the first input, and likewise at the end in the last.
    if (input == (*other.after_keys ? inputs.size() - 1 : 0)) continue;
    (*other.after_keys ? notes[input].moved_after : notes[input].moved_before)
        .push_back(other.position - starts[input]);
    moved.push_back(other.position);
  }
  std::vector<std::uint64_t> left_out;
  std::merge(losers.begin(), losers.end(), moved.begin(), moved.end(), std::back_inserter(left_out));
  for (const std::uint64_t position : left_out) {
    const std::size_t input = input_at(starts, position);
    notes[input].left_out.push_back(position - starts[input]);
  }
  return notes;
}

}  // namespace rdbkit
