#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "lib/base/buffer.hpp"

namespace rdbkit {

// Makes LZF streams; lzf.hpp has the layout. The servers' liblzf is not used because it leaves its hash table
// uninitialised, so that its output depends on earlier calls, and here the same input must give the same bytes.
class LzfCompressor {
 public:
  // The stream, valid until the next call, if it takes at most `limit` bytes.
  std::optional<std::string_view> compress(std::string_view bytes, std::size_t limit);

 private:
  // Where each hash of three or four bytes was last seen, counted through all inputs so far. What lies before the current
  // input is ignored, which spares clearing the table for each of millions of short strings.
  template <typename Place>
  struct Table {
    // Returns the place of its first byte.
    std::size_t start_input(std::size_t size, unsigned hash_bits);

    std::vector<Place> last_seen;
    std::size_t input_end = 1;
  };

  Table<std::uint16_t> short_inputs_;  // Small enough for the first level of the cache.
  Table<std::uint32_t> long_inputs_;
  Buffer out_;
};

}  // namespace rdbkit
