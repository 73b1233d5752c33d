// Breaking long lines for people to read.
#pragma once

#include <string>
#include <string_view>

#include "lib/io/stream.hpp"

namespace rdbkit {

constexpr std::size_t default_columns = 80;

// Breaks each line at spaces, so that it fits. What goes on is indented by `indent` more than its line.
// Colours take no room. What stands in "quotes" or `backticks` stays whole, as does a word that is too long.
std::string wrap_lines(std::string_view text, std::size_t columns, std::size_t indent = 2);

// The same for output that comes in pieces. A line is passed on once it has ended.
class LineWrapper final : public Sink {
 public:
  LineWrapper(Sink& sink, std::size_t columns) : sink_(sink), columns_(columns) {}

  void write(std::string_view bytes) override;

 private:
  Sink& sink_;
  std::size_t columns_;
  std::string unfinished_;
};

}  // namespace rdbkit
