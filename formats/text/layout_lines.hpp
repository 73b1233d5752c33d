#pragma once

#include "formats/text/palette.hpp"
#include "lib/io/spool.hpp"
#include "lib/snapshot/decode/tracer.hpp"

namespace rdbkit {

// The lines of the layout view for one record. They are held until the record has been read, because a fault can
// lie before the place where it is noticed, as a wrong count does.
class LayoutLines final : public Tracer {
 public:
  // A byte to point at.
  struct Mark {
    std::uint64_t offset = 0;
    std::string text;
    bool is_fault = false;  // Nothing after a fault is shown.
    std::string bytes;      // From the offset on, in case no field has them.
  };

  LayoutLines(const Palette& colours, bool full) : colours_(colours), full_(full) {}

  void clear();
  // With `focus`, a long record is shown only at its start and around the mark.
  void write_to(Output& out, const std::optional<Mark>& mark, bool focus);

  void on_field(std::uint64_t offset, std::string_view bytes, std::string_view name,
                const std::string& meaning) override;
  void on_blob(Encoding encoding, const Blob& blob) override;

 private:
  struct Line {
    std::uint64_t offset = 0;  // In the file, or in the unpacked string that starts at `string_offset`.
    std::uint64_t size = 0;
    std::optional<std::uint64_t> string_offset;
    std::string bytes;  // As many as are shown.
    std::string text;
  };

  void add(const Line& line);
  static Line take_line(Input& input);
  void write_line(Output& out, const Line& line, const Mark* mark, std::uint64_t marked_offset) const;

  Palette colours_;
  bool full_;
  Spool lines_;
  std::uint64_t count_ = 0;
  // A fault inside a compressed blob, which has no offset in the file.
  std::optional<Line> inner_fault_;
};

}  // namespace rdbkit
