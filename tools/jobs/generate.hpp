#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace rdbkit {

struct GenerateRequest {
  std::optional<std::string> target;
  std::string folder;
  bool replace = false;
};

struct GenerateResult {
  std::string target;
  std::uint64_t sound_files = 0;
  std::uint64_t damaged_files = 0;
};

GenerateResult run_generate(const GenerateRequest& request);

}  // namespace rdbkit
