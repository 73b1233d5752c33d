// Tells the words that a programmer has written from those that are data. In doubt, a word is data.
#pragma once

#include "reshape/find/key_patterns.hpp"
#include "reshape/mask/clear_words.hpp"

namespace rdbkit {

// The fixed parts of the patterns that many keys have.
void keep_words_of_patterns(const KeyPatterns& patterns, ClearWords& words);

// After those: the field names and JSON member names that many keys of a pattern share. It reads the inputs for a sample.
void keep_shared_names(const KeyPatterns& patterns, std::span<DataSet* const> inputs, unsigned threads,
                       ClearWords& words);

}  // namespace rdbkit
