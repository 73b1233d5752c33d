#include "lib/io/output.hpp"

namespace rdbkit {

void Output::flush() {
  const std::string_view bytes = buffered();
  if (bytes.empty()) return;
  sink_.write(bytes);
  flushed_ += bytes.size();
  next_ = buffer_.data();
}

void Output::restart(std::size_t used) {
  next_ = buffer_.reserve(used) + used;
  end_ = buffer_.data() + buffer_.capacity();
}

void Output::make_room(std::size_t size) {
  if (buffered().size() + size > limit_) flush();
  const std::size_t used = buffered().size();
  if (used + size > buffer_.capacity())
    buffer_.resize(std::max(used + size, std::min(limit_, 2 * buffer_.capacity())));
  restart(used);
}

void Output::write_long(std::string_view bytes) {
  if (bytes.size() < limit_) {
    make_room(bytes.size());
    next_ = std::copy_n(bytes.data(), bytes.size(), next_);
    return;
  }
  flush();
  sink_.write(bytes);
  flushed_ += bytes.size();
}

}  // namespace rdbkit
