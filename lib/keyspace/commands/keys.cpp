// Commands on databases, and on keys of any type.
#include "lib/base/display.hpp"
#include "lib/keyspace/commands/picking.hpp"
#include "lib/modules/module_types.hpp"
#include "lib/snapshot/records/filter.hpp"
#include "lib/snapshot/spec/cluster.hpp"

namespace rdbkit {
namespace {

std::uint64_t checked_db(Call& call, std::int64_t number) {
  const auto db = static_cast<std::uint64_t>(number);
  if (number < 0 || !call.store.has_database(db)) refuse("DB index is out of range");
  return db;
}

std::uint64_t db_at(Call& call, std::size_t index) {
  return checked_db(call, call.integer_at(index, INT32_MIN, INT32_MAX));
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

Reply swapdb(Call& call) {
  const std::int64_t first = call.integer_at(1, INT32_MIN, INT32_MAX, "invalid first DB index");
  const std::int64_t second = call.integer_at(2, INT32_MIN, INT32_MAX, "invalid second DB index");
  call.store.swap(checked_db(call, first), checked_db(call, second));
  return ok();
}

Reply dbsize(Call& call) { return integer(call.store.count_keys(call.session.db)); }

Reply flush(Call& call) {
  if (call.size() > 2 || (call.size() == 2 && !call.is(1, "sync") && !call.is(1, "async"))) refuse_syntax();
  if (call.name() == "flushdb") {
    call.store.flush(call.session.db);
  } else {
    call.store.flush_all();
  }
  return ok();
}

std::uint64_t slot_at(const Call& call, std::size_t index) {
  return static_cast<std::uint64_t>(call.integer_at(index, 0, slot_count - 1, "Invalid or out of range slot"));
}

// TRIMSLOTS RANGES N FIRST LAST..., SFLUSH FIRST LAST... or CLUSTER FLUSHSLOT SLOT, as on a cluster node.
Reply flush_slots(Call& call) {
  const std::size_t end =
      call.size() - (call.is(call.size() - 1, "sync") || call.is(call.size() - 1, "async") ? 1 : 0);
  std::vector<SlotRange> slots;
  if (call.name() == "cluster|flushslot") {
    if (end != 3) refuse_syntax();
    slots.push_back({slot_at(call, 2), slot_at(call, 2)});
  } else {
    const std::size_t first = call.name() == "trimslots" ? 3 : 1;
    if ((end - first) % 2 != 0) refuse_syntax();
    if (first > 1 && (!call.is(1, "ranges") || call.count_at(2) != (end - first) / 2)) refuse_syntax();
    for (std::size_t index = first; index < end; index += 2)
      slots.push_back({slot_at(call, index), slot_at(call, index + 1)});
  }
  call.store.flush_slots(slots);
  return ok();
}

Reply keys(Call& call) {
  std::vector<Reply> names;
  call.store.for_each_key(call.session.db, [&](std::string_view name, Type /*type*/) {
    if (matches_glob(call[1], name)) names.push_back(bulk(name));
  });
  return array(std::move(names));
}

Reply scan_keys(Call& call) {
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
  for (std::size_t key = 1; key < call.size(); ++key) deleted += call.erase(key) ? 1U : 0U;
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
  if (entry->type == Type::array) return bulk("sliced-array");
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
    call.store.put(db, name) = std::move(*entry);
}

// Its module would change the names within it, and within the series at the other ends of its rules.
void refuse_time_series(Call& call, const KeyEntry& entry) {
  if (entry.type == Type::module && call.store.open_origin(entry).first.module == redis_time_series) {
    refuse("only a server can rename or copy a time series, which holds key names. Or use convert --rename-prefix");
  }
}

Reply rename(Call& call) {
  if (call.entry(1) == nullptr) refuse("no such key");
  const bool only_if_new = call.name() == "renamenx";
  if (only_if_new && call.entry(2) != nullptr) return integer(0);
  refuse_time_series(call, *call.entry(1));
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
  refuse_time_series(call, *source);
  call.store.put(db, call[2]) = KeyEntry(*source);
  return integer(1);
}

}  // namespace

std::vector<CommandSpec> key_commands() {
  return {
      {"ping", -1, Keys::none, Effect::nothing, ping},
      {"echo", 2, Keys::none, Effect::nothing, echo},
      {"select", 2, Keys::none, Effect::session, select},
      {"dbsize", 1, Keys::none, Effect::nothing, dbsize},
      {"flushdb", -1, Keys::none, Effect::all_keys, flush},
      {"flushall", -1, Keys::none, Effect::all_keys, flush},
      {"keys", 2, Keys::none, Effect::nothing, keys},
      {"scan", -2, Keys::none, Effect::nothing, scan_keys},
      {"exists", -2, Keys::all, Effect::nothing, exists},
      {"del", -2, Keys::all, Effect::each_key, del},
      {"unlink", -2, Keys::all, Effect::each_key, del},
      {"type", 2, Keys::first, Effect::nothing, type},
      {"object", -2, Keys::second, Effect::nothing, object},
      {"rename", 3, Keys::first_two, Effect::its_keys, rename},
      {"renamenx", 3, Keys::first_two, Effect::its_keys, rename},
      {"move", 3, Keys::first, Effect::its_keys, move},
      {"copy", -3, Keys::first_two, Effect::its_keys, copy},
      {"swapdb", 3, Keys::none, Effect::all_keys, swapdb},
      {"trimslots", -5, Keys::none, Effect::all_keys, flush_slots},
      {"sflush", -3, Keys::none, Effect::all_keys, flush_slots},
      {"cluster|flushslot", -3, Keys::none, Effect::all_keys, flush_slots},
  };
}

}  // namespace rdbkit
