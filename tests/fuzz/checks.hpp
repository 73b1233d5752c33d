// What the fuzz targets share.
#pragma once

#include <functional>
#include <stdexcept>

#include "lib/base/fail.hpp"
#include "lib/io/file.hpp"
#include "lib/snapshot/records/record_reader.hpp"
#include "lib/snapshot/spec/release.hpp"

namespace rdbkit {

inline void must(bool condition, const std::string& what) {
  if (!condition) throw std::logic_error(what);
}

// Only an error in reading the fuzzer's bytes is an answer. In what rdbkit made itself, any error is a finding.
template <typename Step>
void must_succeed(const std::string& what, Step step) {
  try {
    step();
  } catch (const Error& error) {
    must(false, what + ": " + error.what());
  }
}

template <typename Step>
bool succeeds(Step step) {
  try {
    step();
    return true;
  } catch (const InputError&) {
    return false;
  }
}

// Bytes under a name, for the code that opens files.
class MemoryFile {
 public:
  explicit MemoryFile(std::string_view bytes) { file_.write(bytes); }
  std::string path() const { return fmt::format("/dev/fd/{}", file_.descriptor()); }

 private:
  File file_ = File::temporary();
};

// What rdbkit writes must be valid, apart from what lies in the data itself.
void must_be_valid(std::string_view snapshot, const Release* target = nullptr);

// A few bytes can stand for a string of 512 MiB, which would only slow the search.
inline bool is_bitmap(const Record& record) { return record.encoding == Encoding::bitmap; }

std::string json_of(RecordReader&& reader);

// `open` gives a new reader of the input. What the writer makes of it must read back as the same keys, but for those
// that it says it could not hold.
void check_writing(const std::function<std::unique_ptr<RecordReader>()>& open, std::string_view target);

}  // namespace rdbkit
