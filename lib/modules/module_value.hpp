// The items of one module value, held so that a walker can go through them more than once. A large one is spooled.
//
//   if (value.start(record)) { value.add(item) ...;  if (value.is_sound()) value.describe(view, sink); }
#pragma once

#include <functional>

#include <rdbkit/record.hpp>

#include "lib/io/spool.hpp"

namespace rdbkit {

struct ModuleWalker;

// A checked cursor over them. At an item that is missing or of another kind, it fails, and then gives zeros.
class ItemCursor {
 public:
  ItemCursor(Input spooled, unsigned version) : spooled_(std::move(spooled)), version_(version) {}

  unsigned version() const { return version_; }
  bool ok() const { return ok_; }
  void require(bool condition) { ok_ &= condition; }
  // Whether all was as expected, and nothing is left.
  bool is_done() { return ok_ && spooled_.at_end(); }
  // Of the next item.
  std::uint64_t index() const { return index_; }

  // Each string lasts until the next call.
  std::optional<ModuleItem> take_any();
  std::uint64_t take_unsigned();
  std::int64_t take_signed() { return static_cast<std::int64_t>(take_unsigned()); }
  bool take_flag();
  double take_double();
  std::string_view take_string();
  // A string whose last byte is no part of it.
  std::string_view take_terminated();

 private:
  ModuleItem take(ModuleItem::Kind kind);

  Input spooled_;
  unsigned version_;
  std::uint64_t index_ = 0;
  bool ok_ = true;
};

enum class ModuleView {
  shown,     // What its user has put in it, and its settings.
  stored,    // The same, and how the module holds it, such as the chunks of a series.
  compared,  // All that is content, and nothing that a restart may change.
};

// One of the many like things in a value, such as a sample.
struct ModuleRow {
  std::string_view json;
  // Either of these tells it from the others of its list.
  std::optional<std::uint64_t> time;
  std::string_view name;
  std::optional<double> number;  // What a sample is worth.
};

// A value is an object of a few members, and then lists that may be long. Aux data is one list, and has no head.
// Each part is JSON, with the tags of docs/values.md.
class ModuleSink {
 public:
  virtual ~ModuleSink() = default;

  virtual void on_head(std::string_view json) = 0;
  virtual void on_list(std::string_view name) = 0;
  virtual void on_row(const ModuleRow& row) = 0;
};

// For a caller to whom a head and a row are much the same. A head has no list, and only `json`.
using ModulePartVisitor = std::function<void(std::string_view list, const ModuleRow& part)>;

// For one thread.
class ModuleValue final : public ValueVisitor {
 public:
  // False if no walker knows its type and version. It then takes no items.
  bool start(const Record& record);
  bool is_started() const { return walker_ != nullptr; }
  void add(const ModuleItem& item);
  void on_module_item(const ModuleItem& item) override { add(item); }

  // These once it has them all.
  ItemCursor items() { return {items_.read(), version_}; }
  void for_each_item(const std::function<void(const ModuleItem&)>& visit);
  // Whether its walker can follow it to its end. If not, it is to be taken as mere items.
  bool is_sound();
  // Only for one that is.
  void describe(ModuleView view, ModuleSink& sink);
  void for_each_part(ModuleView view, const ModulePartVisitor& visit);
  // Whether it holds more than can be shown, as the bits of a filter are.
  bool has_hidden_data() const;

 private:
  const ModuleWalker* walker_ = nullptr;
  unsigned version_ = 0;
  Spool items_;
};

// Where a part is: $ for a head, and else such as $.elements.ann or $.samples["1700000000000"]
std::string path_of(std::string_view list, const ModuleRow& row);

}  // namespace rdbkit
