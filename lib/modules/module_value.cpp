#include "lib/modules/module_value.hpp"

#include "lib/modules/module_walkers.hpp"
#include "lib/values/document_json.hpp"

namespace rdbkit {

namespace {

class PartForwarder final : public ModuleSink {
 public:
  explicit PartForwarder(const ModulePartVisitor& visit) : visit_(visit) {}

  void on_head(std::string_view json) override { visit_("", {.json = json}); }
  void on_list(std::string_view name) override { list_ = name; }
  void on_row(const ModuleRow& row) override { visit_(list_, row); }

 private:
  const ModulePartVisitor& visit_;
  std::string list_;
};

}  // namespace

std::optional<ModuleItem> ItemCursor::take_any() {
  require(!spooled_.at_end());
  if (!ok_) return std::nullopt;
  ++index_;
  const auto kind = static_cast<ModuleItem::Kind>(spooled_.take_number<std::uint8_t>("spooled item"));
  if (kind == ModuleItem::Kind::string) return ModuleItem{.text = Spool::take_sized(spooled_)};
  return ModuleItem{kind, spooled_.take_number<std::uint64_t>("spooled item")};
}

ModuleItem ItemCursor::take(ModuleItem::Kind kind) {
  const ModuleItem item = take_any().value_or(ModuleItem());
  const bool is_either_integer =
      kind == ModuleItem::Kind::unsigned_integer && item.kind == ModuleItem::Kind::signed_integer;
  require(item.kind == kind || is_either_integer);
  return ok_ ? item : ModuleItem();
}

std::uint64_t ItemCursor::take_unsigned() { return take(ModuleItem::Kind::unsigned_integer).bits; }

bool ItemCursor::take_flag() {
  const std::uint64_t flag = take_unsigned();
  require(flag <= 1);
  return flag == 1;
}

double ItemCursor::take_double() { return std::bit_cast<double>(take(ModuleItem::Kind::float64).bits); }

std::string_view ItemCursor::take_string() { return take(ModuleItem::Kind::string).text; }

std::string_view ItemCursor::take_terminated() {
  const std::string_view text = take_string();
  require(!text.empty());
  return text.substr(0, text.size() - 1);
}

bool ModuleValue::start(const Record& record) {
  walker_ = record.type == Type::module ? find_module_walker(record) : nullptr;
  if (walker_ == nullptr) return false;
  version_ = record.module_version;
  items_.clear();
  return true;
}

void ModuleValue::add(const ModuleItem& item) {
  items_.out().put(static_cast<char>(item.kind));
  if (item.kind == ModuleItem::Kind::string) return items_.write_sized(item.text);
  items_.out().write_number(item.bits);
}

void ModuleValue::for_each_item(const std::function<void(const ModuleItem&)>& visit) {
  ItemCursor cursor = items();
  while (const std::optional<ModuleItem> item = cursor.take_any()) visit(*item);
}

bool ModuleValue::is_sound() { return is_started() && walker_->check(items()); }

void ModuleValue::describe(ModuleView view, ModuleSink& sink) { walker_->describe(*this, view, sink); }

void ModuleValue::for_each_part(ModuleView view, const ModulePartVisitor& visit) {
  PartForwarder forwarder(visit);
  describe(view, forwarder);
}

bool ModuleValue::has_hidden_data() const { return walker_->has_hidden_data; }

std::string path_of(std::string_view list, const ModuleRow& row) {
  std::string path = "$";
  if (list.empty()) return path;
  append_path_member(path, list);
  append_path_member(path, row.time ? std::to_string(*row.time) : as_utf8_text(row.name));
  return path;
}

}  // namespace rdbkit
