// A key that takes several commands is built under another name, and then renamed. That name starts with the key's,
// so that it is within the same permissions, and in a cluster it is in the same slot.
#pragma once

#include <string>
#include <string_view>

namespace rdbkit {

std::string staging_name(std::string_view key, bool is_for_cluster);

}  // namespace rdbkit
