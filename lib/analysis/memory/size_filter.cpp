#include "analysis/memory/size_filter.hpp"

#include "analysis/memory/key_meter.hpp"

namespace rdbkit {

FilteredData::MakeKeyTest size_test(const Filter& filter, const Release* writer) {
  if (filter.min_size == 0) return {};
  return [&filter, writer] {
    return [&filter, meter = std::make_shared<KeyMeter>(writer)](const Record& key, RecordReader& reader) {
      return filter.is_large_enough(meter->measure(key, reader, &RecordReader::preview_value).memory_bytes);
    };
  };
}

}  // namespace rdbkit
