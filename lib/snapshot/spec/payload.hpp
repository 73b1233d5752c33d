// What DUMP gives and RESTORE takes. It has no header, no name and no expiry:
//
//   [key metadata]  type:u8  value  |  RDB version:u16  |  checksum:u64 of all before it
//   00 c0 0a                           09 00               be 6d 06 89 5a 28 00 0a         is "10"
#pragma once

#include <rdbkit/record.hpp>

#include "lib/io/input.hpp"

namespace rdbkit {

constexpr std::size_t payload_footer_size = 10;

// Writes `body`, and the footer that goes with it.
void write_with_payload_footer(Sink& sink, Input body, Format format);

struct PayloadFooter {
  Format format;
  bool has_checksum = true;  // False if that is 0.
};

// Nothing if it has a checksum, and that is wrong.
std::optional<PayloadFooter> payload_footer(std::string_view payload);
// There is no magic, so the number alone tells the family.
Format format_of_payload_version(unsigned version);

}  // namespace rdbkit
