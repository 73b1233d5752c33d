#include "formats/json/syntax/document.hpp"

#include <cmath>
#include <istream>

#include <nlohmann/json.hpp>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/io/base64.hpp"

namespace rdbkit {
namespace {

using Json = nlohmann::json;

// Only from a stream does the library read one value and leave the rest.
class InputBuffer final : public std::streambuf {
 public:
  explicit InputBuffer(Input& input) : input_(input) {}

  bool has_more_than_space() {
    while (sgetc() == ' ' || sgetc() == '\n' || sgetc() == '\r' || sgetc() == '\t') sbumpc();
    return sgetc() != traits_type::eof();
  }

 private:
  int_type underflow() override {
    return input_.at_end() ? traits_type::eof() : traits_type::to_int_type(input_.buffered().front());
  }
  int_type uflow() override {
    const int_type next = underflow();
    if (next != traits_type::eof()) input_.advance(1);
    return next;
  }

  Input& input_;
};

Json parse_next(std::istream& stream, const Input& text) {
  Json document;
  try {
    stream >> document;
  } catch (const Json::exception& error) {
    fail_at(text.offset(), ErrorCode::bad_json, "{}", explain_parser_error(error.what()));
  }
  return document;
}

}  // namespace

// The library's message starts with its own code and a position, and may quote a whole long string.
std::string explain_parser_error(std::string_view message) {
  if (message.find("ill-formed UTF-8") != std::string_view::npos) {
    return "a string is not UTF-8; the file may be in a legacy code page such as Windows-1252, so save it as "
           "UTF-8, or write raw bytes as \"base64:...\"";
  }
  const std::size_t dash = message.find(" - ");
  std::string_view cause = message.substr(dash != std::string_view::npos ? dash + 3 : message.find("] ") + 2);
  const std::size_t quote = cause.find("; last read: ");
  if (quote != std::string_view::npos && cause.size() > quote + 80) cause = cause.substr(0, quote);
  return fmt::format("this is not JSON: {}", cause.substr(0, 200));
}

std::string quoted_json(std::string_view text) { return Json(text).dump(); }

void JsonNode::fail_as(std::string_view problem) const {
  fail(ErrorCode::bad_json, "{} {}", path_.empty() ? "the document" : path_, problem);
}

std::optional<JsonNode> JsonNode::find(std::string_view member) const {
  if (!value_->is_object()) fail_as("must be an object");
  const auto found = value_->find(member);
  if (found == value_->end() || found->is_null()) return std::nullopt;
  return JsonNode(*found, fmt::format("{}.{}", path_, member));
}

JsonNode JsonNode::operator[](std::string_view member) const {
  std::optional<JsonNode> found = find(member);
  if (!found) fail_as(fmt::format("needs \"{}\"", member));
  return *std::move(found);
}

bool JsonNode::is_array() const { return value_->is_array(); }

std::vector<JsonNode> JsonNode::items() const {
  if (!is_array()) fail_as("must be an array");
  std::vector<JsonNode> nodes;
  nodes.reserve(value_->size());
  for (const Json& item : *value_) nodes.emplace_back(item, fmt::format("{}[{}]", path_, nodes.size()));
  return nodes;
}

std::vector<std::string> JsonNode::member_names() const {
  if (!value_->is_object()) fail_as("must be an object");
  std::vector<std::string> names;
  names.reserve(value_->size());
  for (const auto& member : value_->items()) names.push_back(member.key());
  return names;
}

std::string JsonNode::text(std::size_t longest) const {
  if (!value_->is_string()) fail_as("must be a string");
  std::string bytes = value_->get_ref<const std::string&>();
  if (bytes.starts_with(base64_prefix) && !decode_base64_in_place(bytes)) {
    fail_as("starts with base64: but is not padded Base64");
  }
  if (bytes.size() > longest) fail_as(fmt::format("must have {} at most", counted(longest, "byte")));
  return bytes;
}

bool JsonNode::flag() const {
  if (!value_->is_boolean()) fail_as("must be true or false");
  return value_->get<bool>();
}

std::int64_t JsonNode::integer() const {
  if (value_->is_number_float()) {
    // Tools that know only floating point write 5 as 5.0.
    const auto number = value_->get<double>();
    if (std::abs(number) < 0x1p53 && number == std::trunc(number)) return static_cast<std::int64_t>(number);
  } else if (value_->is_number_unsigned() ? value_->get<std::uint64_t>() <= INT64_MAX : value_->is_number()) {
    return value_->get<std::int64_t>();
  }
  fail_as("must be a whole number of 64 bits");
}

std::uint64_t JsonNode::count(std::uint64_t maximum) const {
  const bool is_unsigned = value_->is_number_unsigned();
  const auto number = is_unsigned ? value_->get<std::uint64_t>() : static_cast<std::uint64_t>(integer());
  if ((!is_unsigned && integer() < 0) || number > maximum) fail_as(fmt::format("must be from 0 to {}", maximum));
  return number;
}

void read_json_documents(Input text, const std::function<void(const JsonNode&)>& on_document) {
  InputBuffer buffer(text);
  std::istream stream(&buffer);
  while (buffer.has_more_than_space()) {
    const std::uint64_t start = text.offset();
    const Json document = parse_next(stream, text);
    try {
      on_document(JsonNode(document));
    } catch (Error& error) {
      error.add_place({.offset = start});
      throw;
    }
  }
}

std::vector<std::string> first_member_names(std::string_view opening) {
  std::vector<std::string> names;
  std::optional<int> member_depth;
  bool has_ended = false;
  const auto note = [&](int depth, Json::parse_event_t event, Json& value) {
    if (event == Json::parse_event_t::object_start && !member_depth) member_depth = depth + 1;
    has_ended |= event == Json::parse_event_t::object_end && member_depth == depth + 1;
    if (event == Json::parse_event_t::key && member_depth == depth && !has_ended) {
      names.push_back(value.get_ref<const std::string&>());
    }
    return true;
  };
  constexpr bool throw_at_the_cut = false;
  const Json partial = Json::parse(opening, note, throw_at_the_cut);
  return names;
}

// The parser would pass over a byte-order mark, and stop at a zero byte.
bool is_one_json_value(std::string_view text) {
  return !text.starts_with('\xEF') && text.find('\0') == std::string_view::npos && Json::accept(text);
}

}  // namespace rdbkit
