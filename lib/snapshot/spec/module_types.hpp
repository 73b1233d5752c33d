// The well-known module types. A file has only their nine-character names, which few users have seen.
#pragma once

#include <string>

#include "snapshot/spec/release.hpp"

namespace rdbkit {

// "RedisBloom" for "MBbloom--". Empty for a type that we do not know.
std::string_view product_of(std::string_view module);
// MBbloom-- (RedisBloom)
std::string describe_module(std::string_view module);
// Whether the release is shipped with the module, so that its user may never have loaded one.
bool comes_with(const Release& release, std::string_view module);
// False for a type that is built into other releases, and that no module brings to this one.
bool can_have(const Release& release, std::string_view module);

}  // namespace rdbkit
