#pragma once

#include "lib/keyspace/objects/object_loader.hpp"
#include "lib/snapshot/encode/encoder.hpp"

namespace rdbkit {

// How the writer gets at a live value, which must outlive the result. Packed structures are written with the bytes
// that they have. Sets the key's type and encoding.
ValueSource source_of(const LoadedValue& value, Record& key, const Release& release, Dialect dialect);

}  // namespace rdbkit
