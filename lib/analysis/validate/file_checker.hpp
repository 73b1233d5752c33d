#pragma once

#include <bitset>
#include <set>

#include "lib/analysis/validate/validate.hpp"
#include "lib/analysis/validate/value_checker.hpp"

namespace rdbkit {

// The checks that need the records of a file in order: hints against what follows them, distinct library names, and
// tags against the header and the target.
class FileChecker {
 public:
  struct KeyCount {
    std::uint64_t keys = 0;
    std::uint64_t expiring = 0;
  };

  // `writer` is null if it is not known.
  FileChecker(ValidationReport& report, const ValidateParams& options, const Release& loader, const Release* writer)
      : report_(report), options_(options), loader_(loader), writer_(writer), scripts_(loader) {}

  void count_keys(KeyCount count);
  // Any record but a key. Its views may have expired, except its name and its text.
  void check(const Record& record);
  void check(const ValueChecker::NewTag& tag);

 private:
  // A hint, and the keys seen since.
  struct HintTally {
    Record hint;
    KeyCount seen;
  };

  void check_script(const Record& record);
  void compare(std::optional<HintTally>& tally);
  void report(Severity severity, ErrorCode code, std::uint64_t offset, std::string message);

  ValidationReport& report_;
  const ValidateParams& options_;
  std::optional<HintTally> db_tally_;
  std::optional<HintTally> slot_tally_;
  const Release& loader_;
  const Release* writer_;
  ScriptLoader scripts_;
  std::bitset<256> tags_seen_;
};

}  // namespace rdbkit
