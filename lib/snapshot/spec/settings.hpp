#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include <rdbkit/record.hpp>

namespace rdbkit {

// The server settings that decide how values are stored, with the defaults that all releases share.
struct Settings {
  std::int64_t hash_entries = 512;
  std::int64_t hash_value = 64;
  std::int64_t zset_entries = 128;
  std::int64_t zset_value = 64;
  std::int64_t intset_entries = 512;
  std::int64_t set_entries = 128;
  std::int64_t set_value = 64;
  std::int64_t list_entries = 512;  // These two are for lists before Redis 3.2.
  std::int64_t list_value = 64;
  std::int64_t list_fill = -2;
  std::int64_t list_compress_depth = 0;
  std::int64_t stream_node_bytes = 4096;
  std::int64_t stream_node_entries = 100;
  std::int64_t longest_sparse_hyperloglog = 3000;
  std::int64_t idempotency_window_s = 100;  // These two are what a new stream starts with.
  std::int64_t idempotency_requests = 100;
  std::int64_t longest_argument = 512 << 20;  // proto-max-bulk-len, which bounds commands and not files.
  std::int64_t databases = 16;
  std::int64_t cluster_databases = 1;
  bool compression = true;
  bool checksum = true;
  // What rename-command has done: each new name, and the one that it stands for. Both are in lower case.
  std::vector<std::pair<std::string, std::string>> renamed_commands;

  // What set() has taken, in order, and under the newest name of each setting.
  std::vector<std::pair<std::string, std::string>> given;
  // What set() has been asked for. Stored values then cannot be copied as they are.
  bool sets_thresholds = false;
  bool sets_compression = false;

  // The most elements, and the longest, that a collection may have and stay packed.
  struct Thresholds {
    std::uint64_t entries = 0;
    std::uint64_t value = 0;
  };
  Thresholds thresholds(Type type, bool is_intset) const;
  // Whether a stream's next entry needs a new node. `bytes` is the size of the last one and of the entry's text.
  bool fills_stream_node(std::uint64_t bytes, std::uint64_t entries) const;

  // Takes the server's own names and values, such as hash-max-ziplist-entries and 128. Throws bad_argument.
  void set(std::string_view name, std::string_view value);
  bool is_given(std::string_view newest_name) const;
  static Settings of(const std::map<std::string, std::string>& values);
  // Whether each of these settings can change the data that commands leave, and not only how that is stored.
  static bool all_change_data(const std::map<std::string, std::string>& values);
};

}  // namespace rdbkit
