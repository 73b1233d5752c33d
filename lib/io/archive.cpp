#include "lib/io/archive.hpp"

#include <algorithm>
#include <clocale>
#include <filesystem>
#include <utility>

#include <archive.h>
#include <archive_entry.h>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/io/archive_reader.hpp"

namespace rdbkit {
namespace {

constexpr std::uint64_t max_archive_members = 100'000;
constexpr std::uint64_t max_archive_name_bytes = 16 * mib;
constexpr std::ptrdiff_t max_archive_depth = 64;
constexpr std::uint64_t max_unpacking_ratio = 200;
constexpr std::uint64_t always_unpacked_bytes = 256 * mib;

void support_format(ArchiveReader& reader, ArchiveFormat format) {
  archive_read_support_format_by_code(reader.handle(),
                                      format == ArchiveFormat::tar ? ARCHIVE_FORMAT_TAR : ARCHIVE_FORMAT_ZIP);
}

// libarchive gives names in the thread's character set, and gives none that it cannot express in that.
class Utf8Locale {
 public:
  Utf8Locale() : utf8_(::newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr)), previous_(::uselocale(utf8_)) {}
  Utf8Locale(const Utf8Locale&) = delete;
  Utf8Locale& operator=(const Utf8Locale&) = delete;
  ~Utf8Locale() {
    ::uselocale(previous_);
    if (utf8_ != nullptr) ::freelocale(utf8_);
  }

 private:
  locale_t utf8_;
  locale_t previous_;
};

class ArchiveUnpacker {
 public:
  ArchiveUnpacker(InputFile& file, ArchiveFormat format, ArchiveUsage& usage, bool is_outermost)
      : file_(file), format_(format), usage_(usage), is_outermost_(is_outermost) {}

  Archive run() {
    const Utf8Locale locale;
    note_packed_size();
    if (format_ == ArchiveFormat::zip && !file_.is_rereadable()) copy_for_seeking();
    reader_.emplace(file_.read(), [this](std::uint64_t position) { check_position(position); });
    if (format_ == ArchiveFormat::zip) reader_->allow_seeking_in(file_);
    support_format(*reader_, format_);
    keeping_damage([&] { read_members(); });
    result_.store->resize(end_);
    resolve_symbolic_links();
    check_no_file_is_a_folder();
    return std::move(result_);
  }

 private:
  template <typename Step>
  void keeping_damage(const Step& step) {
    try {
      step();
    } catch (const InputError&) {
      if (!result_.damage) result_.damage = std::current_exception();
    }
  }

  // A zip has its list of members at its end.
  void copy_for_seeking() {
    File copy = File::temporary();
    keeping_damage([&] {
      for (Input input = file_.read(); !input.at_end(); input.advance(input.buffered().size())) {
        check_position(input.offset());
        copy.write(input.buffered());
      }
    });
    note_packed_size();
    file_.replace_by(std::move(copy));
  }

  void read_members() {
    if (reader_->open() != ARCHIVE_OK) fail_as_damaged();
    archive_entry* entry = nullptr;
    for (int status = 0; (status = archive_read_next_header(handle(), &entry)) != ARCHIVE_EOF;) {
      // A warning is about a detail, such as the character set of a name.
      if (status != ARCHIVE_OK && status != ARCHIVE_WARN) fail_as_damaged();
      if (archive_entry_pathname(entry) == nullptr) fail_as_damaged();
      read_member(entry);
    }
    if (format_ == ArchiveFormat::tar) check_end_of_tar();
  }

  void read_member(archive_entry* entry) {
    const std::string name = member_name(archive_entry_pathname(entry));
    count_member(name);
    if (const char* target = archive_entry_hardlink(entry)) {
      if (member_name(target) != name) add(name, member_for_link(member_name(target), target));
    } else if (const char* path = archive_entry_symlink(entry)) {
      count_name(path);
      symbolic_links_[name] = path;
    } else if (archive_entry_is_encrypted(entry) != 0) {
      add(name, {.why_unreadable = "it is encrypted; unpack the archive with its password, and give the folder"});
    } else if (archive_entry_filetype(entry) == AE_IFREG) {
      store(name, static_cast<std::uint64_t>(archive_entry_size(entry)));
    }
  }

  ArchiveMember& add(const std::string& name, const ArchiveMember& member) {
    const auto [place, is_new] = result_.members.insert_or_assign(name.empty() ? "unnamed" : name, member);
    if (!is_new)
      place->second.why_unreadable = "the archive has several files of this name; unpack the ones that you mean";
    return place->second;
  }

  void store(const std::string& name, std::uint64_t stated_size) {
    check_stated_size(stated_size);
    ArchiveMember& member = add(name, {.offset = end_});
    const void* bytes = nullptr;
    std::size_t size = 0;
    la_int64_t offset = 0;  // It passes over the holes of a sparse file.
    int status = 0;
    while ((status = archive_read_data_block(handle(), &bytes, &size, &offset)) == ARCHIVE_OK) {
      const auto start = static_cast<std::uint64_t>(offset);
      extend(member, start);
      extend(member, start + size);
      result_.store->write_at(member.offset + start, {static_cast<const char*>(bytes), size});
    }
    if (status == ARCHIVE_EOF) return extend(member, stated_size);
    if (status == ARCHIVE_FATAL) fail_as_damaged();
    keeping_damage([&] { fail_as_damaged(); });  // The members after it may be whole.
  }

  void extend(ArchiveMember& member, std::uint64_t size) {
    if (size <= member.size) return;
    count_unpacked(size - member.size);
    member.size = size;
    end_ = member.offset + size;
  }

  // libarchive takes a cut between two members for the end, and a header that has been zeroed too.
  void check_end_of_tar() {
    const la_int64_t end = archive_read_header_position(handle());
    const Place place{.file = file_.name(), .offset = static_cast<std::uint64_t>(end)};
    const bool has_end_mark = archive_filter_bytes(handle(), 0) > end;
    if (!reader_->is_rest_padding()) {
      fail_in(place, ErrorCode::bad_compression,
              "the tar archive is corrupt, or two were joined: more follows the zeros that end it");
    }
    if (!has_end_mark)
      fail_in(place, ErrorCode::bad_compression, "the tar archive is cut short: it has no end mark");
  }

  // It counts once more, since it will be read once more.
  ArchiveMember member_for_link(const std::optional<std::string>& target, std::string_view as_written) {
    const auto found = target ? result_.members.find(*target) : result_.members.end();
    if (found == result_.members.end())
      return {.why_unreadable =
                  fmt::format("it is a link to {}, which is not in the archive", in_quotes(as_written))};
    count_unpacked(found->second.size);
    return found->second;
  }

  // Nothing if the link leads out of the archive, or in a circle.
  std::optional<std::string> target_of(std::string name) const {
    constexpr int max_links = 8;
    for (int links = 0; links < max_links; ++links) {
      const auto link = symbolic_links_.find(name);
      if (link == symbolic_links_.end()) return name;
      const std::filesystem::path target =
          (std::filesystem::path(name).parent_path() / link->second).lexically_normal();
      if (target.empty() || target.is_absolute() || *target.begin() == "..") break;
      name = member_name(target.native());
    }
    return std::nullopt;
  }

  // What is in a folder is found under the folder's own name, so a link to one is not needed.
  void resolve_symbolic_links() {
    for (const auto& [name, path] : symbolic_links_) {
      const std::optional<std::string> target = target_of(name);
      if (!target || !result_.has_folder(*target)) add(name, member_for_link(target, path));
    }
  }

  void check_no_file_is_a_folder() const {
    for (const auto& [name, member] : result_.members) {
      if (result_.has_folder(name))
        refuse(fmt::format("it has {} both as a file and as a folder", in_quotes(name)));
    }
  }

  void count_member(const std::string& name) {
    if (++usage_.members > max_archive_members) refuse(fmt::format("it has over {} members", max_archive_members));
    if (std::ranges::count(name, '/') > max_archive_depth)
      refuse(fmt::format("its folders are over {} deep", max_archive_depth));
    count_name(name);
  }

  void count_name(std::string_view name) {
    usage_.name_bytes += name.size();
    if (usage_.name_bytes > max_archive_name_bytes)
      refuse("the names of its members take over " + size_text(max_archive_name_bytes));
  }

  // A pipe shows its size only as it is read.
  void note_packed_size() {
    if (is_outermost_) usage_.packed_bytes = std::max(usage_.packed_bytes, file_.stored_size());
  }

  void check_position(std::uint64_t position) {
    note_packed_size();
    if (position > size_limit()) refuse_size();
  }

  void check_stated_size(std::uint64_t size) const {
    const bool is_packed_size_known = file_.can_restart();
    if (is_packed_size_known && size > size_limit() - usage_.unpacked_bytes) refuse_size();
    if (size > mib && size > result_.store->free_space()) {
      fail_in({.file = file_.name()}, ErrorCode::io, "there is no room for a member of {} in {}", size_text(size),
              result_.store->name());
    }
  }

  void count_unpacked(std::uint64_t size) {
    if (size > size_limit() - usage_.unpacked_bytes) refuse_size();
    usage_.unpacked_bytes += size;
  }

  std::uint64_t size_limit() const {
    return std::max(always_unpacked_bytes, max_unpacking_ratio * usage_.packed_bytes);
  }

  [[noreturn]] void refuse_size() const {
    refuse(fmt::format("it unpacks to over {}, and to over {} times its size", size_text(always_unpacked_bytes),
                       max_unpacking_ratio));
  }

  [[noreturn]] void refuse(const std::string& reason) const {
    fail_in({.file = file_.name()}, ErrorCode::bad_argument,
            "the archive is not read, since {}; if you trust it, unpack it and give the folder", reason);
  }

  [[noreturn]] void fail_as_damaged() const {
    const la_int64_t position = std::max<la_int64_t>(archive_read_header_position(handle()), 0);
    reader_->fail_as_damaged(fmt::format("{} archive", name_of(format_)), file_.name(),
                             static_cast<std::uint64_t>(position));
  }

  archive* handle() const { return reader_->handle(); }

  InputFile& file_;
  ArchiveFormat format_;
  ArchiveUsage& usage_;
  bool is_outermost_;
  std::optional<ArchiveReader> reader_;
  Archive result_{.store = std::make_shared<File>(File::temporary())};
  std::uint64_t end_ = 0;  // Of the store.
  std::map<std::string, std::string> symbolic_links_;
};

}  // namespace

std::string_view name_of(ArchiveFormat format) { return format == ArchiveFormat::tar ? "tar" : "zip"; }

std::optional<ArchiveFormat> archive_format_of(std::string_view opening) {
  for (const ArchiveFormat format : {ArchiveFormat::tar, ArchiveFormat::zip}) {
    ArchiveReader reader{Input(opening)};
    support_format(reader, format);
    if (reader.open() != ARCHIVE_OK) continue;
    // Zeros pass for an empty tar, but are far likelier a snapshot that has been wiped.
    archive_entry* entry = nullptr;
    if (format == ArchiveFormat::zip || archive_read_next_header(reader.handle(), &entry) != ARCHIVE_EOF)
      return format;
  }
  return std::nullopt;
}

bool Archive::has_folder(const std::string& name) const {
  const std::string prefix = name + '/';
  const auto first = members.lower_bound(prefix);
  return name.empty() || (first != members.end() && first->first.starts_with(prefix));
}

std::vector<std::string> Archive::names_in(const std::string& folder) const {
  const std::string prefix = folder.empty() ? "" : folder + '/';
  std::vector<std::string> names;
  for (auto member = members.lower_bound(prefix); member != members.end() && member->first.starts_with(prefix);
       ++member) {
    const std::string_view rest = std::string_view(member->first).substr(prefix.size());
    const std::string_view name = rest.substr(0, rest.find('/'));
    if (names.empty() || names.back() != name) names.emplace_back(name);
  }
  return names;
}

std::string member_name(std::string_view path) {
  std::string name;
  for (const std::string_view part : split(path, '/')) {
    if (part.empty() || part == "." || part == "..") continue;
    if (!name.empty()) name += '/';
    name += part;
  }
  return name;
}

Archive unpack_archive(InputFile& file, ArchiveFormat format, ArchiveUsage& usage, bool is_outermost) {
  return ArchiveUnpacker(file, format, usage, is_outermost).run();
}

}  // namespace rdbkit
