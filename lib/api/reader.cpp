#include <rdbkit/reader.hpp>

#include "lib/keyspace/replay/load.hpp"
#include "lib/snapshot/open/snapshot_file.hpp"

namespace rdbkit {

struct Reader::State {
  State(const std::string& path, const ReaderOptions& chosen) : options(chosen), file(std::in_place, path) {
    load_if_aof(*file, {.aof = {.snapshot_alone = options.snapshot_alone}, .losses = losses});
    decoder = file->decode();
  }
  State(Input bytes, const ReaderOptions& chosen)
      : options(chosen), decoder(std::make_unique<Decoder>(std::move(bytes), "")) {}

  void finish() {
    if (options.snapshot_alone) return decoder->find_damage();
    for (const Trailer& trailer : file ? file->trailers(*decoder) : trailers_of(*decoder, ""))
      leave_out(trailer, losses);
  }

  // An exception may have left the decoder in the middle of a record, where it would read nonsense.
  template <typename Step>
  auto step(Step step) {
    if (spent) fail(ErrorCode::bad_argument, "the reader is used after an error");
    spent = true;
    const auto result = step();
    spent = false;
    return result;
  }

  ReaderOptions options;
  InputLosses losses{options.allow_loss};
  std::optional<SnapshotFile> file;
  std::unique_ptr<Decoder> decoder;
  bool spent = false;
};

Reader::Reader(const std::filesystem::path& path, const ReaderOptions& options)
    : state_(std::make_unique<State>(path.string(), options)) {}
Reader::Reader(std::unique_ptr<State> state) : state_(std::move(state)) {}
Reader Reader::from_bytes(std::string_view snapshot, const ReaderOptions& options) {
  return Reader(std::make_unique<State>(Input(snapshot), options));
}
Reader::Reader(Reader&&) noexcept = default;
Reader& Reader::operator=(Reader&&) noexcept = default;
Reader::~Reader() = default;

const Record* Reader::next() {
  return state_->step([&] {
    const Record* record = state_->decoder->next();
    if (record == nullptr) state_->finish();
    return record;
  });
}

const Record* Reader::next_key() {
  const Record* record = next();
  while (record != nullptr && record->kind != RecordKind::key) record = next();
  return record;
}

void Reader::read_value(ValueVisitor& visitor) {
  state_->step([&] {
    state_->decoder->read_value(visitor);
    return true;
  });
}

}  // namespace rdbkit
