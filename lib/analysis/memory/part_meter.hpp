#pragma once

#include <memory>

#include "lib/analysis/memory/key_meter.hpp"
#include "lib/io/pipeline.hpp"

namespace rdbkit {

// One worker's meter in a scan, which shares the parts of a long key with the other workers.
class PartMeter {
 public:
  // The long key that is being read. Its first and last parts are read while no batch can be cut.
  struct Shared {
    std::unique_ptr<KeyMeter> meter;
    std::atomic<bool> can_add_parts = false;
  };

  PartMeter(const Release* writer, const ServerModel& server, Shared& shared, const Turn& turn);

  // Null until the key's last part. The result lasts until the next call.
  const KeySize* measure(const Record& key, RecordReader& reader) {
    if (reader.part() != ValuePart::first) [[unlikely]] {
      return measure_later_part(key, reader);
    }
    const KeySize* size = meter_->measure_part(key, reader);
    if (size == nullptr) share_key();
    return size;
  }
  // Only in the worker's turn.
  void commit();

 private:
  void share_key();
  const KeySize* measure_later_part(const Record& key, RecordReader& reader);

  const Release* writer_;
  const ServerModel& server_;
  Shared& shared_;
  const Turn& turn_;
  std::unique_ptr<KeyMeter> meter_;
  bool has_part_ = false;
};

}  // namespace rdbkit
