// Puts data into a running server, and harms nothing there unless it is asked to.
#pragma once

#include "formats/dispatch/conversion.hpp"
#include "lib/client/channel.hpp"

namespace rdbkit {

struct RestoreOptions {
  InputOptions client;  // Those for a URL apply to the destination too.
  // These two override the server's.
  const Release* target = nullptr;
  Settings settings;
  bool replaces = false;
  bool with_functions = false;  // Without it, a library that the server has is neither replaced nor missed.
  bool is_dry_run = false;
  bool avoids_restore = false;
  bool allows_eviction = false;

  // With what was refused, such as `key "a" (db 0)`, and the server's words.
  std::function<void(const std::string& what, const std::string& why)> on_refusal;
  ProgressCallback progress;
};

struct RestoreCounts {
  std::uint64_t restored = 0;
  std::uint64_t existing = 0;
  std::uint64_t failed = 0;
};

struct RestoreReport {
  bool is_complete(const RestoreOptions& options) const {
    return keys.existing + keys.failed + libraries.failed + indexes.failed + dictionaries.failed == 0 &&
           (libraries.existing == 0 || !options.with_functions);
  }

  const Release* release = nullptr;
  bool uses_restore = false;
  bool knows_size_limits = false;
  bool has_begun = false;  // All checks have passed.
  RestoreCounts keys;
  RestoreCounts libraries;
  RestoreCounts indexes;
  RestoreCounts dictionaries;
  std::uint64_t expired_keys = 0;
  std::uint64_t unanswered_keys = 0;  // Sent, with no reply yet.
  std::uint64_t keys_to_replace = 0;  // Known only in a dry run.
  std::vector<std::string> first_existing_keys;
  std::vector<std::string> first_existing_indexes;
  std::uint64_t left_out_libraries = 0;
  bool lacks_search_data = false;  // Since keys were chosen.
};

struct RestoreSource {
  std::vector<DataFile*> inputs;
  ConvertParams data;                     // The filter, the edits, the resources and the consent to losses count.
  std::function<void()> check_when_read;  // Before anything is sent.
};

// It is called once the server has been found fit, since it may take long.
using OpenInputs = std::function<RestoreSource()>;

// If it throws, the report says how far it came.
void restore(const OpenInputs& open_inputs, const ServerUrl& url, const RestoreOptions& options,
             RestoreReport& report);

}  // namespace rdbkit
