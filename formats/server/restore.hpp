// Puts data into a running server, and harms nothing there unless it is asked to.
#pragma once

#include "formats/dispatch/conversion.hpp"
#include "formats/server/destination_nodes.hpp"
#include "formats/server/restore_plan.hpp"

namespace rdbkit {

// The options for a URL apply to the destination too.
struct RestoreOptions : DestinationOptions {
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
  // The first is called before the first change. From then on the second is asked often.
  std::function<void()> on_begin = [] {};
  std::function<bool()> must_stop = [] { return false; };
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

[[noreturn]] void fail_as_stopped();
// If MULTI were refused, the commands sent after it would run one by one.
void check_transactions_work(Connection& server);

class SearchSender;

// If a step throws, the report says how far it came.
class Restore {
 public:
  // Finds out what the server can take. That comes first, since to open the inputs may take long.
  Restore(const ServerUrl& url, const RestoreOptions& options, RestoreReport& report);
  ~Restore();

  // Checks and encodes all that is to be sent. It changes nothing yet.
  RestorePlan& prepare(RestoreSource source);
  void send();

  void connect_again(bool with_empty_primaries = false);
  const ServerAbilities& server() const { return server_; }
  DestinationNodes& nodes() { return *nodes_; }

 private:
  void learn_abilities();

  const ServerUrl& url_;
  const RestoreOptions& options_;
  RestoreReport& report_;
  std::unique_ptr<DestinationNodes> nodes_;
  ServerAbilities server_;
  UnixMs clock_lead_ = 0;
  std::unique_ptr<RestorePlan> plan_;
  std::unique_ptr<SearchSender> search_;
};

}  // namespace rdbkit
