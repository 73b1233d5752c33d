// The folder of an AOF as an output: a base, one increment and their manifest. It appears whole or not at all.
#pragma once

#include <optional>
#include <string>

#include "lib/io/output_file.hpp"

namespace rdbkit {

class AofFolder {
 public:
  // With `replace` it takes the place of a folder, but only of one that has nothing but an AOF in it.
  // A server looks for files whose names start with its `appendfilename`, the stem.
  AofFolder(const std::string& path, const std::string& stem, bool has_base_of_commands,
            const OutputFile::Options& options);
  AofFolder(const AofFolder&) = delete;
  AofFolder& operator=(const AofFolder&) = delete;
  ~AofFolder();

  // A base that stays empty is left out.
  Sink& base() { return *base_; }
  Sink& increment() { return *increment_; }
  void commit();

  // For a signal handler.
  static void remove_unfinished();

 private:
  void check_what_is_there(const OutputFile::Options& options) const;
  void take_owner_of_files() const;

  std::string name_;
  std::string path_;
  std::string temporary_path_;
  std::string base_name_;
  std::string increment_name_;
  std::string manifest_name_;
  bool replace_;
  std::optional<OutputFile> base_;
  std::optional<OutputFile> increment_;
  std::optional<OutputFile> manifest_;
};

}  // namespace rdbkit
