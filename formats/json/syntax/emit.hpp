// JSON output, as a stream. Nothing here allocates.
#pragma once

#include <utility>

#include <rdbkit/value.hpp>

#include "lib/io/base64.hpp"
#include "lib/io/output.hpp"

namespace rdbkit {

void write_any_json_string(Output& out, std::string_view bytes);

// Whether eight bytes are all ASCII that needs no escape. A subtraction borrows into a byte's high bit just where
// the byte is below the amount; a borrow can spill into the next byte only from one that fails the test anyway.
constexpr bool is_plain_json_text(std::uint64_t word) {
  return ((word | (word - each_byte * 0x20) | ((word ^ (each_byte * '"')) - each_byte) |
           ((word ^ (each_byte * '\\')) - each_byte)) &
          (each_byte * 0x80)) == 0;
}

// Writes the bytes by the rule of the format: UTF-8 as it is, anything else behind "base64:".
inline void write_json_string(Output& out, std::string_view bytes) {
  // Most strings are short and plain. Two loads that may overlap cover them without a loop.
  const std::size_t size = bytes.size();
  if (size >= 4 && size <= 16 && !bytes.starts_with(base64_prefix)) {
    const std::size_t half = size >= 8 ? 8 : 4;
    const char* tail = bytes.data() + size - half;
    const auto doubled = [](const char* four) { return load<std::uint32_t>(four) * std::uint64_t{0x100000001}; };
    const std::uint64_t first = size >= 8 ? load<std::uint64_t>(bytes.data()) : doubled(bytes.data());
    const std::uint64_t last = size >= 8 ? load<std::uint64_t>(tail) : doubled(tail);
    if (is_plain_json_text(first) && is_plain_json_text(last)) {
      char* at = out.reserve(24);
      *at++ = '"';
      store(at, first);
      store(at + size - half, last);
      at[size] = '"';
      return out.advance_to(at + size + 1);
    }
  }
  write_any_json_string(out, bytes);
}

template <typename Integer>
void write_quoted_decimal(Output& out, Integer number) {
  char* at = out.reserve(22);
  *at++ = '"';
  at = print_decimal(at, number);
  *at++ = '"';
  out.advance_to(at);
}

inline void write_json_element(Output& out, Element element) {
  if (element.is_integer()) {
    write_quoted_decimal(out, element.integer());
  } else {
    write_json_string(out, element.bytes());
  }
}

// A number, or "inf", "-inf" or "nan".
void write_json_double(Output& out, double value);
void write_json_id(Output& out, StreamId id);

// Writes one object, member by member. Names must need no escape.
class JsonObject {
 public:
  explicit JsonObject(Output& out) : out_(out) { out.put('{'); }

  // Writes the name, for the caller to write the value.
  Output& member(std::string_view name) {
    char* at = out_.reserve(name.size() + 4);
    if (!first_) *at++ = ',';
    first_ = false;
    *at++ = '"';
    at = std::copy_n(name.data(), name.size(), at);
    *at++ = '"';
    *at++ = ':';
    out_.advance_to(at);
    return out_;
  }
  JsonObject& text(std::string_view name, std::string_view value) {
    write_json_string(member(name), value);
    return *this;
  }
  JsonObject& flag(std::string_view name, bool value) {
    member(name).write(value ? "true" : "false");
    return *this;
  }
  JsonObject& id(std::string_view name, StreamId value) {
    write_json_id(member(name), value);
    return *this;
  }
  template <typename Integer>
  JsonObject& number(std::string_view name, Integer value) {
    member(name).write_decimal(value);
    return *this;
  }
  // Left out if there is no value.
  template <typename Integer>
  JsonObject& number(std::string_view name, const std::optional<Integer>& value) {
    return value ? number(name, *value) : *this;
  }
  // Calls write_item(item) for each item of an array.
  template <typename Items, typename WriteItem>
  JsonObject& array(std::string_view name, const Items& items, WriteItem write_item) {
    member(name).put('[');
    bool first = true;
    for (const auto& item : items) {
      if (!first) out_.put(',');
      first = false;
      write_item(item);
    }
    out_.put(']');
    return *this;
  }
  template <typename Strings>
  JsonObject& texts(std::string_view name, const Strings& strings) {
    return array(name, strings, [&](std::string_view string) { write_json_string(out_, string); });
  }
  void close() { out_.put('}'); }

 private:
  Output& out_;
  bool first_ = true;
};

}  // namespace rdbkit
