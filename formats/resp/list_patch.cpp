#include "formats/resp/list_patch.hpp"

#include "lib/analysis/diff/shared_run.hpp"

namespace rdbkit {
namespace {

using namespace std::string_view_literals;

// Commands can trim and push at the ends of a list, and set items in the middle, but not insert or remove by index.
class ListPatch {
 public:
  ListPatch(std::string_view key, Details& details, CommandBatch& batch, Output& out)
      : key_(key),
        details_(details),
        batch_(batch),
        out_(out),
        whole_{0, details.item_count(Side::before), 0, details.item_count(Side::after)} {
    details.for_each([&](const Detail& range) {
      edits_.push_back({range.before->number(Attribute::index), range.before->number(Attribute::count),
                        range.after->number(Attribute::index), range.after->number(Attribute::count)});
    });
  }

  bool write(const ArgumentLimit& limit) {
    const SharedRun kept = longest_kept_run();
    if (kept.count == 0) return false;
    if (std::ranges::any_of(edits_, [&](const Edit& edit) { return moves_the_middle(edit); }))
      edits_ = edits_around(kept, whole_);

    bool all_fit = true;
    for (const Edit& edit : edits_) for_each_new(edit, [&](std::string_view item) { all_fit &= limit.fits(item); });
    if (!all_fit) return false;

    // Edits ascend, so all before each one has its new index already.
    for (const Edit& edit : edits_) {
      if (is_at_head(edit)) {
        change_head(edit);
      } else if (is_at_tail(edit)) {
        change_tail(edit);
      } else {
        set_items(edit);
      }
    }
    return true;
  }

 private:
  static bool is_at_head(const Edit& edit) { return edit.before_index == 0; }
  bool is_at_tail(const Edit& edit) const { return edit.before_index + edit.before_count == whole_.before_count; }
  bool moves_the_middle(const Edit& edit) const {
    return !is_at_head(edit) && !is_at_tail(edit) && edit.before_count != edit.after_count;
  }
  static Element number(std::uint64_t value) { return Element(static_cast<std::int64_t>(value)); }

  SharedRun longest_kept_run() const {
    SharedRun longest;
    SharedRun next;
    const auto end_at = [&](std::uint64_t before_index) {
      next.count = before_index - next.before_index;
      if (next.count > longest.count) longest = next;
    };
    for (const Edit& edit : edits_) {
      end_at(edit.before_index);
      next = {edit.before_index + edit.before_count, edit.after_index + edit.after_count};
    }
    end_at(whole_.before_count);
    return longest;
  }

  void for_each_new(const Edit& edit, const std::function<void(std::string_view)>& visit) {
    details_.for_each_item(Side::after, edit.after_index, edit.after_count, visit);
  }

  // LPUSH wants the last item first, so they are turned round, a block at a time.
  void change_head(const Edit& edit) {
    if (edit.before_count > 0) write_resp_command(out_, {"LTRIM"sv, key_, number(edit.before_count), "-1"sv});
    batch_.start("LPUSH", key_);
    for (std::uint64_t end = edit.after_count; end > 0;) {
      const std::uint64_t first = (end - 1) / Sequence::block_items * Sequence::block_items;
      std::vector<std::string> items;
      details_.for_each_item(Side::after, first, end - first,
                             [&](std::string_view item) { items.emplace_back(item); });
      std::ranges::reverse(items);
      for (const std::string_view item : items) batch_.add({item});
      end = first;
    }
    batch_.flush();
  }

  void change_tail(const Edit& edit) {
    if (edit.before_count > 0) write_resp_command(out_, {"LTRIM"sv, key_, "0"sv, number(edit.after_index - 1)});
    batch_.start("RPUSH", key_);
    for_each_new(edit, [&](std::string_view item) { batch_.add({item}); });
    batch_.flush();
  }

  void set_items(const Edit& edit) {
    std::uint64_t index = edit.after_index;
    for_each_new(edit, [&](std::string_view item) {
      write_resp_command(out_, {"LSET"sv, key_, number(index++), item});
    });
  }

  std::string_view key_;
  Details& details_;
  CommandBatch& batch_;
  Output& out_;
  Edit whole_;
  std::vector<Edit> edits_;
};

}  // namespace

bool patch_list(std::string_view key, Details& details, const ArgumentLimit& limit, CommandBatch& batch,
                Output& out) {
  return ListPatch(key, details, batch, out).write(limit);
}

}  // namespace rdbkit
