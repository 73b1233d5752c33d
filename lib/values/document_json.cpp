#include "lib/values/document_json.hpp"

#include <cmath>

#include "lib/base/json_escape.hpp"
#include "lib/base/numbers.hpp"
#include "lib/base/utf8.hpp"
#include "lib/io/base64.hpp"

namespace rdbkit {
namespace {

std::string_view json_tag_of(Node::Kind kind) {
  switch (kind) {
    case Node::Kind::date: return R"({"$date":)";
    case Node::Kind::datetime: return R"({"$datetime":)";
    case Node::Kind::decimal: return R"({"$decimal":)";
    case Node::Kind::uuid: return R"({"$uuid":)";
    case Node::Kind::symbol: return R"({"$symbol":)";
    case Node::Kind::enumeration: return R"({"$enum":)";
    case Node::Kind::tuple: return R"({"$tuple":)";
    case Node::Kind::set: return R"({"$set":)";
    default: return "";
  }
}

class DocumentJsonWriter {
 public:
  // The keys within a key are written as pairs, since each level of quoting would double its backslashes.
  DocumentJsonWriter(Output& out, const Document& document, bool is_key = false)
      : out_(out), document_(document), is_key_(is_key) {}

  void write(const Node& encoded) {
    const Node& node = document_.contents_of(encoded);
    switch (node.kind) {
      case Node::Kind::text: return write_text(node.text);
      case Node::Kind::boolean: return out_.write(node.text);
      case Node::Kind::integer: return write_number(node.text);
      case Node::Kind::real: return is_finite(node.text) ? write_number(node.text) : write_text(node.text);
      case Node::Kind::null:
      case Node::Kind::reference: return out_.write("null");
      case Node::Kind::cycle: return out_.write(R"({"$cycle":true})");
      case Node::Kind::bytes: return write_bytes(node.text);
      case Node::Kind::array: return write_items(node);
      case Node::Kind::map: return is_key_ ? write_items(node) : write_map(node);
      case Node::Kind::object: return write_object(node);
      default: write_tagged(node);
    }
  }

  void write_text(std::string_view text) {
    constexpr std::size_t piece_size = 32 * kib;
    out_.put('"');
    while (!text.empty()) {
      const std::string_view piece = text.substr(0, piece_size);
      out_.advance_to(escape_json(piece, out_.reserve(room_to_escape(piece.size()))).end);
      text.remove_prefix(piece.size());
    }
    out_.put('"');
  }

 private:
  static bool is_finite(std::string_view real) { return !real.ends_with('n') && !real.ends_with('f'); }

  static bool is_past_doubles(std::string_view number) {
    constexpr std::size_t digits_within_range = 300;
    const auto is_exponent_mark = [](char byte) { return byte == 'e' || byte == 'E'; };
    if (number.size() <= digits_within_range && std::ranges::none_of(number, is_exponent_mark)) return false;
    return std::isinf(parse_double(number).value_or(0));
  }

  // Many parsers, ours among them, refuse a number that no double is near.
  void write_number(std::string_view number) {
    if (!is_past_doubles(number)) return out_.write(number);
    out_.write(json_tag_of(Node::Kind::decimal));
    write_text(number);
    out_.put('}');
  }

  void write_bytes(std::string_view bytes) {
    out_.write(R"({"$bytes":")");
    write_base64_digits(out_, bytes);
    out_.write("\"}");
  }

  void write_tagged(const Node& node) {
    out_.write(json_tag_of(node.kind));
    if (node.is_leaf()) {
      write_text(as_utf8_text(node.text));
    } else {
      write_items(node);
    }
    out_.put('}');
  }

  void write_items(const Node& parent) {
    char separator = '[';
    for (const Node& item : document_.children_of(parent)) {
      out_.put(std::exchange(separator, ','));
      write(item);
    }
    out_.write(separator == '[' ? "[]" : "]");
  }

  void write_member(const Node& key, const Node& value) {
    if (key.kind == Node::Kind::text) {
      write_text(key.text);
    } else {
      write_text(member_name(document_, key));
    }
    out_.put(':');
    write(value);
  }

  void write_map(const Node& map) {
    char separator = '{';
    document_.for_each_member(map, [&](const Node& key, const Node& value) {
      out_.put(std::exchange(separator, ','));
      write_member(key, value);
    });
    out_.write(separator == '{' ? "{}" : "}");
  }

  void write_object(const Node& object) {
    out_.write(R"({"$object":)");
    write_text(as_utf8_text(object.text));
    bool has_state = false;
    document_.for_each_member(object, [&](const Node& part, const Node& value) {
      has_state |= part.text == "state";
      out_.put(',');
      write_member(part, value);
    });
    out_.write(has_state ? "}" : R"(,"state":null})");
  }

  Output& out_;
  const Document& document_;
  bool is_key_;
};

std::string json_text_of(const Document& document, const Node& node, bool is_key) {
  StringSink sink;
  Output out(sink);
  DocumentJsonWriter(out, document, is_key).write(node);
  out.flush();
  return std::move(sink.bytes);
}

}  // namespace

void write_document(Output& out, const Document& document, const Node& node) {
  DocumentJsonWriter(out, document).write(node);
}

std::string document_json(const Document& document, const Node& node) {
  return json_text_of(document, node, false);
}

std::string leaf_json(const Node& leaf) {
  static const Document none;
  return document_json(none, leaf);
}

std::string as_utf8_text(std::string_view bytes) {
  if (is_utf8(bytes)) return std::string(bytes);
  StringSink sink;
  Output out(sink);
  write_base64(out, bytes);
  out.flush();
  return std::move(sink.bytes);
}

std::string member_name(const Document& document, const Node& key) {
  if (key.kind == Node::Kind::symbol) return ":" + as_utf8_text(key.text);
  const bool has_text = key.is_leaf() && key.kind != Node::Kind::null && key.kind != Node::Kind::cycle;
  return has_text ? as_utf8_text(key.text) : json_text_of(document, key, true);
}

void append_path_member(std::string& path, std::string_view name) {
  const auto is_plain = [](char byte) {
    return byte == '_' || (byte >= '0' && byte <= '9') || ((byte | 0x20) >= 'a' && (byte | 0x20) <= 'z');
  };
  if (!name.empty() && name[0] > '9' && std::ranges::all_of(name, is_plain)) {
    path.append(".").append(name);
    return;
  }
  Buffer room;
  char* const start = room.reserve(room_to_escape(name.size()));
  path.append("[\"").append(start, escape_json(name, start).end).append("\"]");
}

}  // namespace rdbkit
