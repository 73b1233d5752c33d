// A quick way over keys of the commonest shape:  [fc expiry] [f8 idle | f9 frequency] type name string
// It serves only to find where a batch ends, and decides nothing about the data: each batch is then decoded in full.
#pragma once

#include <optional>
#include <string_view>

#include "lib/snapshot/spec/format.hpp"

namespace rdbkit {

class FastKeySkipper {
 public:
  explicit FastKeySkipper(Format format);

  // How many of the bytes are such keys. It goes on to no key that starts at `goal` or later.
  std::size_t size_of_run(std::string_view bytes, std::size_t goal) const;
  // For bytes from the middle of a snapshot: a place near their start where a record very likely starts.
  std::optional<std::size_t> guess_record_start(std::string_view bytes) const;

 private:
  std::size_t end_of_key(std::string_view bytes, std::size_t at) const;

  const TagIndex& types_;
  unsigned newest_version_;
};

}  // namespace rdbkit
