#include "snapshot/open/snapshot_file.hpp"

#include <filesystem>

#include "base/display.hpp"
#include "base/fail.hpp"
#include "snapshot/open/aof.hpp"
#include "snapshot/open/dragonfly_shards.hpp"
#include "snapshot/open/dragonfly_unpacker.hpp"
#include "snapshot/open/writer_of.hpp"

namespace rdbkit {
namespace {

// A folder stands for the one AOF manifest or Dragonfly summary in it.
std::string file_meant_by(const std::string& path) {
  std::error_code error;
  if (path == "-" || !std::filesystem::is_directory(path, error)) return path;
  std::vector<std::string> found;
  for (std::filesystem::directory_iterator entry(path, error), end; !error && entry != end;
       entry.increment(error)) {
    const std::string name = entry->path().filename();
    if (is_summary_name(name) || (name.ends_with(".manifest") && !name.starts_with("temp-")))
      found.push_back(entry->path());
  }
  if (found.size() == 1) return found.front();
  throw_error(ErrorCode::io,
              error
                  ? "cannot read: " + error.message()
                  : fmt::format("this is a directory with {} AOF manifest or Dragonfly summary; name a file in it",
                                found.empty() ? "no" : "more than one"),
              Place{.file = path});
}

void add_to(std::vector<std::string>& names, const std::vector<std::string>& more) {
  names.insert(names.end(), more.begin(), more.end());
}

}  // namespace

SnapshotFile::SnapshotFile(const std::string& path, ReadingOptions options)
    : options_(std::move(options)), file_(file_meant_by(path), options_.progress) {
  try {
    unwrap();
  } catch (Error& error) {
    error.add_place({.file = name()});
    throw;
  }
  writer_ = writer_of(file_.opening(), options_.tries_newer);
  context_.format = parse_header(file_.opening()).value_or(Format());
}

void SnapshotFile::add_sources(const std::vector<std::string>& paths) {
  for (const std::string& path : paths) {
    if (struct stat status{}; ::stat(path.c_str(), &status) == 0) sources_.push_back(status);
  }
}

void SnapshotFile::unwrap() {
  sources_.push_back(file_.status());
  if (std::optional<AofFiles> aof = read_manifest(file_)) {
    wrapping_.emplace_back("AOF manifest");
    file_.reopen(aof->base);
    sources_.push_back(file_.status());
    add_sources(increments_ = aof->increments);
    if (aof->base.ends_with(".aof") && (file_.opening().empty() || starts_like_commands(file_.opening())))
      fail_without_snapshot();
  }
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
  file_.replace_by(std::move(snapshot));
  writer_ = writer_of(file_.opening());
  context_ = {.format = writer_->format};
}

std::unique_ptr<Decoder> SnapshotFile::decode() {
  auto decoder = std::make_unique<Decoder>(file_.read(), name(), options_.tries_newer);
  decoder->set_batch_size(options_.batch_size);
  decoder->set_on_finish([this](Decoder& finished) { finish(finished); });
  return decoder;
}

std::vector<Trailer> trailers_of(Decoder& decoder, const std::string& file, std::string_view mark) {
  std::vector<Trailer> all = read_trailers(decoder.input(), file, mark, decoder.context().opens_an_aof);
  if (const std::uint64_t commands = decoder.context().commands; commands > 0) {
    all.insert(all.begin(),
               {{.file = file}, Trailer::Kind::data, counted(commands, "command") + " that lie among its keys"});
  }
  return all;
}

std::vector<Trailer> SnapshotFile::trailers(Decoder& decoder) const {
  std::vector<Trailer> all = trailers_of(decoder, name(), framing_ ? framing_->mark : "");
  for (Trailer& increment : increments()) all.push_back(std::move(increment));
  return all;
}

std::vector<Trailer> SnapshotFile::increments() const {
  std::vector<Trailer> all;
  for (const std::string& path : increments_) {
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
  if (!options_.on_trailer) return decoder.find_damage();
  for (const Trailer& trailer : trailers(decoder)) options_.on_trailer(trailer);
  options_.on_trailer = nullptr;
}

RecordReader& SnapshotFile::read_record_at(std::uint64_t offset) {
  if (!record_reader_) record_reader_ = std::make_unique<Decoder>(Input(), name(), context_);
  record_reader_->restart(file_.read_from(offset), context_);
  return *record_reader_;
}

}  // namespace rdbkit
