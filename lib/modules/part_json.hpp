// The JSON of one part of a module value.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>

namespace rdbkit {

// It puts in the commas.
//
//   json.open('{').member("m", 16).name("links").open('[').add(2).close(']').close('}');
class PartJson {
 public:
  std::string_view text() const { return text_; }
  PartJson& clear() {
    text_.clear();
    return *this;
  }

  PartJson& open(char bracket) { return add_json({&bracket, 1}); }
  PartJson& close(char bracket) {
    text_ += bracket;
    return *this;
  }
  PartJson& name(std::string_view name);
  template <typename Value>
  PartJson& member(std::string_view member_name, const Value& value) {
    return name(member_name).add(value);
  }

  PartJson& add_json(std::string_view json);
  PartJson& add(std::nullptr_t) { return add_json("null"); }
  // As text, or under $bytes.
  PartJson& add(std::string_view bytes);
  PartJson& add(const char* text) { return add(std::string_view(text)); }
  PartJson& add(double number);
  PartJson& add(float number);
  template <typename Integer>
  requires std::is_integral_v<Integer> PartJson& add(Integer number) { return add_json(std::to_string(number)); }
  template <typename Value>
  PartJson& add(const std::optional<Value>& value) {
    return value ? add(*value) : add(nullptr);
  }
  // In place of bytes that are content, and say nothing to a reader.
  PartJson& add_digest(std::uint64_t lasting_hash);

 private:
  std::string text_;
};

}  // namespace rdbkit
