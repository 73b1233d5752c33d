// The classes of the JDK whose serialized forms we know: numbers, times and collections.
#pragma once

#include "lib/values/walk.hpp"

namespace rdbkit {

// For a class that writes its elements one after another: whether it is an array, a set or a map. Its own numbers,
// such as a size or a load factor, are no data.
std::optional<Node::Kind> java_collection_kind(std::string_view type);
// The same holds for the numbers of these, whose elements are in a field.
bool is_java_bookkeeper(std::string_view type);

// Once all of it has been read, this turns it into what it is, if its class is known. `items` is what its classes have
// written beside their fields.
void finish_java_object(Walk& walk, NodeId object, NodeId fields, NodeId items, bool is_collection);

}  // namespace rdbkit
