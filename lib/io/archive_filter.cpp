#include "lib/io/archive_filter.hpp"

#include <utility>

#include <archive.h>

#include "lib/base/fail.hpp"
#include "lib/io/archive_reader.hpp"

namespace rdbkit {
namespace {

int open_with_filter(ArchiveReader& reader, ArchiveFilter filter) {
  archive_read_support_filter_by_code(reader.handle(),
                                      filter == ArchiveFilter::xz ? ARCHIVE_FILTER_XZ : ARCHIVE_FILTER_BZIP2);
  archive_read_support_format_raw(reader.handle());
  archive_read_support_format_empty(reader.handle());
  return reader.open();
}

class FilteredSource final : public ChunkedSource {
 public:
  FilteredSource(Input packed, ArchiveFilter filter, std::string file)
      : reader_(std::move(packed)), filter_(filter), file_(std::move(file)) {}

 private:
  bool fetch() override {
    if (failure_) std::rethrow_exception(failure_);
    if (has_ended_) return false;
    try {
      if (!std::exchange(is_open_, true)) open();
      if (!has_ended_) read_block();
    } catch (const Error&) {
      failure_ = std::current_exception();
      throw;
    }
    return !has_ended_;
  }

  void open() {
    archive_entry* entry = nullptr;
    check(open_with_filter(reader_, filter_));
    const int status = archive_read_next_header(reader_.handle(), &entry);
    if (status == ARCHIVE_EOF) return finish();
    check(status);
  }

  void read_block() {
    const void* bytes = nullptr;
    std::size_t size = 0;
    la_int64_t offset = 0;
    const int status = archive_read_data_block(reader_.handle(), &bytes, &size, &offset);
    if (status == ARCHIVE_EOF) return finish();
    check(status);
    ready_ = {static_cast<const char*>(bytes), size};
    delivered_ += size;
  }

  // libarchive takes a stream whose start is damaged for the end.
  void finish() {
    has_ended_ = true;
    if (reader_.is_rest_padding()) return;
    fail_in({.file = file_, .offset = delivered_}, ErrorCode::bad_compression,
            "the {} data is corrupt: what follows a stream is no stream", name_of(filter_));
  }

  void check(int status) const {
    if (status != ARCHIVE_OK) reader_.fail_as_damaged(fmt::format("{} data", name_of(filter_)), file_, delivered_);
  }

  ArchiveReader reader_;
  ArchiveFilter filter_;
  std::string file_;
  bool is_open_ = false;
  bool has_ended_ = false;
  std::exception_ptr failure_;
  std::uint64_t delivered_ = 0;
};

}  // namespace

std::string_view name_of(ArchiveFilter filter) { return filter == ArchiveFilter::xz ? "xz" : "bzip2"; }

std::optional<ArchiveFilter> archive_filter_of(std::string_view opening) {
  constexpr std::size_t longest_signature = 64;
  if (opening.empty()) return std::nullopt;
  for (const ArchiveFilter filter : {ArchiveFilter::xz, ArchiveFilter::bzip2}) {
    ArchiveReader reader{Input(opening.substr(0, longest_signature))};
    // The raw format takes any bytes. So a failure means that the filter has claimed them, and wants more.
    const bool has_failed = open_with_filter(reader, filter) != ARCHIVE_OK;
    if (has_failed || archive_filter_code(reader.handle(), 0) != ARCHIVE_FILTER_NONE) return filter;
  }
  return std::nullopt;
}

std::unique_ptr<Source> decompress(Input packed, ArchiveFilter filter, std::string file) {
  return std::make_unique<FilteredSource>(std::move(packed), filter, std::move(file));
}

}  // namespace rdbkit
