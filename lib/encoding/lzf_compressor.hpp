#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "base/buffer.hpp"

namespace rdbkit {

// Makes LZF streams; lzf.hpp has the layout. The servers' liblzf is not used because it leaves its hash table
// uninitialised, so that its output depends on earlier calls, and here the same input must give the same bytes.
class LzfCompressor {
 public:
  // The stream, valid until the next call, if it takes at most `limit` bytes.
  std::optional<std::string_view> compress(std::string_view bytes, std::size_t limit);

 private:
  // Where each hash of four bytes was last seen, counted through all inputs so far. What lies before the current
  // input is ignored, which spares clearing the table for each of millions of short strings.
  std::vector<std::uint32_t> last_seen_;
  std::uint32_t input_start_ = 1;
  Buffer out_;
};

}  // namespace rdbkit
