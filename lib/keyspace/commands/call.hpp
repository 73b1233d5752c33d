// What the commands are written with. They follow Redis 7.0, down to the order of their checks and the words of
// their errors; the tests hold them against that server. Later commands follow Redis 8.8 and Valkey 9.1.
#pragma once

#include <concepts>
#include <initializer_list>

#include "lib/base/display.hpp"
#include "lib/keyspace/commands/c_strings.hpp"
#include "lib/keyspace/commands/session.hpp"

namespace rdbkit {

// Thrown by a command to answer with an error.
struct Refusal {
  std::string text;
};

[[noreturn]] void refuse(std::string_view why);  // "ERR " is put in front.
[[noreturn]] void refuse_syntax();
[[noreturn]] void refuse_type();
[[noreturn]] void refuse_arity_of(std::string_view command);

Reply ok();
Reply status(std::string_view text);
Reply bulk(Element text);
Reply bulk_or_null(const std::optional<std::string>& text);
Reply array(std::vector<Reply> items = {});
void append(Reply& array, Reply item);
// To a reply that is names and values by turns.
void append(Reply& array, std::string_view name, Reply value);
template <std::integral Integer>
Reply integer(Integer number) {
  return {Reply::Kind::integer, static_cast<std::int64_t>(number)};
}

// A run of elements, counted from 0.
struct Range {
  // From two indices that include their ends, and count from the back if they are negative.
  static Range between(std::int64_t start, std::int64_t stop, std::size_t size);

  std::size_t first = 0;
  std::size_t count = 0;
};

// Each refuses with `why`, or else with the server's usual words.
std::int64_t to_integer(Element text, std::string_view why = {});
double to_double(std::string_view text, std::string_view why = {});
long double to_long_double(std::string_view text, std::string_view why = {});

std::int64_t checked_sum(std::int64_t value, std::int64_t increment);
// As INCRBYFLOAT prints it.
std::string float_sum(long double value, long double increment);

// One run of a command. Word 0 is its name.
class Call {
 public:
  Call(Session& owner, std::string_view name, Words words)
      : session(owner), store(owner.store), name_(name), words_(words) {}

  std::string_view name() const { return name_; }  // In lower case.
  std::size_t size() const { return words_.size(); }
  std::string_view operator[](std::size_t index) const { return words_[index]; }
  std::vector<Element> elements_from(std::size_t first) const;
  // Whether there is such a word and it is this one, in any case, with `values` more after it.
  bool is(std::size_t index, std::string_view option, std::size_t values = 0) const {
    return index + values < size() && is_option_word(words_[index], option);
  }
  using Flags = std::initializer_list<std::pair<std::string_view, bool*>>;
  // Sets the flag of the option that this word is. False if it is none of them.
  bool take_flag(std::size_t index, Flags flags) const;
  std::int64_t integer_at(std::size_t index) const { return to_integer((*this)[index]); }
  std::int64_t integer_at(std::size_t index, std::int64_t minimum, std::int64_t maximum,
                          std::string_view why = {}) const;
  std::size_t count_at(std::size_t index, std::int64_t minimum = 0,
                       std::string_view why = "value is out of range, must be positive") const;
  [[noreturn]] void refuse_arity() const { refuse_arity_of(name_); }
  // How a subcommand refuses its options.
  [[noreturn]] void refuse_subcommand() const;

  bool release_has(Feature feature) const { return store.rules()->release.has(feature); }
  // For a command that is another in disguise.
  Reply run_instead(std::span<const std::string> command);
  // The time that word `index` means: so many units after `base`.
  UnixMs time_at(std::size_t index, std::int64_t unit_ms, UnixMs base) const;
  [[noreturn]] void refuse_time() const;
  // The format in which a server reads the payload that is word `index`. It refuses a wrong version or checksum.
  Format payload_format_at(std::size_t index) const;

  // These take the index of the word that names a key. They give null if there is none, and refuse another type.
  KeyEntry* entry(std::size_t key) { return store.find(session.db, words_[key]); }
  template <typename Held>
  const Held* find(std::size_t key) {
    KeyEntry* found = entry(key);
    if (found != nullptr && found->current_type() != type_held<Held>()) refuse_type();
    return found == nullptr ? nullptr : &held_by<Held>(*found);
  }
  template <typename Held>
  Held* edit(std::size_t key) {
    if (find<Held>(key) == nullptr) return nullptr;
    KeyEntry& changing = *store.find_to_change(session.db, words_[key]);
    changing.value_changed = true;
    return &held_by<Held>(changing);
  }
  template <typename Held>
  Held& edit_or_make(std::size_t key) {
    Held* held = edit<Held>(key);
    if (held != nullptr) return *held;
    if constexpr (std::is_same_v<Held, ArrayObject>) {
      return put(key, Held());
    } else {
      return put(key, Held(store.rules()));
    }
  }
  template <typename Held>
  std::size_t size_of(std::size_t key) {
    const Held* held = find<Held>(key);
    return held == nullptr ? 0 : held->size();
  }
  // Of the hash that word 1 names.
  std::optional<std::string> field_value(std::size_t field);

  template <typename Held>
  Held& put(std::size_t key, Held held, std::optional<UnixMs> expires_at_ms = std::nullopt) {
    KeyEntry& made = store.put(session.db, words_[key]);
    made.expires_at_ms = expires_at_ms;
    return made.hold(std::move(held));
  }
  // False if there was none.
  bool erase(std::size_t key) { return store.take(session.db, words_[key]).has_value(); }
  // Whether to give something this expiry is to delete it.
  bool has_come(UnixMs time) const { return !store.is_loading() && time <= store.now(); }
  // For a key that is there. A time that has come deletes it.
  void set_expiry(std::size_t key, std::optional<UnixMs> expires_at_ms);

  Reply score(double value) const;

  Session& session;
  Store& store;

 private:
  template <typename Held>
  Held& held_by(KeyEntry& found) {
    if constexpr (std::is_same_v<Held, StreamObject>) {
      return store.stream_of(found);
    } else if constexpr (std::is_same_v<Held, ArrayObject>) {
      return store.array_of(found);
    } else {
      return std::get<Held>(store.object_of(found));
    }
  }

  template <typename Held, std::size_t Index = 0>
  static constexpr Type type_held() {
    if constexpr (std::is_same_v<Held, StreamObject>) {
      return Type::stream;
    } else if constexpr (std::is_same_v<Held, ArrayObject>) {
      return Type::array;
    } else if constexpr (std::is_same_v<Held, std::variant_alternative_t<Index, Object>>) {
      return static_cast<Type>(Index);
    } else {
      return type_held<Held, Index + 1>();
    }
  }

  std::string_view name_;
  Words words_;
};

std::vector<CommandSpec> transaction_commands();
std::vector<CommandSpec> key_commands();
std::vector<CommandSpec> expiry_commands();
std::vector<CommandSpec> payload_commands();
std::vector<CommandSpec> sort_commands();
std::vector<CommandSpec> function_commands();
std::vector<CommandSpec> string_commands();
std::vector<CommandSpec> bit_commands();
std::vector<CommandSpec> hyperloglog_commands();
std::vector<CommandSpec> list_commands();
std::vector<CommandSpec> hash_commands();
std::vector<CommandSpec> field_expiry_commands();
std::vector<CommandSpec> set_commands();
std::vector<CommandSpec> zset_commands();
std::vector<CommandSpec> zset_range_commands();
std::vector<CommandSpec> zset_algebra_commands();
std::vector<CommandSpec> geo_commands();
std::vector<CommandSpec> stream_commands();
std::vector<CommandSpec> stream_group_commands();
std::vector<CommandSpec> stream_delivery_commands();
std::vector<CommandSpec> stream_info_commands();
std::vector<CommandSpec> array_commands();
std::vector<CommandSpec> blocking_commands();

}  // namespace rdbkit
