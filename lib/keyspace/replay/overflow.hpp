// Keys that a partition has no room for, in a temporary file. Memory holds only a table of a fixed size, with the
// start of a chain of records for each hash. The newest record of a chain comes first.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "io/file.hpp"
#include "io/output.hpp"
#include "keyspace/store/key_entry.hpp"

namespace rdbkit {

class Overflow {
 public:
  struct Key {
    std::uint64_t space = 0;  // Tells databases apart.
    std::uint64_t birth = 0;
    std::string name;
    KeyEntry entry;  // Its head and its origin. A live value is not kept.
  };

  explicit Overflow(std::uint64_t table_bytes);

  // The key must not be there.
  void add(const Key& key);
  std::optional<Key> take(std::uint64_t space, std::string_view name);

  // With the place of each key that is there, but without its entry.
  void for_each(const std::function<void(std::uint64_t place, const Key&)>& visit);
  Key read(std::uint64_t place);

 private:
  struct Header;

  Header header_at(std::uint64_t place);
  std::string bytes_at(std::uint64_t place, std::size_t size);

  File file_ = File::temporary();
  Output out_{file_};
  // The place of a chain's first record, plus one, in the low bits. The high bits rule most absent keys out.
  std::vector<std::uint64_t> chains_;
};

}  // namespace rdbkit
