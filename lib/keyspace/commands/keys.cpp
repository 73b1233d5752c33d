// Commands on databases, and on keys of any type.
#include "base/display.hpp"
#include "keyspace/commands/picking.hpp"
#include "snapshot/records/filter.hpp"

namespace rdbkit {
namespace {

// The server that wrote the snapshot had at least the databases that are in it.
std::uint64_t db_at(Call& call, std::size_t index) {
  const auto db = static_cast<std::uint64_t>(call.integer_at(index, INT32_MIN, INT32_MAX));
  if (db >= default_databases && db > *call.store.db_numbers().rbegin()) refuse("DB index is out of range");
  return db;
}

Reply ping(Call& call) {
  if (call.size() > 2) call.refuse_arity();
  return call.size() == 1 ? status("PONG") : bulk(call[1]);
}

Reply echo(Call& call) { return bulk(call[1]); }

Reply select(Call& call) {
  call.session.db = db_at(call, 1);
  return ok();
}

Reply dbsize(Call& call) {
  const Store::Census counts = call.store.census(call.session.db);
  return integer(counts.keys - counts.expired);
}

Reply flush(Call& call) {
  if (call.size() > 2 || (call.size() == 2 && !call.is(1, "sync") && !call.is(1, "async"))) refuse_syntax();
  if (call.name() == "flushdb") {
    call.store.flush(call.session.db);
  } else {
    for (const std::uint64_t db : call.store.db_numbers()) call.store.flush(db);
  }
  return ok();
}

Reply keys(Call& call) {
  std::vector<Reply> names;
  call.store.for_each_key(call.session.db, [&](std::string_view name, Type /*type*/) {
    if (matches_glob(call[1], name)) names.push_back(bulk(name));
  });
  return array(std::move(names));
}

Reply scan(Call& call) {
  Scan scan(call, 1);
  scan.read_options(true);
  std::vector<Reply> names;
  call.store.for_each_key(call.session.db, [&](std::string_view name, Type type) {
    if (scan.wants(type) && scan.wants(name)) names.push_back(bulk(name));
  });
  return Scan::reply(std::move(names));
}

Reply exists(Call& call) {
  std::size_t found = 0;
  for (std::size_t key = 1; key < call.size(); ++key) found += call.entry(key) != nullptr ? 1U : 0U;
  return integer(found);
}

Reply del(Call& call) {
  std::size_t deleted = 0;
  for (std::size_t key = 1; key < call.size(); ++key)
    deleted += call.store.take(call.session.db, call[key]) ? 1U : 0U;
  return integer(deleted);
}

Reply type(Call& call) {
  const KeyEntry* entry = call.entry(1);
  if (entry == nullptr) return status("none");
  if (entry->type == Type::module) return status(call.store.open_origin(*entry).first.module);
  return status(name_of(entry->current_type()));
}

Reply object(Call& call) {
  if (!call.is(1, "encoding"))
    refuse(fmt::format("unsupported command 'OBJECT {}'", printable(call[1].substr(0, 128))));
  if (call.size() != 3) refuse("wrong number of arguments for 'object|encoding' command");
  KeyEntry* entry = call.entry(2);
  if (entry == nullptr) return {};
  if (!ObjectLoader::can_load(entry->type)) return bulk(entry->type == Type::module ? "raw" : name_of(entry->type));
  const auto encoding = [&](const auto& held) {
    if constexpr (std::is_same_v<decltype(held), const StringObject&>) {
      return held.encoding(call[2].size(), entry->expires_at_ms.has_value());
    } else {
      return held.encoding();
    }
  };
  return bulk(name_of(std::visit(encoding, call.store.object_of(*entry))));
}

void move_entry(Call& call, std::uint64_t db, std::string_view name) {
  if (std::optional<KeyEntry> entry = call.store.take(call.session.db, call[1]))
    call.store.put(db, name, std::move(*entry));
}

Reply rename(Call& call) {
  if (call.entry(1) == nullptr) refuse("no such key");
  const bool only_if_new = call.name() == "renamenx";
  if (only_if_new && call.entry(2) != nullptr) return integer(0);
  move_entry(call, call.session.db, call[2]);
  return only_if_new ? integer(1) : ok();
}

Reply move(Call& call) {
  const std::uint64_t db = db_at(call, 2);
  if (db == call.session.db) refuse("source and destination objects are the same");
  if (call.entry(1) == nullptr || call.store.find(db, call[1]) != nullptr) return integer(0);
  move_entry(call, db, call[1]);
  return integer(1);
}

Reply copy(Call& call) {
  std::uint64_t db = call.session.db;
  bool replace = false;
  for (std::size_t index = 3; index < call.size(); ++index) {
    if (call.is(index, "db", 1)) {
      db = db_at(call, ++index);
    } else {
      replace = call.is(index, "replace");
      if (!replace) refuse_syntax();
    }
  }
  if (db == call.session.db && call[1] == call[2]) refuse("source and destination objects are the same");
  const KeyEntry* source = call.entry(1);
  if (source == nullptr || (!replace && call.store.find(db, call[2]) != nullptr)) return integer(0);
  call.store.put(db, call[2], *source);
  return integer(1);
}

}  // namespace

CommandTable key_commands() {
  constexpr std::size_t any = CommandSpec::any;
  static constexpr auto table = std::to_array<CommandSpec>({
      {"ping", -1, 0, ping},
      {"echo", 2, 0, echo},
      {"select", 2, 0, select},
      {"dbsize", 1, 0, dbsize},
      {"flushdb", -1, 0, flush},
      {"flushall", -1, 0, flush},
      {"keys", 2, 0, keys},
      {"scan", -2, 0, scan},
      {"exists", -2, any, exists},
      {"del", -2, any, del},
      {"unlink", -2, any, del},
      {"type", 2, 1, type},
      {"object", -2, 2, object},
      {"rename", 3, 2, rename},
      {"renamenx", 3, 2, rename},
      {"move", 3, 1, move},
      {"copy", -3, 2, copy},
  });
  return table;
}

}  // namespace rdbkit
