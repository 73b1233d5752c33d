// The one table of server releases. A release, and not an RDB version, is what a file is written for: Valkey 9.0
// and 9.1 both write version 80, yet cannot read all of each other's listpacks.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include <rdbkit/backlen.hpp>

#include "lib/base/numbers.hpp"
#include "lib/snapshot/spec/format.hpp"

namespace rdbkit {

// Which strings are allocated in one piece with their object, on a 64-bit build.
struct EmbstrLimit {
  enum class Counts { value, key_and_value, all, all_and_long_key_header };

  std::size_t bytes = 0;  // 0 if the release has no embstr.
  Counts counts = Counts::value;

  constexpr bool holds(std::size_t value, std::size_t key, bool expires) const {
    if (counts >= Counts::key_and_value) value += key;
    if (counts >= Counts::all && expires) value += 8;
    if (counts == Counts::all_and_long_key_header && key >= 32) value += 2;
    return bytes > 0 && value <= bytes;
  }
};

// What releases do differently, apart from the types and opcodes of their format. release.cpp says since when.
enum class Feature {
  // Writing
  short_ziplist_integers,  // Of 8 and 24 bits, and within the tag.
  integer_packed_scores,   // Every whole score up to 2^62 is packed as an integer.
  grisu2_scores,           // And not with 17 digits.
  early_plain_nodes,       // A list item larger than a node gets a plain node. Before, it took 1 GiB.
  // Loading
  checks_zipmaps,
  refuses_candidate_functions,  // Those in the form of Redis 7.0's release candidates.
  checks_stream_counters,
  widens_backlens,
  skips_empty_collections,  // Before, it kept such a key, and crashed on it later.
  loads_cached_scripts,
  server_global,   // A second name for `redis` in Lua.
  os_global,       // With os.clock().
  module_engines,  // Modules can bring other languages for functions.
  cluster_databases,
  bundled_modules,      // It is shipped with those that module_types.cpp marks.
  diskless_by_default,  // It sends a snapshot without saving it first.
  aof_preambles,
  aof_folders,  // With a manifest, and with timestamps.

  // Commands
  variadic_hset,
  rank_with_score,
  restore_replaces,
  restore_with_time,   // And not only with a duration. It takes an idle time or a frequency too.
  unchecked_payloads,  // A checksum of 0 in a payload means none.
  relaxed_versions,    // Under `rdb-version-check relaxed` it takes a payload of any version for one of its own.
  set_with_time,
  creates_consumers,
  beta_estimate,            // Of a HyperLogLog, by LogLog-Beta.
  histogram_estimate,       // The same, by Ertl's method.
  merges_sparsely,          // PFMERGE keeps a sparse value so.
  meridian_distances,       // A shorter formula where two longitudes are equal.
  short_coordinates,        // In replies.
  claims_drop_deleted,      // XCLAIM takes an entry that is gone off the pending list.
  eager_consumers,          // A consumer is made even by a command that gets it no entry.
  bounded_entries_read,     // A group cannot be said to have read more than was added.
  tombstones_after_cursor,  // An entry deleted just ahead of a group makes its count of entries read unknown.
  lag_after_trimming,       // A group that is behind the first entry has all of them to read.

  // Memory
  short_string_headers,
  members_as_strings,  // And not as objects.
  tall_skiplists,
  small_structures,  // The dict shrank, and the quicklist's node grew.
  bare_small_lists,
  bare_set_members,
  key_in_entry,
  key_in_object,
  bucket_tables,
  value_in_field,
  member_in_skiplist_node,
  fitted_string_headers,  // A header leaves room for what the allocator adds.
  value_over_pointer,     // An embedded string takes the place of the object's pointer.
  counts_own_bytes,       // Sets, hashes, lists and skiplists have a word for that.
  trees_count_bytes,
  indexes_pending,  // A stream has a tree of the IDs that are pending in any group.
  links_pending,    // In the order of their delivery.
  leafless_id_trees,
};

struct Release {
  std::string_view name;  // redis-7.0
  Format format;          // What it writes. It loads this and the versions that this includes.
  EmbstrLimit embstr;
  BacklenForm backlen = BacklenForm::wide;
  bool stands_in = false;  // For whatever wrote a file of its version. It is no target.
  std::uint64_t features = 0;

  constexpr bool is_valkey() const { return name.starts_with("valkey"); }
  constexpr std::string_view number() const { return name.substr(name.find('-') + 1); }
  std::string_view version_field() const { return is_valkey() ? "valkey-ver" : "redis-ver"; }

  bool has(Feature feature) const { return (features & bit_of(feature)) != 0; }
  bool has(Layout layout) const { return has_version(value_type(layout).since); }
  // One opcode has a meaning for each magic.
  bool has_opcode(std::uint8_t opcode, Format::Magic magic = Format::Magic::redis) const {
    return has_version(opcode_since(opcode, magic));
  }
  bool has_version(unsigned rdb_version) const { return includes(format, rdb_version); }
  bool loads(Format file) const { return has_version(file.version); }
  // Whether it is that release of its family, such as "7.4", or a later one. Empty stands for none.
  bool is_since(std::string_view redis, std::string_view valkey) const;
  // Whether it writes a version that no running server has confirmed.
  bool is_unconfirmed() const {
    return format.version > (format.magic == Format::Magic::redis ? newest_redis : newest_valkey).version;
  }
  ScoreStyle score_style() const {
    return has(Feature::grisu2_scores) ? ScoreStyle::grisu2 : ScoreStyle::seventeen_digits;
  }

  constexpr void set(Feature feature, bool is_present) {
    features = is_present ? features | bit_of(feature) : features & ~bit_of(feature);
  }

 private:
  static constexpr std::uint64_t bit_of(Feature feature) {
    return std::uint64_t{1} << static_cast<unsigned>(feature);
  }
};

inline bool is_version_field(const Record& aux) { return aux.name == "redis-ver" || aux.name == "valkey-ver"; }

// The targets whose versions servers have confirmed, oldest first in each family.
std::span<const Release> releases();
// The same, and then the newest, which are written unasked only where none of those holds the data.
std::span<const Release> writable_releases();
// By a name such as redis-7.0, or by a version as a server prints it. Throws bad_argument, with the list of names.
const Release& release_named(std::string_view name);
const Release* release_if_named(const std::optional<std::string>& name);
// It stands in where an input names none.
const Release& reference_release();
// The release that an aux field redis-ver or valkey-ver names, if it is one that we know.
const Release* release_named_by(const Record& aux);
// The latest that is no newer than a version such as "7.2.4". Null if that is no version, or is older than all.
const Release* release_of_server(bool is_valkey, std::string_view version);

// Of two that load each other's files, the one that came later. Valkey counts as later than the Redis that it forked.
inline const Release& later_of(const Release& left, const Release& right) { return &left < &right ? right : left; }
// The oldest release that writes this format. RDB 1 to 5 get a stand-in that uses only what they all have.
const Release& oldest_writer_of(Format format);
// The same, or for a version newer than we know, the newest stand-in.
const Release& writer_for(Format format);
// Whether the release is shipped with the module, so that its user may never have loaded one.
bool comes_with(const Release& release, std::string_view module);
// False for a type that is built into other releases, and that no module brings to this one.
bool can_have(const Release& release, std::string_view module);
// False if the module that comes with the release, or the newest that is made for it, refuses this version of its
// data. A version that we do not know counts as the newest that we do.
bool loads_module_version(const Release& release, std::string_view module, unsigned version);
// For a copy of a release's row too.
inline bool is_same_release(const Release& release, const Release* other) {
  return other != nullptr && other->name == release.name;
}

}  // namespace rdbkit
