// The list of words that --mask-suggest writes and --mask-keep-from reads: one to a line, with # before a comment.
#pragma once

#include <functional>

#include <sys/stat.h>

#include "lib/reshape/edit/edits.hpp"
#include "lib/snapshot/records/data_set.hpp"

namespace rdbkit {

// What `take` throws gets the file and the line.
void read_word_file(const std::string& path, const std::function<void(const std::string& entry)>& take);

// The frequent words that `edits` would mask. It never replaces a file, which someone may have pruned. Returns how many.
std::size_t suggest_words(const std::string& path, std::span<DataSet* const> inputs,
                          std::span<const struct stat> sources, const Edits& edits, unsigned threads);

}  // namespace rdbkit
