#include "lib/keyspace/aof/aof_files.hpp"

#include "lib/keyspace/aof/resume.hpp"
#include "lib/snapshot/open/aof.hpp"
#include "lib/snapshot/open/file_names.hpp"
#include "lib/snapshot/spec/foreign_input.hpp"
#include "lib/snapshot/spec/hints.hpp"

namespace rdbkit {
namespace {

// By the first line alone, since a value may have lost a CR as well.
CommandFile with_its_line_ends(CommandFile file) {
  const std::string opening = file.bytes_at(file.start, 32);
  const std::size_t end = opening.find_first_of("\r\n");
  if (end == std::string::npos || !starts_like_commands(opening)) return file;
  const std::string_view rest = std::string_view(opening).substr(end);
  file.has_other_line_ends =
      rest.starts_with("\r\r\n") || (rest.starts_with('\n') && opening.find("\r\n") == std::string::npos);
  return file;
}

}  // namespace

AofFiles::AofFiles(SnapshotFile& input, Purpose purpose) : input_(input), purpose_(purpose) {
  input.set_trailers_aside();
  command_files_.push_back({&input.file()});
  if (manifest()) {
    for (const std::string& path : manifest()->increments) add_increment(path);
  }
  open_base();
}

void AofFiles::make_rereadable(InputFile& file) {
  if (purpose_ != Purpose::repair) return file.make_rereadable();
  if (const auto damage = file.keep_what_unwraps()) wrapper_damage_.push_back(damage->error);
}

void AofFiles::add_increment(const std::string& path) {
  InputFile& file = *increments_.emplace_back(input_.tree().open(path, input_.progress()).file);
  make_rereadable(file);
  command_files_.push_back(with_its_line_ends({&file}));
}

void AofFiles::open_base() {
  CommandFile& base = command_files_.front();
  make_rereadable(*base.file);
  const std::string opening = base.bytes_at(0, 512);
  if (opening.starts_with("REDIS") || opening.starts_with("VALKEY")) {
    snapshot_ = &input_;
    base.start = find_end_of_snapshot(base);
  } else if (!opening.empty() && !starts_like_commands(opening)) {
    // Its start is damaged, or it is no AOF at all.
    const std::uint64_t first = find_first_command(base, 0);
    const bool is_all_lost = first == base.file->size() && !manifest();
    if (is_all_lost || is_archive(opening)) input_.read()->next();  // Throws, saying what the file is.
    if (uncompressed_name(base.file->name()).ends_with(".rdb") || follows_end_mark(base, first)) {
      snapshot_ = &input_;
      base.start = find_end_of_snapshot(base);
    }
  }
  base = with_its_line_ends(base);
}

std::uint64_t AofFiles::find_end_of_snapshot(const CommandFile& base) {
  const std::unique_ptr<Decoder> decoder = input_.decode();
  try {
    while (const Record* record = decoder->next()) {
      if (record->kind == RecordKind::aux && !snapshot_time_) snapshot_time_ = save_time_in(*record);
    }
    if (purpose_ == Purpose::load) decoder->finish();
  } catch (const InputError& error) {
    if (purpose_ == Purpose::load) throw;
    // A server appends nothing to a base that it has named so.
    if (uncompressed_name(base.file->name()).ends_with(".rdb")) return base.file->size();
    if (error.code() != ErrorCode::bad_checksum) return find_first_command(base, decoder->record_offset());
  }
  return decoder->offset();
}

std::uint64_t AofFiles::command_bytes() const {
  std::uint64_t bytes = 0;
  for (const CommandFile& commands : command_files_) bytes += commands.file->size() - commands.start;
  return bytes;
}

}  // namespace rdbkit
