#pragma once

#include <filesystem>
#include <functional>
#include <ostream>
#include <string>
#include <vector>

#include <doctest/doctest.h>
#include <rdbkit/error.hpp>

#include "lib/io/input.hpp"

namespace rdbkit {

// "0c 00ff": spaces are ignored.
std::string from_hex(std::string_view hex);
std::string read_file(const std::filesystem::path& path);
// By its path under testdata/.
std::string read_fixture(const std::string& name);
// Fails the test if nothing is thrown.
Error error_from(const std::function<void()>& action);
// Delivers the bytes a few at a time, as a slow pipe would, so that every read crosses a refill.
Input trickle(std::string bytes, std::size_t step);

class TemporaryFolder {
 public:
  TemporaryFolder();
  ~TemporaryFolder();

  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }
  std::vector<std::string> names() const;

 private:
  std::filesystem::path path_;
};

inline std::ostream& operator<<(std::ostream& out, ErrorCode code) { return out << name_of(code); }

}  // namespace rdbkit
