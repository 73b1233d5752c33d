// A series of RedisTimeSeries. U is an unsigned item, D a double and S a string. [6+] is from that version on.
//
//   S own name  U retention  U chunk size  [1+] U options  [2+] U last time  D last value  U count  [3+] U policy
//   [2+] U has source [S source]  [8+] U ignore time  D ignore value  U labels (S name  S value)...  U rules rule...
//   [2+] U chunks chunk...        before that: U samples (U time  D value)...
//
//   rule   S destination  U bucket  [6+] U alignment  U aggregation  U start of the open bucket  [9+] U counts  state
#pragma once

#include <vector>

#include "lib/modules/module_value.hpp"

namespace rdbkit {

// A key's name within a value, and the index of the item that has it.
struct NamedKey {
  std::string name;
  std::uint64_t item = 0;
};

struct CompactionRule {
  static constexpr std::uint64_t no_bucket = UINT64_MAX;

  NamedKey destination;
  std::uint64_t bucket_ms = 0;
  std::uint64_t alignment = 0;
  std::uint64_t aggregation = 0;
  std::uint64_t open_bucket = no_bucket;
  bool has_counted = true;                    // Whether that has a sample that counts.
  std::optional<std::uint64_t> counted_item;  // The index of the item that says so.
  std::vector<ModuleItem> state;              // Of the open bucket. Only numbers.
};

struct SeriesHead {
  NamedKey own;
  std::uint64_t retention_ms = 0;
  std::uint64_t chunk_size = 0;
  bool is_compressed = false;
  std::uint64_t duplicate_policy = 0;
  std::optional<NamedKey> source;
  std::uint64_t ignore_time = 0;
  double ignore_value = 0;
  std::vector<std::pair<std::string, std::string>> labels;
  std::vector<CompactionRule> rules;
};

class SeriesVisitor {
 public:
  virtual ~SeriesVisitor() = default;

  virtual void on_series(const SeriesHead& /*head*/) {}
  // Before its samples.
  virtual void on_chunk(std::uint64_t /*samples*/, std::uint64_t /*bytes*/) {}
  // Also those that are past the retention.
  virtual void on_sample(std::uint64_t /*time*/, double /*value*/) {}
};

// False if the items are no whole series.
bool read_time_series(ItemCursor items, SeriesVisitor& visitor);

// Nothing if the items do not start as a series does. The samples are not looked at.
std::optional<SeriesHead> read_series_head(ItemCursor items);

// Empty for a number that none has.
std::string_view aggregation_name(std::uint64_t aggregation);

}  // namespace rdbkit
