// A folder of files as an output. It appears whole or not at all.
#pragma once

#include <filesystem>
#include <functional>

#include "lib/io/output_file.hpp"

namespace rdbkit {

class OutputFolder {
 public:
  // With `replace` it takes the place of a folder, but only of one that has nothing but such files.
  struct Contents {
    std::string_view name;  // "an AOF"
    std::function<bool(const std::filesystem::path&)> may_have;
    std::string_view advice_for_file;  // If there is one by the folder's name.
  };

  OutputFolder(const std::string& path, const Contents& contents, const OutputFile::Options& options);
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;
  ~OutputFolder();

  // It must be committed before the folder is.
  std::unique_ptr<OutputFile> create(const std::string& name) const;
  void commit();
  // For a signal handler.
  static void remove_unfinished();

 private:
  void check_what_is_there(const Contents& contents) const;
  void take_owner_of_files() const;

  std::string name_;
  std::vector<struct stat> inputs_;
  OutputFile::Options options_;
  std::string path_;
  std::string temporary_path_;
};

}  // namespace rdbkit
