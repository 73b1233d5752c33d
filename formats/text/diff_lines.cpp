#include "formats/text/diff_lines.hpp"

#include <fmt/core.h>

#include "lib/base/digest.hpp"
#include "lib/base/display.hpp"

namespace rdbkit {
namespace {

constexpr std::uint64_t lines_per_key = 20;
constexpr std::size_t text_preview = 80;
constexpr std::size_t context_bytes = 20;
constexpr std::size_t longest_character = 4;
constexpr std::size_t max_documents_remembered = 100'000;

std::size_t common_size(std::string_view left, std::string_view right) {
  return static_cast<std::size_t>(std::ranges::mismatch(left, right).in1 - left.begin());
}

// Where a preview must start in order to show what follows so many bytes.
std::size_t preview_start(std::size_t common) {
  return common + context_bytes < text_preview ? 0 : common - context_bytes;
}

}  // namespace

void DiffLines::start_key(bool has_both_sides) {
  has_both_sides_ = has_both_sides;
  lines_ = hidden_lines_ = 0;
  stored_by_document_.clear();
}

void DiffLines::finish_key() {
  for (const HeldLine& line : held_)
    write(line.side, fmt::format("{}{}{}", line.head, held_value_text(line), line.tail));
  if (!held_.empty()) held_texts_.clear();
  held_.clear();
  if (hidden_lines_ == 0) return;
  out_.write(colours_.paint(colours_.faint,
                            fmt::format("  ... {}; --full shows all", counted(hidden_lines_, "more line"))));
  out_.put('\n');
}

std::uint64_t DiffLines::room() const {
  return full_ ? UINT64_MAX : hidden_lines_ > 0 ? 0 : lines_per_key - lines_;
}

bool DiffLines::has_room_for(std::uint64_t lines) {
  if (room() >= lines) return true;
  hide(lines);
  return false;
}

std::size_t DiffLines::preview_size() const { return full_ ? SIZE_MAX : text_preview; }

// `bytes_left_out` came before the value's text.
std::string DiffLines::preview(const ShownValue& value, std::size_t start, std::size_t bytes_left_out) const {
  std::string text = value.chain.empty() ? "" : value.chain + ' ';
  if (start + bytes_left_out > 0) {
    const std::size_t latest_start = std::min(start + longest_character - 1, value.text.size());
    while (start < latest_start && (value.text[start] & 0xC0) == 0x80) ++start;
    text += fmt::format("from byte {}: ", start + bytes_left_out);
  }
  const std::string_view rest = value.text.substr(start);
  return text + (value.is_quoted ? in_quotes(rest, preview_size()) : printable(rest, preview_size()));
}

std::string DiffLines::text_of(const ShownValue& value, const ShownValue& other_side) const {
  if (full_ || value.text == other_side.text) return text_of(value);
  return preview(value, preview_start(common_size(value.text, other_side.text)));
}

void DiffLines::add(Side side, std::string_view text) {
  ++lines_;
  if (held_.empty()) return write(side, text);
  held_.push_back({side, std::string(text)});
}

void DiffLines::add_unpaired(Side side, std::string_view head, const ShownValue& value, std::string_view stored,
                             std::string tail) {
  if (has_both_sides_ && !value.chain.empty() && repeats_document(value.text, stored)) tail += same_document_note;
  if (full_ || !has_both_sides_ || preview_start(value.text.size()) == 0)
    return add(side, fmt::format("{}{}{}", head, text_of(value), tail));
  ++lines_;
  held_.push_back({side, std::string(head), std::move(tail), ShownValue{"", value.is_quoted, value.chain},
                   held_texts_.size(), value.text.size()});
  held_texts_.out().write(value.text);
}

// Whether an earlier line has this document in other bytes.
bool DiffLines::repeats_document(std::string_view json, std::string_view stored) {
  if (stored_by_document_.size() == max_documents_remembered) stored_by_document_.clear();
  const std::uint64_t bytes = digest_of(stored).high;
  return stored_by_document_.try_emplace(digest_of(json).high, bytes).first->second != bytes;
}

// 0 if they are the same throughout, since there is then nothing to point at.
std::uint64_t DiffLines::common_start(const HeldLine& left, const HeldLine& right) const {
  constexpr std::uint64_t block_size = 64 * kib;
  const std::uint64_t shorter = std::min(left.size, right.size);
  std::string left_block;
  std::string right_block;
  for (std::uint64_t done = 0; done < shorter; done += block_size) {
    const std::size_t size = std::min(block_size, shorter - done);
    left_block.resize(size);
    right_block.resize(size);
    held_texts_.read_at(left.offset + done, left_block.data(), size);
    held_texts_.read_at(right.offset + done, right_block.data(), size);
    if (left_block != right_block) return done + common_size(left_block, right_block);
  }
  return left.size == right.size ? 0 : shorter;
}

std::string DiffLines::held_value_text(const HeldLine& line) const {
  if (!line.value) return "";
  std::uint64_t common = 0;
  for (const HeldLine& other : held_) {
    if (other.side != line.side && other.value) common = std::max(common, common_start(line, other));
  }
  const std::size_t start = preview_start(common);
  std::string part(std::min(line.size - start, text_preview + 2 * longest_character), '\0');
  held_texts_.read_at(line.offset + start, part.data(), part.size());
  return preview({part, line.value->is_quoted, line.value->chain}, 0, start);
}

void DiffLines::write(Side side, std::string_view text) {
  out_.write(side == Side::before ? colours_.red : colours_.green);
  out_.write(side == Side::before ? "- " : "+ ");
  out_.write(text);
  out_.write(colours_.reset);
  out_.put('\n');
}

}  // namespace rdbkit
