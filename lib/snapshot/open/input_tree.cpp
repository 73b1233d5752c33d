#include "lib/snapshot/open/input_tree.hpp"

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <utility>

#include <unistd.h>

#include "lib/base/fail.hpp"
#include "lib/snapshot/open/wrapping.hpp"

namespace rdbkit {
namespace {

constexpr int max_archive_nesting = 4;

// A path that starts with "-" would be taken for an option, if a user gave it back to us.
std::string archive_path(const std::string& path) { return path == "-" ? "/dev/stdin" : path; }

void add_compression_layers(UnwrappedFile& unwrapped) {
  try {
    for (const WrappingLayer& layer : unwrap_compression(*unwrapped.file)) unwrapped.wrapping.push_back(layer);
  } catch (Error& error) {
    error.add_place({.file = unwrapped.file->name()});
    throw;
  }
}

}  // namespace

bool InputTree::enter(const std::string& path) {
  if (!enters_archives_) return is_folder(path);
  for (std::size_t slash = path.find('/', 1); slash != std::string::npos; slash = path.find('/', slash + 1))
    unpack_if_archive(path.substr(0, slash));
  unpack_if_archive(path);
  return is_folder(path);
}

void InputTree::unpack_if_archive(const std::string& path) {
  if (is_folder(path) || !examined_.insert(path).second) return;
  UnwrappedFile unwrapped;
  try {
    unwrapped = open_as_stored(path);
  } catch (const SystemError&) {
    examined_.erase(path);
    return;  // Whoever opens it will report that.
  }

  std::optional<ArchiveFormat> format;
  std::exception_ptr failure;
  try {
    add_compression_layers(unwrapped);
    format = archive_format_of(unwrapped.file->opening());
  } catch (const InputError&) {
    failure = std::current_exception();
  }
  if (format) return unpack(path, std::move(unwrapped), *format);
  if (!unwrapped.file->can_restart()) pipes_[path] = {std::move(unwrapped), failure};
}

void InputTree::unpack(const std::string& path, UnwrappedFile unwrapped, ArchiveFormat format) {
  InputFile& file = *unwrapped.file;
  const std::optional<Location> outer = locate(path);
  EnteredArchive entered{.wrapping = std::move(unwrapped.wrapping),
                         .status = file.status(),
                         .usage = outer ? outer->entered->usage : std::make_shared<ArchiveUsage>(),
                         .nesting = outer ? outer->entered->nesting + 1 : 1};
  examined_.erase(path);  // If it is refused, it is refused again.
  if (entered.nesting > max_archive_nesting) {
    fail_in({.file = file.name()}, ErrorCode::bad_argument,
            "archives within archives are read only {} deep; if you trust it, unpack it and give the folder",
            max_archive_nesting);
  }
  entered.wrapping.emplace_back(format);
  file.set_progress(progress_);
  entered.archive = unpack_archive(file, format, *entered.usage, !outer);
  if (outer && outer->entered->archive.damage) entered.archive.damage = outer->entered->archive.damage;
  archives_.emplace(archive_path(path), std::move(entered));
}

std::optional<InputTree::Location> InputTree::locate(const std::string& path) const {
  const std::string whole = archive_path(path);
  for (std::size_t end = whole.size(); end > 0 && end != std::string::npos; end = whole.rfind('/', end - 1)) {
    const auto found = archives_.find(std::string_view(whole).substr(0, end));
    if (found != archives_.end()) return Location{&found->second, member_name(whole.substr(end))};
  }
  return std::nullopt;
}

bool InputTree::is_folder(const std::string& path) const {
  if (const std::optional<Location> place = locate(path)) return place->entered->archive.has_folder(place->member);
  std::error_code ignored;
  return path != "-" && std::filesystem::is_directory(path, ignored);
}

bool InputTree::is_file(const std::string& path) const {
  if (const std::optional<Location> place = locate(path))
    return place->entered->archive.members.contains(place->member);
  std::error_code ignored;
  return std::filesystem::is_regular_file(path, ignored);
}

std::exception_ptr InputTree::damage_of(const std::string& path) const {
  const std::optional<Location> place = locate(path);
  return place ? place->entered->archive.damage : nullptr;
}

std::vector<std::string> InputTree::list(const std::string& folder) const {
  std::vector<std::string> paths;
  if (const std::optional<Location> place = locate(folder)) {
    for (const std::string& name : place->entered->archive.names_in(place->member))
      paths.push_back(std::filesystem::path(archive_path(folder)) / name);
  } else {
    std::error_code error;
    for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
         entry.increment(error))
      paths.push_back(entry->path());
    if (error) fail_in({.file = folder}, ErrorCode::io, "cannot read: {}", error.message());
  }
  std::ranges::sort(paths);
  return paths;
}

std::optional<struct stat> InputTree::status(const std::string& path) const {
  if (const std::optional<Location> place = locate(path))
    return is_file(path) || is_folder(path) ? std::optional(place->entered->status) : std::nullopt;
  struct stat result {};
  return ::stat(path.c_str(), &result) == 0 ? std::optional(result) : std::nullopt;
}

UnwrappedFile InputTree::open_as_stored(const std::string& path) const {
  const std::optional<Location> place = locate(path);
  if (!place) return {std::make_unique<InputFile>(path), {}};
  const EnteredArchive& entered = *place->entered;
  const auto found = entered.archive.members.find(place->member);
  if (found == entered.archive.members.end())
    fail_in({.file = path}, ErrorCode::io, "cannot open: the archive has no such file");
  const ArchiveMember& member = found->second;
  if (!member.why_unreadable.empty())
    fail_in({.file = path}, ErrorCode::io, "cannot open: {}", member.why_unreadable);
  return {std::make_unique<InputFile>(path, entered.status, entered.archive.store, member.offset, member.size),
          entered.wrapping};
}

UnwrappedFile InputTree::open(const std::string& path, ProgressCallback progress) const {
  UnwrappedFile unwrapped = open_as_stored(path);
  unwrapped.file->set_progress(std::move(progress));
  add_compression_layers(unwrapped);
  return unwrapped;
}

UnwrappedFile InputTree::take(const std::string& path, ProgressCallback progress) {
  auto pipe = pipes_.extract(path);
  if (!pipe) return open(path, std::move(progress));
  if (pipe.mapped().failure) std::rethrow_exception(pipe.mapped().failure);
  pipe.mapped().unwrapped.file->set_progress(std::move(progress));
  return std::move(pipe.mapped().unwrapped);
}

std::optional<struct stat> status_on_disk(const std::string& path) {
  struct stat status {};
  if (path == "-") return ::fstat(STDIN_FILENO, &status) == 0 ? std::optional(status) : std::nullopt;
  for (std::filesystem::path rest = path; ::stat(rest.c_str(), &status) != 0; rest = rest.parent_path()) {
    if (errno != ENOTDIR) return std::nullopt;
  }
  return status;
}

}  // namespace rdbkit
