#include "lib/reshape/edit/index_prefixes.hpp"

#include <algorithm>

#include "lib/modules/module_types.hpp"
#include "lib/modules/search_indexes.hpp"
#include "lib/reshape/edit/migration.hpp"

namespace rdbkit {
namespace {

// A renaming may take only some of a prefix's keys elsewhere, as user:eu:=eu: does of user:. Then both are needed.
std::vector<std::string> new_prefixes_of(const SearchIndex& index, const EditOptions& options) {
  std::vector<std::string> prefixes;
  prefixes.reserve(index.prefixes.size());
  for (const std::string& prefix : index.prefixes) prefixes.push_back(renamed(prefix, options));
  const auto covers = [](const std::vector<std::string>& some, std::string_view name) {
    return std::ranges::any_of(some, [&](const std::string& prefix) { return name.starts_with(prefix); });
  };
  for (const auto& [from, to] : options.rename_prefix) {
    if (covers(index.prefixes, from) && !covers(prefixes, to)) prefixes.push_back(to);
  }
  return prefixes;
}

class IndexPrefixRenamer final : public RecordEdit, private ValueEditor, private ForwardingVisitor {
 public:
  explicit IndexPrefixRenamer(const EditOptions& options) : options_(options) {}

  Result apply(Record& record, RecordReader& reader) override {
    if (record.kind != RecordKind::module_aux || record.module != search_index_data) return {};
    ModuleValue value;
    if (!value.start(record)) return {};
    reader.preview_value(value);
    changes_.clear();
    const bool is_sound = read_search_indexes(value.items(), [&](const SearchIndex& index) {
      std::vector<std::string> prefixes = new_prefixes_of(index, options_);
      if (prefixes != index.prefixes) changes_[index.prefix_count_item] = std::move(prefixes);
    });
    return {.editor = is_sound && !changes_.empty() ? this : nullptr};
  }

 private:
  CompleteVisitor& start(ValueVisitor& out) override {
    forward_to(out);
    item_ = 0;
    old_prefixes_left_ = 0;
    return *this;
  }

  void on_module_item(const ModuleItem& item) override {
    const auto change = changes_.find(item_++);
    if (old_prefixes_left_ > 0) {
      --old_prefixes_left_;
      return;
    }
    if (change == changes_.end()) return next().on_module_item(item);
    old_prefixes_left_ = item.bits;
    next().on_module_item({ModuleItem::Kind::unsigned_integer, change->second.size()});
    for (const std::string& prefix : change->second)
      next().on_module_item({.text = std::string_view(prefix.c_str(), prefix.size() + 1)});
  }

  const EditOptions& options_;
  std::map<std::uint64_t, std::vector<std::string>> changes_;  // By the item that counts the prefixes.
  std::uint64_t item_ = 0;
  std::uint64_t old_prefixes_left_ = 0;
};

}  // namespace

MakeEdit rename_index_prefixes(const EditOptions& options) {
  return [&options] { return std::make_unique<IndexPrefixRenamer>(options); };
}

}  // namespace rdbkit
