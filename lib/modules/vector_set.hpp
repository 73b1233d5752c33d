// A vector set of Redis 8. U is an unsigned item, and S a string.
//
//   U dim  U elements  U quantisation | M << 8  U flags  [if flags & 1: U input dim  S matrix]  element...
//
//   element   S name  [if flags & 2: S attributes]  S vector  U n  U id  U level | version << 24
//             for each level: U links  U room  U id...  [version 1: U the farthest]
//             U range:f32 << 32 | norm:f32
#pragma once

#include <vector>

#include "lib/modules/module_value.hpp"

namespace rdbkit {

struct VectorSetHead {
  enum class Quantization { f32, int8, bin };

  std::uint64_t dim = 0;
  std::uint64_t size = 0;
  Quantization quantization = Quantization::f32;
  std::uint64_t m = 0;
  std::uint64_t input_dim = 0;  // 0 if there is no projection.
  std::string_view matrix;
};

struct VectorElement {
  struct Level {
    std::uint64_t links = 0;
    std::uint64_t room = 0;
  };

  std::string name;
  std::string attributes;  // Empty for none.
  std::string vector;      // As it is stored.
  std::vector<Level> levels;
  float range = 0;  // Only of int8.
  float norm = 0;
};

// What each is given lasts as long as the call.
class VectorSetVisitor {
 public:
  virtual ~VectorSetVisitor() = default;

  virtual void on_set(const VectorSetHead& /*head*/) {}
  virtual void on_element(const VectorElement& /*element*/) {}
};

// False if the items are no whole vector set.
bool read_vector_set(ItemCursor items, VectorSetVisitor& visitor);

}  // namespace rdbkit
