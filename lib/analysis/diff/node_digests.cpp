#include "lib/analysis/diff/node_digests.hpp"

#include <algorithm>

namespace rdbkit {
namespace {

struct MemberDigests {
  Digest key;
  Digest value;
};

template <typename Item>
Digest chain_all(Digest start, const std::vector<Item>& items) {
  return chain_digest(start,
                      std::string_view(reinterpret_cast<const char*>(items.data()), items.size() * sizeof(Item)));
}

}  // namespace

Digest NodeDigests::of(const Node& node) {
  const Node& contents = document_.contents_of(node);
  Digest& known = digests_[document_.id_of(contents)];
  if (known == Digest()) known = compute(contents);
  // To a program, a string that holds an object is not that object.
  return node.is_encoded() ? chain_digest(known, document_.chain_of(node)) : known;
}

std::vector<Digest> NodeDigests::of_children(const Node& parent) {
  std::vector<Digest> digests;
  for (const Node& child : document_.children_of(parent)) digests.push_back(of(child));
  return digests;
}

Digest NodeDigests::compute(const Node& node) {
  const bool has_text = node.is_leaf() || node.kind == Node::Kind::object;
  const Digest own = digest_of(has_text ? node.text : "", static_cast<std::uint64_t>(node.kind));
  if (node.is_leaf()) return own;
  if (node.has_members()) {
    std::vector<MemberDigests> members;
    document_.for_each_member(node, [&](const Node& key, const Node& value) {
      members.push_back({of(key), of(value)});
    });
    // Of a name that is given twice, the order tells which value counts.
    std::ranges::stable_sort(members, digest_precedes, &MemberDigests::key);
    return chain_all(own, members);
  }
  std::vector<Digest> items = of_children(node);
  if (node.kind == Node::Kind::set) std::ranges::sort(items, digest_precedes);
  return chain_all(own, items);
}

}  // namespace rdbkit
