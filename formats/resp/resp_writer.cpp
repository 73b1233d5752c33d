// The records that plain commands can make.
#include "resp/resp_writer.hpp"

#include "analysis/merge/clashes.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

std::string commands_for(const Release* release) {
  return release != nullptr ? fmt::format("commands for {}", release->name) : "commands";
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

RespWriter::RespWriter(Output& out, const Release* release, Settings settings)
    : out_(out),
      has_release_(release != nullptr),
      release_(has_release_ ? *release : oldest_writer_of(newest_redis)),
      settings_(std::move(settings)),
      batch_(out) {
  // The newest release only stands in until a value's own is known, and must not alter it meanwhile.
  if (!has_release_) release_.set(Feature::checks_stream_counters, false);
  // The commands of the newest versions are not known, and their servers take those of the last ones that are.
  if (release_.loads(newest_redis)) release_.format = newest_redis;
  if (release_.loads(newest_valkey)) release_.format = newest_valkey;
}

Encoder::Losses RespWriter::write(const Record& record, RecordReader& reader) {
  if (record.kind == RecordKind::module_aux || record.kind == RecordKind::slot_import) {
    return {"the " + identity_of(record)};  // No command sets these.
  }
  if (auto loss = whole_loss(record, release_)) return {std::move(*loss)};
  if (record.kind == RecordKind::function)
    write_resp_command(out_, {"FUNCTION"sv, "LOAD"sv, "REPLACE"sv, record.text});
  if (record.kind != RecordKind::key) return {};

  const bool keeps_metadata = !record.metadata.empty() && release_.has_opcode(opcode::key_metadata);
  const bool needs_restore =
      keeps_metadata || record.type == Type::stream || record.type == Type::array || record.type == Type::module;
  Encoder::Losses losses = needs_restore ? write_by_restore(record, reader) : write_by_commands(record, reader);
  // Last, because an expiry that is past deletes the key, and later pieces would bring it back.
  if (record.expires_at_ms) write_resp_command(out_, {"PEXPIREAT"sv, record.name, Element(*record.expires_at_ms)});
  return losses;
}

Encoder::Losses RespWriter::write_by_commands(const Record& key, RecordReader& reader) {
  key_ = key.name;
  traits_ = {};
  if (key.type == Type::string) {
    reader.read_value(*this);
  } else {
    write_resp_command(out_, {"DEL"sv, key_});
    batch_.start(key.type == Type::list   ? "RPUSH"
                 : key.type == Type::set  ? "SADD"
                 : key.type == Type::zset ? "ZADD"
                                          : hash_set_command(release_),
                 key_);
    field_expiries_.clear();
    reader.read_value(*this);
    batch_.flush();
    field_expiries_.copy_to(out_);
  }
  return partial_losses(key, traits_, release_);
}

void RespWriter::on_string(Element value) {
  constexpr std::size_t piece = 16 * mib;
  if (value.is_integer() || value.bytes().size() <= piece) return write_resp_command(out_, {"SET"sv, key_, value});
  for (std::size_t done = 0; done < value.bytes().size(); done += piece) {
    write_resp_command(out_, {done == 0 ? "SET"sv : "APPEND"sv, key_, value.bytes().substr(done, piece)});
  }
}

void RespWriter::on_zset_member(Element member, double score) {
  DoubleText digits;
  batch_.add({shortest_text(score, digits), member});
}

void RespWriter::on_hash_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) {
  batch_.add({field, value});
  if (!expires_at_ms) return;
  const std::uint64_t lost_before = field_expiries_lost(traits_, release_);
  traits_.note_field(expires_at_ms);
  if (field_expiries_lost(traits_, release_) > lost_before) return;
  write_resp_command(field_expiries_.out(),
                     {"HPEXPIREAT"sv, key_, Element(*expires_at_ms), "FIELDS"sv, "1"sv, field});
}

}  // namespace rdbkit
