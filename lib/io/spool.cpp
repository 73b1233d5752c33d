#include "lib/io/spool.hpp"

#include "lib/base/fail.hpp"
#include "lib/io/input_file.hpp"

namespace rdbkit {

void Spool::clear() {
  out_.clear();
  file_.reset();
}

Input Spool::read_file(std::uint64_t offset, std::uint64_t size) {
  out_.flush();
  return Input(file_range(*file_, offset, size), offset);
}

void Spool::read_at(std::uint64_t offset, char* into, std::size_t size) const {
  const std::uint64_t in_file = this->size() - out_.buffered().size();
  const std::size_t from_file = offset < in_file ? std::min<std::uint64_t>(size, in_file - offset) : 0;
  if (from_file > 0 && file_->read_at(offset, into, from_file) != from_file) {
    fail(ErrorCode::io, "{} has become shorter", file_->name());
  }
  if (from_file < size) out_.buffered().copy(into + from_file, size - from_file, offset + from_file - in_file);
}

void Spool::write(std::string_view bytes) {
  if (!file_) file_ = File::temporary();
  file_->write(bytes);
}

}  // namespace rdbkit
