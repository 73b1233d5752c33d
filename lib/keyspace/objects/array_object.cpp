#include "lib/keyspace/objects/array_object.hpp"

#include "lib/snapshot/contents/load_rules.hpp"

namespace rdbkit {

ArrayObject ArrayObject::load(RecordReader& reader) {
  struct ArrayFiller final : ValueVisitor {
    void on_array_insert_position(std::uint64_t index) override { array.insert_position = index; }
    void on_array_slot(std::uint64_t index, Element value) override {
      enforce(load_rule::array_index(index));
      array.set(index, value.to_string());
    }

    ArrayObject array;
  } filler;
  reader.read_value(filler);
  return std::move(filler.array);
}

void ArrayObject::walk(ValueVisitor& visitor) const {
  if (insert_position) visitor.on_array_insert_position(*insert_position);
  for (const auto& [index, value] : slots_) visitor.on_array_slot(index, value);
}

bool ArrayObject::set(std::uint64_t index, std::string value) {
  const std::uint64_t size_before = size();
  std::string& slot = slots_.try_emplace(slots_.end(), index)->second;
  text_bytes_ = text_bytes_ - slot.size() + value.size();
  slot.swap(value);
  return size() > size_before;
}

void ArrayObject::erase(std::uint64_t low, std::uint64_t high) {
  for (auto slot = slots_.lower_bound(low); slot != slots_.end() && slot->first <= high; slot = slots_.erase(slot))
    text_bytes_ -= slot->second.size();
}

}  // namespace rdbkit
