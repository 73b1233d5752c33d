// Where `convert` and `repair` write: a file, or the folder of an AOF.
#pragma once

#include <optional>

#include <rdbkit/convert.hpp>

#include "convert/aof_folder.hpp"
#include "snapshot/open/snapshot_file.hpp"

namespace rdbkit {

struct OutputChoice {
  OutputFile::Options for_inputs(std::span<const struct stat> inputs) const {
    return {.replace = replace, .inputs = inputs, .warnings = warnings};
  }

  std::string path = "-";
  bool replace = false;
  std::optional<std::string> aof_name;
  Warnings* warnings = &Warnings::unheard();
};

// For output that is binary.
void refuse_terminal(const OutputFile& out);

class Destination {
 public:
  // An AOF is one file if its name ends in .aof or stands for a pipe or a device, and otherwise a folder.
  Destination(const OutputChoice& choice, OutputFormat format, const Release* target,
              std::span<const struct stat> inputs, const SnapshotFile* first_input = nullptr);

  // Throws as the constructor would, before a server is put to work in vain.
  static void check_early(const OutputChoice& choice, OutputFormat format, const Release* target);

  // The `appendfilename` of the server that an AOF is for.
  const std::string& aof_name() const { return aof_name_; }
  // For the release that was written for in the end.
  void warn_if_unusable_by(const Release* release) const;
  bool is_folder() const { return folder_.has_value(); }
  // Null for a folder.
  OutputFile* file() { return file_ ? &*file_ : nullptr; }
  Sink& sink() { return file_ ? *file_ : folder_->base(); }
  // For those that follow the snapshot of an AOF.
  Sink& commands() { return file_ ? *file_ : folder_->increment(); }
  void commit();

 private:
  Warnings& warnings_;
  std::string aof_name_ = "appendonly.aof";
  std::optional<OutputFile> file_;
  std::optional<AofFolder> folder_;
};

}  // namespace rdbkit
