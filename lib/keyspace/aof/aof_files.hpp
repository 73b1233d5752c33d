// The files of an AOF, in the order in which a server loads them. All are opened at once, since a server that is
// running may delete them.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "lib/keyspace/aof/frame_reader.hpp"
#include "lib/snapshot/open/snapshot_file.hpp"

namespace rdbkit {

class AofFiles {
 public:
  enum class Purpose {
    load,    // A damaged snapshot is thrown.
    check,   // The commands after it are searched for.
    repair,  // The same, and a compressed file is taken as far as it unpacks.
  };

  // It reads through the snapshot, to find its end. The input must outlive this.
  AofFiles(SnapshotFile& input, Purpose purpose);
  AofFiles(const AofFiles&) = delete;
  AofFiles& operator=(const AofFiles&) = delete;

  const std::string& name() const { return input_.given_name(); }
  const std::optional<Manifest>& manifest() const { return input_.manifest(); }

  // What the commands start from. Null if the AOF is all commands.
  SnapshotFile* snapshot() const { return snapshot_; }
  // For one that has been repaired. It must outlive this.
  void set_snapshot(SnapshotFile* snapshot) { snapshot_ = snapshot; }
  // When it was saved, if it says.
  std::optional<UnixMs> snapshot_time() const { return snapshot_time_; }

  // The first is the base, even if it has no commands, or there is none.
  const std::vector<CommandFile>& command_files() const { return command_files_; }
  std::uint64_t command_bytes() const;
  // Where compressed files end early. Only for a repair.
  const std::vector<InputError>& wrapper_damage() const { return wrapper_damage_; }

 private:
  void make_rereadable(InputFile& file);
  void open_base();
  std::uint64_t find_end_of_snapshot(const CommandFile& base);
  void add_increment(const std::string& path);

  SnapshotFile& input_;
  Purpose purpose_;
  SnapshotFile* snapshot_ = nullptr;
  std::optional<UnixMs> snapshot_time_;
  std::vector<std::unique_ptr<InputFile>> increments_;
  std::vector<CommandFile> command_files_;
  std::vector<InputError> wrapper_damage_;
};

}  // namespace rdbkit
