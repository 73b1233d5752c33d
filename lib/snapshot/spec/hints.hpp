#pragma once

#include <rdbkit/record.hpp>

namespace rdbkit {

// When the snapshot was saved, if this is the aux field that tells.
std::optional<UnixMs> save_time_in(const Record& aux);

// Which of a snapshot's hints still hold for a new snapshot that is made from it.
struct HintPolicy {
  bool keeps_aux = true;
  // False if the output names its own release.
  bool keeps_version = true;
  // False if keys or parts of them may be left out or added. Counts are then off, and a replica that started from
  // the file with its replication ID and offset would take itself to be in step with its primary.
  bool has_same_data = true;

  // Records that are data are always kept.
  bool keeps(const Record& record) const;
};

}  // namespace rdbkit
