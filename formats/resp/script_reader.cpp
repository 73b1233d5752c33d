#include "formats/resp/script_reader.hpp"

#include <algorithm>
#include <utility>

#include "lib/base/fail.hpp"
#include "lib/base/numbers.hpp"
#include "lib/base/utf8.hpp"
#include "lib/io/compression.hpp"
#include "lib/io/utf16.hpp"
#include "lib/snapshot/spec/format.hpp"
#include "lib/snapshot/spec/quoted_words.hpp"
#include "lib/snapshot/spec/resp_framing.hpp"

namespace rdbkit {
namespace {

// Each byte of the longest value that a server takes may be spelled \xNN.
constexpr std::size_t longest_line = 4 * (512 * mib);

// A line for the count, and two for each word, besides those within it.
std::uint64_t lines_in_resp(const std::vector<std::string>& words) {
  std::uint64_t lines = 1;
  for (const std::string& word : words) lines += 2 + static_cast<std::uint64_t>(std::ranges::count(word, '\n'));
  return lines;
}

}  // namespace

ScriptCommand parse_command_line(std::string_view line) {
  line.remove_prefix(std::min(line.find_first_not_of(" \t"), line.size()));
  if (line.starts_with('#')) return {};
  std::optional<std::vector<std::string>> words = split_quoted_words(line);
  if (!words) return {{}, "a quote is not closed, or has no space after it"};
  return {std::move(*words)};
}

ScriptReader::ScriptReader(Input input, std::string name) : input_(std::move(input)), name_(std::move(name)) {
  if (const auto codec = codec_of(input_.peek(1))) {
    input_ = Input(decompress(std::move(input_), *codec, name_, [](std::string_view) { return false; }));
  }
  input_ = as_utf8(std::move(input_), name_, ErrorCode::bad_command);
  if (parse_header(input_.buffered())) {
    throw_error(ErrorCode::bad_argument, "this is a snapshot, not commands; give it as FILE", Place{.file = name_});
  }
}

std::optional<ScriptCommand> ScriptReader::next() {
  while (!input_.at_end()) {
    const bool ends_last_line = after_carriage_return_ && input_.buffered().starts_with('\n');
    after_carriage_return_ = false;
    if (ends_last_line) {
      input_.advance(1);
    } else if (input_.buffered().starts_with('\xEF') && input_.peek(3).starts_with(byte_order_mark)) {
      input_.advance(byte_order_mark.size());  // Files that were joined may have one on any line.
    } else if (input_.buffered().starts_with('*')) {
      try {
        ScriptCommand command{.words = read_resp_command(input_), .is_resp = true, .line = line_ + 1};
        line_ += lines_in_resp(command.words);
        return command;
      } catch (const InputError& error) {
        const ErrorCode code = error.code() == ErrorCode::truncated ? ErrorCode::bad_command : error.code();
        throw_error(code, error.message(), Place{.file = name_, .offset = error.place().offset});
      }
    } else if (ScriptCommand command = read_line(); !command.words.empty() || !command.problem.empty()) {
      return command;
    } else if (is_drained()) {
      return command;  // Our caller may have replies to give before it waits.
    }
  }
  return std::nullopt;
}

// A line ends with LF, CR LF or CR.
ScriptCommand ScriptReader::read_line() {
  ++line_;
  std::size_t size = 0;
  while (true) {
    const std::string_view ahead = input_.peek(size + 1);
    if (ahead.size() == size) break;
    const auto end = std::find_if(&ahead[size], ahead.data() + ahead.size(),
                                  [](char byte) { return byte == '\r' || byte == '\n'; });
    size = static_cast<std::size_t>(end - ahead.data());
    if (size < ahead.size()) break;
    if (size > longest_line)
      throw_error(ErrorCode::string_too_long, "the line has no end", Place{.file = name_, .line = line_});
  }
  const std::string_view with_end = input_.take(std::min(size + 1, input_.buffered().size()), "line");
  after_carriage_return_ = with_end.ends_with('\r');
  const std::string_view line = with_end.substr(0, size);
  if (line.starts_with("#TS:") && parse_integer<std::uint32_t>(line.substr(4))) {
    throw_error(ErrorCode::bad_argument,
                "this is the timestamp of an AOF, whose keys would expire here; give it as FILE",
                Place{.file = name_, .line = line_});
  }
  ScriptCommand command = parse_command_line(line);
  if (!command.words.empty() && !is_utf8(line)) {
    command = {
        {},
        "the text is not UTF-8, and may be in a legacy code page; save it as UTF-8, or spell bytes as \"\\xe9\""};
  }
  command.line = line_;
  return command;
}

}  // namespace rdbkit
