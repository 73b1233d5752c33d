#include "formats/text/document_text.hpp"

#include "lib/base/display.hpp"
#include "lib/base/utf8.hpp"

namespace rdbkit {
namespace {

std::string_view picture_hint(std::string_view bytes) {
  if (bytes.starts_with("\x89PNG")) return "PNG: ";
  if (bytes.starts_with("\xff\xd8\xff")) return "JPEG: ";
  return "";
}

bool needs_no_escape(std::string_view bytes) {
  const auto is_plain = [](char byte) { return byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\'; };
  return std::ranges::all_of(bytes, is_plain);
}

class DocumentPrinter {
 public:
  DocumentPrinter(Output& out, const Document& document, std::size_t limit)
      : out_(out), document_(document), start_(out.position()), limit_(limit) {}

  void print(const Node& stored) {
    if (stored.is_encoded()) {
      out_.write(document_.chain_of(stored));
      out_.write(": ");
    }
    const Node& node = document_.contents_of(stored);
    using enum Node::Kind;
    switch (node.kind) {
      case null: return out_.write("null");
      case cycle: return out_.write("<cycle>");
      case text:
      case bytes: return write_string_text(out_, node.text, room_for(node));
      case symbol: out_.put(':'); return print_word(node);
      case array: return print_items(node, "[", "]");
      case tuple: return print_items(node, "(", ")");
      case set: return print_items(node, "set(", ")");
      case map: return print_map(node);
      case object: return print_object(node);
      default: return print_word(node);
    }
  }

 private:
  std::uint64_t written() const { return out_.position() - start_; }

  // In a preview, one long leaf must not crowd out the others.
  std::size_t room_for(const Node& leaf) const {
    constexpr std::size_t leaf_preview = 48;
    if (limit_ == SIZE_MAX) return SIZE_MAX;
    return &leaf == &document_.root() ? std::max(limit_ / 2, leaf_preview) : leaf_preview;
  }

  void print_word(const Node& node) { out_.write(printable(node.text, room_for(node))); }

  // False if there is no room for it. All that is still open then stays so.
  bool start_child(std::string_view separator) {
    if (is_cut_) return false;
    out_.write(separator);
    is_cut_ = written() >= limit_;
    if (is_cut_) out_.write("...");
    return !is_cut_;
  }

  void close(std::string_view bracket) {
    if (!is_cut_) out_.write(bracket);
  }

  void print_items(const Node& parent, std::string_view opening, std::string_view closing) {
    out_.write(opening);
    std::string_view separator;
    for (const Node& item : document_.children_of(parent)) {
      if (!start_child(separator)) return;
      print(item);
      separator = ", ";
    }
    close(closing);
  }

  void print_map(const Node& map) {
    out_.put('{');
    std::string_view separator;
    document_.for_each_member(map, [&](const Node& key, const Node& value) {
      if (start_child(separator)) print(key);
      if (start_child(key.kind == Node::Kind::symbol ? " => " : ": ")) print(value);
      separator = ", ";
    });
    close("}");
  }

  // Point(1, 2) {"x": 1}
  void print_object(const Node& object) {
    print_word(object);
    document_.for_each_member(object, [&](const Node& part, const Node& value) {
      const bool is_empty_state = part.text == "state" && value.kind == Node::Kind::null;
      if (!is_empty_state && start_child(value.kind == Node::Kind::tuple ? "" : " ")) print(value);
    });
  }

  Output& out_;
  const Document& document_;
  std::uint64_t start_;
  std::size_t limit_;
  bool is_cut_ = false;
};

}  // namespace

void write_string_text(Output& out, std::string_view bytes, std::size_t limit) {
  out.write(picture_hint(bytes));
  out.put('"');
  if (bytes.size() <= limit && needs_no_escape(bytes)) {
    out.write(bytes);
    return out.put('"');
  }
  const bool is_whole = limit == SIZE_MAX;
  std::string escaped;
  do {
    escaped.clear();
    bytes.remove_prefix(append_escaped(escaped, bytes, is_whole ? 64 * kib : limit));
    out.write(escaped);
  } while (is_whole && !bytes.empty());
  out.write(bytes.empty() ? "\"" : "\"...");
}

void write_document_text(Output& out, const Document& document, std::size_t limit) {
  DocumentPrinter(out, document, limit).print(document[Document::top]);
}

bool is_binary_name(std::string_view name) {
  const auto is_control = [](char byte) { return byte >= 0 && byte < ' '; };
  return std::ranges::any_of(name, is_control) || !is_utf8(name);
}

}  // namespace rdbkit
