#include "formats/resp/patch_writer.hpp"

#include <utility>

#include "formats/resp/list_patch.hpp"
#include "lib/analysis/diff/digest_pass.hpp"
#include "lib/base/display.hpp"
#include "lib/snapshot/open/aof.hpp"

namespace rdbkit {

namespace {

using namespace std::string_view_literals;

// An expiry that is ignored, or is within the tolerance, stays as it was.
std::optional<UnixMs> expiry_to_set(const Difference& difference) {
  return (difference.before && !difference.expiry_differs ? difference.before : difference.after)->expires_at_ms;
}

}  // namespace

PatchWriter::PatchWriter(Output& out, FilteredData& after, const CommandOptions& options, LossGate& gate,
                         LoadCheck& check)
    : out_(out),
      after_(after),
      release_(command_release(options.release)),
      limit_{static_cast<std::uint64_t>(options.settings.longest_argument)},
      whole_(out, options),
      batch_(out),
      losses_(gate),
      check_(check) {}

void PatchWriter::on_difference(const Difference& difference, Details& details) {
  if (!std::exchange(has_mark_, true)) out_.write(patch_mark);
  if (difference.kind == RecordKind::key && db_ != difference.db) {
    db_ = difference.db;
    check_.check_database(difference.db, {.db = difference.db, .key = difference.name});
    out_.write(resp_select(difference.db));
  }
  if (difference.kind == RecordKind::module_aux && difference.after) {
    add_aux_data(difference);
  } else if (difference.kind == RecordKind::function) {
    if (difference.before) remove(difference);
    if (difference.after) libraries_to_load_.push_back(difference);
  } else if (!difference.after) {
    remove(difference);
  } else if (!change_in_place(difference, details)) {
    write_whole(difference);
  }
  losses_.commit();
}

// No library is loaded until all that change are gone, since a function may have moved from one to another.
void PatchWriter::finish() {
  for (const Difference& library : std::exchange(libraries_to_load_, {})) write_whole(library);
  losses_.commit();
}

void PatchWriter::remove(const Difference& difference) {
  const std::string_view name = difference.name;
  if (difference.kind == RecordKind::key) return write_resp_command(out_, {"DEL"sv, name});
  if (difference.kind != RecordKind::function)
    return losses_.add({{loss_kind_of({.kind = difference.kind}), "the removal of " + in_quotes(name)}},
                       Place{.file = after_.name()});
  if (release_.has_opcode(opcode::function)) write_resp_command(out_, {"FUNCTION"sv, "DELETE"sv, name});
}

// Commands can make search indexes, which are in database 0, but a patch never drops or alters one.
void PatchWriter::add_aux_data(const Difference& difference) {
  if (difference.before) {
    return losses_.add({{LossKind::module_data, "the change to the aux data of module " + difference.name}},
                       Place{.file = after_.name()});
  }
  if (std::exchange(db_, 0) != 0) out_.write(resp_select(0));
  write_whole(difference);
}

void PatchWriter::write_whole(const Difference& difference) {
  RecordReader& reader = after_.read_record_at(difference.after->offset);
  Record record = go_to_record(reader);
  record.expires_at_ms = expiry_to_set(difference);
  LostParts losses = whole_.write(record, reader, checks_.start(record, reader));
  checks_.finish(reader);
  checks_.commit();
  if (!losses.empty())
    losses_.add(std::move(losses),
                Place{after_.name(), difference.after->offset, std::nullopt, difference.db, reader.place().key});
}

bool PatchWriter::change_in_place(const Difference& difference, Details& details) {
  if (difference.kind != RecordKind::key || !difference.before || difference.type_differs ||
      difference.contents.metadata) {
    return false;
  }
  // A key with an expiry may be gone from the server by now. That is harmless only if it is to be gone anyway.
  const std::optional<UnixMs> old_expiry = difference.before->expires_at_ms;
  const std::optional<UnixMs> expiry = expiry_to_set(difference);
  if (old_expiry && (!expiry || *expiry > *old_expiry)) return false;

  const Type type = difference.after->type;
  if (type == Type::set || type == Type::zset || type == Type::hash) {
    bool holds_all = true;
    details.for_each([&](const Detail& detail) {
      if (!limit_.fits((detail.after ? detail.after : detail.before)->bytes())) holds_all = false;
      if (!detail.after) return;
      const auto new_expiry = parse_integer<UnixMs>(detail.after->find(Attribute::expires_at_ms).value_or(""));
      if (type == Type::hash) {
        if (new_expiry && !commands_hold_field_expiry(*new_expiry, release_)) holds_all = false;
      } else if (new_expiry || (detail.before && detail.before->find(Attribute::expires_at_ms))) {
        holds_all = false;  // No command that we know sets or clears the expiry of a member.
      }
    });
    if (!holds_all) return false;  // Writing the key whole finds another way, or reports the loss.
    change_members(difference, details);
  } else if (difference.contents.value &&
             (type != Type::list || old_expiry || !patch_list(difference.name, details, limit_, batch_, out_))) {
    return false;
  }
  if (expiry) write_resp_command(out_, {"PEXPIREAT"sv, std::string_view(difference.name), Element(*expiry)});
  return true;
}

void PatchWriter::change_members(const Difference& difference, Details& details) {
  const std::string_view key = difference.name;
  const Type type = difference.after->type;
  const auto name_in = [](const Attributes& attributes) { return attributes.find(Attribute::name).value_or(""); };

  batch_.start(type == Type::set ? "SADD" : type == Type::zset ? "ZADD" : hash_set_command(release_), key);
  details.for_each([&](const Detail& detail) {
    if (!detail.after) return;
    const std::string_view name = name_in(*detail.after);
    if (type == Type::set) batch_.add({name});
    if (type == Type::zset) batch_.add({detail.after->find(Attribute::score).value_or(""), name});
    if (type == Type::hash) batch_.add({name, detail.after->find(Attribute::value).value_or("")});
  });
  batch_.flush();

  // Setting a field has cleared its expiry.
  batch_.start(type == Type::set ? "SREM" : type == Type::zset ? "ZREM" : "HDEL", key);
  details.for_each([&](const Detail& detail) {
    if (!detail.after) return batch_.add({name_in(*detail.before)});
    if (const auto expiry = detail.after->find(Attribute::expires_at_ms)) {
      write_resp_command(out_, {"HPEXPIREAT"sv, key, *expiry, "FIELDS"sv, "1"sv, name_in(*detail.after)});
    }
  });
  batch_.flush();
}

}  // namespace rdbkit
