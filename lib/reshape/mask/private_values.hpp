// For --mask-only: the values of the fields and members that it names, and the places where else they occur.
#pragma once

#include <span>

#include "lib/io/digest_set.hpp"
#include "lib/snapshot/records/data_set.hpp"
#include "lib/snapshot/records/scan.hpp"

namespace rdbkit {

// It holds digests, so that it can spill: of each value, and of each start of one that ends with a word. A search can
// then give up at the first word that no value goes on with.
class PrivateValues {
 public:
  // One more reading of each input. Throws if a name has no value that can be masked.
  PrivateValues(std::span<const std::string> names, std::span<DataSet* const> inputs, const Resources& resources);

  // These from any thread.
  // The first one at or after `from`, as a part of the text. It starts and ends with a whole word, in any case of
  // ASCII letters. Empty for none.
  std::string_view find_in(std::string_view text, std::size_t from, bool is_binary) const;
  // For a value that is binary data itself.
  bool has_whole(std::string_view bytes) const;
  bool is_in(std::string_view bytes) const;

 private:
  std::size_t size_of_value_at(std::string_view text, bool is_binary) const;

  DigestSet digests_;
};

}  // namespace rdbkit
