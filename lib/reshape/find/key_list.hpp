// Names from a file, one to a line, as `redis-cli --scan` prints them. A name that is no text starts with base64:.
#pragma once

#include <atomic>
#include <functional>
#include <string>
#include <unordered_map>

#include "lib/base/warnings.hpp"

namespace rdbkit {

// Each that is not empty, with its number, which is added to what `take` throws. Returns the name of the file.
std::string for_each_listed_line(const std::string& path,
                                 const std::function<void(std::string, std::uint64_t)>& take);

class KeyList {
 public:
  // "-" is standard input.
  explicit KeyList(const std::string& path);

  // From any thread.
  bool has(std::string_view name);
  // Of the names that has() was never asked for.
  void warn_of_missing(Warnings& warnings) const;

 private:
  struct Entry {
    std::uint64_t line = 0;
    std::atomic<bool> was_met = false;
  };
  struct NameHash : std::hash<std::string_view> {
    using is_transparent = void;
  };

  std::string file_;
  std::unordered_map<std::string, Entry, NameHash, std::equal_to<>> entries_;
};

}  // namespace rdbkit
