// All that a restore will send, checked and encoded beforehand. It lies in a spool, as items of this form:
//
//   head  name  body
#pragma once

#include <set>

#include "formats/dispatch/conversion.hpp"
#include "formats/resp/search_commands.hpp"
#include "lib/io/spool.hpp"

namespace rdbkit {

// A server does nothing else while it runs a command, and takes some milliseconds for this much.
constexpr std::uint64_t largest_gentle_piece = 512 * kib;

// What the server can take.
struct ServerAbilities {
  std::string_view delete_command() const { return has_unlink ? "UNLINK" : "DEL"; }

  Release release;
  Settings settings;
  bool has_restore = true;
  bool takes_pieces = true;  // The user may run the commands that build a value.
  bool has_unlink = false;
  std::uint64_t largest_piece = largest_gentle_piece;
  bool may_fill = false;    // It has a maxmemory, which we are to stay within.
  Settings packing_limits;  // They decide how much memory a key takes there.
};

struct RestoreItem {
  // What the body is.
  enum class Form : std::uint8_t {
    payload,      // For RESTORE.
    string,       // For SET.
    transaction,  // Commands that build the value under its staging name. They are few, and none can fail.
    steps,        // Any other such commands.
    library,
    script,
  };
  enum class Usage : std::uint8_t { unknown, idle_seconds, frequency };
  struct Head {
    std::uint64_t db = 0;
    UnixMs expires_at_ms = 0;
    UnixMs gone_at_ms = INT64_MAX;   // By that expiry, or by those of all its fields.
    std::uint64_t memory_bytes = 0;  // An estimate, made only for a server that may fill.
    std::uint64_t body_size = 0;
    std::int64_t usage = 0;  // The idle time or the counter by which the server chooses what to evict.
    std::uint32_t name_size = 0;
    Form form = Form::payload;
    bool expires = false;
    Usage usage_kind = Usage::unknown;
    bool may_have_field_expiries = false;
  };

  // Leaves the input at the body.
  void read_from(Input& plan);
  bool is_key() const { return head.form < Form::library; }

  Head head;
  std::string name;
};

// What can be made of it is known only once the server has been asked.
struct PlannedSearchData {
  std::unique_ptr<SearchData> data;
  Place place;
};

struct RestorePlan {
  // Throws for any damage, and for a loss that is not allowed. It goes by the options' filter and resources.
  RestorePlan(std::span<DataFile* const> inputs, const ConvertParams& params, const ServerAbilities& server);

  void for_each_item(const std::function<void(const RestoreItem&, Input& body)>& visit);

  Spool items{8 * mib};
  std::vector<PlannedSearchData> search_data;
  bool lacks_search_data = false;  // Since keys were chosen.
  std::set<std::uint64_t> databases;
  bool has_transactions = false;
  bool has_code = false;
  std::uint64_t expired_keys = 0;
  std::uint64_t left_out_libraries = 0;
};

}  // namespace rdbkit
