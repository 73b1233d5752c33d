// The kinds of data that a job leaves out only with consent.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string_view>

namespace rdbkit {

// docs/changing-release.md explains each.
enum class LossKind {
  // What cannot be taken from an input.
  torn_tail,
  unreplayed_commands,
  failed_commands,
  aof_files,
  missing_shards,
  trailing_data,
  stray_keys,
  unsearched_values,
  undecoded_values,

  // What an output has no place for.
  streams,
  arrays,
  module_data,
  long_values,
  functions,
  cached_scripts,
  slot_imports,
  key_expiries,
  field_expiries,
  key_flags,
  key_metadata,
  stream_entries,
  stream_state,
};

// As --allow-loss takes it, such as "torn-tail".
std::string_view name_of(LossKind kind);

//   options.allow_loss = {rdbkit::LossKind::torn_tail};   consents to that alone
//   options.allow_loss = true;                            consents to all
class LossKinds {
 public:
  LossKinds() = default;
  LossKinds(bool all) : bits_(all ? UINT32_MAX : 0) {}  // NOLINT(google-explicit-constructor)
  LossKinds(std::initializer_list<LossKind> kinds) {
    for (const LossKind kind : kinds) add(kind);
  }

  bool any() const { return bits_ != 0; }
  bool has(LossKind kind) const { return (bits_ & bit_of(kind)) != 0; }

  void add(LossKind kind) { bits_ |= bit_of(kind); }
  void add(LossKinds kinds) { bits_ |= kinds.bits_; }
  void remove(LossKind kind) { bits_ &= ~bit_of(kind); }

 private:
  static std::uint32_t bit_of(LossKind kind) { return std::uint32_t{1} << static_cast<unsigned>(kind); }

  std::uint32_t bits_ = 0;
};

}  // namespace rdbkit
