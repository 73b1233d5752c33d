#pragma once

#include "lib/keyspace/store/store.hpp"
#include "lib/snapshot/encode/encoder.hpp"

namespace rdbkit {

// Writes the entries of a store: from the live value if that has changed, and otherwise from the stored bytes.
class EntryEncoder {
 public:
  // A save passes on the values that nobody has looked at without checking them. DUMP is a look.
  enum class Purpose { save, dump };
  // For the records of the snapshot that no command has changed. The settings do not apply to those.
  static OutputPlan plan_for_stored(const Store& store, Purpose purpose, bool changes_data = true);
  static OutputPlan plan_for_new(const Store& store);

  EntryEncoder(Store& store, Purpose purpose);

  LostParts write(Output& out, std::uint64_t db, std::string_view name, const KeyEntry& entry);
  // Without its footer.
  LostParts write_payload(Output& out, const KeyEntry& entry);
  Encoder& for_stored() { return for_stored_; }
  Encoder& for_new() { return for_new_; }

 private:
  template <typename Write>
  LostParts encode(const KeyEntry& entry, Dialect dialect, const Write& write);

  Store& store_;
  Encoder for_stored_;
  Encoder for_new_;
};

}  // namespace rdbkit
