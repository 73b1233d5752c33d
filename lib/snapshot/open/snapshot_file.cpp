#include "lib/snapshot/open/snapshot_file.hpp"

#include <exception>
#include <utility>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/snapshot/open/aof.hpp"
#include "lib/snapshot/open/dragonfly_shards.hpp"
#include "lib/snapshot/open/dragonfly_unpacker.hpp"
#include "lib/snapshot/open/folder.hpp"
#include "lib/snapshot/open/manifest_mending.hpp"
#include "lib/snapshot/open/writer_of.hpp"
#include "lib/snapshot/spec/hints.hpp"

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

// A member of a damaged archive ends as a damaged compressed file does, so that a repair reports it the same way.
class EndsInDamage final : public Source {
 public:
  EndsInDamage(Input input, const InputTree& tree, std::string path)
      : input_(std::move(input)), tree_(tree), path_(std::move(path)) {}

  std::size_t read(char* into, std::size_t size) override {
    if (input_.at_end()) find_damage();
    return input_.read_some(into, size);
  }
  void find_damage() override { std::rethrow_exception(tree_.damage_of(path_)); }

 private:
  Input input_;
  const InputTree& tree_;
  std::string path_;
};

InputFile::Unwrap ending_in_damage(const InputTree& tree, const std::string& path) {
  return [&tree, path](Input input) { return std::make_unique<EndsInDamage>(std::move(input), tree, path); };
}

}  // namespace

SnapshotFile::SnapshotFile(const std::string& path, ReadingOptions options) : options_(std::move(options)) {
  if (!options_.tree) options_.tree = std::make_shared<InputTree>(options_.progress);
  open_first_file(path);
  try {
    unwrap();
  } catch (Error& error) {
    error.add_place({.file = name()});
    throw;
  }
  writer_ = writer_of(file_->opening(), options_.try_newer);
  context_.format = parse_header(file_->opening()).value_or(Format());
}

SnapshotFile::SnapshotFile(File snapshot, const std::string& name)
    : options_{.tree = std::make_shared<InputTree>()},
      file_(std::make_unique<InputFile>(ProgressCallback())),
      given_name_(name) {
  file_->rename(name);
  SnapshotFile::replace_by(std::move(snapshot));
}

void SnapshotFile::open_first_file(const std::string& path) {
  InputTree& inputs = *options_.tree;
  given_name_ = path == "-" ? standard_input_name : path;
  if (std::optional<File> fetched = options_.fetch ? options_.fetch(path) : std::nullopt) {
    is_fetched_ = true;
    if (inputs.is_folder(path)) {
      for (const std::string& snapshot : contents_of_folder(inputs, path).inputs) add_source(snapshot);
    }
    if (sources_.empty()) sources_.push_back(fetched->status());
    return start_without_file(given_name_, std::move(*fetched));
  }

  const std::string first = file_that_stands_for(path);
  if (inputs.is_folder(first)) {
    manifest_ = guess_manifest(inputs, first);
    if (!manifest_) fail_as_changed(first);
  } else {
    open_file(first);
    sources_.push_back(file_->status());
    manifest_ = read_manifest(inputs, *file_);
  }
  if (manifest_) {
    open_base();
  } else if (inputs.is_archived(first) && !is_aof_part_name(first) && aof_folder_of(inputs, first)) {
    fail_in({.file = first}, ErrorCode::bad_argument, "the rest of its AOF is in other files; give the folder {}",
            shell_word(folder_that_holds(first)));
  }
  if (inputs.is_damaged(first)) file_->unwrap(ending_in_damage(inputs, first));
}

// It is a folder only for an AOF that has no manifest.
std::string SnapshotFile::file_that_stands_for(const std::string& path) {
  InputTree& inputs = *options_.tree;
  const bool is_folder = inputs.enter(path);
  const std::exception_ptr damage = inputs.damage_of(path);
  if (damage && !options_.takes_damaged_archive) std::rethrow_exception(damage);
  if (!is_folder) return path;

  FolderContents contents;
  try {
    contents = contents_of_folder(inputs, path);
    if (!contents.is_one_input()) fail_as_several_inputs(path, contents);
  } catch (const SystemError& error) {
    if (!damage) throw;
    fail_in(error.place(), error.code(), "the archive is damaged; of what is left, {}", error.message());
  }
  const std::string& inner = contents.inputs.front();
  return inner == path || !contents.has_snapshots ? inner : file_that_stands_for(inner);
}

void SnapshotFile::open_file(const std::string& path) {
  UnwrappedFile unwrapped = options_.tree->take(path, options_.progress);
  file_ = std::move(unwrapped.file);
  wrapping_ = std::move(unwrapped.wrapping);
}

void SnapshotFile::open_base() {
  Manifest& manifest = manifest_.value();
  for (const AofPart& part : manifest.parts) add_source(part.path);
  if (options_.mends_manifest) mend_manifest(manifest, tree());
  if (!manifest.faults.empty()) throw InputError(manifest.faults.front());
  if (manifest.base.empty()) {
    start_without_file(given_name_, File::temporary());
  } else {
    open_file(manifest.base);
  }
  wrapping_.emplace(wrapping_.begin(), Wrapper::aof_manifest);
}

void SnapshotFile::start_without_file(const std::string& name, File contents) {
  file_ = std::make_unique<InputFile>(options_.progress);
  file_->rename(name);
  file_->replace_by(std::move(contents));
}

// To find out by reading to the end would cost every snapshot a pass. Servers mark a preamble, and name the file so.
bool SnapshotFile::is_aof() {
  if (manifest_) return true;
  if (is_fetched_ || framing_ || (!wrapping_.empty() && wrapping_.back() == WrappingLayer(Wrapper::dump_payload)))
    return false;
  const std::string file_name = uncompressed_name(name());
  if (file_name.ends_with(".aof") || starts_like_commands(file_->opening())) return true;
  if (!opens_an_aof(file_->opening())) return false;
  // A copy of a base keeps the mark.
  if (!file_name.ends_with(".rdb")) return true;
  return file_->is_rereadable() && file_->read_from(file_->size() - 2).peek(2) == "\r\n";
}

void SnapshotFile::replace_by_replay(File snapshot) {
  file_->rename(given_name_);
  replace_by(std::move(snapshot));
  wrapping_ = {Wrapper::replayed_aof};
}

void SnapshotFile::add_source(const std::string& path) {
  if (const std::optional<struct stat> status = tree().status(path)) sources_.push_back(*status);
}

void SnapshotFile::unwrap() {
  if ((framing_ = unwrap_replication(*file_))) {
    wrapping_.emplace_back(Wrapper::replication_framing);
    for (const WrappingLayer& layer : unwrap_compression(*file_)) wrapping_.push_back(layer);
  }
  if (unwrap_payload(*file_, options_.try_newer)) {
    wrapping_.emplace_back(Wrapper::dump_payload);
  } else if (may_be_dragonfly(*file_)) {
    const std::vector<Shard> shards = shards_of(tree(), name());
    std::vector<std::string> paths = {name()};
    for (const Shard& shard : shards) {
      paths.push_back(shard.path);
      if (shard.status) sources_.push_back(*shard.status);
    }
    if (!shards.empty()) check_one_save(tree(), paths);
    file_->unwrap(
        [name = name(), shards](Input input) { return unpack_dragonfly(std::move(input), name, shards); });
  }
}

void SnapshotFile::replace_by(File snapshot) {
  release_record();
  file_->replace_by(std::move(snapshot));
  writer_ = writer_of(file_->opening());
  context_ = {.format = writer_ != nullptr ? writer_->format : Format()};
}

std::unique_ptr<Decoder> SnapshotFile::decode() {
  auto decoder = std::make_unique<Decoder>(file_->read(), name(), options_.try_newer);
  decoder->set_batch_size(options_.batch_size);
  if (file_->is_rereadable()) decoder->set_file(*file_);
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
    const UnwrappedFile increment = tree().open(path, options_.progress);
    Input input = increment.file->read();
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
  if (!framing_->size || *framing_->size == end || wrapping_.back() != WrappingLayer(Wrapper::replication_framing))
    return std::nullopt;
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
