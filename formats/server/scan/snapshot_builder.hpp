// Makes a snapshot in a temporary file of keys that a server gives one by one. A payload of DUMP becomes a record
// once it has a name and an expiry:
//
//   type value footer      gives      [expiry] type name value
#pragma once

#include "lib/client/server_facts.hpp"
#include "lib/io/digest_join.hpp"
#include "lib/snapshot/spec/field_writer.hpp"

namespace rdbkit {

class SnapshotBuilder {
 public:
  // `started_at` becomes its save time.
  SnapshotBuilder(const ServerFacts& server, UnixMs started_at, JoinMemory memory);

  // Before any key.
  void add_library(std::string_view code);
  // Of the key, its database, name and expiry count. False if the payload is damaged.
  bool add_payload(const Record& key, std::string_view payload);
  // A whole record of that key, in that format.
  void add_record(const Record& key, Format format, Input bytes, std::uint64_t size);

  // Of a key that was added more than once, it has the last.
  File finish();

 private:
  struct Range {
    std::uint64_t start;
    std::uint64_t end;
  };

  void add_aux(std::string_view name, std::string_view text);
  void include(Format format);
  std::uint64_t start_key(const Record& key);
  void end_key(std::uint64_t start);
  void leave_out_repeats();

  File file_ = File::temporary();
  Output out_{file_};
  StringWriter strings_{false};
  std::optional<Format> format_;
  std::optional<std::uint64_t> db_;
  DigestJoin<PlacedDigest> names_;  // Each with its number among the keys.
  Spool ranges_{256 * kib};         // Where each key lies.
  std::uint64_t keys_ = 0;
};

}  // namespace rdbkit
