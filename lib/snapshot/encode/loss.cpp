#include "lib/snapshot/encode/loss.hpp"

#include <fmt/core.h>

#include "lib/base/display.hpp"
#include "lib/modules/module_types.hpp"
#include "lib/snapshot/contents/content_checks.hpp"
#include "lib/snapshot/contents/function_header.hpp"
#include "lib/snapshot/contents/path_hash.hpp"
#include "lib/snapshot/spec/dialect.hpp"

namespace rdbkit {

namespace {

std::optional<std::string> lost_function(std::string_view source, const Release& release, const Release* writer) {
  const std::string library = "the function library " + in_quotes(parse_function_header(source).name);
  if (!release.has_opcode(opcode::function)) return library;
  const std::optional<std::string_view> global = global_lost_by_library(source, release, writer);
  if (!global) return std::nullopt;
  return fmt::format("{} (it uses the global `{}`{})", library, *global,
                     global == "server" ? ", for which Redis has `redis`" : "");
}

bool holds_module_value(const Record& key, const Release& release) {
  if (is_path_hash(key)) return release.has(Layout::path_hash);
  return release.has(Layout::module) && !is_foreign_type(key.module) && can_have(release, key.module);
}

std::optional<std::string> lost_record(const Record& record, const Release& release, const Release* writer) {
  switch (record.kind) {
    case RecordKind::key:
      if (record.type == Type::stream && !release.has(Layout::stream_1)) return "the stream";
      if (record.type == Type::array && !release.has(Layout::array)) return "the array";
      if (record.type != Type::module || holds_module_value(record, release)) return std::nullopt;
      return fmt::format("the {} value", record.module);
    case RecordKind::function: return lost_function(record.text, release, writer);
    case RecordKind::module_aux:
      if (release.has_opcode(opcode::module_aux)) return std::nullopt;
      return fmt::format("the aux data of module {}", record.module);
    case RecordKind::slot_import:
      if (release.has_opcode(opcode::slot_import, Format::Magic::valkey)) return std::nullopt;
      return "the slot import " + in_quotes(record.name);
    default: return std::nullopt;
  }
}

}  // namespace

std::uint64_t field_expiries_lost(const ValueTraits& traits, const Release& release) {
  if (traits.expiring_fields == 0 || release.has(Layout::hash_expiring_valkey)) return 0;
  return release.has(Layout::hash_expiring) ? traits.fields_expiring_past_48_bits : traits.expiring_fields;
}

bool holds_member_expiries(Type type, const ValueTraits& traits, const Release& release) {
  return type == Type::set && release.has(Layout::set_expiring) && !traits.members_expire_past_48_bits;
}

bool has_element_expiries(Type type, const Release& release) {
  if (type == Type::hash) return release.has(Layout::hash_expiring) || release.has(Layout::hash_expiring_valkey);
  return type == Type::set && release.has(Layout::set_expiring);
}

std::optional<std::string_view> global_lost_by_library(std::string_view source, const Release& release,
                                                       const Release* writer) {
  const std::optional<std::string_view> global = global_that_library_lacks(source, release);
  if (global && writer != nullptr && global == global_that_library_lacks(source, *writer)) return std::nullopt;
  return global;
}

LossKind loss_kind_of(const Record& record) {
  if (record.kind == RecordKind::function) return LossKind::functions;
  if (record.kind == RecordKind::aux) return LossKind::cached_scripts;
  if (record.kind == RecordKind::slot_import) return LossKind::slot_imports;
  if (record.type == Type::stream) return LossKind::streams;
  if (record.type == Type::array) return LossKind::arrays;
  return LossKind::module_data;
}

std::optional<LostPart> whole_loss(const Record& record, const Release& release, const Release* writer) {
  std::optional<std::string> what = lost_record(record, release, writer);
  if (!what) return std::nullopt;
  return LostPart{loss_kind_of(record), std::move(*what)};
}

LostParts partial_losses(const Record& record, const ValueTraits& traits, const Release& release) {
  LostParts losses;
  if (!record.metadata.empty() && !release.has_opcode(opcode::key_metadata)) losses.push_back(lost_key_metadata());
  if (const std::uint64_t expiries = field_expiries_lost(traits, release); expiries > 0)
    losses.push_back(lost_expiries(expiries, "field"));
  if (traits.expiring_members > 0 && !holds_member_expiries(record.type, traits, release))
    losses.push_back(lost_expiries(traits.expiring_members, "member"));
  if (record.no_evict && !release.has_opcode(opcode::no_evict)) losses.push_back(lost_no_evict_flag());
  if (record.memcached_flags) losses.push_back(lost_memcached_flags());
  if (traits.unowned_pending > 0 && !release.has(Layout::stream_5))
    losses.push_back({LossKind::stream_state, counted(traits.unowned_pending, "unowned pending entry")});
  if (traits.has_idempotency && !release.has(Layout::stream_4))
    losses.push_back({LossKind::stream_state, "the stream's idempotency state"});
  return losses;
}

LostPart lost_expiries(std::uint64_t count, std::string_view noun) {
  return {LossKind::field_expiries, "the expiry of " + counted(count, noun)};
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
                        (refuses_module_version(release, record) && !is_same_release(release, newest_writer_)) ||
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
