// The options that validate(), convert() and diff() share. Link rdbkit::full for those three.
//
// A member has the name and the meaning of the program's option: exclude_key is --exclude-key. One that can be
// repeated is a vector or a map. Messages name the options as the program spells them.
// Later releases may add to the end of each struct.
#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <rdbkit/loss.hpp>
#include <rdbkit/record.hpp>

namespace rdbkit {

// An input is a snapshot, JSON, an AOF, a folder or a URL such as redis://localhost. It may be compressed, and "-" is
// standard input.
struct InputOptions {
  bool try_newer = false;

  // For an AOF.
  std::optional<UnixMs> until_ms;
  std::optional<std::uint64_t> until_offset;
  std::string until_offset_file;  // Needed only if several files have commands.
  std::vector<std::string> skip_command;
  bool snapshot_alone = false;  // --snapshot-only, under the name that it has in ReaderOptions.
  std::optional<std::string> written_by;

  // For a URL.
  bool cluster = false;
  std::filesystem::path tls_ca;
  std::filesystem::path tls_cert;
  std::filesystem::path tls_key;
  std::chrono::milliseconds timeout = std::chrono::seconds(60);
  // For a URL that has none, if its server asks for one. The program takes it from REDISCLI_AUTH.
  std::optional<std::string> password;
  bool allow_save = false;
  bool node_only = false;

  bool allow_empty = false;  // For the filters and edits too.

  // For a URL too.
  bool scan = false;
  std::optional<std::uint64_t> rate;  // Keys a second.
  bool from_replicas = false;
  std::string tls_name;
};

// More values of one member keep more keys. More members keep fewer.
struct FilterOptions {
  struct Expiry {
    enum class Kind { none, any, before, after };

    Kind kind = Kind::any;
    UnixMs time_ms = 0;  // For before and after.
  };

  std::vector<std::uint64_t> db;
  std::vector<Type> type;
  std::vector<std::string> key;  // Patterns, as for KEYS.
  std::vector<std::string> exclude_key;
  std::vector<SlotRange> slots;
  std::vector<std::string> key_regex;
  std::vector<std::filesystem::path> keys_from;

  std::vector<std::string> value;
  std::vector<std::string> value_regex;
  std::vector<Expiry> expiry;
  std::vector<std::string> drop_module;
  std::uint64_t min_size = 0;  // In bytes.
  std::optional<std::string> allocator;
  bool drop_expired = false;
  bool no_functions = false;

  std::optional<double> sample;  // In percent.
  std::optional<std::uint64_t> per_pattern;
  std::optional<std::string> seed;  // The program also takes it from RDBKIT_SEED.
  bool with_references = false;
};

// They come after the filters.
struct EditOptions {
  std::map<std::string, std::string> rename_prefix;
  std::map<std::uint64_t, std::uint64_t> map_db;
  bool strip_expiry = false;
  std::optional<std::int64_t> shift_expiry_ms;
  bool shift_expiry_by_age = false;
  std::optional<std::uint64_t> max_elements;
  bool mask = false;
  std::vector<std::string> mask_keep;
  std::vector<std::string> mask_also;
  std::vector<std::filesystem::path> mask_keep_from;
  std::vector<std::string> mask_only;
  std::optional<std::filesystem::path> mask_suggest;  // Without `mask`, convert() writes only this.
};

// The two callbacks may be called from any thread. What they throw ends the job.
struct RunOptions {
  std::optional<unsigned> threads;
  std::optional<std::uint64_t> memory_limit;  // In bytes.

  // How many bytes of an input have been read. It may be read more than once.
  // An empty name means that diff() is about to write, so that a progress bar can make way.
  std::function<void(const std::string& input, std::uint64_t done, std::optional<std::uint64_t> total)> on_progress;
  // Each warning and each loss, as one line that is safe to print on a terminal. The result has them too.
  std::function<void(const std::string& line)> on_message;
};

}  // namespace rdbkit
