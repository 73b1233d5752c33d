#include "snapshot/spec/hints.hpp"

#include "base/display.hpp"
#include "base/numbers.hpp"
#include "snapshot/spec/cluster.hpp"
#include "snapshot/spec/release.hpp"

namespace rdbkit {

std::optional<UnixMs> save_time_in(const Record& aux) {
  const auto seconds = lower_case(aux.name) == "ctime" ? parse_integer<std::uint32_t>(aux.text) : std::nullopt;
  return seconds ? std::optional(UnixMs{*seconds} * 1000) : std::nullopt;
}

bool HintPolicy::keeps(const Record& record) const {
  if (record.kind == RecordKind::size_hint || record.kind == RecordKind::slot_hint) return has_same_data;
  if (record.kind != RecordKind::aux) return true;
  if (record.name == "shard-count" || record.name == "shard-id") return false;  // The output is no part of a set.
  if (is_slot_info(record) || lower_case(record.name).starts_with("repl-")) return keeps_aux && has_same_data;
  return keeps_aux && (keeps_version || !is_version_field(record));
}

}  // namespace rdbkit
