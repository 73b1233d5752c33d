// KeyDB puts the expiries of a key's members after its value, as aux fields:
//
//   type key value | fa "keydb-subexpire-key" member | fa "keydb-subexpire-when" Unix ms | ...
//
// A visitor must have each expiry with its member, so the decoder looks past the value before it reads it.
#pragma once

#include <map>

#include "lib/snapshot/decode/layout_decoder.hpp"

namespace rdbkit {

class KeydbExpiries {
 public:
  static constexpr std::string_view opening = "\xfa\x13keydb-subexpire-key";
  static constexpr std::string_view time_opening = "\xfa\x14keydb-subexpire-when";

  // For an input that is at a value. Damage is left for whoever reads that. It looks once, until forget().
  void look_ahead(Input& input, Layout layout);
  void forget() { has_looked_ = false; }
  bool empty() const { return expiries_.empty(); }
  // Reads the value, and gives its members their expiries.
  void read_value(LayoutDecoder& values, Layout layout, ValueVisitor& visitor) const;
  // For a reader that is just past a value. False if no expiry follows.
  static bool pass_over(FieldReader& fields);

 private:
  class Merger;
  using Expiries = std::map<std::string, UnixMs, std::less<>>;

  static bool read_pairs(FieldReader& fields, Expiries* expiries);

  FieldReader fields_;
  LayoutDecoder values_{fields_};
  Expiries expiries_;
  bool has_looked_ = false;
};

}  // namespace rdbkit
