#pragma once

#include "lib/io/spool.hpp"
#include "lib/snapshot/spec/field_writer.hpp"

namespace rdbkit {

// Items whose number must be written before them.
struct CountedList {
  Output& add() {
    ++count;
    return bytes.out();
  }
  void clear() {
    bytes.clear();
    count = 0;
  }
  void move_to(Output& out) {
    write_length(out, count);
    bytes.copy_to(out);
    clear();
  }

  Spool bytes{mib};
  std::uint64_t count = 0;
};

}  // namespace rdbkit
