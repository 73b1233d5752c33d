// Finds the words of a data set's names: of its keys, its fields, and the members of its documents.
//
// It takes two surveys: one for the key patterns, in their first Spelling, and one for the names in about 300 keys
// of each.
#pragma once

#include "lib/reshape/find/key_patterns.hpp"
#include "lib/reshape/mask/clear_words.hpp"

namespace rdbkit {

// A frequent word that is not kept. It may be the application's own, but how often a word occurs cannot tell a prefix
// from a customer, so only a person can say.
struct FrequentWord {
  std::string word;
  std::uint64_t count = 0;  // Of keys or records, by a sample.
  std::string pattern;      // Where it is most frequent.
  bool is_in_names = false;
};

enum class Survey { names, names_and_values };

// Adds to `kept` the everyday words of programs that names use, and the words of the frameworks that it finds. It
// reads the inputs. Returns the others that are frequent in a sample of each pattern, the most frequent first.
std::vector<FrequentWord> survey_words(const KeyPatterns& patterns, std::span<DataSet* const> inputs,
                                       unsigned threads, Survey survey, ClearWords& kept);

}  // namespace rdbkit
