// What `rdbkit convert` does. Link rdbkit::full.
#pragma once

#include <concepts>

#include <rdbkit/error.hpp>
#include <rdbkit/options.hpp>

namespace rdbkit {

// Later releases may add to the end.
enum class OutputFormat { json, jsonl, csv, resp, rdb, payload, aof, sqlite, parquet };

// Which of two keys with the same name is kept.
enum class OnConflict { fail, first, last };

struct ConvertOptions {
  std::optional<OutputFormat> to;               // By default that of the output's name, or for a stream jsonl.
  std::optional<std::string> target;            // By default the release that wrote the input.
  std::map<std::string, std::string> settings;  // --set, as in WriterOptions.
  bool replace = false;                         // --force, as in WriterOptions.
  LossKinds allow_loss;
  OnConflict on_conflict = OnConflict::fail;
  std::optional<std::string> shards;  // A number, or the path of a nodes.conf. The output then has {} in its name.

  // Each of these is for one format.
  std::optional<std::string> aof_name;
  bool no_restore = false;
  bool values = false;
  bool metadata = false;
  bool sort = false;
  bool decode = false;  // For JSON, and tables that have values. Look at ConvertResult::is_whole afterwards.

  InputOptions input;
  FilterOptions filter;
  EditOptions edit;
  RunOptions run;

  bool by_pattern = false;  // For SQLite, and for Parquet, whose output is then a folder.
};

struct ConvertResult {
  struct Shard {
    std::string name;  // Of its file.
    std::vector<SlotRange> slots;
    std::uint64_t keys = 0;
  };

  OutputFormat format = OutputFormat::jsonl;
  std::optional<std::string> target;  // The release that it is for, if it is for one.
  std::uint64_t keys = 0;             // That the output has.
  std::vector<Shard> shards;

  // What the output could not hold, and allow_loss let go.
  std::uint64_t loss_count = 0;
  std::vector<Finding> losses;  // The first 1,000.
  // Also of what allow_loss let go of an input, such as the torn tail of an AOF.
  std::vector<std::string> warnings;
  std::vector<std::string> unmasked_words;  // Those that `mask` kept. If there are very many, the last is "...".
  std::vector<std::string> frequent_masked_words;  // The commonest in names, which an application may need kept.
  // False if `decode` had to leave a value as bytes, and allow_loss does not allow that. The output is written all the
  // same, and `warnings` names the keys.
  bool is_whole = true;
  std::uint64_t suggested_words = 0;    // That `mask_suggest` has written.
  std::uint64_t unreadable_values = 0;  // With binary data of no known format, which masking has made noise of.
  // Set if an AOF with modules' commands was passed on, and not replayed. Only a server can then count its keys, so
  // `keys` is 0 and there is no `target`.
  std::optional<std::uint64_t> passed_on_commands;
};

//   rdbkit::convert("fixture.jsonl", "fixture.rdb", {.target = "redis-6.2", .replace = true});
//
// Several inputs are merged. The output appears whole or not at all, compressed if its name ends in .zst or .gz.
// "-" is standard output. Error is thrown for a wrong option, a damaged input, and a loss that is not allowed.
ConvertResult convert(const std::vector<std::filesystem::path>& inputs, const std::filesystem::path& output,
                      const ConvertOptions& options = {});

template <std::convertible_to<std::filesystem::path> Path>
ConvertResult convert(const Path& input, const std::filesystem::path& output, const ConvertOptions& options = {}) {
  return convert(std::vector<std::filesystem::path>(1, input), output, options);
}

}  // namespace rdbkit
