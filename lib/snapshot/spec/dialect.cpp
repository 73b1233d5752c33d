#include "lib/snapshot/spec/dialect.hpp"

#include "lib/snapshot/spec/format.hpp"

namespace rdbkit {

std::string_view name_of(Dialect dialect) {
  switch (dialect) {
    case Dialect::dragonfly: return "Dragonfly";
    case Dialect::keydb: return "KeyDB";
    case Dialect::enterprise: return "Redis Enterprise";
    default: return "";
  }
}

Dialect dialect_of_aux(const Record& aux) {
  const std::string_view name = aux.name;
  if (name.starts_with("big-") || name.starts_with("bigdb-")) return Dialect::enterprise;
  if (name == "repl-masters" || name.starts_with("keydb-")) return Dialect::keydb;
  for (const std::string_view own : {"df-ver", "shard-count", "shard-id", "snapshot-id", "table-mem"}) {
    if (name == own) return Dialect::dragonfly;
  }
  const bool is_borrowed_number = name == "redis-ver" && (aux.text == "6.2.11" || aux.text == "999.999.999");
  return is_borrowed_number && aux.format == dialect_format ? Dialect::maybe_dragonfly : Dialect::none;
}

bool is_foreign_type(std::string_view module) {
  return module.find(':') != std::string_view::npos && find_value_type_named(module) != nullptr;
}

}  // namespace rdbkit
