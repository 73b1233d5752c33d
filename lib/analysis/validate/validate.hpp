#pragma once

#include <set>

#include <rdbkit/loss.hpp>
#include <rdbkit/validate.hpp>

#include "lib/analysis/validate/findings.hpp"
#include "lib/snapshot/open/snapshot_file.hpp"
#include "lib/snapshot/records/scan.hpp"
#include "lib/snapshot/spec/release.hpp"

namespace rdbkit {

struct ValidateParams {
  const Release* target = nullptr;
  bool strict = false;
  std::optional<std::uint64_t> databases;  // The server's setting, if it is not the default.
  bool is_for_cluster = false;
  Resources resources;
  bool checks_modules = true;  // If not, the caller has more to add first.
};

struct ValidationReport {
  std::string file;
  std::optional<Format> format;
  std::vector<std::string> wrapping;
  Dialect dialect = Dialect::none;
  std::uint64_t keys = 0;
  bool read_to_end = false;  // False if damage hid where the next record starts.
  bool has_checksum = false;
  // What a server must have loaded for this file.
  std::set<std::string> modules;
  std::set<std::string> metadata_classes;
  bool needs_cluster = false;
  const Release* target = nullptr;
  LossKinds conversion_losses;                     // What the target cannot hold.
  std::uint64_t libraries_for_other_releases = 0;  // Among the errors, those that a conversion can leave out.
  std::optional<ValidateResult::Aof> aof;
  Findings findings;

  bool valid() const { return findings.errors() == 0; }
  // Whether there are errors, and converting the file for the target would mend them all.
  bool conversion_helps() const;
};

// Reports the modules that came with the writer, and that the target lacks.
void check_modules(ValidationReport& report, const Release* writer);

// Damage is a result. Only a failure to read the file, or to write a temporary one, is thrown.
ValidationReport validate(SnapshotFile& file, const ValidateParams& options);

}  // namespace rdbkit
