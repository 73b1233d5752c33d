// Whom an output belongs to, and who may read it. Snapshots hold secrets, and a server must be able to read its own.
#pragma once

#include <optional>
#include <span>

#include <sys/stat.h>

namespace rdbkit {

struct Owner {
  uid_t user;
  gid_t group;
};

// `mode` without what would let anyone read or write who may not in one of the sources.
mode_t mode_within(mode_t mode, std::span<const struct stat> sources, gid_t new_group);

// For a new file that root makes: the one user whose files it is made of, if that user may read all of them.
std::optional<Owner> owner_of_sources(std::span<const struct stat> sources);

}  // namespace rdbkit
