#include "lib/snapshot/spec/payload.hpp"

#include "lib/snapshot/spec/checksum.hpp"
#include "lib/snapshot/spec/format.hpp"

namespace rdbkit {

void write_with_payload_footer(Sink& sink, Input body, Format format) {
  ChecksumSink checksum(&sink);
  body.drain(checksum);
  std::array<char, 8> number{};
  store(number.data(), static_cast<std::uint16_t>(format.version));
  checksum.write({number.data(), 2});
  store(number.data(), checksum.value());
  sink.write({number.data(), 8});
}

std::optional<PayloadFooter> payload_footer(std::string_view payload) {
  if (payload.size() < payload_footer_size) return std::nullopt;
  const std::size_t covered = payload.size() - 8;
  const auto stated = load<std::uint64_t>(&payload[covered]);
  const bool is_right = crc64(0, payload.substr(0, covered)) == stated;
  if (!is_right && stated != 0) return std::nullopt;
  return PayloadFooter{format_of_payload_version(load<std::uint16_t>(&payload[covered - 2])), is_right};
}

Format format_of_payload_version(unsigned version) {
  return {version >= first_valkey_version ? Format::Magic::valkey : Format::Magic::redis, version};
}

}  // namespace rdbkit
