// The - and + lines of one key: how many there is room for, and which part of a long value each one shows.
#pragma once

#include <map>
#include <vector>

#include "formats/text/palette.hpp"
#include "lib/analysis/diff/detail.hpp"
#include "lib/io/spool.hpp"

namespace rdbkit {

constexpr std::string_view same_document_note = " (the same document in other bytes)";

// A value as a line has it: its bytes in quotes, or JSON with its formats in front.
struct ShownValue {
  std::string_view text;
  bool is_quoted = true;
  std::string chain;
};

class DiffLines {
 public:
  DiffLines(Output& out, const Palette& colours, bool full) : out_(out), colours_(colours), full_(full) {}

  void start_key(bool has_both_sides);
  void finish_key();

  std::uint64_t room() const;
  // If there is no room for so many, they count as hidden.
  bool has_room_for(std::uint64_t lines);
  void hide(std::uint64_t lines) { hidden_lines_ += lines; }

  // How much of a name or a value is shown.
  std::size_t preview_size() const;
  std::string text_of(const ShownValue& value) const { return preview(value, 0); }
  // From just before the first byte in which the two differ, if that is far in.
  std::string text_of(const ShownValue& value, const ShownValue& other_side) const;

  void add(Side side, std::string_view text);
  // For a member or an item, whose counterpart is not known. It is shown against the likest of the other side's lines.
  // `stored` is the bytes that the value stands for.
  void add_unpaired(Side side, std::string_view head, const ShownValue& value, std::string_view stored,
                    std::string tail);

 private:
  struct HeldLine {
    Side side;
    std::string head;
    std::string tail;
    // These only if it has a long value, whose text is in the spool.
    std::optional<ShownValue> value;
    std::uint64_t offset = 0;
    std::uint64_t size = 0;
  };

  std::string preview(const ShownValue& value, std::size_t start, std::size_t bytes_left_out = 0) const;
  bool repeats_document(std::string_view json, std::string_view stored);
  std::uint64_t common_start(const HeldLine& left, const HeldLine& right) const;
  std::string held_value_text(const HeldLine& line) const;
  void write(Side side, std::string_view text);

  Output& out_;
  Palette colours_;
  bool full_;
  bool has_both_sides_ = false;
  std::uint64_t lines_ = 0;
  std::uint64_t hidden_lines_ = 0;
  std::vector<HeldLine> held_;  // From the first that has a long unpaired value on.
  Spool held_texts_;
  std::map<std::uint64_t, std::uint64_t> stored_by_document_;  // Digests of both.
};

}  // namespace rdbkit
