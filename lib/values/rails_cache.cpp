// An entry of Rails's cache. Before 7.0 it is just an object in Marshal.
//
//   7.0   00 Marshal, or 01 and the same in zlib. That holds [value, expires_at, version].
//   7.1   00 11   type:u8   expires_at:f64le   size of version:i32le   version   value
//
// The type is 1 for a serialized value and 2 to 4 for a string, with 0x80 added if it is compressed. -1 is "none".
#include <cmath>

#include "lib/values/binary_numbers.hpp"
#include "lib/values/value_formats.hpp"
#include "lib/values/walk.hpp"

namespace rdbkit {
namespace {

enum class RailsStorage : std::uint8_t { value, version, expiry };

constexpr std::size_t rails_header_size = 15;

void read_rails_header(Walk& walk) {
  walk.take(2);
  const std::string_view expiry = walk.take(8);
  const double expires_at = walk.ok() ? std::bit_cast<double>(load<std::uint64_t>(expiry.data())) : -1;
  if (expires_at != -1) walk.add_real(expires_at, expiry, RailsStorage::expiry);
  const char* const start = walk.here();
  const std::uint64_t size = walk.take_little(4);
  if (size == UINT32_MAX) return;
  const std::string_view version = walk.take(size);
  walk.add_string(version, walk.since(start), RailsStorage::version);
}

}  // namespace

bool opens_rails_7_0(std::string_view bytes) {
  return bytes.substr(1).starts_with(bytes[0] == 0 ? "\x04\x08" : "x\x9c");
}

bool opens_rails_7_1(std::string_view bytes) {
  const unsigned type = bytes.size() >= rails_header_size && bytes[1] == 0x11 ? byte_at(&bytes[2]) & 0x7FU : 0;
  if (type < 1 || type > 4) return false;
  const auto expires_at = std::bit_cast<double>(load<std::uint64_t>(&bytes[3]));
  return expires_at == -1 || (expires_at > 1e9 && expires_at < 1e12);
}

NodeId walk_rails_cache(Walk& walk) {
  walk.take(1);
  if (walk.rest().starts_with('\x11')) read_rails_header(walk);
  const std::string_view value = walk.take(walk.rest().size());
  return walk.add_string(value, value, RailsStorage::value);
}

bool respell_rails_cache(const Node& leaf, std::string_view text, std::string& out) {
  const auto storage = leaf.storage.as<RailsStorage>();
  if (storage == RailsStorage::expiry) {
    const double time = parse_double(text).value_or(NAN);
    append_little(out, std::bit_cast<std::uint64_t>(time), sizeof time);
    return std::isfinite(time);
  }
  if (storage == RailsStorage::version) append_little(out, text.size(), 4);
  out += text;
  return true;
}

}  // namespace rdbkit
