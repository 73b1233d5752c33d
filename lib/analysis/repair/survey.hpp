// The first pass of a repair: which bytes of a file are records to keep.
//
// The last records before a fault are searched again, which finds those that a wild length has swallowed. A
// snapshot that is stored inside a value is passed over.
#pragma once

#include <map>
#include <set>

#include "lib/analysis/repair/parsed_record.hpp"
#include "lib/analysis/repair/repair.hpp"
#include "lib/io/repeats.hpp"

namespace rdbkit {

struct Survey {
  // Records that follow each other and are all to be copied, or one that is to be rebuilt.
  struct Stretch {
    std::uint64_t start = 0;
    std::uint64_t end = 0;
    Decoder::Context context;
    bool rebuild = false;
  };

  // The keys from a database selection, or from the end of a gap, to the next of either.
  struct Section {
    std::uint64_t start = 0;
    std::uint64_t db = 0;
    bool is_selected = false;
    std::uint64_t gap_before = 0;  // In bytes.
    std::optional<std::uint64_t> announced_keys;
    std::uint64_t keys = 0;
    std::uint64_t key_bytes = 0;
  };
  // Why a key within a stretch is not written.
  enum class Omission { copy, other_value, stray_module };

  // The last that starts at or before the offset. There must be one.
  const Stretch& stretch_at(std::uint64_t offset) const;
  std::size_t section_at(std::uint64_t offset) const;

  std::vector<Stretch> stretches;
  std::vector<Section> sections;
  std::map<std::uint64_t, Omission> omissions;  // By offset.
  // How to read the lost keys that have elements, by their offsets.
  std::map<std::uint64_t, Decoder::Context> damaged_collections;
  std::set<std::uint64_t> last_before_gaps;  // The offsets of keys whose ends may be damaged.
  std::uint64_t keys = 0;
  std::uint64_t last_key_start = 0;
  unsigned min_version = 1;  // That has all the types and data that were kept.
  bool has_dialect = false;  // Whether Dragonfly or KeyDB wrote it.
  bool may_be_garbled = false;
  RepairReport report;  // As far as it is known before anything is written.
};

struct SurveyOptions {
  Format format;
  std::optional<std::uint64_t> header_offset;  // Absent if the header is lost.
  // The checksum vouches for the bytes, or nothing speaks against them. Every record is then taken at its word.
  bool is_trusted = false;
  bool has_right_checksum = false;
  bool may_be_garbled = false;  // By corrupt compression, which turns names into earlier ones.
  Resources resources;
};

Survey survey_file(const InputFile& file, const SurveyOptions& options);

}  // namespace rdbkit
