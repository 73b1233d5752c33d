#include "snapshot/loss.hpp"

#include <fmt/core.h>

#include "base/display.hpp"
#include "snapshot/function_header.hpp"

namespace rdbkit {

std::optional<std::string> whole_loss(const Record& record, const Release& release) {
  const auto has_opcode = [&](std::uint8_t opcode, Format::Magic magic = Format::Magic::redis) {
    return release.has(opcode_since(opcode, magic));
  };
  switch (record.kind) {
    case RecordKind::key:
      if (record.type == Type::stream && !release.has(Layout::stream_1)) return "the stream";
      if (record.type == Type::array && !release.has(Layout::array)) return "the array";
      if (record.type == Type::module && !release.has(Layout::module)) {
        return fmt::format("the {} value", record.module);
      }
      return std::nullopt;
    case RecordKind::function:
      if (has_opcode(opcode::function)) return std::nullopt;
      return "the function library " + quoted(parse_function_header(record.text).name);
    case RecordKind::module_aux:
      if (has_opcode(opcode::module_aux)) return std::nullopt;
      return fmt::format("the aux data of module {}", record.module);
    case RecordKind::slot_import:
      if (has_opcode(opcode::slot_import, Format::Magic::valkey)) return std::nullopt;
      return "the slot import " + quoted(record.name);
    default: return std::nullopt;
  }
}

std::vector<std::string> partial_losses(const Record& record, const ValueTraits& traits, const Release& release) {
  std::vector<std::string> losses;
  if (!record.metadata.empty() && !release.has(opcode_since(opcode::key_metadata, Format::Magic::redis))) {
    losses.emplace_back("the key's module metadata");
  }
  const std::uint64_t expiries = release.has(Layout::hash_expiring_valkey) ? 0
                                 : release.has(Layout::hash_expiring)      ? traits.fields_expiring_past_48_bits
                                                                           : traits.expiring_fields;
  if (expiries > 0) losses.push_back("the expiry of " + counted(expiries, "field"));
  if (traits.unowned_pending > 0 && !release.has(Layout::stream_5)) {
    losses.push_back(counted(traits.unowned_pending, "unowned pending entry"));
  }
  if (traits.has_idempotency && !release.has(Layout::stream_4))
    losses.emplace_back("the stream's idempotency state");
  return losses;
}

const Release& oldest_release_for(const Record& record, const ValueTraits& traits) {
  const unsigned least = traits.has_active_times ? value_type(Layout::stream_3).since : 10;
  for (const Release& release : releases()) {
    if (release.has(least) && !whole_loss(record, release) && partial_losses(record, traits, release).empty()) {
      return release;
    }
  }
  return oldest_writer_of(newest_redis);
}

}  // namespace rdbkit
