#pragma once

#include "lib/keyspace/objects/rules.hpp"
#include "lib/snapshot/records/record_reader.hpp"

namespace rdbkit {

// A field or member whose time had passed when it was loaded. Commands do not see it, and saving puts it back.
struct LapsedElement {
  std::string name;
  std::string value;
  double score = 0;
  UnixMs expires_at_ms = 0;
};

struct LoadedValue {
  Object object;
  std::vector<LapsedElement> lapsed;
};

// Makes objects as a server does when it loads them: what fits the thresholds is packed, and what is stored packed
// stays so however long its elements are.
class ObjectLoader {
 public:
  explicit ObjectLoader(const EncodingRules& rules);

  static bool can_load(Type type) { return type <= Type::hash; }
  // Reads the value of the reader's current key. Throws at a repeated member or field.
  LoadedValue load(const Record& key, RecordReader& reader, UnixMs now) const;

 private:
  EncodingRules rules_;
  EncodingRules for_unpacked_;
  EncodingRules for_packed_;
};

}  // namespace rdbkit
