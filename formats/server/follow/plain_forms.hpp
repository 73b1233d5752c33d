// A command in the source's stream did take effect, so its conditions can go, and most newer commands have a plain
// form that any release takes. Expiries become absolute, and are postponed.
#pragma once

#include <rdbkit/loss.hpp>

#include "formats/server/follow/postponed_keys.hpp"
#include "formats/server/follow/write_batch.hpp"
#include "formats/server/restore_plan.hpp"
#include "lib/snapshot/encode/loss.hpp"
#include "lib/snapshot/spec/command_forms.hpp"

namespace rdbkit {

// A command that does the same to each of its keys, as one command for each. Any other stays as it is.
// The first word must be in capitals.
std::vector<CommandWords> split_by_key(CommandWords words);

class PlainForms {
 public:
  struct Result {
    std::vector<CommandWords> commands;
    Expiries expiries;  // That they give to their key.
  };

  PlainForms(const ServerAbilities& target, LossKinds allow_loss, Warnings& warnings);

  // Of a command that has been split, and has enough words. A duration counts from `now`. Throws if the target has no
  // way to do the same.
  Result rewrite(CommandWords words, UnixMs now);

 private:
  void rewrite_by_name(CommandWords words);
  std::string postponed_time(std::string_view unit, const std::string& number);
  void add_expiry(const std::string& key, std::string_view unit, const std::string& number);
  void add_set(const CommandWords& words);
  void add_restore(const CommandWords& words);
  std::string converted_payload(const std::string& payload);
  void add_field_expiry(CommandWords words);
  void add_expiring_fields(CommandWords words);
  void add_stream_write(CommandWords words);
  void add_group_change(CommandWords words);
  void lose(const LostPart& part);
  bool target_has(std::string_view command) const;
  void check_target_takes(const CommandWords& words) const;
  bool has_field_expiries() const { return target_has("hpexpireat"); }

  const ServerAbilities& target_;
  LossKinds allow_loss_;
  Warnings& warnings_;
  UnixMs now_ = 0;
  Result result_;
  std::multimap<std::string_view, const CommandForm*> missing_forms_;  // By the name in the command table.
};

}  // namespace rdbkit
