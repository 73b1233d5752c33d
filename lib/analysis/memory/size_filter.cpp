#include "lib/analysis/memory/size_filter.hpp"

#include "lib/analysis/memory/key_meter.hpp"

namespace rdbkit {

MakeKeyTest size_and_content_test(const Filter& filter, const Release* writer) {
  if (!filter.looks_at_contents()) return {};
  return [&filter, writer, make_test = filter.content_test()] {
    return [&filter, meter = std::make_shared<KeyMeter>(writer, filter.server),
            test = make_test ? make_test() : KeyTest()](const Record& key, RecordReader& reader) {
      if (test && !test(key, reader)) return false;
      const std::uint64_t size =
          filter.options.min_size > 0 ? meter->measure(key, reader, &RecordReader::preview_value).memory_bytes : 0;
      return filter.is_large_enough(size);
    };
  };
}

}  // namespace rdbkit
