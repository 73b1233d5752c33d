#include "lib/analysis/diff/document_changes.hpp"

#include <algorithm>
#include <numeric>

#include "lib/analysis/diff/node_digests.hpp"
#include "lib/analysis/diff/sequence.hpp"
#include "lib/values/document_json.hpp"

namespace rdbkit {
namespace {

// Every change repeats its path, so without these a small value could give a vast report.
constexpr std::size_t longest_path_entered = 1024;
constexpr std::uint64_t max_changes_entered = 100'000;

constexpr std::size_t unmatched = SIZE_MAX;

// For each digest of `before`, where `after` has it. Those that repeat are matched in their order.
std::vector<std::size_t> match_digests(const std::vector<Digest>& before, const std::vector<Digest>& after) {
  const auto sorted_places = [](const std::vector<Digest>& digests) {
    std::vector<std::size_t> places(digests.size());
    std::iota(places.begin(), places.end(), 0);
    std::ranges::stable_sort(places, digest_precedes, [&](std::size_t place) { return digests[place]; });
    return places;
  };
  std::vector<std::size_t> matches(before.size(), unmatched);
  const std::vector<std::size_t> candidates = sorted_places(after);
  auto next = candidates.begin();
  for (const std::size_t place : sorted_places(before)) {
    while (next != candidates.end() && digest_precedes(after[*next], before[place])) ++next;
    if (next != candidates.end() && after[*next] == before[place]) matches[place] = *next++;
  }
  return matches;
}

// What a container holds. Each has the digest by which it is matched: its key's if it has one, and else its own.
struct ContainedNodes {
  ContainedNodes(NodeDigests& side, const Node& parent) : document(side.document()) {
    if (parent.has_members()) {
      document.for_each_member(parent, [&](const Node& key, const Node& value) {
        keys.push_back(&key);
        values.push_back(&value);
        digests.push_back(side.of(key));
      });
      return;
    }
    digests = side.of_children(parent);
    values.reserve(digests.size());
    for (const Node& item : document.children_of(parent)) values.push_back(&item);
  }

  void append_step(std::string& path, std::size_t place) const {
    if (keys.empty()) {
      path.append("[").append(std::to_string(place)).append("]");
    } else {
      append_path_member(path, member_name(document, *keys[place]));
    }
  }

  const Document& document;
  std::vector<const Node*> keys;
  std::vector<const Node*> values;
  std::vector<Digest> digests;
};

class DocumentComparer {
 public:
  DocumentComparer(const Document& before, const Document& after, const DocumentChangeVisitor& visit)
      : before_(before), after_(after), visit_(visit) {}

  bool run(std::string_view root) {
    path_ = root;
    const Node& before = before_.document().root();
    const Node& after = after_.document().root();
    if (!differ(before, after)) return false;
    compare(before, after);
    return true;
  }

 private:
  bool differ(const Node& before, const Node& after) { return before_.of(before) != after_.of(after); }

  bool can_enter(const Node& before, const Node& after) const {
    if (before.is_leaf() || before.kind != after.kind) return false;
    if (before.kind == Node::Kind::object && before.text != after.text) return false;
    return path_.size() <= longest_path_entered && changes_ < max_changes_entered;
  }

  // They differ, and neither is encoded.
  void compare(const Node& before, const Node& after) {
    if (!can_enter(before, after)) return report(&before, &after);
    const ContainedNodes olds(before_, before);
    const ContainedNodes news(after_, after);
    if (before.has_members() || before.kind == Node::Kind::set) return compare_unordered(olds, news);
    for (const Edit& edit : edits_between(olds.digests, news.digests)) compare_run(olds, news, edit);
  }

  void compare_unordered(const ContainedNodes& olds, const ContainedNodes& news) {
    const std::vector<std::size_t> matches = match_digests(olds.digests, news.digests);
    std::vector<bool> is_matched(news.values.size());
    for (std::size_t place = 0; place < matches.size(); ++place) {
      if (matches[place] == unmatched) {
        report_lone(Side::before, olds, place);
      } else {
        is_matched[matches[place]] = true;
        compare_pair(*olds.values[place], news, matches[place]);
      }
    }
    for (std::size_t place = 0; place < is_matched.size(); ++place) {
      if (!is_matched[place]) report_lone(Side::after, news, place);
    }
  }

  // As many items as both sides of the edit have are taken as changed, at the end where they are more alike.
  void compare_run(const ContainedNodes& olds, const ContainedNodes& news, const Edit& edit) {
    const std::size_t pairs = std::min(edit.before_count, edit.after_count);
    const std::size_t old_end = edit.before_index + edit.before_count;
    const std::size_t new_end = edit.after_index + edit.after_count;
    const bool pairs_come_last = pairs > 0 && edit.before_count != edit.after_count &&
                                 likeness(*olds.values[old_end - 1], *news.values[new_end - 1]) >
                                     likeness(*olds.values[edit.before_index], *news.values[edit.after_index]);
    std::size_t old_place = edit.before_index;
    std::size_t new_place = edit.after_index;
    const auto report_lone_items = [&](std::size_t items_to_leave) {
      while (old_place + items_to_leave < old_end) report_lone(Side::before, olds, old_place++);
      while (new_place + items_to_leave < new_end) report_lone(Side::after, news, new_place++);
    };
    if (pairs_come_last) report_lone_items(pairs);
    for (std::size_t pair = 0; pair < pairs; ++pair) compare_pair(*olds.values[old_place++], news, new_place++);
    report_lone_items(0);
  }

  // How many children the two have in common.
  std::ptrdiff_t likeness(const Node& before, const Node& after) {
    const std::vector<std::size_t> matches =
        match_digests(before_.of_children(before_.document().contents_of(before)),
                      after_.of_children(after_.document().contents_of(after)));
    return std::ssize(matches) - std::ranges::count(matches, unmatched);
  }

  void compare_pair(const Node& before, const ContainedNodes& news, std::size_t place) {
    const Node& after = *news.values[place];
    if (!differ(before, after)) return;
    const std::size_t parent_size = path_.size();
    news.append_step(path_, place);
    if (before_.document().chain_of(before) == after_.document().chain_of(after)) {
      compare(before_.document().contents_of(before), after_.document().contents_of(after));
    } else {
      report(&before, &after);
    }
    path_.resize(parent_size);
  }

  void report_lone(Side side, const ContainedNodes& siblings, std::size_t place) {
    const std::size_t parent_size = path_.size();
    siblings.append_step(path_, place);
    const Node* const node = siblings.values[place];
    report(side == Side::before ? node : nullptr, side == Side::after ? node : nullptr);
    path_.resize(parent_size);
  }

  void report(const Node* before, const Node* after) {
    ++changes_;
    visit_({path_, before, after});
  }

  NodeDigests before_;
  NodeDigests after_;
  const DocumentChangeVisitor& visit_;
  std::string path_;
  std::uint64_t changes_ = 0;
};

}  // namespace

bool for_each_document_change(const Document& before, const Document& after, std::string_view root,
                              const DocumentChangeVisitor& visit) {
  return DocumentComparer(before, after, visit).run(root);
}

}  // namespace rdbkit
