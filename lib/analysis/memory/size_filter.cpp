#include "analysis/memory/size_filter.hpp"

#include "analysis/memory/key_meter.hpp"

namespace rdbkit {

FilteredData::MakeKeyTest size_test(std::uint64_t min_size, const Release* writer) {
  if (min_size == 0) return {};
  return [=] {
    return [min_size, meter = std::make_shared<KeyMeter>(writer)](const Record& key, RecordReader& reader) {
      return meter->measure(key, reader, &RecordReader::preview_value).memory_bytes >= min_size;
    };
  };
}

}  // namespace rdbkit
