#pragma once

#include <map>

#include "lib/analysis/repair/parsed_record.hpp"
#include "lib/analysis/repair/survey.hpp"

namespace rdbkit {

// A few damaged bytes can spell a module value, or alter a module's name, and a server refuses a whole file for one
// module that it lacks. So a module that only one key names needs other evidence.
class ModuleCensus {
 public:
  void add(const ParsedRecord& parsed);
  // Leaves out the keys of modules that cannot be real. Unless the file is trusted, it marks the others as doubtful.
  void weigh_lone_keys(Survey& survey, bool is_trusted) const;

 private:
  struct Uses {
    std::uint64_t count = 0;
    std::optional<KeyNote> key;  // The last.
  };

  bool is_misspelling(const std::string& module) const;

  std::map<std::string, Uses> modules_;
};

}  // namespace rdbkit
