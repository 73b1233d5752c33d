#include "lib/io/file_access.hpp"

#include <unistd.h>

namespace rdbkit {
namespace {

// What comes through a pipe has no permissions to go by, so it stays private.
mode_t mode_no_wider_than(const struct stat& source, gid_t new_group) {
  if (!S_ISREG(source.st_mode)) return 0600;
  const mode_t others = source.st_mode & 0006;
  // The new file may belong to another group, whose members the source counts among the others.
  return 0600 | others | (source.st_mode & (source.st_gid == new_group ? 0060 : others << 3));
}

}  // namespace

mode_t mode_within(mode_t mode, std::span<const struct stat> sources, gid_t new_group) {
  for (const struct stat& source : sources) mode &= mode_no_wider_than(source, new_group);
  return mode;
}

std::optional<Owner> owner_of_sources(std::span<const struct stat> sources) {
  if (::geteuid() != 0) return std::nullopt;
  std::optional<Owner> owner;
  for (const struct stat& source : sources) {
    if (!S_ISREG(source.st_mode)) continue;
    if (source.st_uid == 0) {
      if ((source.st_mode & S_IROTH) == 0) return std::nullopt;
    } else if (!owner) {
      owner = Owner{source.st_uid, source.st_gid};
    } else if (owner->user != source.st_uid) {
      return std::nullopt;
    }
  }
  return owner;
}

}  // namespace rdbkit
