// Finds the words of a data set's names: of its keys, its fields, and the members of its JSON.
#pragma once

#include "lib/reshape/find/key_patterns.hpp"
#include "lib/reshape/mask/clear_words.hpp"

namespace rdbkit {

// Adds those that are everyday words of programs to `kept`. It reads the inputs for a sample of each pattern.
//
// Returns the most frequent of the others, in alphabetical order. They may be the application's own, but how often a
// word occurs cannot tell a prefix from a customer, so only a person can say.
std::vector<std::string> survey_names(const KeyPatterns& patterns, std::span<DataSet* const> inputs,
                                      unsigned threads, ClearWords& kept);

}  // namespace rdbkit
