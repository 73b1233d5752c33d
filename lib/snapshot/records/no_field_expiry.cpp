#include "snapshot/records/no_field_expiry.hpp"

namespace rdbkit {

const std::optional<UnixMs> no_field_expiry;

}  // namespace rdbkit
