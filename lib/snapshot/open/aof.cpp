#include "snapshot/open/aof.hpp"

#include <filesystem>
#include <map>

#include "base/display.hpp"
#include "base/fail.hpp"
#include "base/numbers.hpp"
#include "snapshot/spec/quoted_words.hpp"
#include "snapshot/spec/resp_framing.hpp"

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

class ManifestReader {
 public:
  explicit ManifestReader(std::filesystem::path folder) : folder_(std::move(folder)) {}

  void add_line(std::string_view line) {
    if (line.starts_with('#')) return;
    Pairs pairs = line.size() <= longest_manifest_line ? pairs_in(line) : Pairs();
    const std::string& name = pairs["file"];
    const std::string& type = pairs["type"];
    const std::uint64_t sequence = parse_integer<std::uint64_t>(pairs["seq"]).value_or(0);
    if (name.empty() || sequence == 0 || (type != "b" && type != "i" && type != "h")) {
      fail(ErrorCode::bad_manifest, "a line needs a file, a seq above 0 and a type of b, i or h, unlike {}",
           in_quotes(line, 80));
    }
    if (name.find_first_of(std::string_view("/\\\0", 3)) != std::string::npos) {
      fail(ErrorCode::bad_manifest, "{} is not the name of a file in the manifest's folder", in_quotes(name));
    }
    if (type == "b" && !files.base.empty()) fail(ErrorCode::bad_manifest, "there is a second base");
    if (type == "i" && sequence <= last_increment_)
      fail(ErrorCode::bad_manifest, "the seq of the increments does not rise");
    if (type == "h") return;
    const std::filesystem::path path = folder_ / name;
    if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) {
      fail(ErrorCode::bad_manifest, "it names {}, which is not there", in_quotes(path.string(), SIZE_MAX));
    }
    if (type == "b") {
      files.base = path;
    } else {
      files.increments.push_back(path);
      last_increment_ = sequence;
    }
  }

  AofFiles files;

 private:
  std::filesystem::path folder_;
  std::uint64_t last_increment_ = 0;
};

// A line such as #TS:1700000000.
void skip_annotation(Input& input) {
  while (*input.take(1, "end of an annotation").data() != '\n') {
  }
}

}  // namespace

std::optional<AofFiles> read_manifest(InputFile& file) {
  if (!is_manifest(file.opening())) return std::nullopt;
  const std::filesystem::path folder = std::filesystem::path(file.name()).parent_path();
  ManifestReader reader(folder.empty() ? "." : folder);
  Input input = file.read();
  std::string_view text = input.peek(longest_manifest + 1);
  std::optional<std::uint64_t> line;
  try {
    if (text.size() > longest_manifest) fail(ErrorCode::bad_manifest, "a manifest of over 4 MiB is not read");
    const bool is_cut = !text.ends_with('\n');
    for (line = 1; !text.empty(); ++*line) {
      const std::string_view next = take_line(text);
      if (is_cut && text.empty() && !next.starts_with('#'))
        fail(ErrorCode::bad_manifest, "the last line has no line break, so it may be cut, and a server refuses it");
      reader.add_line(next);
    }
    line.reset();
    if (reader.files.base.empty()) fail(ErrorCode::bad_manifest, "it names no base, so there is no snapshot");
  } catch (Error& error) {
    error.add_place({.file = file.name(), .line = line});
    throw;
  }
  return std::move(reader.files);
}

void fail_without_snapshot() {
  fail_at(0, ErrorCode::not_rdb,
          "this AOF has no snapshot, as under `aof-use-rdb-preamble no`; to get one, copy its folder to "
          "DIR/appendonlydir, start a server with --dir DIR --appendonly yes, and run SAVE");
}

AofCommands check_commands(Input& input) {
  AofCommands commands;
  std::uint64_t whole = input.offset();  // Where the last command or transaction that is complete ends.
  try {
    for (bool in_transaction = false; in_transaction || !input.at_end();) {
      if (*input.require(1, "EXEC that ends a transaction") == '#') {
        skip_annotation(input);
      } else {
        const std::string name = lower_case(skip_resp_command(input));
        if (in_transaction && name == "multi")
          fail_at(
              whole, ErrorCode::bad_command,
              "this transaction is torn, since another MULTI comes before its EXEC; a server would run half of it");
        in_transaction = name == "multi" || (in_transaction && name != "exec");
        ++commands.count;
      }
      if (!in_transaction) whole = input.offset();
    }
  } catch (const InputError& error) {
    if (error.code() != ErrorCode::truncated && error.code() != ErrorCode::bad_command) throw;
    commands.damage =
        error.code() == ErrorCode::bad_command
            ? error
            : InputError(ErrorCode::bad_command,
                         fmt::format("the commands have a torn tail: {}; they are whole up to this offset",
                                     error.message()),
                         whole);
  }
  return commands;
}

bool starts_like_commands(std::string_view bytes) {
  if (bytes.starts_with('#')) return "#TS:" == bytes.substr(0, 4) || std::string_view("#TS:").starts_with(bytes);
  // They may be torn anywhere, even in their first line.
  const std::string_view after_count =
      bytes.substr(std::min(bytes.find_first_not_of("0123456789", 1), bytes.size()), 2);
  return bytes.starts_with('*') && std::string_view("\r\n").starts_with(after_count);
}

}  // namespace rdbkit
