// A key apart from its name, so that it can be renamed or given an expiry without being decoded.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <variant>

#include "lib/keyspace/objects/array_object.hpp"
#include "lib/keyspace/objects/object_loader.hpp"
#include "lib/keyspace/objects/stream_object.hpp"

namespace rdbkit {

// What is known of a key without holding its value.
struct KeyHead {
  static KeyHead of(const Record& key) { return {key.type, key.expires_at_ms, key.idle_s, key.frequency}; }

  bool has_expired(UnixMs now) const { return is_hollow || (expires_at_ms && *expires_at_ms < now); }

  Type type = Type::string;
  std::optional<UnixMs> expires_at_ms;
  std::optional<std::uint64_t> idle_s;
  std::optional<std::uint8_t> frequency;
  // It is stored with no element, or with none that is still alive. A server does not keep such a key.
  bool is_hollow = false;
};

// For the key that the reader has just given. It may read the value.
KeyHead read_key_head(const Record& key, RecordReader& reader, UnixMs now);

// An optional that keeps its value on the heap, so that the many keys without one stay small.
template <typename Value>
class Boxed : public std::unique_ptr<Value> {
 public:
  Boxed() = default;
  Boxed(const Boxed& other) : std::unique_ptr<Value>(other ? std::make_unique<Value>(*other) : nullptr) {}
  Boxed(Boxed&&) noexcept = default;
  Boxed& operator=(const Boxed& other) { return *this = Boxed(other); }
  Boxed& operator=(Boxed&&) noexcept = default;
  ~Boxed() = default;

  Value& emplace(Value value) {
    this->reset(new Value(std::move(value)));
    return **this;
  }
};

struct KeyEntry : KeyHead {
  // As RESTORE gave it.
  struct Payload {
    std::string body;  // Without the footer.
    Format format;
  };

  // A whole record of the snapshot, held in memory.
  struct HeldRecord {
    std::string bytes;
    std::uint64_t offset = 0;
  };

  bool is_gone(UnixMs now) const {
    if (has_expired(now)) return true;
    return value_changed && ((value && is_empty(value->object)) || (array && array->size() == 0));
  }
  // An object that was handed out to be edited may have been given another type.
  Type current_type() const { return value ? type_of(value->object) : type; }
  bool is_from_snapshot() const {
    return std::holds_alternative<HeldRecord>(origin) || std::holds_alternative<std::uint64_t>(origin);
  }

  // Makes a new entry hold this.
  template <typename Held>
  Held& hold(Held held) {
    value_changed = true;
    if constexpr (std::is_same_v<Held, StreamObject>) {
      type = Type::stream;
      return stream.emplace(std::move(held));
    } else if constexpr (std::is_same_v<Held, ArrayObject>) {
      type = Type::array;
      return array.emplace(std::move(held));
    } else {
      Object& object = value.emplace(LoadedValue{std::move(held)}).object;
      type = type_of(object);
      if constexpr (std::is_same_v<Held, Object>) {
        return object;
      } else {
        return std::get<Held>(object);
      }
    }
  }

  // The record that it came from. A number is its offset in the snapshot.
  std::variant<std::monostate, std::uint64_t, Payload, HeldRecord> origin;
  // The one of these that fits its type, once it has been decoded.
  std::optional<LoadedValue> value;
  Boxed<StreamObject> stream;
  Boxed<ArrayObject> array;
  bool value_changed = false;
};

}  // namespace rdbkit
