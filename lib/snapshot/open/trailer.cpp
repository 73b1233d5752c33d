#include "lib/snapshot/open/trailer.hpp"

#include <fmt/core.h>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/snapshot/open/aof.hpp"
#include "lib/snapshot/open/wrapping.hpp"
#include "lib/snapshot/spec/format.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t opening_size = 64;

std::uint64_t skip_rest(Input& input) {
  NullSink nowhere;
  return input.drain(nowhere);
}

}  // namespace

void leave_out(const Trailer& trailer, InputLosses& losses) {
  if (trailer.kind != Trailer::Kind::data) return;
  losses.add({LossKind::trailing_data, trailer.place, "the snapshot comes with " + trailer.description});
}

std::vector<Trailer> read_trailers(Input& rest, const std::string& file, std::string_view mark, bool opens_an_aof) {
  std::vector<Trailer> trailers;
  Place place{.file = file, .offset = rest.offset()};
  if (const std::string_view next = rest.peek(opening_size);
      mark.empty() ? starts_with_replication_mark(next) : next.starts_with(mark)) {
    trailers.push_back({place, Trailer::Kind::mark, "the 40-character mark of a replication transfer"});
    rest.advance(replication_mark_size);
    place.offset = rest.offset();
  }
  // Zeros are padding after a snapshot, but in an AOF they stand where commands were.
  const std::uint64_t zeros = opens_an_aof ? 0 : skip_zeros(rest);
  const std::string opening(rest.peek(opening_size).substr(0, opening_size));
  if (opening.empty()) {
    if (zeros > 0) trailers.push_back({place, Trailer::Kind::padding, counted(zeros, "zero byte") + " of padding"});
  } else if (opens_an_aof || starts_like_commands(opening) || opening.find("\r\n$") != std::string::npos) {
    if (std::optional<Trailer> commands = read_commands(rest, file)) trailers.push_back(std::move(*commands));
  } else if (const std::string size = counted(zeros + skip_rest(rest), "byte"); parse_header(opening)) {
    trailers.push_back({place, Trailer::Kind::data, size + " of another snapshot"});
  } else {
    trailers.push_back({place, Trailer::Kind::unknown, size});
  }
  return trailers;
}

std::optional<Trailer> read_commands(Input& input, const std::string& file) {
  const std::uint64_t start = input.offset();
  AofCommands commands = check_commands(input);
  skip_rest(input);
  if (commands.count == 0 && !commands.damage) return std::nullopt;
  if (commands.damage) commands.damage->add_place({.file = file});
  const std::string size = counted(input.offset() - start, "byte");
  return Trailer{{.file = file, .offset = start},
                 Trailer::Kind::data,
                 fmt::format("{} of commands ({}{}), which are replayed if the name of the file ends in .aof", size,
                             counted(commands.count, "command"), commands.damage ? ", then damage" : ""),
                 std::move(commands.damage)};
}

}  // namespace rdbkit
