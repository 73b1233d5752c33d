#include "snapshot/trailer.hpp"

#include <fmt/core.h>

#include "base/display.hpp"
#include "snapshot/foreign_input.hpp"
#include "snapshot/format.hpp"

namespace rdbkit {

std::optional<Trailer> read_trailer(Input& rest) {
  const std::uint64_t offset = rest.offset();
  const std::uint64_t zeros = skip_zeros(rest);
  const std::string opening(rest.peek(32).substr(0, 32));
  NullSink nowhere;
  const std::uint64_t size = zeros + rest.drain(nowhere);
  if (size == 0) return std::nullopt;
  if (size == zeros) return Trailer{offset, Trailer::Kind::padding, counted(size, "zero byte")};
  const bool is_commands =
      (opening.starts_with('*') && opening.find("\r\n") != std::string::npos) || opening.starts_with("#TS:");
  if (!is_commands && !parse_header(opening)) return Trailer{offset, Trailer::Kind::unknown, counted(size, "byte")};
  return Trailer{
      offset, Trailer::Kind::data,
      fmt::format("{} of {}", counted(size, "byte"), is_commands ? "commands, as in an AOF" : "another snapshot")};
}

}  // namespace rdbkit
