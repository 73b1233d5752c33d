// Keys that a partition has no room for, in a temporary file.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "lib/io/file.hpp"
#include "lib/io/output.hpp"
#include "lib/keyspace/replay/database_map.hpp"
#include "lib/keyspace/replay/place_index.hpp"
#include "lib/keyspace/store/key_entry.hpp"

namespace rdbkit {

class Overflow {
 public:
  struct Key {
    DatabaseId database;
    std::uint64_t birth = 0;
    std::uint64_t returns = 0;  // How often it has been taken back.
    std::string name;
    KeyEntry entry;  // A live value is kept only if it has changed.
  };

  Overflow(std::uint64_t index_bytes, EncodingRules rules);

  // In place of any key of this name that has been flushed.
  void add(const Key& key);
  std::optional<Key> take(DatabaseId database, std::string_view name);

  // With the place of each key, but without its entry.
  void for_each(const std::function<void(std::uint64_t place, const Key&)>& visit);
  Key read(std::uint64_t place);

 private:
  struct Header;

  Header header_at(std::uint64_t place);
  Key read(std::uint64_t place, const Header& header);
  std::string bytes_at(std::uint64_t place, std::size_t size);
  std::string read_file(std::uint64_t place, std::size_t size);

  EncodingRules rules_;
  File file_ = File::temporary();
  Output out_{file_};
  PlaceIndex index_;
  // The bytes around the last short read, which usually hold the rest of its record.
  std::string window_;
  std::uint64_t window_start_ = 0;
};

}  // namespace rdbkit
