#include "lib/keyspace/aof/frame_reader.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "lib/base/display.hpp"
#include "lib/base/numbers.hpp"

namespace rdbkit {

std::string CommandFile::bytes_at(std::uint64_t offset, std::size_t size) const {
  return std::string(file->read_from(offset, size).peek(size));
}

std::size_t CommandFile::line_end_in(std::string_view bytes) const {
  if (bytes.starts_with("\r\n")) return 2;
  if (!has_other_line_ends) return 0;
  if (bytes.starts_with('\n')) return 1;
  return bytes.starts_with("\r\r\n") ? 3 : 0;
}

FrameReader::FrameReader(const CommandFile& file, std::uint64_t from, std::uint64_t to)
    : file_(file), to_(to), input_(file.file->read_from(from, to - from)) {}

inline FrameReader::Frame FrameReader::parse_line_end(std::string_view bytes) {
  if (at_ + 2 <= bytes.size() && bytes[at_] == '\r' && bytes[at_ + 1] == '\n') [[likely]] {
    at_ += 2;
    return Frame::command;
  }
  if (at_ >= bytes.size()) return Frame::torn;
  const std::string_view rest = bytes.substr(at_);
  const std::size_t size = file_.line_end_in(rest);
  at_ += size;
  if (size > 0) return Frame::command;
  return rest == "\r" || (rest == "\r\r" && file_.has_other_line_ends) ? Frame::torn : Frame::damage;
}

inline FrameReader::Frame FrameReader::parse_count(std::string_view bytes, char mark, std::uint64_t& count) {
  constexpr std::size_t max_digits = 12;
  if (at_ >= bytes.size()) return Frame::torn;
  if (bytes[at_] != mark) return Frame::damage;
  const std::uint64_t line = at_;
  std::uint64_t digit = line + 1;
  for (count = 0; digit < bytes.size() && bytes[digit] >= '0' && bytes[digit] <= '9'; ++digit) {
    if (digit > line + max_digits) return Frame::damage;
    count = 10 * count + static_cast<std::uint64_t>(bytes[digit] - '0');
  }
  if (digit == line + 1 && digit < bytes.size()) return Frame::damage;
  at_ = digit;
  const Frame found = parse_line_end(bytes);
  if (found == Frame::damage) at_ = line;
  return found;
}

// A server reads no more than 128 bytes of one.
FrameReader::Frame FrameReader::parse_annotation(std::string_view bytes) {
  constexpr std::size_t longest = 128;
  std::size_t size = 0;
  while (size < std::min(bytes.size(), longest) &&
         ((bytes[size] >= ' ' && bytes[size] <= '~') || bytes[size] == '\r'))
    ++size;
  if (size == bytes.size()) return Frame::torn;
  if (bytes[size] != '\n') return Frame::damage;
  words_.push_back(bytes.substr(0, std::min(size, bytes.find('\r'))));
  at_ = size + 1;
  return Frame::annotation;
}

// Each LF is taken to have lost a CR, or to have gained one, as that of the line before has.
std::optional<FrameReader::Frame> FrameReader::undo_text_mode(std::string_view bytes, std::uint64_t size,
                                                              bool is_last) {
  const bool has_all = bytes.size() >= to_ - offset();
  const auto can_end_at = [&](std::uint64_t end) {
    const std::size_t line_end = end < bytes.size() ? file_.line_end_in(bytes.substr(end)) : 0;
    if (line_end == 0) return false;
    const std::string_view next = bytes.substr(end + line_end, 1);
    return is_last ? next.empty() || next == "*" || next == "#" : next == "$";
  };
  constexpr std::uint64_t looked_at = 4;
  constexpr std::uint64_t longest_undone =
      16 * mib;  // The size may be damaged, and is trusted with no more memory.
  if (size > longest_undone) return std::nullopt;
  if (!has_all && at_ + size + looked_at > bytes.size()) return Frame::torn;
  if (can_end_at(at_ + size)) return std::nullopt;

  const bool has_lost_crs = bytes[at_ - 2] != '\r';
  std::string word;
  std::uint64_t end = at_;
  for (; word.size() < size && end < bytes.size(); ++end) {
    if (has_lost_crs && bytes[end] == '\n') word += '\r';
    if (has_lost_crs || bytes.substr(end, 2) != "\r\n") word += bytes[end];
  }
  if (!has_all && end + looked_at > bytes.size()) return Frame::torn;
  if (word.size() != size || !can_end_at(end)) return std::nullopt;
  words_.emplace_back(restored_words_.emplace_back(std::move(word)));
  at_ = end;
  return parse_line_end(bytes);
}

FrameReader::Frame FrameReader::parse(std::string_view bytes) {
  words_.clear();
  if (file_.has_other_line_ends) restored_words_.clear();
  at_ = 0;
  due_ = Due::command;
  if (bytes.starts_with('#')) return parse_annotation(bytes);
  std::uint64_t count = 0;
  Frame found = parse_count(bytes, '*', count);
  if (found == Frame::command && count == 0) {
    at_ = 0;
    return Frame::damage;
  }
  for (; count > 0 && found == Frame::command; --count) {
    due_ = Due::size;
    std::uint64_t size = 0;
    found = parse_count(bytes, '$', size);
    if (found != Frame::command) break;
    if (const auto undone = file_.has_other_line_ends ? undo_text_mode(bytes, size, count == 1) : std::nullopt) {
      found = *undone;
      continue;
    }
    words_.emplace_back(bytes.data() + at_, size);
    at_ += size;
    due_ = Due::line_end;
    found = parse_line_end(bytes);
  }
  return found;
}

FrameReader::Frame FrameReader::next() {
  input_.advance(std::exchange(size_, 0));
  if (offset() >= to_) return Frame::end;
  Frame found = parse(input_.buffered());
  while (found == Frame::torn) {
    const std::size_t have = input_.buffered().size();
    if (have == to_ - offset() || at_ >= to_ - offset()) return Frame::torn;
    // A size is not trusted with memory until the word is seen to end where it says.
    if (at_ > have + mib && fault_offset() + 3 <= to_ && file_.line_end_in(file_.bytes_at(fault_offset(), 3)) == 0)
      return Frame::damage;
    if (input_.peek(std::max<std::size_t>(at_ + 2, have + have / 2 + 1)).size() == have) return Frame::torn;
    found = parse(input_.buffered());
  }
  if (found == Frame::damage) return found;
  size_ = at_;
  file_.file->report_progress(offset(), end());
  return found;
}

std::optional<UnixMs> FrameReader::time() const {
  constexpr std::string_view mark = "#TS:";
  const auto seconds =
      words_[0].starts_with(mark) ? parse_integer<std::uint32_t>(words_[0].substr(mark.size())) : std::nullopt;
  return seconds ? std::optional(UnixMs{*seconds} * 1000) : std::nullopt;
}

std::string FrameReader::fault() const {
  const std::string found = file_.bytes_at(fault_offset(), 16);
  const bool are_zeros = found.find_first_not_of('\0') == std::string::npos;
  const std::string what = are_zeros ? "zeros" : in_quotes(found);
  switch (due_) {
    case Due::command: return fmt::format("found {} where a command should start", what);
    case Due::size:
      return fmt::format("found {} at offset {}, where the size of a word should be", what, fault_offset());
    case Due::line_end: break;
  }
  return fmt::format("a word of {} is followed by {}, and not by CR LF", counted(words_.back().size(), "byte"),
                     what);
}

}  // namespace rdbkit
