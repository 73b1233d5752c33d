#include "lib/keyspace/aof/resume.hpp"

#include <algorithm>

#include "lib/base/numbers.hpp"
#include "lib/base/utf8.hpp"
#include "lib/keyspace/commands/command_table.hpp"
#include "lib/snapshot/spec/command_forms.hpp"
#include "lib/snapshot/spec/format.hpp"

namespace rdbkit {
namespace {

using Frame = FrameReader::Frame;

// So many commands in a row are evidence by themselves, unless their end shows that they are a value.
constexpr std::uint64_t long_chain = 64;
constexpr std::size_t longest_likely_count_line = 16;

// Commands that follow one another without a break.
struct Chain {
  std::uint64_t start = 0;
  std::uint64_t end = 0;
  std::uint64_t commands = 0;
  Frame ending = Frame::end;
};

bool is_plausible_command(Words words) {
  const CommandSpec* command = find_command(words);
  return command != nullptr ? command->takes(words.size()) : classify_other_command(words) != OtherCommand::unknown;
}

class CommandSearch {
 public:
  CommandSearch(const CommandFile& file, std::uint64_t from)
      : file_(file), size_(file.file->size()), input_(file.file->read_from(from)) {}

  // The next chain that lies outside all whole words. Nothing at the end of the file.
  std::optional<Chain> next_chain() {
    while (!input_.at_end()) {
      const std::string_view ahead = input_.buffered();
      const auto is_mark = [](char byte) { return byte == '*' || byte == '$' || byte == '#'; };
      const auto plain =
          static_cast<std::size_t>(std::find_if(ahead.begin(), ahead.end(), is_mark) - ahead.begin());
      input_.advance(plain);
      if (plain == ahead.size()) continue;

      const std::string_view line = input_.peek(longest_likely_count_line + 1);
      if (line[0] == '$') {
        pass_word(line);
      } else if (line.starts_with("#TS:") ||
                 (line[0] == '*' && line.substr(count_line_size(line)).starts_with('$'))) {
        if (const Chain chain = follow_chain(); chain.commands > 0) return chain;
      } else {
        input_.advance(1);
      }
    }
    return std::nullopt;
  }

  bool is_real(const Chain& chain) const {
    const std::string after = file_.bytes_at(chain.end, 16);
    const std::size_t line_end = file_.line_end_in(after);
    if (line_end > 0 && may_follow_word(after.substr(line_end))) return false;

    if (chain.start < claimed_end_ && chain.end <= claimed_end_) {
      // Only a size that has grown would explain it. Then the real value stands before the chain, with its line end.
      if (chain.start == claimed_start_ || file_.bytes_at(chain.start - 1, 1) != "\n") return false;
      return chain.ending == Frame::end || (chain.ending == Frame::damage && chain.commands >= long_chain);
    }
    // Damage may start anywhere, but text that starts just between two commands is the rest of their value.
    const auto is_text = [](char byte) {
      return static_cast<unsigned char>(byte) >= ' ' || (byte >= '\t' && byte <= '\r');
    };
    const bool ends_in_text = chain.ending == Frame::damage && after[0] != '*' &&
                              std::all_of(after.begin(), after.end(), is_text) &&
                              is_utf8(without_cut_character(after));
    return !ends_in_text || chain.commands >= long_chain;
  }

 private:
  static bool may_follow_word(std::string_view bytes) { return bytes.empty() || bytes.find_first_of("*$#") == 0; }

  static std::string_view without_cut_character(std::string_view text) {
    for (int cut = 0; cut < 3 && !is_utf8(text); ++cut) text.remove_suffix(1);
    return text;
  }

  // Of a line such as $5 or *3, with its end. 0 if it is none.
  std::size_t count_line_size(std::string_view line) const {
    const std::size_t digits_end = line.substr(0, longest_likely_count_line - 3).find_first_not_of("0123456789", 1);
    if (digits_end == 1 || digits_end == std::string_view::npos) return 0;
    const std::size_t line_end = file_.line_end_in(line.substr(digits_end));
    return line_end == 0 ? 0 : digits_end + line_end;
  }

  void move_to(std::uint64_t offset) {
    if (offset - input_.offset() <= input_.buffered().size()) {
      input_.advance(offset - input_.offset());
    } else {
      input_ = file_.file->read_from(offset);
    }
  }

  // A word that ends where its size says is passed over. If it does not, the size may still be right.
  void pass_word(std::string_view line) {
    const std::size_t line_size = count_line_size(line);
    if (line_size == 0) return input_.advance(1);
    const std::uint64_t size =
        parse_integer<std::uint64_t>(line.substr(1, line.find_first_of("\r\n") - 1)).value_or(0);
    const std::uint64_t start = input_.offset() + line_size;
    constexpr std::size_t looked_at = 4;
    const bool is_buffered = line_size + size + looked_at <= line.size();
    const std::string after = is_buffered ? std::string(line.substr(line_size + size, looked_at))
                                          : file_.bytes_at(start + size, looked_at);
    const std::size_t line_end = file_.line_end_in(after);
    if (line_end > 0 && may_follow_word(after.substr(line_end))) return move_to(start + size + line_end);

    if (start + size > claimed_end_) {
      claimed_start_ = start;
      claimed_end_ = start + size;
    }
    input_.advance(line_size);
  }

  // Moves past what it has read.
  Chain follow_chain() {
    Chain chain{.start = input_.offset()};
    FrameReader frames(file_, chain.start, size_);
    for (chain.ending = frames.next(); chain.ending <= Frame::annotation; chain.ending = frames.next()) {
      if (chain.ending == Frame::annotation) continue;
      if (chain.commands == 0 && !is_plausible_command(frames.words())) break;
      ++chain.commands;
    }
    chain.end = frames.offset();
    // The words of a command that breaks off are looked at again, unless so many would make the search quadratic.
    constexpr std::size_t max_words_again = 1000;
    const bool is_long = frames.words().size() > max_words_again && chain.commands == 0;
    const std::uint64_t last_word = is_long ? frames.fault_offset() - frames.words().back().size() : 0;
    move_to(std::clamp(std::max(chain.end, last_word), chain.start + 1, size_));
    return chain;
  }

  const CommandFile& file_;
  std::uint64_t size_;
  Input input_;
  // The farthest that a word would reach, of those that do not end where their sizes say.
  std::uint64_t claimed_start_ = 0;
  std::uint64_t claimed_end_ = 0;
};

// A blank line between two commands, as an editor leaves it, hides nothing.
std::optional<std::uint64_t> end_of_blank_lines(const CommandFile& file, std::uint64_t offset) {
  const std::string ahead = file.bytes_at(offset, 64);
  const std::size_t blank = ahead.find_first_not_of("\r\n");
  if (blank == 0 || blank == std::string::npos) return std::nullopt;
  FrameReader frames(file, offset + blank, file.file->size());
  return frames.next() <= Frame::annotation ? std::optional(offset + blank) : std::nullopt;
}

}  // namespace

Resumption find_resumption(const CommandFile& file, std::uint64_t damage) {
  if (const std::optional<std::uint64_t> next = end_of_blank_lines(file, damage)) return {*next};
  CommandSearch search(file, damage + 1);
  std::uint64_t look_alikes = 0;
  while (const std::optional<Chain> chain = search.next_chain()) {
    if (search.is_real(*chain)) return {chain->start, look_alikes};
    look_alikes += chain->commands;
  }
  return {file.file->size(), look_alikes};
}

bool follows_end_mark(const CommandFile& file, std::uint64_t offset) {
  return offset >= end_record_size && file.bytes_at(offset - end_record_size, 1) == "\xff";
}

std::uint64_t find_first_command(const CommandFile& file, std::uint64_t damage) {
  CommandSearch search(file, damage);
  while (const std::optional<Chain> chain = search.next_chain()) {
    const bool is_sure =
        chain->ending != Frame::damage || (chain->commands >= long_chain && search.is_real(*chain));
    if (is_sure || follows_end_mark(file, chain->start)) return chain->start;
  }
  return file.file->size();
}

}  // namespace rdbkit
