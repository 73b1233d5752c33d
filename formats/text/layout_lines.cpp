#include "formats/text/layout_lines.hpp"

#include <fmt/core.h>

#include "formats/text/blob_layout.hpp"
#include "lib/base/display.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t bytes_per_row = 12;
constexpr std::size_t offset_width = 10;
constexpr std::uint64_t lines_always_in_focus = 8;
constexpr std::uint64_t longest_record_shown_whole = 200;
constexpr std::uint64_t bytes_in_focus = 128;

}  // namespace

void LayoutLines::clear() {
  lines_.clear();
  count_ = 0;
  inner_fault_.reset();
}

void LayoutLines::on_field(std::uint64_t offset, std::string_view bytes, std::string_view name,
                           const std::string& meaning) {
  add({offset, bytes.size(), std::nullopt, std::string(bytes.substr(0, full_ ? SIZE_MAX : 2 * bytes_per_row)),
       fmt::format("{}{}{}", name, meaning.empty() ? "" : ": ", meaning)});
}

void LayoutLines::on_blob(Encoding encoding, const Blob& blob) {
  const auto line_at = [&](std::size_t position, std::size_t size, std::string text) {
    return Line{(blob.compressed ? 0 : blob.offset) + position, size,
                blob.compressed ? std::optional(blob.offset) : std::nullopt,
                std::string(blob.bytes.substr(position, full_ ? size : std::min(size, 2 * bytes_per_row))),
                std::move(text)};
  };
  const std::optional<Error> error = describe_blob(
      encoding, blob.bytes,
      [&](std::size_t position, std::size_t size, std::string_view name, const std::string& meaning) {
        add(line_at(position, size, fmt::format("  {}{}{}", name, meaning.empty() ? "" : ": ", meaning)));
      });
  if (error && blob.compressed) {
    const std::size_t position = std::min<std::size_t>(error->place().offset.value_or(0), blob.bytes.size());
    inner_fault_ = line_at(position, std::min(bytes_per_row, blob.bytes.size() - position), "");
  }
}

void LayoutLines::add(const Line& line) {
  for (const std::uint64_t number : {line.offset, line.size, line.string_offset.value_or(UINT64_MAX)}) {
    lines_.out().write_number(number);
  }
  lines_.write_sized(line.bytes);
  lines_.write_sized(line.text);
  ++count_;
}

LayoutLines::Line LayoutLines::take_line(Input& input) {
  Line line{input.take_number<std::uint64_t>("spooled offset"), input.take_number<std::uint64_t>("spooled size")};
  if (const auto offset = input.take_number<std::uint64_t>("spooled offset"); offset != UINT64_MAX)
    line.string_offset = offset;
  line.bytes = Spool::take_sized(input);
  line.text = Spool::take_sized(input);
  return line;
}

void LayoutLines::write_to(Output& out, const std::optional<Mark>& mark, bool focus) {
  const bool is_inner = mark && mark->is_fault && inner_fault_ && inner_fault_->string_offset == mark->offset;
  const Line target = is_inner ? *inner_fault_
                      : mark   ? Line{mark->offset, mark->bytes.size(), std::nullopt, mark->bytes}
                               : Line();
  focus = focus && mark && !full_ && count_ > longest_record_shown_whole;
  bool marked = false;
  std::uint64_t skipped = 0;
  const auto report_skipped = [&] {
    if (skipped > 0)
      out.write(fmt::format("{:>{}}  {}; --full shows all\n", "...", offset_width, counted(skipped, "more line")));
    skipped = 0;
  };
  Input input = lines_.read();
  for (std::uint64_t index = 0; index < count_; ++index) {
    const Line line = take_line(input);
    const bool is_comparable = mark && line.string_offset == target.string_offset;
    const bool has_mark = is_comparable && !marked && target.offset - line.offset < line.size;
    if (is_comparable && mark->is_fault && line.offset > target.offset) break;
    const auto is_near = [](std::uint64_t left, std::uint64_t right) {
      return std::max(left, right) - std::min(left, right) <= bytes_in_focus;
    };
    const bool in_focus =
        index < lines_always_in_focus || has_mark ||
        (is_comparable ? is_near(line.offset, target.offset)
                       : mark && line.string_offset && is_near(*line.string_offset, mark->offset) &&
                             line.offset < bytes_in_focus);
    if (focus && !in_focus) {
      ++skipped;
      continue;
    }
    report_skipped();
    write_line(out, line, has_mark ? &*mark : nullptr, target.offset);
    marked |= has_mark;
    if (has_mark && mark->is_fault) return;
  }
  report_skipped();
  if (mark && !marked) write_line(out, target, &*mark, target.offset);
}

void LayoutLines::write_line(Output& out, const Line& line, const Mark* mark, std::uint64_t marked_offset) const {
  const std::string_view bytes = line.bytes;
  const std::size_t rows = full_ ? std::max<std::size_t>((bytes.size() + bytes_per_row - 1) / bytes_per_row, 1) : 1;
  for (std::size_t row = 0; row < rows; ++row) {
    const std::size_t first = row * bytes_per_row;
    const bool is_cut = !full_ && line.size > bytes_per_row;
    const std::string hex =
        hex_text(bytes.substr(first, is_cut ? bytes_per_row - 1 : bytes_per_row)) + (is_cut ? " .." : "");
    const std::string offset = line.size == 0 && mark == nullptr
                                   ? ""
                                   : fmt::format("{}{}", line.string_offset ? "+" : "", line.offset + first);
    std::string text =
        fmt::format("{}  {:<{}}  {}", colours_.paint(colours_.faint, fmt::format("{:>{}}", offset, offset_width)),
                    hex, 3 * bytes_per_row - 1, row == 0 ? line.text : "");
    text.erase(text.find_last_not_of(' ') + 1);
    out.write(text + "\n");
    const std::uint64_t into_row = marked_offset - line.offset - first;
    if (mark == nullptr || (into_row >= bytes_per_row && full_)) continue;
    const std::size_t column = offset_width + 2 + 3 * std::min<std::uint64_t>(into_row, bytes_per_row - 1);
    out.write(std::string(column, ' ') +
              colours_.paint(mark->is_fault ? colours_.red : colours_.yellow, "^^ " + mark->text) + "\n");
  }
}

}  // namespace rdbkit
