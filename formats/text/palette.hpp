#pragma once

#include <string>
#include <string_view>

namespace rdbkit {

// The terminal styles of the text output. With colour off they are all empty.
struct Palette {
  std::string_view bold;
  std::string_view faint;
  std::string_view red;
  std::string_view green;
  std::string_view yellow;
  std::string_view cyan;
  std::string_view reset;

  static constexpr Palette ansi() {
    return {"\x1b[1m", "\x1b[2m", "\x1b[31m", "\x1b[32m", "\x1b[33m", "\x1b[36m", "\x1b[0m"};
  }

  std::string paint(std::string_view style, std::string_view text) const {
    return std::string(style).append(text).append(reset);
  }
};

}  // namespace rdbkit
