#include "snapshot/encode/loss.hpp"

#include <fmt/core.h>

#include "base/display.hpp"
#include "snapshot/contents/content_checks.hpp"
#include "snapshot/contents/function_header.hpp"
#include "snapshot/contents/path_hash.hpp"
#include "snapshot/spec/dialect.hpp"

namespace rdbkit {

namespace {

std::optional<std::string> function_loss(std::string_view source, const Release& release) {
  const std::string library = "the function library " + in_quotes(parse_function_header(source).name);
  if (!release.has_opcode(opcode::function)) return library;
  if (release.has(Feature::server_global) || !needs_server_global(source)) return std::nullopt;
  return library + " (it uses Valkey's global `server`, for which Redis has `redis`)";
}

}  // namespace

std::uint64_t field_expiries_lost(const ValueTraits& traits, const Release& release) {
  if (traits.expiring_fields == 0 || release.has(Layout::hash_expiring_valkey)) return 0;
  return release.has(Layout::hash_expiring) ? traits.fields_expiring_past_48_bits : traits.expiring_fields;
}

bool holds_member_expiries(Type type, const ValueTraits& traits, const Release& release) {
  return type == Type::set && release.has(Layout::set_expiring) && !traits.members_expire_past_48_bits;
}

std::optional<std::string> whole_loss(const Record& record, const Release& release) {
  switch (record.kind) {
    case RecordKind::key:
      if (record.type == Type::stream && !release.has(Layout::stream_1)) return "the stream";
      if (record.type == Type::array && !release.has(Layout::array)) return "the array";
      if (is_path_hash(record) && release.has(Layout::path_hash)) return std::nullopt;
      if (record.type == Type::module && (!release.has(Layout::module) || is_foreign_type(record.module))) {
        return fmt::format("the {} value", record.module);
      }
      return std::nullopt;
    case RecordKind::function: return function_loss(record.text, release);
    case RecordKind::module_aux:
      if (release.has_opcode(opcode::module_aux)) return std::nullopt;
      return fmt::format("the aux data of module {}", record.module);
    case RecordKind::slot_import:
      if (release.has_opcode(opcode::slot_import, Format::Magic::valkey)) return std::nullopt;
      return "the slot import " + in_quotes(record.name);
    default: return std::nullopt;
  }
}

std::vector<std::string> partial_losses(const Record& record, const ValueTraits& traits, const Release& release) {
  std::vector<std::string> losses;
  if (!record.metadata.empty() && !release.has_opcode(opcode::key_metadata)) {
    losses.emplace_back("the key's module metadata");
  }
  if (const std::uint64_t expiries = field_expiries_lost(traits, release); expiries > 0) {
    losses.push_back(std::string(element_expiry_loss) + counted(expiries, "field"));
  }
  if (traits.expiring_members > 0 && !holds_member_expiries(record.type, traits, release)) {
    losses.push_back(std::string(element_expiry_loss) + counted(traits.expiring_members, "member"));
  }
  if (record.no_evict && !release.has_opcode(opcode::no_evict)) losses.emplace_back("the key's no-evict flag");
  if (record.memcached_flags) losses.emplace_back("the key's memcached flags");
  if (traits.unowned_pending > 0 && !release.has(Layout::stream_5)) {
    losses.push_back(counted(traits.unowned_pending, "unowned pending entry"));
  }
  if (traits.has_idempotency && !release.has(Layout::stream_4))
    losses.emplace_back("the stream's idempotency state");
  return losses;
}

void Holders::narrow(const Record& record, const ValueTraits& traits) {
  const bool is_packed_set = record.type == Type::set && record.encoding == Encoding::listpack;
  const bool is_ordinary = record.kind == RecordKind::key && !has_attachments(record) &&
                           traits.expiring_members == 0 && record.type <= Type::hash && !is_packed_set &&
                           traits.expiring_fields == 0;
  if (is_ordinary || record.kind == RecordKind::other_hint) return;
  for (std::size_t index = 0; index < writable_releases().size(); ++index) {
    const Release& release = writable_releases()[index];
    if (ruled_out_[index]) continue;
    ruled_out_[index] = (is_packed_set && !release.has(Layout::set_listpack)) ||
                        (traits.has_active_times && !release.has(Layout::stream_3)) ||
                        whole_loss(record, release) || !partial_losses(record, traits, release).empty();
  }
}

void Holders::narrow(Format format) {
  for (std::size_t index = 0; index < writable_releases().size(); ++index) {
    if (!writable_releases()[index].loads(format)) ruled_out_[index] = true;
  }
}

Holders::Holders(const Release* newest_writer) : newest_writer_(newest_writer) {
  narrow(newest_writer != nullptr ? newest_writer->format : reference_release().format);
}

const Release& Holders::oldest() const {
  for (std::size_t index = 0; newest_writer_ != nullptr && index < writable_releases().size(); ++index) {
    const Release& release = writable_releases()[index];
    const bool is_of_its_kind = release.is_unconfirmed() == newest_writer_->is_unconfirmed();
    if (!ruled_out_[index] && is_of_its_kind && &later_of(release, *newest_writer_) == &release) return release;
  }
  for (std::size_t index = 0; index < writable_releases().size(); ++index) {
    if (!ruled_out_[index]) return writable_releases()[index];
  }
  return oldest_writer_of(newest_redis);
}

}  // namespace rdbkit
