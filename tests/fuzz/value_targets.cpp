#include <nlohmann/json.hpp>

#include "lib/base/utf8.hpp"
#include "lib/values/document_json.hpp"
#include "lib/values/value_decoder.hpp"
#include "tests/fuzz/checks.hpp"
#include "tests/fuzz/targets.hpp"

namespace rdbkit {
namespace {

// A few bytes can stand for 64 MiB, which would only slow the search.
constexpr std::size_t max_checked_size = 256 * kib;

// Adds about as much to `size` as the node takes when it is written.
void check_tree(const Document& document, const Node& encoded, unsigned depth, std::size_t& size) {
  const Node& node = document.contents_of(encoded);
  must(node.kind != Node::Kind::reference, "a reference leads to another");
  must(node.kind != Node::Kind::text || is_utf8(node.text), "a text is no UTF-8");
  must(node.is_leaf() || depth < max_document_depth, "it is too deep, or has a cycle");
  size += 8 + encoded.text.size() + node.text.size();
  std::size_t children = 0;
  for (const Node& child : document.children_of(node)) {
    if (size > max_checked_size) return;
    check_tree(document, child, depth + 1, size);
    ++children;
  }
  must(!node.has_members() || children % 2 == 0, "a key has no value");
}

// To mask a value is to put each leaf's new bytes in place of its old ones.
void check_stored_leaves(const Document& document, const Layer& layer) {
  const std::string_view source = document[layer.source].text;
  std::vector<bool> is_taken(source.size());
  std::string respelled;
  for (const Node& leaf : document.nodes().subspan(layer.begin, layer.end - layer.begin)) {
    if (leaf.stored.empty() || leaf.text.size() > max_checked_size) continue;
    must(leaf.stored.data() >= source.data() && leaf.stored.end() <= source.end(),
         "a leaf lies outside its string");
    layer.format->respell(leaf, leaf.text, respelled);
    if (leaf.role != Node::Role::data) continue;
    const auto place = is_taken.begin() + (leaf.stored.data() - source.data());
    must(std::find(place, place + std::ssize(leaf.stored), true) == place + std::ssize(leaf.stored),
         "two leaves overlap");
    std::fill_n(place, leaf.stored.size(), true);
  }
}

// Bytes that look like none of these formats are left to the other targets.
void fuzz_value(std::string_view bytes, std::initializer_list<std::string_view> names) {
  bool is_ours = false;
  for (std::uint32_t rows = likely_formats(bytes); rows != 0; rows &= rows - 1)
    is_ours |=
        std::ranges::count(names, value_formats()[static_cast<std::size_t>(std::countr_zero(rows))].name) > 0;
  if (!is_ours) return;

  static ValueDecoder decoder;
  const ValueDecoder::Outcome outcome = decoder.decode(bytes);
  if (outcome == ValueDecoder::Outcome::plain) return;
  const Document& document = decoder.document();
  const Node& none = document[no_node];
  must(none.kind == Node::Kind::null && none.role == Node::Role::data && none.first == no_node &&
           none.next == no_node && none.text.empty(),
       "the node that stands for none has been written to");
  if (outcome == ValueDecoder::Outcome::failed) return must(!decoder.problem().empty(), "it fails for no reason");

  std::vector<std::string> chains;
  document.add_chains(chains);
  must(!chains.empty(), "it has no format");
  std::size_t size = 0;
  check_tree(document, document[Document::top], 0, size);
  if (size <= max_checked_size)
    must(nlohmann::json::accept(document_json(document, document.root())), "it gives no JSON");
  for (const Layer& layer : document.layers()) check_stored_leaves(document, layer);
}

}  // namespace

FuzzTargets value_targets() {
  return {
      {"value-layers",
       [](std::string_view bytes) {
         fuzz_value(bytes, {"gzip", "zlib", "zstd", "lz4", "xz", "lzf", "base64", "jwt"});
       }},
      {"value-json", [](std::string_view bytes) { fuzz_value(bytes, {"json"}); }},
      {"value-msgpack", [](std::string_view bytes) { fuzz_value(bytes, {"msgpack"}); }},
      {"value-pickle", [](std::string_view bytes) { fuzz_value(bytes, {"pickle"}); }},
      {"value-php",
       [](std::string_view bytes) {
         fuzz_value(bytes, {"php", "php-session"});
       }},
      {"value-igbinary", [](std::string_view bytes) { fuzz_value(bytes, {"igbinary"}); }},
      {"value-marshal",
       [](std::string_view bytes) {
         fuzz_value(bytes, {"marshal", "rails-cache"});
       }},
      {"value-java", [](std::string_view bytes) { fuzz_value(bytes, {"java"}); }},
  };
}

}  // namespace rdbkit
