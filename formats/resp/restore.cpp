// The RespWriter's part for the keys that only RESTORE can make exactly.
#include "base/display.hpp"
#include "resp/resp_writer.hpp"
#include "snapshot/records/complete_visitor.hpp"
#include "snapshot/spec/payload.hpp"

namespace rdbkit {
namespace {

using namespace std::string_view_literals;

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
