#pragma once

#include <memory>
#include <vector>

#include "lib/snapshot/encode/encoder.hpp"
#include "lib/snapshot/spec/resp_commands.hpp"

namespace rdbkit {

struct CommandOptions {
  // With none, each record gets the commands of the oldest release that holds it, from `newest_writer` on.
  const Release* release = nullptr;
  const Release* newest_writer = nullptr;  // Of the inputs.
  const Release* writer = nullptr;         // Of the input that the records come from.
  Settings settings;
  bool uses_restore = true;
  // If set, no command is much longer than this, unless one element is.
  std::optional<std::uint64_t> largest_piece;
  std::uint64_t new_db_of_0 = 0;  // Where the edits put the keys that search indexes cover.
  // Only the errors and the losses are wanted, so most commands are not spelled out.
  bool is_dry_run = false;
};

// What cannot hold a loss, in a message. The release may be null.
std::string commands_for(const Release* release);
// The release whose commands are used. Without one, a release that has the commands and the Lua of any.
Release command_release(const Release* release);
std::string resp_select(std::uint64_t db);
std::string_view hash_set_command(const Release& release);
// Whether HPEXPIREAT sets it.
bool commands_hold_field_expiry(UnixMs expires_at_ms, const Release& release);

// Writes the commands that make a server hold a record, whatever it held under that name before. The caller selects
// the database.
class RespWriter final : private ValueVisitor {
 public:
  RespWriter(Output& out, CommandOptions options);

  // The watcher, if there is one, sees the value.
  LostParts write(const Record& record, RecordReader& reader, ForwardingVisitor* watcher = nullptr);
  // False if the last key was lost as a whole.
  bool has_written_key() const { return has_written_key_; }

 private:
  LostParts write_other(const Record& record);
  LostParts write_search_data(const Record& record, RecordReader& reader);
  bool needs_restore(const Record& key, RecordReader& reader) const;
  bool would_come_back(Type type, std::optional<UnixMs> element_expiry) const;
  LostPart too_long(std::string_view what) const;

  // Each is false if it has written nothing.
  bool write_by_commands(const Record& key, const ValueSource& value, LostParts& losses);
  bool write_without_restore(const Record& key, RecordReader& reader, const ValueSource& value, LostParts& losses);
  bool write_by_restore(const Record& key, const ValueSource& value, LostParts& losses);
  bool write_anew(const Record& key, const Release& release, bool in_pieces, LostParts& losses);
  bool write_restore(std::string_view key, Spool& payload, const Release& release);
  Encoder& encoder_for(const Release& release);

  void add(std::initializer_list<Element> arguments);
  void on_string(Element value) override;
  void on_list_item(Element item) override { add({item}); }
  void on_member_expiry(UnixMs expires_at_ms) override;
  void on_set_member(Element member) override;
  void on_zset_member(Element member, double score) override;
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) override;

  Output& out_;
  CommandOptions options_;
  Release release_;
  ArgumentLimit limit_;
  CommandBatch batch_;
  std::string_view key_;
  ValueTraits traits_;
  UnixMs now_ = present_time();
  std::optional<UnixMs> member_expiry_;
  std::uint64_t expiries_only_for_restore_ = 0;
  bool has_written_key_ = false;
  Spool field_expiries_;
  Spool payload_;
  std::vector<std::pair<const Release*, std::unique_ptr<Encoder>>> encoders_;
};

}  // namespace rdbkit
