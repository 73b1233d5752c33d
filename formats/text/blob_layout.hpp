#pragma once

#include <functional>
#include <optional>
#include <string>

#include <rdbkit/error.hpp>
#include <rdbkit/record.hpp>

namespace rdbkit {

// position, size, name, meaning
using BlobFieldCallback = std::function<void(std::size_t, std::size_t, std::string_view, const std::string&)>;

// Names each field of a ziplist, listpack, intset or zipmap, in order, as the decoder's own views find them. In a
// damaged blob it goes as far as they do, and returns their error.
std::optional<Error> describe_blob(Encoding encoding, std::string_view blob, const BlobFieldCallback& on_field);

}  // namespace rdbkit
