// What the commands are written with. They follow Redis 7.0, down to the order of their checks and the words of
// their errors; the tests hold them against that server.
#pragma once

#include <concepts>

#include "keyspace/commands/session.hpp"

namespace rdbkit {

// Thrown by a command to answer with an error.
struct Refusal {
  std::string text;
};

[[noreturn]] void refuse(std::string_view why);  // "ERR " is put in front.
[[noreturn]] void refuse_syntax();
[[noreturn]] void refuse_type();

Reply ok();
Reply status(std::string_view text);
Reply bulk(Element text);
Reply bulk_or_null(const std::optional<std::string>& text);
Reply array(std::vector<Reply> items = {});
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
  Call(Session& owner, std::string_view name, std::span<const std::string> words)
      : session(owner), store(owner.store), name_(name), words_(words) {}

  std::string_view name() const { return name_; }  // In lower case.
  std::size_t size() const { return words_.size(); }
  std::string_view operator[](std::size_t index) const { return words_[index]; }
  std::vector<Element> elements_from(std::size_t first) const;
  // Whether there is such a word and it is this one, in any case, with `values` more after it.
  bool is(std::size_t index, std::string_view option, std::size_t values = 0) const;
  std::int64_t integer_at(std::size_t index) const { return to_integer((*this)[index]); }
  std::int64_t integer_at(std::size_t index, std::int64_t least, std::int64_t most,
                          std::string_view why = {}) const;
  std::size_t count_at(std::size_t index, std::int64_t least = 0,
                       std::string_view why = "value is out of range, must be positive") const;
  [[noreturn]] void refuse_arity() const;
  // The time that word `index` means: so many units after `base`.
  UnixMs time_at(std::size_t index, std::int64_t unit_ms, UnixMs base) const;
  [[noreturn]] void refuse_time() const;

  // These take the index of the word that names a key. They give null if there is none, and refuse another type.
  KeyEntry* entry(std::size_t key) { return store.find(session.db, words_[key]); }
  template <typename Held>
  const Held* find(std::size_t key) {
    KeyEntry* found = entry(key);
    if (found != nullptr && found->current_type() != type_held<Held>()) refuse_type();
    return found == nullptr ? nullptr : &std::get<Held>(store.object_of(*found));
  }
  template <typename Held>
  Held* edit(std::size_t key) {
    if (find<Held>(key) == nullptr) return nullptr;
    KeyEntry& changing = *store.find_to_change(session.db, words_[key]);
    changing.value_changed = true;
    return &std::get<Held>(store.object_of(changing));
  }
  template <typename Held>
  Held& edit_or_make(std::size_t key) {
    Held* held = edit<Held>(key);
    return held != nullptr ? *held : std::get<Held>(put(key, Held(store.rules())));
  }
  template <typename Held>
  std::size_t size_of(std::size_t key) {
    const Held* held = find<Held>(key);
    return held == nullptr ? 0 : held->size();
  }
  Object& put(std::size_t key, Object object, std::optional<UnixMs> expires_at_ms = std::nullopt);
  // For a key that is there. A time that has come deletes it.
  void set_expiry(std::size_t key, std::optional<UnixMs> expires_at_ms);

  Reply score(double value) const;

  Session& session;
  Store& store;

 private:
  template <typename Held, std::size_t Index = 0>
  static constexpr Type type_held() {
    if constexpr (std::is_same_v<Held, std::variant_alternative_t<Index, Object>>) {
      return static_cast<Type>(Index);
    } else {
      return type_held<Held, Index + 1>();
    }
  }

  std::string_view name_;
  std::span<const std::string> words_;
};

struct CommandSpec {
  static constexpr std::size_t any = SIZE_MAX;

  std::string_view name;
  int arity;              // The number of words, or minus the least number.
  std::size_t key_words;  // How many words after the name may be keys. It only saves time.
  Reply (*run)(Call&);
};

using CommandTable = std::span<const CommandSpec>;

CommandTable key_commands();
CommandTable expiry_commands();
CommandTable payload_commands();
CommandTable string_commands();
CommandTable list_commands();
CommandTable hash_commands();
CommandTable set_commands();
CommandTable zset_commands();
CommandTable zset_range_commands();
CommandTable zset_algebra_commands();
CommandTable stream_commands();

}  // namespace rdbkit
