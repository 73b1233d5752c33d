// Where `convert` and `repair` write: a file, or the folder of an AOF.
#pragma once

#include <optional>

#include <rdbkit/convert.hpp>

#include "lib/snapshot/open/snapshot_file.hpp"
#include "tools/jobs/aof_folder.hpp"

namespace rdbkit {

struct OutputChoice {
  // An AOF is one file if its name says so or stands for a stream, and otherwise a folder.
  bool is_folder(OutputFormat format) const;
  OutputFile::Options for_inputs(std::span<const struct stat> inputs) const {
    return {.replace = replace, .inputs = inputs, .warnings = warnings};
  }

  std::string path = "-";
  bool replace = false;
  std::optional<std::string> aof_name;
  bool has_given_format = false;  // By --to, and not by its name.
  Warnings* warnings = &Warnings::unheard();
  bool has_base_of_commands = false;  // For a folder.
};

// For output that is binary.
void refuse_terminal(const OutputFile& out);

class Destination {
 public:
  Destination(const OutputChoice& choice, OutputFormat format, const Release* target,
              std::span<const struct stat> inputs, const SnapshotFile* first_input = nullptr);

  // Throws as the constructor would, before a server or a replay is put to work in vain.
  static void check_early(const OutputChoice& choice, OutputFormat format, const Release* target,
                          std::span<const struct stat> inputs);

  // The `appendfilename` of the server that an AOF is for.
  const std::string& aof_name() const { return aof_name_; }
  // Throws if that release would ignore it, and start empty. It may be null. `option` chooses another.
  void check_is_read_by(const Release* release, std::string_view option = "--target") const;
  bool is_folder() const { return folder_.has_value(); }
  // Null for a folder.
  OutputFile* file() { return file_ ? &*file_ : nullptr; }
  Sink& sink() { return file_ ? *file_ : folder_->base(); }
  // For those that follow the snapshot of an AOF.
  Sink& commands() { return file_ ? *file_ : folder_->increment(); }
  void commit();

 private:
  std::string path_;
  bool is_from_folder_;
  std::string aof_name_ = "appendonly.aof";
  std::optional<OutputFile> file_;
  std::optional<AofFolder> folder_;
};

// For `repair` and `exec`, which write a snapshot or an AOF. Throws if the name is that of another format.
OutputFormat snapshot_format_of_name(const std::string& path);
// Throws if the release would not start on a snapshot as its AOF.
void check_starts_on_preamble(const Release& release);

}  // namespace rdbkit
