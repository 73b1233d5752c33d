#include "lib/analysis/repair/key_outline.hpp"

#include "lib/base/bytes.hpp"
#include "lib/encoding/lzf.hpp"
#include "lib/encoding/stream_node.hpp"

namespace rdbkit {
namespace {

// Fewer bytes may end within the lengths that are looked at, and so say nothing.
constexpr std::size_t longest_opening = 40;

struct StringOutline {
  enum class Form { plain, integer, packed };

  Form form;
  std::size_t size;
  std::string_view rest;  // From its contents on.

  std::string_view after() const { return rest.substr(std::min(size, rest.size())); }
};

std::optional<StringOutline> outline_string(std::string_view bytes) {
  const std::uint8_t first = byte_at(bytes.data());
  if (first >= string_form::int8 && first <= string_form::int32)
    return StringOutline{StringOutline::Form::integer, std::size_t{1} << (first - string_form::int8),
                         bytes.substr(1)};
  const bool is_packed = first == string_form::lzf;
  if (is_packed) bytes.remove_prefix(1);
  const std::optional<std::size_t> size = take_length(bytes);
  if (!size) return std::nullopt;
  if (!is_packed) return StringOutline{StringOutline::Form::plain, *size, bytes};
  // Writers pack only what gets shorter by it, and packed data starts with a literal.
  const std::optional<std::size_t> unpacked_size = take_length(bytes);
  if (!unpacked_size || *size >= *unpacked_size || *unpacked_size / lzf_best_ratio > *size ||
      lzf_opening(bytes).empty())
    return std::nullopt;
  return StringOutline{StringOutline::Form::packed, *size, bytes};
}

// A ziplist or a listpack starts with its size as a u32le, and an intset with its width.
bool may_be_blob(const std::optional<StringOutline>& string) {
  constexpr std::size_t shortest_blob = 7;
  if (!string || string->form == StringOutline::Form::integer) return false;
  if (string->form == StringOutline::Form::packed) return true;
  return string->size >= shortest_blob && byte_at(&string->rest[3]) == string->size >> 24;
}

// It ends with ff.
bool may_be_zipmap(const StringOutline& string) {
  if (string.form != StringOutline::Form::plain) return string.form == StringOutline::Form::packed;
  return string.size > 1 && (string.size > string.rest.size() || string.rest[string.size - 1] == '\xFF');
}

// nodes, nodes x ziplist      nodes, nodes x { 1, one item | 2, listpack }
bool may_be_quicklist(Layout layout, std::string_view bytes) {
  const std::optional<std::size_t> nodes = take_length(bytes);
  if (nodes.value_or(0) == 0) return false;
  if (layout == Layout::quicklist_ziplists) return may_be_blob(outline_string(bytes));
  const std::uint8_t kind = byte_at(bytes.data());
  const std::optional<StringOutline> node = outline_string(bytes.substr(1));
  return kind == quicklist_plain_node ? node.has_value() : kind == quicklist_packed_node && may_be_blob(node);
}

// nodes, nodes x { the first ID as a string, listpack }
bool may_be_stream(std::string_view bytes) {
  const std::optional<std::size_t> nodes = take_length(bytes);
  return nodes && (*nodes == 0 || byte_at(bytes.data()) == raw_id_size);
}

// count, count x { string, and for some types a second string or a score }
// Gives what follows, or nothing to go by if that is far off.
std::optional<std::string_view> pass_plain_collection(Layout layout, std::string_view bytes) {
  constexpr std::size_t max_looked_at = 16;
  const std::optional<std::size_t> count = take_length(bytes);
  if (!count) return std::nullopt;
  const std::size_t strings = *count * (layout == Layout::hash ? 2 : 1);
  for (std::size_t index = 0; index < strings; ++index) {
    if (index == max_looked_at || bytes.size() < longest_opening) return "";
    const std::optional<StringOutline> string = outline_string(bytes);
    if (!string) return std::nullopt;
    bytes = string->after();
    if (bytes.empty()) return bytes;
    constexpr std::size_t longest_text_score = 252;
    std::size_t score_size = layout == Layout::zset ? sizeof(double) : 0;
    if (layout == Layout::zset_text_scores)
      score_size = 1 + (byte_at(bytes.data()) > longest_text_score ? 0U : byte_at(bytes.data()));
    bytes.remove_prefix(std::min(score_size, bytes.size()));
  }
  return bytes;
}

bool is_plain_collection(Layout layout) {
  return layout == Layout::list || layout == Layout::set || layout == Layout::hash || layout == Layout::zset ||
         layout == Layout::zset_text_scores;
}

}  // namespace

std::optional<std::size_t> take_length(std::string_view& bytes) {
  if (bytes.empty()) return std::nullopt;
  const std::uint8_t first = byte_at(bytes.data());
  const std::size_t size = first < 0x40 ? 1 : first < 0x80 ? 2 : 5;
  if (first > 0x80 || size >= bytes.size()) return std::nullopt;
  const std::size_t length = size == 1   ? first
                             : size == 2 ? load_big<std::uint16_t>(bytes.data()) & 0x3FFFU
                                         : load_big<std::uint32_t>(&bytes[1]);
  bytes.remove_prefix(size);
  return length;
}

std::optional<KeyOutline> outline_key(std::string_view bytes) {
  constexpr std::size_t longest_name = 16 * kib;
  const std::optional<StringOutline> name = outline_string(bytes.substr(1));
  if (!name || name->size >= longest_name) return std::nullopt;
  KeyOutline key{.name = name->rest.substr(0, name->size),
                 .name_size = name->size,
                 .has_packed_name = name->form == StringOutline::Form::packed};
  if (name->form == StringOutline::Form::integer) {
    if (name->rest.size() < name->size) return std::nullopt;
    key.name = Element(load_signed(name->rest.data(), name->size));
  }
  key.value = name->after();
  return key;
}

std::optional<std::string_view> pass_value(const ValueType& type, std::string_view value) {
  if (value.size() < longest_opening) return "";
  if (type.encoding == Encoding::quicklist && !may_be_quicklist(type.layout, value)) return std::nullopt;
  if (type.encoding == Encoding::stream && !may_be_stream(value)) return std::nullopt;
  constexpr std::uint8_t start_of_module_id = 0x81;  // A length of 64 bits.
  if (type.layout == Layout::module && byte_at(value.data()) != start_of_module_id) return std::nullopt;
  if (type.layout == Layout::module_untagged) return std::nullopt;
  if (is_plain_collection(type.layout)) return pass_plain_collection(type.layout, value);
  const bool has_expiry_in_front =
      type.layout == Layout::hash_listpack_expiring || type.layout == Layout::set_listpack_expiring;
  const bool is_blob = has_expiry_in_front || type.layout == Layout::hash_listpack_expiring_rc ||
                       (is_one_blob(type.encoding) && type.since <= last_common_version);
  if (type.layout != Layout::string && !is_blob) return "";
  const std::optional<StringOutline> string =
      outline_string(value.substr(has_expiry_in_front ? sizeof(UnixMs) : 0));
  if (!string || (is_blob && !(type.encoding == Encoding::zipmap ? may_be_zipmap(*string) : may_be_blob(string))))
    return std::nullopt;
  return string->after();
}

}  // namespace rdbkit
