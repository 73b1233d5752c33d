// PFADD and its relatives.

#include "lib/keyspace/commands/string_values.hpp"
#include "lib/snapshot/contents/hyperloglog.hpp"

namespace rdbkit {
namespace {

[[noreturn]] void refuse_as_corrupt() { throw Refusal{"INVALIDOBJ Corrupted HLL object detected"}; }

std::optional<std::string_view> find_counter(Call& call, std::size_t key) {
  const auto* string = call.find<StringObject>(key);
  if (string == nullptr) return std::nullopt;
  if (string->value().is_integer() || !hyperloglog::has_header(string->value().bytes()))
    throw Refusal{"WRONGTYPE Key is not a valid HyperLogLog string value."};
  return string->value().bytes();
}

std::string& edit_or_make_counter(Call& call) {
  const bool is_new = !find_counter(call, 1);
  std::string& bytes = edit_or_make_string(call).edit();
  if (is_new) bytes = hyperloglog::make_empty();
  return bytes;
}

std::int64_t longest_sparse_counter(const Call& call) {
  return call.store.rules()->settings.longest_sparse_hyperloglog;
}

// Of all the keys that the command names.
struct CounterUnion {
  explicit CounterUnion(Call& call) {
    for (std::size_t key = 1; key < call.size(); ++key) {
      const std::optional<std::string_view> bytes = find_counter(call, key);
      if (!bytes) continue;
      has_dense |= hyperloglog::is_dense(*bytes);
      if (!hyperloglog::merge_into(registers, *bytes)) refuse_as_corrupt();
    }
  }

  hyperloglog::Registers registers{};
  bool has_dense = false;
};

Reply pfadd(Call& call) {
  bool has_changed = call.entry(1) == nullptr;
  std::string& bytes = edit_or_make_counter(call);
  for (std::size_t element = 2; element < call.size(); ++element) {
    const std::optional<bool> is_raised = hyperloglog::add(bytes, call[element], longest_sparse_counter(call));
    if (!is_raised) refuse_as_corrupt();
    has_changed |= *is_raised;
  }
  if (has_changed) hyperloglog::mark_as_stale(bytes);
  return integer(has_changed);
}

// With one key this writes, since it renews the cached count.
Reply pfcount(Call& call) {
  const std::optional<std::string_view> only = call.size() == 2 ? find_counter(call, 1) : std::nullopt;
  if (const std::optional<std::uint64_t> cached = only ? hyperloglog::cached_count(*only) : std::nullopt)
    return integer(*cached);
  const std::uint64_t count = hyperloglog::estimate(CounterUnion(call).registers, call.store.rules()->release);
  if (only) hyperloglog::set_cached_count(edit_or_make_counter(call), count);
  return integer(count);
}

Reply pfmerge(Call& call) {
  const CounterUnion all(call);
  std::string& bytes = edit_or_make_counter(call);
  if (all.has_dense || !call.release_has(Feature::merges_sparsely)) hyperloglog::make_dense(bytes);
  for (std::size_t index = 0; index < all.registers.size(); ++index) {
    if (all.registers[index] > 0)
      hyperloglog::raise(bytes, index, all.registers[index], longest_sparse_counter(call));
  }
  hyperloglog::mark_as_stale(bytes);
  return ok();
}

// Two of its subcommands make the value dense, and so are logged.
Reply pfdebug(Call& call) {
  const std::optional<std::string_view> old = find_counter(call, 2);
  if (!old) refuse("The specified key does not exist");
  const bool was_dense = hyperloglog::is_dense(*old);
  if (call.is(1, "encoding")) return status(was_dense ? "dense" : "sparse");
  if (!call.is(1, "todense") && !call.is(1, "getreg"))
    refuse(fmt::format("Unknown PFDEBUG subcommand '{}'", printable(call[1])));

  std::string& bytes = call.edit<StringObject>(2)->edit();
  if (!hyperloglog::make_dense(bytes)) refuse_as_corrupt();
  if (call.is(1, "todense")) return integer(!was_dense);
  hyperloglog::Registers registers{};
  hyperloglog::merge_into(registers, bytes);
  Reply values = array();
  for (const std::uint8_t value : registers) append(values, integer(value));
  return values;
}

}  // namespace

std::vector<CommandSpec> hyperloglog_commands() {
  return {
      {"pfadd", -2, Keys::first, Effect::its_keys, pfadd},
      {"pfcount", -2, Keys::all, Effect::its_keys, pfcount},
      {"pfmerge", -2, Keys::all, Effect::its_keys, pfmerge},
      {"pfdebug", 3, Keys::second, Effect::its_keys, pfdebug},
  };
}

}  // namespace rdbkit
