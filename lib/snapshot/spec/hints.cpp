#include "lib/snapshot/spec/hints.hpp"

#include "lib/base/display.hpp"
#include "lib/base/numbers.hpp"

namespace rdbkit {

bool is_cached_script(const Record& record) {
  return record.kind == RecordKind::aux && lower_case(record.name) == "lua";
}

bool is_backlen_field(const Record& aux) { return lower_case(aux.name) == "lp-backlen-fixed"; }

std::optional<UnixMs> save_time_in(const Record& aux) {
  const auto seconds = lower_case(aux.name) == "ctime" ? parse_integer<std::uint32_t>(aux.text) : std::nullopt;
  return seconds ? std::optional(UnixMs{*seconds} * 1000) : std::nullopt;
}

}  // namespace rdbkit
