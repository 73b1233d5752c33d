#pragma once

#include <rdbkit/encoders.hpp>

#include "lib/snapshot/encode/collection_buffer.hpp"
#include "lib/snapshot/spec/settings.hpp"

namespace rdbkit {

// How to store a collection: in the encoding that is asked for, if the release loads it and the elements allow it,
// and otherwise as the release itself would.
Layout choose_layout(Type type, Encoding wanted, const CollectionBuffer& collection, const Release& release,
                     const Settings& settings);

// The same, where it is a quicklist whatever the items are.
std::optional<Layout> quicklist_layout(Type type, Encoding wanted, const Release& release);
// The same, where it is a hash table or a skiplist whatever the elements are, as long as none has an expiry.
std::optional<Layout> table_layout(Type type, Encoding wanted, const Release& release);

Layout stream_layout(const Release& release);

QuicklistEncoder::Options quicklist_options(const Release& release, const Settings& settings);

}  // namespace rdbkit
