#include "snapshot/open/manifest.hpp"

#include <algorithm>
#include <filesystem>
#include <map>
#include <utility>

#include "base/display.hpp"
#include "base/numbers.hpp"
#include "io/compression.hpp"
#include "snapshot/spec/quoted_words.hpp"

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

std::filesystem::path folder_that_holds(const std::filesystem::path& file) {
  return file.has_parent_path() ? file.parent_path() : ".";
}

// STEM.SEQUENCE.base.rdb, or .base.aof, or .incr.aof.
struct PartName {
  static std::optional<PartName> parse(std::string_view name) {
    const bool is_base = name.ends_with(".base.rdb") || name.ends_with(".base.aof");
    if (!is_base && !name.ends_with(".incr.aof")) return std::nullopt;
    name.remove_suffix(std::string_view(".base.rdb").size());
    const std::size_t dot = name.rfind('.');
    const auto sequence =
        dot == std::string_view::npos ? std::nullopt : parse_integer<std::uint64_t>(name.substr(dot + 1));
    if (!sequence) return std::nullopt;
    return PartName{std::string(name.substr(0, dot)), *sequence, is_base};
  }

  std::string stem;
  std::uint64_t sequence = 0;
  bool is_base = false;
};

// 0 for a file that a server has taken over from an older release, which keeps its name.
std::uint64_t sequence_in(const std::filesystem::path& path) {
  return PartName::parse(path.filename().string()).value_or(PartName()).sequence;
}

bool has_bytes(const std::filesystem::path& path) {
  std::error_code error;
  return std::filesystem::file_size(path, error) > 0 && !error;
}

// By rising sequence. An empty stem stands for any.
std::vector<std::pair<PartName, std::string>> parts_in(const std::filesystem::path& folder, std::string_view stem) {
  std::vector<std::pair<PartName, std::string>> parts;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    const std::optional<PartName> name = PartName::parse(entry->path().filename().string());
    if (name && (stem.empty() || name->stem == stem)) parts.emplace_back(*name, entry->path());
  }
  std::sort(parts.begin(), parts.end(), [](const auto& left, const auto& right) {
    return std::tie(left.first.sequence, left.second) < std::tie(right.first.sequence, right.second);
  });
  return parts;
}

// Among the files that the manifest does not call obsolete.
void look_for_unlisted(Manifest& manifest, const std::filesystem::path& folder,
                       const std::vector<std::string>& obsolete) {
  const auto counts = [&](const std::string& path) {
    return has_bytes(path) && std::count(obsolete.begin(), obsolete.end(), path) == 0;
  };
  std::uint64_t last_listed = 0;
  for (const std::string& path : manifest.increments) last_listed = std::max(last_listed, sequence_in(path));

  if (manifest.base.empty() && counts(folder / manifest.stem)) manifest.unlisted_base = folder / manifest.stem;
  for (const auto& [name, path] : parts_in(folder, manifest.stem)) {
    if (!counts(path)) continue;
    if (name.is_base && manifest.base.empty()) manifest.unlisted_base = path;
    if (!name.is_base && name.sequence > last_listed) manifest.unlisted_increments.push_back(path);
  }
}

class ManifestReader {
 public:
  explicit ManifestReader(const std::string& path) : path_(path), folder_(folder_that_holds(path)) {}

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
    if (manifest_.faults.empty() && !has_base_ && last_increment_ == 0)
      add_fault("it lists no file, and a server refuses it");
    if (is_manifest_name(path_)) {
      manifest_.stem = std::filesystem::path(path_).stem();
      look_for_unlisted(manifest_, folder_, obsolete_);
    }
    return std::move(manifest_);
  }

 private:
  void add_fault(std::string message) {
    constexpr std::size_t most_faults = 100;
    if (manifest_.faults.size() == most_faults) return;
    manifest_.faults.emplace_back(ErrorCode::bad_manifest, std::move(message), Place{.file = path_, .line = line_});
  }

  void add_line(std::string_view line) {
    Pairs pairs = line.size() <= longest_manifest_line ? pairs_in(line) : Pairs();
    const std::string& name = pairs["file"];
    const char type = pairs["type"][0];
    const std::uint64_t sequence = parse_integer<std::uint64_t>(pairs["seq"]).value_or(0);
    if (name.empty() || sequence == 0 || (type != 'b' && type != 'i' && type != 'h')) {
      return add_fault(fmt::format("a line needs a file, a seq above 0 and a type of b, i or h, unlike {}",
                                   in_quotes(line, 80)));
    }
    if (name.find_first_of(std::string_view("/\\\0", 3)) != std::string::npos)
      return add_fault(fmt::format("{} is not the name of a file in the manifest's folder", in_quotes(name)));
    if (type == 'b' && has_base_) return add_fault("there is a second base");
    if (type == 'i' && sequence <= last_increment_) return add_fault("the seq of the increments does not rise");

    const std::filesystem::path path = folder_ / name;
    if (type == 'h') return obsolete_.push_back(path);
    has_base_ |= type == 'b';
    if (type == 'i') last_increment_ = sequence;
    if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) {
      add_fault(fmt::format("it names {}, which is not there", in_quotes(path.string(), SIZE_MAX)));
    } else if (type == 'b') {
      manifest_.base = path;
    } else {
      manifest_.increments.push_back(path);
    }
  }

  std::string path_;
  std::filesystem::path folder_;
  Manifest manifest_;
  std::optional<std::uint64_t> line_;
  bool has_base_ = false;
  std::uint64_t last_increment_ = 0;
  std::vector<std::string> obsolete_;
};

}  // namespace

std::vector<InputError> Manifest::oversights() const {
  std::vector<InputError> all;
  const auto add = [&](const std::string& path, const char* message) {
    all.emplace_back(ErrorCode::bad_manifest, message, Place{.file = path});
  };
  if (base.ends_with(".rdb") && !has_bytes(base))
    add(base, "the base is empty, as no server writes one, so its keys are lost");
  if (!unlisted_base.empty())
    add(unlisted_base, "the manifest does not list this file, so a server starts without its keys");
  for (const std::string& path : unlisted_increments)
    add(path, "the manifest does not list this file, so a server starts without its commands");
  return all;
}

void Manifest::mend() {
  for (const InputError& fault : std::exchange(faults, {}))
    mends.push_back(fmt::format("{}: {}", fault.place().file, fault.message()));
  const bool has_new_base = !unlisted_base.empty();
  if (has_new_base) {
    base = std::exchange(unlisted_base, "");
    mends.push_back(base + " is not in the manifest, and was taken as the base");
  }

  // A rewrite starts an increment and ends with a base, so these have the same number, unless rewrites have failed or
  // were made while no AOF was kept. An older increment is in the base already, and must not run twice.
  const std::size_t listed = increments.size();
  std::vector<std::string> all = std::exchange(increments, {});
  for (std::string& path : std::exchange(unlisted_increments, {})) all.push_back(std::move(path));
  const std::filesystem::path first_after_base =
      folder_that_holds(base) / fmt::format("{}.{}.incr.aof", stem, sequence_in(base));
  std::error_code ignored;
  const bool numbers_agree = std::filesystem::exists(first_after_base, ignored) ||
                             (!all.empty() && sequence_in(all.back()) >= sequence_in(base));
  for (std::size_t index = 0; index < all.size(); ++index) {
    const bool is_listed = index < listed;
    if ((has_new_base || !is_listed) && numbers_agree && sequence_in(all[index]) < sequence_in(base)) {
      mends.push_back(all[index] + " is older than the base, and was left out");
      continue;
    }
    if (!is_listed) mends.push_back(all[index] + " is not in the manifest, and its commands were kept");
    increments.push_back(all[index]);
  }
}

bool is_manifest_name(std::string_view name) { return name.ends_with(".manifest") && !name.starts_with("temp-"); }

bool is_aof_part_name(std::string_view name) { return PartName::parse(name).has_value(); }

std::optional<InputLoss> other_files_of_aof(const std::string& path) {
  const auto loss = [&](const std::string& what, const std::string& advice) {
    return InputLoss{LossKind::aof_files, {.file = path}, what, advice};
  };
  const std::filesystem::path folder = folder_that_holds(path);
  const std::string name = std::filesystem::path(without_compression_suffix(path)).filename();
  const std::optional<PartName> part = PartName::parse(name);
  if (aof_folder_of(path) || (part && parts_in(folder, part->stem).size() > 1))
    return loss("the rest of its AOF is in other files", "give the folder " + shell_word(folder.string()));
  if (part && !part->is_base)
    return loss("this is an increment, and the rest of its AOF is in other files",
                "give the folder that has them all");
  return std::nullopt;
}

std::optional<Manifest> read_manifest(InputFile& file) {
  if (!file.name().ends_with(".aof.manifest") && !is_manifest(file.opening())) return std::nullopt;
  Input input = file.read();
  return ManifestReader(file.name()).read(input.peek(longest_manifest + 1));
}

std::optional<Manifest> guess_manifest(const std::string& folder) {
  const auto parts = parts_in(folder, "");
  const auto has_other_stem = [&](const auto& part) { return part.first.stem != parts.front().first.stem; };
  if (parts.empty() || std::any_of(parts.begin(), parts.end(), has_other_stem)) return std::nullopt;
  Manifest manifest{.stem = parts.front().first.stem};
  look_for_unlisted(manifest, folder, {});
  manifest.faults.emplace_back(
      ErrorCode::bad_manifest,
      "the folder has the files of an AOF but no manifest, so a server would not load them", Place{.file = folder});
  return manifest;
}

std::optional<std::string> aof_folder_of(const std::string& path) {
  const std::string name = std::filesystem::path(path).filename();
  const std::optional<PartName> part = PartName::parse(name);
  const std::filesystem::path folder = folder_that_holds(path);
  // A file that a server has taken over from an older release keeps its name.
  const std::string manifest_path = folder / ((part ? part->stem : name) + ".manifest");
  if (std::error_code ignored; !std::filesystem::is_regular_file(manifest_path, ignored)) return std::nullopt;
  try {
    InputFile file(manifest_path);
    const Manifest manifest = read_manifest(file).value_or(Manifest());
    const std::string listed = folder / name;
    if (manifest.base == listed || std::count(manifest.increments.begin(), manifest.increments.end(), listed) > 0)
      return folder;
  } catch (const Error&) {
    // The file that was asked for can be read without it.
  }
  return std::nullopt;
}

}  // namespace rdbkit
