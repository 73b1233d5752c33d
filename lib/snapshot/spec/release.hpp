// The one table of server releases. A release, and not an RDB version, is what a file is written for: Valkey 9.0
// and 9.1 both write version 80, yet cannot read all of each other's listpacks.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include <rdbkit/backlen.hpp>

#include "base/numbers.hpp"
#include "snapshot/spec/format.hpp"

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

struct Release {
  std::string_view name;  // redis-7.0
  Format format;          // What it writes. It loads this and the versions that this includes.
  EmbstrLimit embstr;
  BacklenForm backlen = BacklenForm::wide;
  // Whether a list item larger than a node gets a plain node. Before, it took 1 GiB.
  bool early_plain_nodes = false;
  // Whether it refuses a stream whose counters disagree with its entries.
  bool checks_stream_counters = false;

  bool is_valkey() const { return name.starts_with("valkey"); }
  std::string_view number() const { return name.substr(name.find('-') + 1); }
  std::string_view version_field() const { return is_valkey() ? "valkey-ver" : "redis-ver"; }
  bool has(unsigned rdb_version) const { return includes(format, rdb_version); }
  bool has(Layout layout) const { return has(value_type(layout).since); }
  bool loads(Format file) const { return has(file.version); }
  ScoreStyle score_style() const { return has(11) ? ScoreStyle::shortest : ScoreStyle::seventeen_digits; }
};

inline bool is_version_field(const Record& aux) { return aux.name == "redis-ver" || aux.name == "valkey-ver"; }

// The releases that can be a target, oldest first in each family.
std::span<const Release> releases();
// The same, and then stand-ins for the newest versions, which are written only where no target holds the data.
std::span<const Release> writable_releases();
// Throws bad_argument, with the list of names.
const Release& release_named(std::string_view name);
// The oldest release that writes this format. RDB 1 to 5 get a stand-in that uses only what they all have.
const Release& oldest_writer_of(Format format);
// The same, or for a version newer than we know, the newest stand-in.
const Release& writer_for(Format format);
}  // namespace rdbkit
