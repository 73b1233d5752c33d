#include "resp/resp_writer.hpp"

#include "analysis/merge/clashes.hpp"
#include "base/display.hpp"
#include "snapshot/records/complete_visitor.hpp"
#include "snapshot/spec/payload.hpp"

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

// The keys that only RESTORE can make exactly.

namespace {

constexpr std::uint64_t largest_stream_in_one_piece = 8 * mib;

// Reads a value back from a payload that starts with its type.
void read_payload(Spool& payload, Layout layout, ValueVisitor& visitor) {
  FieldReader fields;
  fields.input = payload.read(1, payload.size() - 1);
  ValueDecoder(fields).read(layout, visitor);
}

// Passes on a stream as it would be with no entries, and with a last ID that lets XADD put them in.
class StreamShell final : public ForwardingVisitor {
 public:
  explicit StreamShell(ValueVisitor& next) { forward_to(next); }

  void on_stream_entry(StreamId /*id*/, std::span<const Element> /*fields*/) override {}
  void on_stream_info(const StreamInfo& info) override {
    next().on_stream_info({.entries_added = info.entries_added});
  }
};

class EntryCommands final : public ValueVisitor {
 public:
  EntryCommands(Output& out, std::string_view key) : out_(out), key_(key) {}

  void on_stream_entry(StreamId id, std::span<const Element> fields) override {
    write_resp_command(out_, {"XADD"sv, key_, std::string_view(id_text(id))}, fields.size());
    for (const Element field : fields) write_resp_argument(out_, field);
  }

  void on_stream_info(const StreamInfo& info) override {
    const bool has_counters = info.entries_added && info.max_deleted_id;
    write_resp_command(out_, {"XSETID"sv, key_, std::string_view(id_text(info.last_id))}, has_counters ? 4 : 0);
    if (!has_counters) return;
    for (const std::string& word : {std::string("ENTRIESADDED"), std::to_string(*info.entries_added),
                                    std::string("MAXDELETEDID"), id_text(*info.max_deleted_id)}) {
      write_resp_argument(out_, std::string_view(word));
    }
  }

 private:
  Output& out_;
  std::string_view key_;
};

}  // namespace

Encoder& RespWriter::encoder_for(const Release& release) {
  for (const auto& [known, encoder] : encoders_) {
    if (known == &release) return *encoder;
  }
  return *encoders_
              .emplace_back(&release, std::make_unique<Encoder>(plan_output(
                                          {.release = &release, .is_target = true, .settings = settings_})))
              .second;
}

Encoder::Losses RespWriter::write_by_restore(const Record& key, RecordReader& reader) {
  payload_.clear();
  Encoder& encoder = encoder_for(release_);
  Encoder::Losses losses = encoder.write_payload(payload_.out(), key, ValueSource::of(reader));
  Holders holders;
  if (!has_release_) holders.narrow(key, encoder.traits());
  const Release& release = has_release_ ? release_ : holders.oldest();
  const bool is_bare_stream = key.type == Type::stream && key.metadata.empty();

  if (is_bare_stream && (payload_.size() > largest_stream_in_one_piece || &release != &release_)) {
    write_stream_in_pieces(key, release);
  } else {
    write_restore(key.name, payload_, key.metadata.empty() ? release : release_);
  }
  return losses;
}

void RespWriter::write_restore(std::string_view key, Spool& payload, const Release& release) {
  write_resp_command(out_, {"RESTORE"sv, key, "0"sv}, 2);
  write_resp_count(out_, '$', payload.size() + payload_footer_size);
  write_with_payload_footer(out_, payload.read(), release.format);
  out_.write("\r\n");
  write_resp_argument(out_,
                      "REPLACE"sv);  // Unlike a DEL in front, this keeps the old value if the payload is refused.
}

// RESTORE makes the groups, which commands could not give pending entries for deleted IDs. XADD then adds the
// entries. This also serves a stream that was encoded for a newer release than it turned out to need.
void RespWriter::write_stream_in_pieces(const Record& key, const Release& release) {
  char tag = 0;
  payload_.read_at(0, &tag, 1);
  const Layout layout = find_value_type(static_cast<std::uint8_t>(tag), release_.format)->layout;
  const bool is_large = payload_.size() > largest_stream_in_one_piece;
  Spool first_piece;
  encoder_for(release).write_payload(first_piece.out(), key, {[&](ValueVisitor& visitor) {
                                       StreamShell shell(visitor);
                                       read_payload(payload_, layout, is_large ? shell : visitor);
                                     }});
  write_restore(key.name, first_piece, release);
  if (!is_large) return;
  EntryCommands entries(out_, key.name);
  read_payload(payload_, layout, entries);
}

}  // namespace rdbkit
