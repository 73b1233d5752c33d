#include "lib/keyspace/store/key_entry.hpp"

#include "lib/base/fail.hpp"
#include "lib/snapshot/records/element_expiries.hpp"
#include "lib/snapshot/records/stored_value.hpp"

namespace rdbkit {

KeyHead read_key_head(const Record& key, RecordReader& reader, UnixMs now) {
  KeyHead head = KeyHead::of(key);
  if (!is_collection(key.type)) return head;
  if (!reader.may_have_element_expiries() && !reader.stored_value()->may_be_empty()) return head;
  try {
    ExpiryTally tally(now);
    reader.read_value(tally);
    head.is_hollow = tally.living == 0;
  } catch (const DamageError&) {
    if (!reader.can_continue())
      throw;  // Otherwise the key is there, and a command that needs its value will say so.
  }
  return head;
}

}  // namespace rdbkit
