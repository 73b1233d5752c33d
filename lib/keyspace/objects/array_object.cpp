#include "keyspace/objects/array_object.hpp"

#include "snapshot/contents/load_rules.hpp"

namespace rdbkit {

ArrayObject ArrayObject::load(RecordReader& reader) {
  struct ArrayFiller final : ValueVisitor {
    void on_array_insert_position(std::uint64_t index) override { array.insert_position = index; }
    void on_array_slot(std::uint64_t index, Element value) override {
      enforce(load_rule::array_index(index));
      array.slots.insert_or_assign(array.slots.end(), index, value.to_string());
    }

    ArrayObject array;
  } filler;
  reader.read_value(filler);
  return std::move(filler.array);
}

void ArrayObject::walk(ValueVisitor& visitor) const {
  if (insert_position) visitor.on_array_insert_position(*insert_position);
  for (const auto& [index, value] : slots) visitor.on_array_slot(index, value);
}

}  // namespace rdbkit
