// Small JSON documents, held whole, for input whose shape is fixed. Whatever is not as the caller expects is a
// bad_json that gives the way to it, such as .types[2].keys.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <nlohmann/json_fwd.hpp>

#include "lib/io/input.hpp"

namespace rdbkit {

// A value within a document, which must outlive it.
class JsonNode {
 public:
  explicit JsonNode(const nlohmann::json& value, std::string path = "") : value_(&value), path_(std::move(path)) {}

  // A null counts as absent.
  std::optional<JsonNode> find(std::string_view member) const;
  JsonNode operator[](std::string_view member) const;
  bool is_array() const;
  std::vector<JsonNode> items() const;
  std::vector<std::string> member_names() const;

  // With "base64:" undone.
  std::string text(std::size_t longest = SIZE_MAX) const;
  bool flag() const;
  std::int64_t integer() const;
  std::uint64_t count(std::uint64_t maximum = UINT64_MAX) const;

  [[noreturn]] void fail_as(std::string_view problem) const;

 private:
  const nlohmann::json* value_;
  std::string path_;
};

// Calls on_document() for each value in the UTF-8 text. Its errors are given the offset at which that one starts.
void read_json_documents(Input text, const std::function<void(const JsonNode&)>& on_document);

// The names in the first object of a text that may be cut off anywhere. That object may be within an array.
std::vector<std::string> first_member_names(std::string_view opening);

bool is_one_json_value(std::string_view text);

// With its quotes and escapes. The text must be UTF-8.
std::string quoted_json(std::string_view text);

// The message for an error of nlohmann/json.
std::string explain_parser_error(std::string_view message);

}  // namespace rdbkit
