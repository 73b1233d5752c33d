// The folder of an AOF as an output: a base, one increment and their manifest.
#pragma once

#include "lib/io/output_folder.hpp"

namespace rdbkit {

class AofFolder {
 public:
  // A server looks for files whose names start with its `appendfilename`, the stem.
  AofFolder(const std::string& path, const std::string& stem, bool has_base_of_commands,
            const OutputFile::Options& options);

  // A base that stays empty is left out.
  Sink& base() { return *base_; }
  Sink& increment() { return *increment_; }
  void commit();

 private:
  OutputFolder folder_;
  std::string base_name_;
  std::string increment_name_;
  std::unique_ptr<OutputFile> base_;
  std::unique_ptr<OutputFile> increment_;
  std::unique_ptr<OutputFile> manifest_;
};

}  // namespace rdbkit
