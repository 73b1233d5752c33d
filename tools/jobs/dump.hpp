#pragma once

#include "formats/text/dump.hpp"
#include "tools/jobs/inputs.hpp"

namespace rdbkit {

struct DumpRequest : InputRequest {
  std::string output = "-";
  DumpOptions view;

  // In place of the keys: their bytes, or the commands of an AOF.
  bool layout = false;
  std::optional<std::uint64_t> at;
  bool commands = false;
  std::vector<std::string> command;
  bool json = false;
};

struct DumpResult {
  bool is_whole = true;  // Whether all could be read, searched and decoded, or was left out with consent.
  MaskedWords masked_words;
};

DumpResult run_dump(DumpRequest request);

}  // namespace rdbkit
