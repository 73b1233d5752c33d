#include "lib/snapshot/open/text_mode.hpp"

#include "lib/base/fail.hpp"
#include "lib/snapshot/spec/checksum.hpp"

namespace rdbkit {
namespace {

// Returns the number of CRs that it left out, or nothing if it stopped at an LF without one.
std::optional<std::uint64_t> copy_without_returns(Input& input, Sink& sink) {
  std::uint64_t pairs = 0;
  while (!input.at_end()) {
    const std::string_view bytes = input.peek(2);
    const std::size_t feed = bytes.find('\n');
    if (feed == std::string_view::npos) {
      // The last byte may be a CR, whose LF is still to come.
      const std::size_t sure = bytes.size() == 1 ? 1 : bytes.size() - 1;
      sink.write(bytes.substr(0, sure));
      input.advance(sure);
      continue;
    }
    if (feed == 0 || bytes[feed - 1] != '\r') return std::nullopt;
    sink.write(bytes.substr(0, feed - 1));
    sink.write("\n");
    input.advance(feed + 1);
    ++pairs;
  }
  return pairs;
}

}  // namespace

TextModeSigns text_mode_signs(Input input) {
  ChecksumSink checksum;
  try {
    const std::uint64_t pairs = copy_without_returns(input, checksum).value_or(0);
    // The CRC of some bytes and their own CRC is 0.
    return {pairs, pairs > 0 && checksum.value() == 0};
  } catch (const InputError&) {
    return {};  // The damage is to its compression.
  }
}

void undo_text_mode(Input input, Sink& sink) { copy_without_returns(input, sink); }

}  // namespace rdbkit
