// The classes of the JDK whose serialized forms we know: numbers, times and collections.
#pragma once

#include "lib/values/walk.hpp"

namespace rdbkit {

// For a class that writes its elements one after another: whether it is an array, a set or a map. Its own numbers,
// such as a size or a load factor, are no data.
std::optional<Node::Kind> java_collection_kind(std::string_view type);
// How many of what such a class writes at its end are no elements.
std::size_t java_closing_nulls(std::string_view type);
// Whether its numbers are no data either. Its elements are in a field.
bool is_java_bookkeeper(std::string_view type);

struct JavaParts {
  NodeId fields = no_node;
  NodeId elements = no_node;   // Of the collection that it is, or extends.
  NodeId additions = no_node;  // What its other classes have written beside their fields.
};

// Once all of it has been read, this turns it into what it is, if its class is known.
void finish_java_object(Walk& walk, NodeId object, const JavaParts& parts);

}  // namespace rdbkit
