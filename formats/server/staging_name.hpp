// A key that takes several commands is built under another name, and then renamed. That name starts with the key's,
// so that it is within the same permissions. It is in the same slot, also on a server that does not look like a
// cluster: a sharded service may do so.
#pragma once

#include <string>
#include <string_view>

namespace rdbkit {

std::string staging_name(std::string_view key);

}  // namespace rdbkit
