// What `rdbkit validate` does. Link rdbkit::full.
#pragma once

#include <concepts>
#include <set>

#include <rdbkit/error.hpp>
#include <rdbkit/options.hpp>

namespace rdbkit {

struct ValidateResult {
  // Of an input that is an AOF.
  struct Aof {
    std::string read_as;  // A release, such as "redis-7.0".
    std::uint64_t commands = 0;
    std::uint64_t unreplayed_commands = 0;  // The count of keys lacks their effects.
    std::uint64_t failed_commands = 0;
    std::optional<UnixMs> first_time_ms;
    std::optional<UnixMs> last_time_ms;
  };

  // What `validate --json` gives on one line.
  struct File {
    bool valid() const { return error_count == 0; }

    std::string name;  // That of a URL has no password.
    std::optional<std::string> target;
    bool was_checked = true;  // False only under keep_going. The one finding then says why.

    std::uint64_t error_count = 0;
    std::uint64_t warning_count = 0;
    std::vector<Finding> findings;  // The first 1,000 errors and the first 1,000 warnings.
    // Whether convert() for the target would mend all the errors, and whether it would need allow_loss.
    bool conversion_helps = false;
    bool conversion_loses_data = false;
    LossKinds conversion_losses;  // What allow_loss would have to hold.

    std::uint64_t keys = 0;
    bool read_to_end = false;  // False if damage hid where the next record starts.
    bool has_checksum = false;
    std::optional<Format> format;       // Of a snapshot, or of the base of an AOF.
    std::string dialect;                // Such as "KeyDB". Empty for Redis and Valkey.
    std::vector<std::string> wrapping;  // Outermost first, such as "gzip".
    std::optional<Aof> aof;
    bool is_json = false;

    // What a server needs in order to load it.
    std::set<std::string> modules;
    std::set<std::string> metadata_classes;
    bool needs_cluster = false;
  };

  bool valid() const {
    for (const File& file : files) {
      if (!file.valid()) return false;
    }
    return true;
  }

  std::vector<File> files;            // One for each input, and for each snapshot of a folder.
  std::vector<std::string> warnings;  // About the job. Those about a file are among its findings.
  std::string text;                   // The findings and verdicts, as the program prints them.
};

struct ValidateOptions {
  std::optional<std::string> target;  // The release that must load it, such as "valkey-8.0".
  bool strict = false;
  std::optional<std::uint64_t> databases;
  // Whether an input that cannot be read is a result, so that the others are still checked.
  bool keep_going = false;
  // As soon as each has been checked.
  std::function<void(const ValidateResult::File&)> on_file;

  InputOptions input;
  RunOptions run;

  // --set, as in WriterOptions, for the replay of an AOF. Without `databases` above, the setting of that name takes
  // its place, as does "cluster-databases".
  std::map<std::string, std::string> settings;
};

//   const rdbkit::ValidateResult result = rdbkit::validate("dump.rdb", {.target = "valkey-8.0"});
//   if (!result.valid()) std::cerr << result.text;
//
// Damage is a result. Error is thrown for a wrong option, and for an input that cannot be read.
ValidateResult validate(const std::vector<std::filesystem::path>& inputs, const ValidateOptions& options = {});

template <std::convertible_to<std::filesystem::path> Path>
ValidateResult validate(const Path& input, const ValidateOptions& options = {}) {
  return validate(std::vector<std::filesystem::path>(1, input), options);
}

}  // namespace rdbkit
