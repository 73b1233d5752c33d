#include "snapshot/records/sorted_value.hpp"

namespace rdbkit {
namespace {

constexpr UnixMs no_expiry = -1;

// An item's key is its name or index. Its payload is a number (a score's bits or an expiry) and its value, which
// for a member is its expiry or nothing.
class Collector final : public ValueVisitor {
 public:
  Collector(Sorter& sorter, ValueVisitor& visitor) : sorter_(sorter), visitor_(visitor) {}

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

}  // namespace

void read_sorted(Type type, RecordReader& reader, Sorter& sorter, ValueVisitor& visitor) {
  if (type != Type::set && type != Type::zset && type != Type::hash && type != Type::array)
    return reader.read_value(visitor);
  sorter.clear();
  Collector collector(sorter, visitor);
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
