#include "lib/analysis/repair/databases.hpp"

#include <algorithm>
#include <set>

#include "lib/snapshot/records/value_digest.hpp"

namespace rdbkit {
namespace {

using Section = Survey::Section;

// One name can come again by a flipped bit.
constexpr std::uint64_t min_telling_clashes = 2;
// How far the keys that a gap held may exceed what its size suggests.
constexpr double max_keys_over_estimate = 1.5;
constexpr std::uint64_t max_keys_at_edges = 8;

struct RepeatedKey : Repeat {
  bool has_same_value = false;
};

// Nothing for a value that reads only when it is rebuilt.
std::optional<Digest> contents_at(const InputFile& file, const Survey& survey, std::uint64_t offset,
                                  Decoder& decoder) {
  const Decoder::Context& context = survey.stretch_at(offset).context;
  try {
    decoder.restart(file.read_from(offset), context.for_another_place(context.db));
    const Record& key = next_key(decoder);
    return chain_digest(digest_of_value(key, decoder), Element(key.expires_at_ms.value_or(-1)));
  } catch (const InputError&) {
    return std::nullopt;
  }
}

std::vector<RepeatedKey> compare_values(const InputFile& file, const Survey& survey, std::vector<Repeat> repeats) {
  std::ranges::sort(repeats, {}, &Repeat::place);
  Decoder decoder(Input(), "", {});
  std::vector<RepeatedKey> keys;
  for (const Repeat& repeat : repeats) {
    const std::optional<Digest> first = contents_at(file, survey, repeat.first_place, decoder);
    keys.push_back({repeat, first && first == contents_at(file, survey, repeat.place, decoder)});
  }
  return keys;
}

// Goes through the sections in order, and gives a new number to those that cannot be in the database before them.
class BoundaryFinder {
 public:
  BoundaryFinder(Survey& survey, const std::vector<RepeatedKey>& repeats)
      : survey_(survey), sections_(survey.sections), repeats_(repeats) {
    for (const Section& section : sections_) used_numbers_.insert(section.db);
  }

  void run() {
    for (std::size_t index = 0; index < sections_.size(); ++index) {
      if (sections_[index].is_selected || index == 0) {
        begin_database(index, index);
      } else {
        follow_gap(index);
      }
    }
  }

 private:
  struct Tally {
    std::uint64_t copies = 0;
    std::uint64_t clashes = 0;
  };

  void begin_database(std::size_t first, std::size_t last) {
    first_ = first;
    announced_ = sections_[first].announced_keys;
    keys_ = key_bytes_ = max_keys_lost_ = 0;
    first_gap_when_full_.reset();
    for (std::size_t index = first; index <= last; ++index) count(sections_[index], 0);
  }

  void count(const Section& section, std::uint64_t repeated) {
    keys_ += section.keys - repeated;
    key_bytes_ += section.key_bytes;
    if (announced_ && keys_ > *announced_) announced_.reset();  // The hint itself is wrong.
  }

  // Of the section's keys, those whose names the current database has already.
  Tally repeats_in(std::size_t index) const {
    Tally tally;
    for (auto key = std::ranges::lower_bound(repeats_, sections_[index].start, {}, &Repeat::place);
         key != repeats_.end() && survey_.section_at(key->place) == index; ++key) {
      if (key->first_place < sections_[first_].start || key->first_place >= sections_[index].start) continue;
      tally.copies += key->has_same_value ? 1U : 0U;
      tally.clashes += key->has_same_value ? 0U : 1U;
    }
    return tally;
  }

  void follow_gap(std::size_t index) {
    Section& section = sections_[index];
    section.db = sections_[first_].db;
    const double keys_per_byte = static_cast<double>(keys_ + 1) / static_cast<double>(key_bytes_ + 1);
    max_keys_lost_ += max_keys_at_edges + static_cast<std::uint64_t>(max_keys_over_estimate * keys_per_byte *
                                                                     static_cast<double>(section.gap_before));
    if (announced_ && !first_gap_when_full_ && keys_ + max_keys_lost_ >= *announced_) first_gap_when_full_ = index;

    const Tally repeats = repeats_in(index);
    const std::uint64_t repeated = repeats.copies + repeats.clashes;
    const bool overflows = announced_ && keys_ + section.keys - repeated > *announced_;
    const bool starts_over = first_gap_when_full_ && announced_ && repeats.copies > *announced_ / 2;
    const bool reuses_names = !survey_.may_be_garbled && repeats.clashes >= min_telling_clashes;
    const bool has_own_hint = section.announced_keys.has_value();
    const std::optional<std::uint64_t> number = free_number_after(index);
    if (!number || !(overflows || starts_over || has_own_hint || reuses_names)) return count(section, repeated);

    const std::size_t boundary = has_own_hint ? index : likeliest_boundary(index);
    used_numbers_.insert(*number);
    for (std::size_t moved = boundary; moved <= index; ++moved) sections_[moved].db = *number;
    for (Gap& gap : survey_.report.gaps)
      gap.starts_database |= !gap.is_one_record && gap.end == sections_[boundary].start;
    begin_database(boundary, index);
  }

  // The last gap up to which the keys fit into the database is the likeliest to hold its end, unless an earlier one
  // follows so many keys that too few are left for those between.
  std::size_t likeliest_boundary(std::size_t index) const {
    if (!first_gap_when_full_ || !announced_) return index;
    const double keys_per_byte = static_cast<double>(keys_ + 1) / static_cast<double>(key_bytes_ + 1);
    auto estimate = static_cast<double>(sections_[first_].keys);
    for (std::size_t gap = first_ + 1; gap < index; ++gap) {
      estimate += keys_per_byte * static_cast<double>(sections_[gap].gap_before);
      const double halfway = estimate + static_cast<double>(sections_[gap].keys) / 2;
      if (gap >= *first_gap_when_full_ && halfway > static_cast<double>(*announced_)) return gap;
      estimate += static_cast<double>(sections_[gap].keys);
    }
    return index;
  }

  // Servers write databases in ascending order, so it lies below the next one that is selected.
  std::optional<std::uint64_t> free_number_after(std::size_t index) const {
    std::uint64_t number = sections_[first_].db + 1;
    while (used_numbers_.contains(number)) ++number;
    const auto next = std::find_if(sections_.begin() + static_cast<std::ptrdiff_t>(index), sections_.end(),
                                   std::mem_fn(&Section::is_selected));
    if (number > largest_db || (next != sections_.end() && next->db < number)) return std::nullopt;
    return number;
  }

  Survey& survey_;
  std::vector<Section>& sections_;
  const std::vector<RepeatedKey>& repeats_;
  std::set<std::uint64_t> used_numbers_;

  // Of the current database.
  std::size_t first_ = 0;
  std::optional<std::uint64_t> announced_;
  std::uint64_t keys_ = 0;
  std::uint64_t key_bytes_ = 0;
  std::uint64_t max_keys_lost_ = 0;
  std::optional<std::size_t> first_gap_when_full_;
};

std::uint64_t db_at(const Survey& survey, std::uint64_t offset) {
  return survey.sections[survey.section_at(offset)].db;
}

// Of each name in each database one key stays: the first, unless damage may have reached its end.
void omit_repeats(const std::vector<RepeatedKey>& repeated, Survey& survey) {
  std::map<std::uint64_t, std::uint64_t> name_at;  // A name is known by the offset where it first stands.
  std::map<std::pair<std::uint64_t, std::uint64_t>, std::uint64_t> kept_by_name_and_db;
  for (const RepeatedKey& key : repeated) {
    const std::uint64_t name = name_at.emplace(key.first_place, key.first_place).first->second;
    name_at.emplace(key.place, name);
    kept_by_name_and_db.emplace(std::pair(name, db_at(survey, name)), name);
    const std::uint64_t db = db_at(survey, key.place);
    std::uint64_t& kept = kept_by_name_and_db.emplace(std::pair(name, db), key.place).first->second;
    if (kept == key.place) continue;
    if (key.has_same_value && db_at(survey, key.first_place) == db) {
      survey.omissions.emplace(key.place, Survey::Omission::copy);
    } else if (survey.last_before_gaps.contains(kept) && !survey.last_before_gaps.contains(key.place)) {
      survey.omissions.emplace(kept, Survey::Omission::copy);
      kept = key.place;
    } else {
      survey.omissions.emplace(key.place, Survey::Omission::other_value);
    }
  }
  std::erase_if(survey.report.doubtful_keys,
                [&](const KeyNote& note) { return survey.omissions.contains(note.offset); });
}

}  // namespace

void settle_databases(const InputFile& file, std::vector<Repeat> repeats, Survey& survey) {
  const std::vector<RepeatedKey> repeated = compare_values(file, survey, std::move(repeats));
  BoundaryFinder(survey, repeated).run();

  for (Survey::Stretch& stretch : survey.stretches) stretch.context.db = db_at(survey, stretch.start);
  RepairReport& report = survey.report;
  for (std::vector<KeyNote>* notes :
       {&report.lost_keys, &report.rebuilt_keys, &report.doubtful_keys, &report.empty_keys}) {
    for (KeyNote& note : *notes) note.db = db_at(survey, note.offset);
  }
  omit_repeats(repeated, survey);
}

}  // namespace rdbkit
