#include "formats/resp/resp_writer.hpp"

#include "formats/resp/piecewise_restore.hpp"
#include "formats/resp/plain_commands.hpp"
#include "formats/resp/search_commands.hpp"
#include "lib/analysis/merge/clashes.hpp"
#include "lib/base/display.hpp"
#include "lib/snapshot/contents/content_checks.hpp"
#include "lib/snapshot/decode/layout_decoder.hpp"
#include "lib/snapshot/records/search_data.hpp"
#include "lib/snapshot/spec/hints.hpp"
#include "lib/snapshot/spec/payload.hpp"

namespace rdbkit {
namespace {

using namespace std::string_view_literals;

constexpr std::uint64_t largest_stream_in_one_piece = 8 * mib;
constexpr std::uint64_t largest_string_piece = 16 * mib;

// Reads a value back from a payload that starts with its type.
void read_payload(Spool& payload, Format format, ValueVisitor& visitor) {
  FieldReader fields;
  fields.input = payload.read();
  const Layout layout = find_value_type(fields.input.take_number<std::uint8_t>("type"), format)->layout;
  LayoutDecoder(fields).read(layout, visitor);
}

// Whether a release with field expiries takes this one in a payload, but not in a command.
bool needs_payload(UnixMs field_expiry, const Release& release) {
  return field_expiry <= latest_field_expiry && !commands_hold_field_expiry(field_expiry, release);
}

class FarExpiryFinder final : public ValueVisitor {
 public:
  explicit FarExpiryFinder(const Release& release) : release_(release) {}

  void on_hash_field(Element /*field*/, Element /*value*/, std::optional<UnixMs> expiry) override {
    has_found |= expiry && needs_payload(*expiry, release_);
  }

  bool has_found = false;

 private:
  const Release& release_;
};

}  // namespace

std::string commands_for(const Release* release) {
  return release != nullptr ? fmt::format("commands for {}", release->name) : "commands";
}

Release command_release(const Release* release) {
  Release result = release != nullptr ? *release : oldest_writer_of(newest_redis);
  if (release == nullptr) {
    // It only stands in until a value's own release is known, and must not alter or refuse the value meanwhile.
    result.set(Feature::checks_stream_counters, false);
    result.set(Feature::server_global, true);
  }
  return result;
}

std::string resp_select(std::uint64_t db) {
  NullSink nowhere;
  Output out(nowhere);
  write_resp_command(out, {"SELECT"sv, std::string_view(std::to_string(db))});
  return std::string(out.buffered());
}

std::string_view hash_set_command(const Release& release) {
  return release.has(Feature::variadic_hset) ? "HSET" : "HMSET";
}

bool commands_hold_field_expiry(UnixMs expires_at_ms, const Release& release) {
  if (release.has(Layout::hash_expiring_valkey)) return true;
  return release.has(Layout::hash_expiring) && expires_at_ms <= latest_field_expiry_in_commands;
}

RespWriter::RespWriter(Output& out, CommandOptions options)
    : out_(out),
      options_(std::move(options)),
      release_(command_release(options_.release)),
      limit_{static_cast<std::uint64_t>(options_.settings.longest_argument)},
      batch_(out, options_.largest_piece.value_or(UINT64_MAX)) {}

LostParts RespWriter::write(const Record& record, RecordReader& reader, ForwardingVisitor* watcher) {
  has_written_key_ = false;
  if (record.kind != RecordKind::key)
    return is_search_data(record) ? write_search_data(record, reader) : write_other(record);
  if (auto loss = whole_loss(record, release_)) return {std::move(*loss)};
  if (!limit_.fits(record.name)) return {too_long("a key with a name")};

  ValueSource value = ValueSource::of(reader);
  value.watcher = watcher;
  limit_.refused = 0;
  LostParts losses;
  bool is_written = false;
  if (!options_.uses_restore && record.type == Type::module)
    return {{LossKind::module_data, "the module's value, which only RESTORE can set"}};
  // SET and RESTORE would leave the flag of a key that is there.
  const bool has_flags = release_.has_opcode(opcode::no_evict);
  if (has_flags && (record.type == Type::string || (options_.uses_restore && needs_restore(record, reader))))
    write_resp_command(out_, {"DEL"sv, record.name});
  if (!options_.uses_restore) {
    is_written = write_without_restore(record, reader, value, losses);
  } else if (needs_restore(record, reader)) {
    is_written = write_by_restore(record, value, losses);
  } else {
    is_written = write_by_commands(record, value, losses);
  }
  if (!is_written && record.type == Type::module && payload_.size() == 0) return losses;
  if (!is_written) return {too_long("a value")};
  has_written_key_ = true;
  if (limit_.refused > 0) losses.push_back(too_long(counted(limit_.refused, "element")));
  if (has_flags && record.no_evict) write_resp_command(out_, {"BLESS"sv, "SET"sv, record.name, "NO-EVICT"sv});
  if (!record.expires_at_ms) return losses;
  // Last, because an expiry that is past deletes the key, and later pieces would bring it back.
  if (!options_.is_dry_run) write_resp_command(out_, {"PEXPIREAT"sv, record.name, Element(*record.expires_at_ms)});
  return losses;
}

LostParts RespWriter::write_other(const Record& record) {
  if (record.kind == RecordKind::module_aux || record.kind == RecordKind::slot_import) {
    return {{loss_kind_of(record), "the " + identity_of(record)}};  // No command sets these.
  }
  if (auto loss = whole_loss(record, release_, options_.newest_writer)) return {std::move(*loss)};
  if (record.kind != RecordKind::function && !is_cached_script(record)) return {};
  if (!limit_.fits(record.text)) return {too_long("a script")};
  if (record.kind == RecordKind::function) {
    write_resp_command(out_, {"FUNCTION"sv, "LOAD"sv, "REPLACE"sv, record.text});
  } else if (const std::optional<std::string> problem = script_problem(record.text)) {
    return {{LossKind::cached_scripts, fmt::format("a cached script that does not compile ({})", *problem)}};
  } else {
    write_resp_command(out_, {"SCRIPT"sv, "LOAD"sv, record.text});
  }
  return {};
}

LostParts RespWriter::write_search_data(const Record& record, RecordReader& reader) {
  if (is_empty_search_data(record, reader)) return {};
  // A Valkey that saved such data itself has the module of Redis.
  const bool is_from_valkey = options_.newest_writer != nullptr && options_.newest_writer->is_valkey();
  SearchDestination destination{release_.is_valkey() && !is_from_valkey,
                                obstacle_if_db_0_becomes(options_.new_db_of_0)};
  if (!release_.has_opcode(opcode::module_aux)) destination.obstacle = "no search module runs on that release";
  return SearchData(record, reader).for_each(destination, [&](const SearchCommands& made) {
    for (const std::vector<std::string>& words : made.commands) write_resp_words(out_, words);
  });
}

bool RespWriter::needs_restore(const Record& key, RecordReader& reader) const {
  if (key.type > Type::hash || (!key.metadata.empty() && release_.has_opcode(opcode::key_metadata))) return true;
  if (key.type != Type::hash || !release_.has(Layout::hash_expiring) || !reader.may_have_element_expiries())
    return false;
  FarExpiryFinder finder(release_);
  reader.preview_value(finder);
  return finder.has_found;
}

// Its time is past, and the release would keep it for good.
bool RespWriter::would_come_back(Type type, std::optional<UnixMs> element_expiry) const {
  return element_expiry && *element_expiry < now_ && !has_element_expiries(type, release_);
}

LostPart RespWriter::too_long(std::string_view what) const {
  return {
      LossKind::long_values,
      fmt::format(
          "{} of over {} (raise the server's proto-max-bulk-len and client-query-buffer-limit; where it cannot be "
          "asked for those, add --set proto-max-bulk-len=SIZE)",
          what, size_text(limit_.bytes))};
}

bool RespWriter::write_by_commands(const Record& key, const ValueSource& value, LostParts& losses) {
  key_ = key.name;
  traits_ = {};
  if (key.type == Type::string) {
    value.walk(*this);
    if (limit_.refused > 0) return false;
  } else {
    write_resp_command(out_, {"DEL"sv, key_});
    batch_.start(key.type == Type::list   ? "RPUSH"
                 : key.type == Type::set  ? "SADD"
                 : key.type == Type::zset ? "ZADD"
                                          : hash_set_command(release_),
                 key_);
    field_expiries_.clear();
    member_expiry_.reset();
    value.walk(*this);
    batch_.flush();
    if (traits_.members_expire_past_48_bits) field_expiries_.clear();
    field_expiries_.copy_to(out_);
  }
  losses = partial_losses(key, traits_, release_);
  return true;
}

bool RespWriter::write_without_restore(const Record& key, RecordReader& reader, const ValueSource& value,
                                       LostParts& losses) {
  if (key.type > Type::hash) {
    write_resp_command(out_, {"DEL"sv, key.name});
    losses = key.type == Type::stream ? write_stream_commands(out_, key, reader, value, release_, limit_)
                                      : write_array_commands(out_, key, value, release_, limit_);
    return true;
  }
  expiries_only_for_restore_ = 0;
  if (!write_by_commands(key, value, losses)) return false;
  if (!key.metadata.empty() && release_.has_opcode(opcode::key_metadata)) losses.push_back(lost_key_metadata());
  if (expiries_only_for_restore_ > 0) losses.push_back(lost_expiries(expiries_only_for_restore_, "field"));
  return true;
}

inline void RespWriter::add(std::initializer_list<Element> arguments) {
  for (const Element argument : arguments) {
    if (!limit_.takes(argument)) return;
  }
  if (!options_.is_dry_run) batch_.add(arguments);
}

// The limit holds for what SETRANGE makes, too.
void RespWriter::on_string(Element value) {
  if (!limit_.takes(value) || options_.is_dry_run) return;
  const std::uint64_t string_piece = options_.largest_piece.value_or(largest_string_piece);
  if (value.is_integer() || value.bytes().size() <= string_piece)
    return write_resp_command(out_, {"SET"sv, key_, value});
  // The last piece goes first, so that the server allocates the string once, and with nothing to spare.
  write_resp_command(out_, {"DEL"sv, key_});
  for (std::string_view rest = value.bytes(); !rest.empty();) {
    const std::size_t start = rest.size() - std::min(rest.size(), string_piece);
    write_resp_command(out_, {"SETRANGE"sv, key_, std::to_string(start), rest.substr(start)});
    rest = rest.substr(0, start);
  }
}

void RespWriter::on_member_expiry(UnixMs expires_at_ms) {
  traits_.note_member(expires_at_ms);
  member_expiry_ = expires_at_ms;
}

void RespWriter::on_set_member(Element member) {
  const std::optional<UnixMs> expiry = std::exchange(member_expiry_, std::nullopt);
  if (!would_come_back(Type::set, expiry)) add({member});
  if (!expiry || !release_.has(Layout::set_expiring) || !limit_.fits(member)) return;
  write_resp_command(field_expiries_.out(), {"SPEXPIREAT"sv, key_, Element(*expiry), "MEMBERS"sv, "1"sv, member});
}

void RespWriter::on_zset_member(Element member, double score) {
  if (would_come_back(Type::zset, std::exchange(member_expiry_, std::nullopt))) return;
  DoubleText digits;
  add({options_.is_dry_run ? "" : shortest_text(score, digits), member});
}

void RespWriter::on_hash_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) {
  if (!would_come_back(Type::hash, expires_at_ms)) add({field, value});
  if (!expires_at_ms) return;
  traits_.note_field(expires_at_ms);
  if (release_.has(Layout::hash_expiring) && needs_payload(*expires_at_ms, release_)) ++expiries_only_for_restore_;
  if (!commands_hold_field_expiry(*expires_at_ms, release_) || !limit_.fits(field)) return;
  write_resp_command(field_expiries_.out(),
                     {"HPEXPIREAT"sv, key_, Element(*expires_at_ms), "FIELDS"sv, "1"sv, field});
}

Encoder& RespWriter::encoder_for(const Release& release) {
  for (const auto& [known, encoder] : encoders_) {
    if (known == &release) return *encoder;
  }
  const OutputPlan plan = plan_output({.release = &release, .is_target = true, .settings = options_.settings});
  return *encoders_.emplace_back(&release, std::make_unique<Encoder>(plan, options_.writer)).second;
}

bool RespWriter::write_by_restore(const Record& key, const ValueSource& value, LostParts& losses) {
  payload_.clear();
  Encoder& encoder = encoder_for(release_);
  losses = encoder.write_payload(payload_.out(), key, value);
  if (key.type == Type::module && payload_.size() == 0) return false;
  // The payload then starts with the metadata, and cannot be read back.
  if (!key.metadata.empty() && release_.has_opcode(opcode::key_metadata))
    return write_restore(key.name, payload_, release_);

  const Release* release = &release_;
  if (options_.release == nullptr) {
    Holders holders(options_.newest_writer);
    holders.narrow(key, encoder.traits());
    release = &holders.oldest();
  }
  const std::uint64_t size = payload_.size() + payload_footer_size;
  const std::uint64_t largest = std::min(options_.largest_piece.value_or(UINT64_MAX), limit_.bytes);
  const bool in_pieces = (key.type == Type::stream && size > std::min(largest_stream_in_one_piece, largest)) ||
                         (key.type == Type::array && size > largest);
  const bool has_other_layout = release != &release_ && (key.type == Type::stream || key.type == Type::hash);
  if (in_pieces || has_other_layout) return write_anew(key, *release, in_pieces, losses);
  return write_restore(key.name, payload_, *release);
}

// From payload_, which is for release_.
bool RespWriter::write_anew(const Record& key, const Release& release, bool in_pieces, LostParts& losses) {
  Spool first_piece;
  encoder_for(release).write_payload(first_piece.out(), key, {[&](ValueVisitor& visitor) {
                                       ValueShell shell(visitor);
                                       read_payload(payload_, release_.format, in_pieces ? shell : visitor);
                                     }});
  if (!write_restore(key.name, first_piece, release)) return false;
  if (!in_pieces) return true;
  ElementCommands elements(out_, key.name, release, limit_);
  read_payload(payload_, release_.format, elements);
  elements.add_losses_to(losses);
  return true;
}

bool RespWriter::write_restore(std::string_view key, Spool& payload, const Release& release) {
  const std::uint64_t size = payload.size() + payload_footer_size;
  if (size > limit_.bytes) return false;
  if (options_.is_dry_run) return true;
  write_resp_command(out_, {"RESTORE"sv, key, "0"sv}, 2);
  write_resp_count(out_, '$', size);
  write_with_payload_footer(out_, payload.read(), release.format);
  out_.write("\r\n");
  write_resp_argument(out_,
                      "REPLACE"sv);  // Unlike a DEL in front, this keeps the old value if the payload is refused.
  return true;
}

}  // namespace rdbkit
