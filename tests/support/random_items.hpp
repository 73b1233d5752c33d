#pragma once

#include <random>
#include <string>

namespace rdbkit {

// Seeded choices for the property tests.
class RandomItems {
 public:
  explicit RandomItems(unsigned seed) : engine_(seed) {}

  std::size_t below(std::size_t limit) { return engine_() % limit; }
  // Of any width.
  std::int64_t integer() { return static_cast<std::int64_t>(engine_()) >> below(64); }
  // Often of a size at which some length field changes its form.
  std::string item() {
    switch (below(6)) {
      case 0: return std::to_string(below(20));
      case 1: return std::to_string(integer());
      case 2: return "m" + std::to_string(below(40));
      case 3: return std::string(below(70), 's');
      default: return std::string(below(50) == 0 ? 16376 + below(10) : 246 + below(10), 'l');
    }
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace rdbkit
