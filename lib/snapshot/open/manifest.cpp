#include "lib/snapshot/open/manifest.hpp"

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>
#include <utility>

#include "lib/base/display.hpp"
#include "lib/base/numbers.hpp"
#include "lib/io/compression.hpp"
#include "lib/snapshot/spec/quoted_words.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t longest_manifest_line = 1024;
constexpr std::size_t longest_manifest = 4 * mib;

using Pairs = std::map<std::string, std::string>;

// Empty unless the line is names and values by turns.
Pairs pairs_in(std::string_view line) {
  const std::vector<std::string> words = split_quoted_words(line).value_or(std::vector<std::string>());
  Pairs pairs;
  for (std::size_t name = 0; words.size() % 2 == 0 && name < words.size(); name += 2)
    pairs[lower_case(words[name])] = words[name + 1];
  return pairs;
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

bool is_manifest(std::string_view opening) {
  while (opening.starts_with('#')) take_line(opening);
  const Pairs pairs = pairs_in(take_line(opening).substr(0, longest_manifest_line));
  return pairs.contains("file") && (pairs.contains("seq") || pairs.contains("type"));
}

// Damage is for whoever reads the file to report.
bool unpacks_to_nothing(const InputTree& tree, const std::string& path) {
  try {
    return tree.open(path).file->opening().empty();
  } catch (const Error&) {
    return false;
  }
}

// The paths of its files, by the names that they had before any compression. One that was also kept as it was counts.
using FilesByName = std::map<std::string, std::string>;

FilesByName files_by_name(const InputTree& tree, const std::string& folder) {
  FilesByName files;
  try {
    for (const std::string& path : tree.list(folder)) {
      if (tree.is_file(path)) files.try_emplace(uncompressed_name(path), path);
    }
  } catch (const SystemError&) {
    // A folder may let its files be opened, and not be listed.
  }
  return files;
}

// Adds the files that are named after the stem, and finds those among them that a server would miss.
void add_unlisted_parts(Manifest& manifest, const InputTree& tree, const FilesByName& files,
                        const std::set<std::string>& obsolete) {
  std::set<std::string> listed;
  for (const AofPart& part : manifest.parts) listed.insert(uncompressed_name(part.path));
  for (const auto& [name, path] : files) {
    // A server takes over the one file of an older release as its first base, and keeps the name.
    const std::optional<AofPartName> part =
        name == manifest.stem ? AofPartName{name, 1, true} : AofPartName::parse(name);
    if (!part || part->stem != manifest.stem || listed.contains(name)) continue;
    manifest.parts.push_back({.path = path,
                              .sequence = part->sequence,
                              .is_base = part->is_base,
                              .is_obsolete = obsolete.contains(name),
                              .is_empty = unpacks_to_nothing(tree, path)});
  }
  std::ranges::stable_sort(manifest.parts, {}, &AofPart::sequence);

  const std::uint64_t last_listed = manifest.listed_increments.empty() ? 0 : manifest.listed_increments.back();
  for (const AofPart& part : manifest.parts) {
    if (part.is_listed || part.is_obsolete || part.is_empty) continue;
    if (part.is_base && manifest.base.empty()) manifest.unlisted_base = part.path;
    if (!part.is_base && part.sequence > last_listed) manifest.unlisted_increments.push_back(part.path);
  }
}

class ManifestReader {
 public:
  ManifestReader(const InputTree& tree, const std::string& path)
      : tree_(tree), path_(path), folder_(folder_that_holds(path)), files_(files_by_name(tree, folder_)) {}

  Manifest read(std::string_view text) {
    if (text.size() > longest_manifest)
      fail_in({.file = path_}, ErrorCode::bad_manifest, "a manifest of over 4 MiB is not read");
    const bool is_cut = !text.ends_with('\n');
    for (line_ = 1; !text.empty(); ++*line_) {
      const std::string_view line = take_line(text);
      if (line.starts_with('#')) continue;
      if (is_cut && text.empty())
        add_fault("the last line has no line break, so it may be cut, and a server refuses it");
      add_line(line);
    }
    line_.reset();
    if (manifest_.faults.empty() && !manifest_.listed_base && last_increment_ == 0)
      add_fault("it lists no file, and a server refuses it");
    if (is_manifest_name(path_)) {
      manifest_.stem = std::filesystem::path(uncompressed_name(path_)).stem();
      add_unlisted_parts(manifest_, tree_, files_, obsolete_);
    }
    return std::move(manifest_);
  }

 private:
  void add_fault(std::string message) {
    constexpr std::size_t max_faults = 100;
    if (manifest_.faults.size() == max_faults) return;
    manifest_.faults.emplace_back(ErrorCode::bad_manifest, std::move(message), Place{.file = path_, .line = line_});
  }

  void reject_line(std::string message) {
    manifest_.has_unusable_line = true;
    add_fault(std::move(message));
  }

  void add_line(std::string_view line) {
    Pairs pairs = line.size() <= longest_manifest_line ? pairs_in(line) : Pairs();
    const std::string& name = pairs["file"];
    const char type = pairs["type"][0];
    const std::uint64_t sequence = parse_integer<std::uint64_t>(pairs["seq"]).value_or(0);
    if (name.empty() || sequence == 0 || (type != 'b' && type != 'i' && type != 'h')) {
      return reject_line(fmt::format("a line needs a file, a seq above 0 and a type of b, i or h, unlike {}",
                                     in_quotes(line, 80)));
    }
    if (name.find_first_of(std::string_view("/\\\0", 3)) != std::string::npos)
      return reject_line(fmt::format("{} is not the name of a file in the manifest's folder", in_quotes(name)));
    if (type == 'b' && manifest_.listed_base) return reject_line("there is a second base");
    if (type == 'i' && sequence <= last_increment_) return reject_line("the seq of the increments does not rise");

    if (type == 'h') {
      obsolete_.insert(name);
      return;
    }
    if (type == 'i') last_increment_ = sequence;
    add_listed(name, sequence, type == 'b');
  }

  // The number in the name is what an unlisted file can be compared with. A server goes by the order of the lines.
  void add_listed(const std::string& name, std::uint64_t sequence, bool is_base) {
    if (const std::optional<AofPartName> part = AofPartName::parse(name)) sequence = part->sequence;
    if (is_base) {
      manifest_.listed_base = sequence;
    } else {
      if (!manifest_.listed_increments.empty()) sequence = std::max(sequence, manifest_.listed_increments.back());
      manifest_.listed_increments.push_back(sequence);
    }

    std::string path = std::filesystem::path(folder_) / name;
    if (!tree_.is_file(path)) {
      const auto compressed = files_.find(name);
      if (compressed == files_.end())
        return add_fault(fmt::format("it names {}, which is not there", in_quotes(path, SIZE_MAX)));
      path = compressed->second;
    }
    const bool is_empty = unpacks_to_nothing(tree_, path);
    manifest_.parts.push_back(
        {.path = path, .sequence = sequence, .is_base = is_base, .is_listed = true, .is_empty = is_empty});
    if (!is_base) return manifest_.increments.push_back(path);
    manifest_.base = path;
    manifest_.has_emptied_base = is_empty && name.ends_with(".rdb");
  }

  const InputTree& tree_;
  std::string path_;
  std::string folder_;
  FilesByName files_;
  Manifest manifest_;
  std::optional<std::uint64_t> line_;
  std::uint64_t last_increment_ = 0;
  std::set<std::string> obsolete_;
};

}  // namespace

std::vector<InputError> Manifest::oversights() const {
  std::vector<InputError> all;
  const auto add = [&](const std::string& path, const char* message) {
    all.emplace_back(ErrorCode::bad_manifest, message, Place{.file = path});
  };
  if (has_emptied_base) add(base, "the base is empty, as no server writes one, so its keys are lost");
  if (!unlisted_base.empty())
    add(unlisted_base, "the manifest does not list this file, so a server starts without its keys");
  for (const std::string& path : unlisted_increments)
    add(path, "the manifest does not list this file, so a server starts without its commands");
  return all;
}

std::optional<Manifest> read_manifest(const InputTree& tree, InputFile& file) {
  if (!uncompressed_name(file.name()).ends_with(".aof.manifest") && !is_manifest(file.opening()))
    return std::nullopt;
  Input input = file.read();
  const std::string text(input.peek(longest_manifest + 1));
  if (text.size() <= longest_manifest) input.find_damage();
  return ManifestReader(tree, file.name()).read(text);
}

std::optional<Manifest> guess_manifest(const InputTree& tree, const std::string& folder) {
  const FilesByName files = files_by_name(tree, folder);
  std::set<std::string> stems;
  for (const auto& [name, path] : files) {
    if (const std::optional<AofPartName> part = AofPartName::parse(name)) stems.insert(part->stem);
  }
  if (stems.size() != 1) return std::nullopt;
  Manifest manifest{.stem = *stems.begin()};
  add_unlisted_parts(manifest, tree, files, {});
  manifest.faults.emplace_back(
      ErrorCode::bad_manifest,
      "the folder has the files of an AOF but no manifest, so a server would not load them",
      Place{.file = folder == "-" ? standard_input_name : folder});
  return manifest;
}

std::optional<InputLoss> other_files_of_aof(const std::string& path) {
  const auto loss = [&](const std::string& what, const std::string& advice) {
    return InputLoss{LossKind::aof_files, {.file = path}, what, advice};
  };
  if (is_unfinished_name(path) && !uncompressed_name(path).ends_with(".rdb")) {
    return loss("a rewrite that did not end has left this file, and the rest of the data is in the AOF",
                "give the server's appendonlydir or appendonly.aof");
  }
  const std::string folder = folder_that_holds(path);
  const std::optional<AofPartName> part = AofPartName::parse(path);
  const auto is_other_part = [&](const FilesByName::value_type& file) {
    const std::optional<AofPartName> other = AofPartName::parse(file.first);
    return other && other->stem == part->stem && file.first != uncompressed_name(path);
  };
  if (aof_folder_of(path) || (part && std::ranges::any_of(files_by_name(InputTree(), folder), is_other_part)))
    return loss("the rest of its AOF is in other files", "give the folder " + shell_word(folder));
  if (part && !part->is_base)
    return loss("this is an increment, and the rest of its AOF is in other files",
                "give the folder that has them all");
  return std::nullopt;
}

std::optional<std::string> aof_folder_of(const InputTree& tree, const std::string& path) {
  const std::string name = uncompressed_name(path);
  const std::optional<AofPartName> part = AofPartName::parse(name);
  const std::string folder = folder_that_holds(path);
  // A file that a server has taken over from an older release keeps its name.
  const std::string manifest_name = (part ? part->stem : name) + ".manifest";
  std::vector<std::string> suffixes = {""};
  suffixes.insert(suffixes.end(), input_compression_suffixes.begin(), input_compression_suffixes.end());
  for (const std::string& suffix : suffixes) {
    const std::string manifest_path = std::filesystem::path(folder) / (manifest_name + suffix);
    if (!tree.is_file(manifest_path)) continue;
    try {
      const Manifest manifest = read_manifest(tree, *tree.open(manifest_path).file).value_or(Manifest());
      for (const AofPart& listed : manifest.parts) {
        if (listed.is_listed && uncompressed_name(listed.path) == name) return folder;
      }
    } catch (const Error&) {
      // The file that was asked for can be read without it.
    }
  }
  return std::nullopt;
}

std::optional<std::string> aof_folder_of(const std::string& path) {
  const InputTree disk;
  const bool is_in_archive = !disk.status(path) && status_on_disk(path);
  if (is_in_archive && is_aof_part_name(path)) return folder_that_holds(path);
  return aof_folder_of(disk, path);
}

}  // namespace rdbkit
