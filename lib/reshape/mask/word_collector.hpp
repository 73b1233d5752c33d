// What one key has to say about the words of its application.
#pragma once

#include <map>
#include <set>

#include "lib/reshape/mask/document_walker.hpp"
#include "lib/reshape/mask/known_words.hpp"

namespace rdbkit {

struct SampledWords {
  std::set<std::string> names;  // Of fields, members and attributes.
  std::set<const Framework*> frameworks;

  // A record is a key, or an element of one that has many alike, such as a job in a queue.
  std::uint64_t records = 0;
  std::map<std::string, std::uint64_t> records_by_word;  // In names and in values.
};

class WordCollector final : public DocumentWalker<WordCollector> {
 public:
  explicit WordCollector(bool counts_words) : counts_words_(counts_words) {}

  // From its first few hundred strings. Of a key that is not in the sample, it gives only names, and mostly only those
  // that it has not met lately.
  SampledWords collect(const Record& key, RecordReader& reader, bool is_in_sample);

  void on_plain(std::string_view text, const StringPlace& place);
  void on_document(const Document& document, const StringPlace& place);

 private:
  void start_string(const StringPlace& place);
  void end_record();
  void add_name(std::string_view name);
  void add_words(std::string_view text);

  bool counts_words_;
  bool is_in_sample_ = true;
  std::vector<std::uint64_t> recent_names_ = std::vector<std::uint64_t>(4096);  // Their hashes.
  SampledWords found_;
  std::set<std::string> words_of_record_;
  StreamId entry_;
};

}  // namespace rdbkit
