#include "lib/io/archive_reader.hpp"

#include <cstdio>
#include <utility>

#include <archive.h>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"

namespace rdbkit {

void ArchiveReader::Free::operator()(archive* handle) const { archive_read_free(handle); }

ArchiveReader::ArchiveReader(Input input, std::function<void(std::uint64_t)> on_read)
    : input_(std::move(input)), on_read_(std::move(on_read)), handle_(archive_read_new()) {
  if (!handle_) throw std::bad_alloc();
}

void ArchiveReader::allow_seeking_in(InputFile& file) {
  seekable_ = &file;
  archive_read_set_seek_callback(handle(), [](archive*, void* self, la_int64_t offset, int whence) -> la_int64_t {
    return static_cast<ArchiveReader*>(self)->seek(offset, whence);
  });
}

int ArchiveReader::open() {
  archive_read_set_callback_data(handle(), this);
  archive_read_set_read_callback(handle(), [](archive*, void* self, const void** bytes) -> la_ssize_t {
    ArchiveReader& reader = *static_cast<ArchiveReader*>(self);
    try {
      const std::string_view block = reader.next_block();
      *bytes = block.data();
      return static_cast<la_ssize_t>(block.size());
    } catch (...) {
      reader.input_failure_ = std::current_exception();
      return ARCHIVE_FATAL;
    }
  });
  return archive_read_open1(handle());
}

std::string_view ArchiveReader::next_block() {
  const std::string_view block = input_.peek(1);
  has_input_ended_ = block.empty();
  if (const std::size_t last = block.find_last_not_of('\0'); last != std::string_view::npos)
    end_of_nonzero_bytes_ = input_.offset() + last + 1;
  input_.advance(block.size());
  if (on_read_) on_read_(input_.offset());
  return block;
}

std::int64_t ArchiveReader::seek(std::int64_t offset, int whence) {
  const std::uint64_t origin = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? input_.offset() : seekable_->size();
  const std::uint64_t position = origin + static_cast<std::uint64_t>(offset);
  if (position > seekable_->size()) return ARCHIVE_FATAL;
  input_ = seekable_->resume_at(position);
  has_input_ended_ = false;
  return static_cast<std::int64_t>(position);
}

void ArchiveReader::fail_as_damaged(std::string_view subject, const std::string& file, std::uint64_t offset) const {
  if (input_failure_) std::rethrow_exception(input_failure_);
  const char* const reason = archive_error_string(handle());
  std::string message = fmt::format("the {} is {}", subject, has_input_ended_ ? "cut short" : "corrupt");
  if (reason != nullptr) message += ": " + printable(split(reason, '\n').front());
  const DamageError error(ErrorCode::bad_compression, message, offset, {.file = file});
  if (has_input_ended_) throw DamageError(error);
  throw GarbledError(error);
}

bool ArchiveReader::is_rest_padding() {
  constexpr int outermost_filter = -1;
  if (input_failure_) std::rethrow_exception(input_failure_);
  const auto used = static_cast<std::uint64_t>(archive_filter_bytes(handle(), outermost_filter));
  while (end_of_nonzero_bytes_ <= used && !next_block().empty()) {
  }
  return end_of_nonzero_bytes_ <= used;
}

}  // namespace rdbkit
