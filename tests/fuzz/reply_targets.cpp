#include "lib/client/cluster_map.hpp"
#include "tests/fuzz/checks.hpp"
#include "tests/fuzz/targets.hpp"

namespace rdbkit {
namespace {

// All that a server may answer, and a URL.
void fuzz_replies(std::string_view bytes) {
  succeeds([&] { parse_primaries(bytes); });
  if (bytes.starts_with("redis")) {
    const ServerUrl url = parse_url(bytes, nullptr);
    must(parse_url(url.name(), nullptr).name() == url.name(), "the name of a URL is no URL of that server");
  }
  for (Input input(bytes); !input.at_end();) is_unavailable(read_reply(input));
}

}  // namespace

FuzzTargets reply_targets() { return {{"replies", fuzz_replies}}; }

}  // namespace rdbkit
