// Rows on their way from the workers that read keys to the one writer of the tables. They go as bytes, in file order,
// so what is made of them cannot depend on the threads.
//
//   frame = table:u32  rows:u32  size:u64  cell...        the cells of each row, from left to right
//   cell  = null | same | integer varint | real f64 | bytes varint data        each starts with its tag
//
// `same` repeats the cell above, and is never in a frame's first row.
#pragma once

#include <bit>
#include <optional>
#include <utility>

#include <rdbkit/element.hpp>

#include "lib/io/output.hpp"

namespace rdbkit {

struct Cell {
  enum class Tag : std::uint8_t { null, same, integer, real, bytes };

  Tag tag = Tag::null;
  std::int64_t integer = 0;
  double real = 0;
  std::string_view bytes;
};

struct RowFrame {
  std::uint32_t table = 0;
  std::uint32_t rows = 0;
  std::uint64_t size = 0;
};

// Seven bits to a byte, the lowest first, as Parquet has them too.
inline void write_varint(Output& out, std::uint64_t number) {
  char* at = out.reserve(10);
  for (; number >= 0x80; number >>= 7) *at++ = static_cast<char>(number | 0x80);
  *at++ = static_cast<char>(number);
  out.advance_to(at);
}

// So that a number near 0 is short, whatever its sign.
inline std::uint64_t zigzag(std::int64_t number) {
  return static_cast<std::uint64_t>(number) << 1 ^ static_cast<std::uint64_t>(number >> 63);
}

class RowWriter {
 public:
  explicit RowWriter(Output& out) : out_(out) {}

  void start_row(std::uint32_t table) {
    constexpr std::size_t frame_size = 32 * kib;
    if (table != frame_.table || cells_.position() >= frame_size) end_frame();
    frame_.table = table;
    ++frame_.rows;
  }
  bool has_row_above() const { return frame_.rows > 1; }
  // After each record, since it is not known where a batch ends.
  void end_frame();

  RowWriter& null() { return tag(Cell::Tag::null); }
  RowWriter& same() { return tag(Cell::Tag::same); }
  RowWriter& integer(std::optional<std::int64_t> number) {
    if (!number) return null();
    write_varint(tag(Cell::Tag::integer).cells_, zigzag(*number));
    return *this;
  }
  RowWriter& real(std::optional<double> number) {
    if (!number) return null();
    tag(Cell::Tag::real).cells_.write_number(std::bit_cast<std::uint64_t>(*number));
    return *this;
  }
  RowWriter& text(std::string_view bytes) {
    write_varint(tag(Cell::Tag::bytes).cells_, bytes.size());
    cells_.write(bytes);
    return *this;
  }
  RowWriter& element(std::optional<Element> given) {
    if (!given) return null();
    return given->is_integer() ? integer(given->integer()) : text(given->bytes());
  }

 private:
  RowWriter& tag(Cell::Tag next) {
    cells_.put(static_cast<char>(next));
    return *this;
  }

  Output& out_;
  RowFrame frame_;
  NullSink nowhere_;
  Output cells_{nowhere_, SIZE_MAX};
};

// The cells of whole frames, which are our own and need no check.
class CellReader {
 public:
  explicit CellReader(std::string_view cells) : next_(cells.data()), end_(cells.data() + cells.size()) {}

  bool at_end() const { return next_ == end_; }
  Cell next() {
    Cell cell{static_cast<Cell::Tag>(*next_++)};
    if (cell.tag == Cell::Tag::integer) {
      const std::uint64_t folded = varint();
      cell.integer = static_cast<std::int64_t>(folded >> 1 ^ -(folded & 1));
    } else if (cell.tag == Cell::Tag::real) {
      cell.real = std::bit_cast<double>(load<std::uint64_t>(next_));
      next_ += sizeof cell.real;
    } else if (cell.tag == Cell::Tag::bytes) {
      const std::uint64_t size = varint();
      cell.bytes = {std::exchange(next_, next_ + size), size};
    }
    return cell;
  }

 private:
  std::uint64_t varint() {
    std::uint64_t number = 0;
    for (unsigned shift = 0;; shift += 7) {
      const std::uint8_t byte = byte_at(next_++);
      number |= std::uint64_t{byte & 0x7FU} << shift;
      if (byte < 0x80) return number;
    }
  }

  const char* next_;
  const char* end_;
};

// The base of a writer of tables. It takes the stream in pieces of any size.
class RowSink : public Sink {
 public:
  void write(std::string_view bytes) final;

 protected:
  // The cells last only for the call.
  virtual void on_frame(const RowFrame& frame, std::string_view cells) = 0;

 private:
  std::string unfinished_;
};

}  // namespace rdbkit
