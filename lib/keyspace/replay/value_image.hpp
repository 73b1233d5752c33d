// A live value as bytes, from which it comes back just as it was: in the same encoding, order and nodes. A snapshot
// keeps less than that, and the result of a replay would then depend on which keys had been put aside.
#pragma once

#include "lib/io/input.hpp"
#include "lib/io/output.hpp"
#include "lib/keyspace/objects/rules.hpp"
#include "lib/keyspace/store/key_entry.hpp"

namespace rdbkit {

// The bytes are for this process alone, and are not checked.
class ValueImage {
 public:
  // The entry must have a live value.
  static void write(Output& out, const KeyEntry& entry);
  // Gives the value to an entry that has the head which it had then. The rules are those that it was made with.
  static void read(Input& input, const EncodingRules& rules, KeyEntry& entry);

 private:
  class Writer;
  class Reader;
};

}  // namespace rdbkit
