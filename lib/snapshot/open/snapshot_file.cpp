#include "snapshot/open/snapshot_file.hpp"

#include <filesystem>

#include "base/display.hpp"
#include "base/fail.hpp"
#include "io/compression.hpp"
#include "snapshot/open/aof.hpp"
#include "snapshot/open/dragonfly_shards.hpp"
#include "snapshot/open/dragonfly_unpacker.hpp"
#include "snapshot/open/folder.hpp"
#include "snapshot/open/writer_of.hpp"
#include "snapshot/spec/hints.hpp"

namespace rdbkit {
namespace {

// Whether its own aux field says so.
bool opens_an_aof(std::string_view opening) {
  Decoder decoder(Input(opening), "");
  try {
    decoder.next();
    while (decoder.next()->kind == RecordKind::aux) {
    }
  } catch (const InputError&) {
    // The opening ends here, or is damaged. Whoever reads the file will report that.
  }
  return decoder.context().opens_an_aof;
}

std::vector<Trailer> commands_among_keys(const Decoder& decoder, const std::string& file) {
  const std::uint64_t commands = decoder.context().commands;
  if (commands == 0) return {};
  return {{{.file = file}, Trailer::Kind::data, counted(commands, "command") + " among its keys"}};
}

void add_to(std::vector<std::string>& names, const std::vector<std::string>& more) {
  names.insert(names.end(), more.begin(), more.end());
}

}  // namespace

SnapshotFile::SnapshotFile(const std::string& path, ReadingOptions options)
    : options_(std::move(options)), file_(options_.progress) {
  open_first_file(path);
  try {
    unwrap();
  } catch (Error& error) {
    error.add_place({.file = name()});
    throw;
  }
  writer_ = writer_of(file_.opening(), options_.tries_newer);
  context_.format = parse_header(file_.opening()).value_or(Format());
}

SnapshotFile::SnapshotFile(File snapshot, const std::string& name) : file_(ProgressCallback()), given_name_(name) {
  file_.rename(name);
  SnapshotFile::replace_by(std::move(snapshot));
}

SnapshotFile::~SnapshotFile() = default;

void SnapshotFile::open_first_file(const std::string& path) {
  if (std::optional<File> fetched = options_.fetch ? options_.fetch(path) : std::nullopt) {
    is_fetched_ = true;
    given_name_ = path;
    add_sources(snapshots_of_folder(path));
    if (sources_.empty()) sources_.push_back(fetched->status());
    file_.rename(path);
    return file_.replace_by(std::move(*fetched));
  }
  std::error_code ignored;
  const bool is_folder = path != "-" && std::filesystem::is_directory(path, ignored);
  if (const std::string file = is_folder ? file_that_stands_for(path) : path; !is_folder || !file.empty()) {
    file_.reopen(file);
    sources_.push_back(file_.status());
    manifest_ = read_manifest(file_);
  } else {
    manifest_ = guess_manifest(path);
    if (!manifest_) fail_as_folder(path);
  }
  given_name_ = is_folder ? path : name();
  if (!manifest_) return;

  add_sources({manifest_->base, manifest_->unlisted_base});
  add_sources(manifest_->increments);
  add_sources(manifest_->unlisted_increments);
  if (options_.mends_manifest) manifest_->mend();
  if (!manifest_->faults.empty()) throw InputError(manifest_->faults.front());
  wrapping_.emplace_back("AOF manifest");

  if (manifest_->base.empty()) {
    file_.rename(given_name_);
    file_.replace_by(File::temporary());
  } else {
    file_.reopen(manifest_->base);
  }
}

// To find out by reading to the end would cost every snapshot a pass. Servers mark a preamble, and name the file so.
bool SnapshotFile::is_aof() {
  if (manifest_) return true;
  if (is_fetched_ || framing_ || (!wrapping_.empty() && wrapping_.back() == "DUMP payload")) return false;
  const std::string file_name = std::filesystem::path(without_compression_suffix(name())).filename();
  if (file_name.ends_with(".aof") || starts_like_commands(file_.opening())) return true;
  if (!opens_an_aof(file_.opening())) return false;
  // A copy of a base keeps the mark.
  if (!file_name.ends_with(".rdb")) return true;
  return file_.is_rereadable() && file_.read_from(file_.size() - 2).peek(2) == "\r\n";
}

void SnapshotFile::replace_by_replay(File snapshot) {
  file_.rename(given_name_);
  replace_by(std::move(snapshot));
  wrapping_ = {"AOF, replayed"};
}

void SnapshotFile::add_sources(const std::vector<std::string>& paths) {
  for (const std::string& path : paths) {
    if (struct stat status{}; ::stat(path.c_str(), &status) == 0) sources_.push_back(status);
  }
}

void SnapshotFile::unwrap() {
  add_to(wrapping_, unwrap_compression(file_));
  if ((framing_ = unwrap_replication(file_))) {
    wrapping_.emplace_back("replication framing");
    add_to(wrapping_, unwrap_compression(file_));
  }
  if (unwrap_payload(file_, options_.tries_newer)) {
    wrapping_.emplace_back("DUMP payload");
  } else if (may_be_dragonfly(file_)) {
    const std::vector<Shard> shards = shards_of(name());
    std::vector<std::string> paths = {name()};
    for (const Shard& shard : shards) {
      paths.push_back(shard.path);
      if (shard.status) sources_.push_back(*shard.status);
    }
    if (!shards.empty()) check_one_save(paths);
    file_.unwrap([name = name(), shards](Input input) { return unpack_dragonfly(std::move(input), name, shards); });
  }
}

void SnapshotFile::replace_by(File snapshot) {
  release_record();
  file_.replace_by(std::move(snapshot));
  writer_ = writer_of(file_.opening());
  context_ = {.format = writer_ != nullptr ? writer_->format : Format()};
}

std::unique_ptr<Decoder> SnapshotFile::decode() {
  auto decoder = std::make_unique<Decoder>(file_.read(), name(), options_.tries_newer);
  decoder->set_batch_size(options_.batch_size);
  if (file_.is_rereadable()) decoder->set_file(file_);
  decoder->set_on_finish([this](Decoder& finished) { finish(finished); });
  return decoder;
}

std::optional<UnixMs> SnapshotFile::save_time() {
  const std::unique_ptr<Decoder> decoder = decode();
  decoder->next();
  for (const Record* aux = decoder->next(); aux->kind == RecordKind::aux; aux = decoder->next()) {
    if (const std::optional<UnixMs> time = save_time_in(*aux)) return time;
  }
  return std::nullopt;
}

std::vector<Trailer> trailers_of(Decoder& decoder, const std::string& file, std::string_view mark) {
  std::vector<Trailer> all = commands_among_keys(decoder, file);
  for (Trailer& trailer : read_trailers(decoder.input(), file, mark, decoder.context().opens_an_aof))
    all.push_back(std::move(trailer));
  return all;
}

std::vector<Trailer> SnapshotFile::trailers(Decoder& decoder) const {
  if (sets_trailers_aside_) return commands_among_keys(decoder, name());
  std::vector<Trailer> all = trailers_of(decoder, name(), framing_ ? framing_->mark : "");
  for (const std::string& path : manifest_.value_or(Manifest()).increments) {
    InputFile increment(path, options_.progress);
    Input input = increment.read();
    if (std::optional<Trailer> commands = read_commands(input, path)) all.push_back(std::move(*commands));
  }
  return all;
}

std::optional<std::string> SnapshotFile::framing_problem(std::uint64_t end,
                                                         const std::vector<Trailer>& trailers) const {
  if (!framing_) return std::nullopt;
  const auto is_mark = [](const Trailer& trailer) { return trailer.kind == Trailer::Kind::mark; };
  if (!framing_->size && std::none_of(trailers.begin(), trailers.end(), is_mark))
    return "the transfer does not end with the mark that it announces";
  // The size is that of what was sent, which may have been compressed.
  if (!framing_->size || *framing_->size == end || wrapping_.back() != "replication framing") return std::nullopt;
  return fmt::format("the transfer announces {} bytes, but its snapshot has {}", *framing_->size, end);
}

void SnapshotFile::finish(Decoder& decoder) {
  context_ = decoder.context().for_another_place(0);
  release_record();
  if (!options_.on_trailer) return decoder.find_damage();
  for (const Trailer& trailer : trailers(decoder)) options_.on_trailer(trailer);
  options_.on_trailer = nullptr;
}

std::unique_ptr<RecordReader> SnapshotFile::make_record_reader() {
  return std::make_unique<Decoder>(Input(), name(), context_);
}

}  // namespace rdbkit
