#include "tools/jobs/aof_folder.hpp"

#include <filesystem>

#include "lib/base/display.hpp"
#include "lib/snapshot/open/manifest.hpp"

namespace rdbkit {
namespace {

std::string manifest_line(const std::string& name, char type) {
  std::string word;
  append_quoted(word, name, SIZE_MAX);
  const bool is_plain = word.size() == name.size() + 2 && name.find_first_of(" '") == std::string::npos;
  return fmt::format("file {} seq 1 type {}\n", is_plain ? name : word, type);
}

bool is_part_of_aof_folder(const std::filesystem::path& path) {
  const std::string name = path.filename();
  return is_manifest_name(name) || is_aof_part_name(name) || aof_folder_of(path);
}

}  // namespace

AofFolder::AofFolder(const std::string& path, const std::string& stem, bool has_base_of_commands,
                     const OutputFile::Options& options)
    : folder_(path, {"an AOF", is_part_of_aof_folder, "for one file, end the name in .aof"}, options),
      base_name_(stem + (has_base_of_commands ? ".1.base.aof" : ".1.base.rdb")),
      increment_name_(stem + ".1.incr.aof"),
      base_(folder_.create(base_name_)),
      increment_(folder_.create(increment_name_)),
      manifest_(folder_.create(stem + ".manifest")) {}

void AofFolder::commit() {
  if (base_->size() > 0) {
    manifest_->write(manifest_line(base_name_, 'b'));
    base_->commit();
  }
  manifest_->write(manifest_line(increment_name_, 'i'));
  increment_->commit();
  manifest_->commit();
  folder_.commit();
}

}  // namespace rdbkit
