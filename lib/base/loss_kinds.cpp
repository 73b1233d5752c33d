#include "lib/base/loss_kinds.hpp"

#include <array>

#include <fmt/format.h>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"

namespace rdbkit {
namespace {

constexpr auto named_loss_kinds = std::to_array<std::pair<LossKind, std::string_view>>({
    {LossKind::torn_tail, "torn-tail"},
    {LossKind::unreplayed_commands, "unreplayed-commands"},
    {LossKind::failed_commands, "failed-commands"},
    {LossKind::aof_files, "aof-files"},
    {LossKind::missing_shards, "missing-shards"},
    {LossKind::trailing_data, "trailing-data"},
    {LossKind::stray_keys, "stray-keys"},
    {LossKind::unsearched_values, "unsearched-values"},
    {LossKind::undecoded_values, "undecoded-values"},
    {LossKind::streams, "streams"},
    {LossKind::arrays, "arrays"},
    {LossKind::module_data, "module-data"},
    {LossKind::long_values, "long-values"},
    {LossKind::functions, "functions"},
    {LossKind::cached_scripts, "cached-scripts"},
    {LossKind::slot_imports, "slot-imports"},
    {LossKind::key_expiries, "key-expiries"},
    {LossKind::field_expiries, "field-expiries"},
    {LossKind::key_flags, "key-flags"},
    {LossKind::key_metadata, "key-metadata"},
    {LossKind::stream_entries, "stream-entries"},
    {LossKind::stream_state, "stream-state"},
});

LossKind loss_kind_named(std::string_view wanted) {
  for (const auto& [kind, name] : named_loss_kinds) {
    if (name == wanted) return kind;
  }
  fail(ErrorCode::bad_argument, "{} is no kind of loss; those are {}", in_quotes(wanted),
       fmt::to_string(fmt::join(loss_kind_names(), ", ")));
}

}  // namespace

std::string_view name_of(LossKind kind) {
  for (const auto& [known, name] : named_loss_kinds) {
    if (known == kind) return name;
  }
  return "unknown";
}

std::vector<std::string> loss_kind_names() {
  std::vector<std::string> names;
  names.reserve(named_loss_kinds.size());
  for (const auto& [kind, name] : named_loss_kinds) names.emplace_back(name);
  return names;
}

LossKinds parse_loss_kinds(std::string_view list) {
  if (list == "all") return true;
  LossKinds kinds;
  for (const std::string_view name : split(list, ',')) kinds.add(loss_kind_named(name));
  return kinds;
}

std::string allow_loss_option(LossKinds kinds) {
  std::vector<std::string_view> names;
  for (const auto& [kind, name] : named_loss_kinds) {
    if (kinds.has(kind)) names.push_back(name);
  }
  return fmt::format("--allow-loss={}", fmt::join(names, ","));
}

}  // namespace rdbkit
