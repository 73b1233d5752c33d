#include "snapshot/snapshot_file.hpp"

#include "snapshot/decoder.hpp"

namespace rdbkit {

SnapshotFile::SnapshotFile(const std::string& path, Callbacks callbacks)
    : callbacks_(std::move(callbacks)), file_(path, callbacks_.progress), writer_(writer_of(file_.opening())) {}

void SnapshotFile::replace_by(File snapshot) {
  file_.replace_by(std::move(snapshot));
  writer_ = writer_of(file_.opening());
}

std::unique_ptr<RecordReader> SnapshotFile::read() { return std::make_unique<Decoder>(file_.read(), name()); }

void SnapshotFile::finish(RecordReader& reader) {
  Decoder* decoder = reader.as_decoder();
  if (decoder == nullptr || !callbacks_.on_trailer) return;
  if (const std::optional<Trailer> trailer = read_trailer(decoder->input()))
    callbacks_.on_trailer(name(), *trailer);
  callbacks_.on_trailer = nullptr;
}

RecordReader& SnapshotFile::read_record_at(std::uint64_t offset) {
  const Decoder::Context context{.format = writer_ != nullptr ? writer_->format : Format()};
  if (!record_reader_) record_reader_ = std::make_unique<Decoder>(Input(), name(), context);
  record_reader_->as_decoder()->restart(file_.read_from(offset), context);
  return *record_reader_;
}

}  // namespace rdbkit
