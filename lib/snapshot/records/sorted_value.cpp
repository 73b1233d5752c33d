#include "lib/snapshot/records/sorted_value.hpp"

#include "lib/base/numbers.hpp"
#include "lib/snapshot/contents/path_hash.hpp"

namespace rdbkit {
namespace {

constexpr UnixMs no_expiry = -1;

// An item's key is its name or index. Its payload is a number (a score's bits or an expiry) and its value, which
// for a member is its expiry or nothing.
class ItemCollector final : public ValueVisitor {
 public:
  ItemCollector(Sorter& sorter, ValueVisitor& visitor) : sorter_(sorter), visitor_(visitor) {}

  void on_member_expiry(UnixMs expiry) override {
    append_sortable(member_expiry_, static_cast<std::uint64_t>(expiry));
  }
  void on_set_member(Element member) override { add(member, 0, std::string_view(member_expiry_)); }
  void on_zset_member(Element member, double score) override {
    add(member, std::bit_cast<std::uint64_t>(score), std::string_view(member_expiry_));
  }
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expiry) override {
    add(field, static_cast<std::uint64_t>(expiry.value_or(no_expiry)), value);
  }
  void on_array_insert_position(std::uint64_t index) override { visitor_.on_array_insert_position(index); }
  void on_array_slot(std::uint64_t index, Element value) override {
    std::string key;
    append_sortable(key, index);
    add(std::string_view(key), 0, value);
  }

 private:
  void add(Element name, std::uint64_t number, Element value) {
    Element::Digits digits;
    payload_.clear();
    append_sortable(payload_, number);
    payload_ += value.text(digits);
    sorter_.add(name.text(digits), payload_);
    member_expiry_.clear();
  }

  Sorter& sorter_;
  ValueVisitor& visitor_;
  std::string payload_;
  std::string member_expiry_;
};

// Sorts the fields within each path. An item's key is the number of its path, its role, and its field.
class PathHashSorter final : public ValueVisitor {
 public:
  explicit PathHashSorter(Sorter& sorter) : sorter_(sorter) {}

  void on_module_item(const ModuleItem& item) override {
    const Role role = items_.take(item);
    if (role == Role::field) return;
    std::string key;
    append_sortable(key, items_.path_number());
    key += static_cast<char>(role);
    if (role == Role::value) key += items_.field();
    sorter_.add(key,
                item.kind == ModuleItem::Kind::string ? item.text : std::string_view(std::to_string(item.bits)));
  }

  void give_to(ValueVisitor& visitor) {
    while (const Sorter::Item* item = sorter_.next()) {
      const auto role = static_cast<Role>(item->key[8]);
      if (role == Role::value) visitor.on_module_item({.text = item->key.substr(9)});
      if (role == Role::value || role == Role::path) {
        visitor.on_module_item({.text = item->payload});
      } else {
        visitor.on_module_item(
            {ModuleItem::Kind::unsigned_integer, parse_integer<std::uint64_t>(item->payload).value_or(0)});
      }
    }
  }

 private:
  using Role = PathHashItems::Role;

  Sorter& sorter_;
  PathHashItems items_;
};

}  // namespace

void read_sorted(const Record& record, RecordReader& reader, Sorter& sorter, ValueVisitor& visitor) {
  const Type type = record.type;
  if (is_path_hash(record)) {
    sorter.clear();
    PathHashSorter paths(sorter);
    reader.read_value(paths);
    return paths.give_to(visitor);
  }
  if (type != Type::set && type != Type::zset && type != Type::hash && type != Type::array)
    return reader.read_value(visitor);
  sorter.clear();
  ItemCollector collector(sorter, visitor);
  reader.read_value(collector);
  while (const Sorter::Item* item = sorter.next()) {
    const auto number = load_big<std::int64_t>(item->payload.data());
    const std::string_view value = item->payload.substr(8);
    if ((type == Type::set || type == Type::zset) && !value.empty())
      visitor.on_member_expiry(load_big<UnixMs>(value.data()));
    if (type == Type::set) visitor.on_set_member(item->key);
    if (type == Type::zset) visitor.on_zset_member(item->key, std::bit_cast<double>(number));
    if (type == Type::hash)
      visitor.on_hash_field(item->key, value, number == no_expiry ? std::nullopt : std::optional(number));
    if (type == Type::array) visitor.on_array_slot(load_big<std::uint64_t>(item->key.data()), value);
  }
}

}  // namespace rdbkit
