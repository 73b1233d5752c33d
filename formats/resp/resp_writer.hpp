#pragma once

#include "resp/protocol.hpp"
#include "snapshot/encode/encoder.hpp"

namespace rdbkit {

// What cannot hold a loss, in a message. The release may be null.
std::string commands_for(const Release* release);
std::string resp_select(std::uint64_t db);
std::string_view hash_set_command(const Release& release);

// Writes the commands that make a server hold a record, whatever it held under that name before.
// The caller selects the database.
class RespWriter final : private ValueVisitor {
 public:
  // With no release, each record gets the commands of the oldest one that holds it.
  RespWriter(Output& out, const Release* release, Settings settings);

  Encoder::Losses write(const Record& record, RecordReader& reader);

 private:
  Encoder::Losses write_by_commands(const Record& key, RecordReader& reader);
  void on_string(Element value) override;
  void on_list_item(Element item) override { batch_.add({item}); }
  void on_member_expiry(UnixMs expires_at_ms) override { traits_.note_member(expires_at_ms); }
  void on_set_member(Element member) override { batch_.add({member}); }
  void on_zset_member(Element member, double score) override;
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) override;

  Encoder::Losses write_by_restore(const Record& key, RecordReader& reader);
  Encoder& encoder_for(const Release& release);
  void write_restore(std::string_view key, Spool& payload, const Release& release);
  void write_stream_in_pieces(const Record& key, const Release& release);

  Output& out_;
  bool has_release_;
  Release release_;
  Settings settings_;
  CommandBatch batch_;
  std::string_view key_;
  ValueTraits traits_;
  Spool field_expiries_;
  Spool payload_;
  std::vector<std::pair<const Release*, std::unique_ptr<Encoder>>> encoders_;
};

}  // namespace rdbkit
