#include "lib/reshape/mask/private_values.hpp"

#include <set>

#include "lib/base/digest.hpp"
#include "lib/base/display.hpp"
#include "lib/base/utf8.hpp"
#include "lib/reshape/find/key_patterns.hpp"
#include "lib/reshape/mask/document_walker.hpp"
#include "lib/reshape/mask/string_masker.hpp"

namespace rdbkit {
namespace {

// Chinese and Japanese have no spaces, so each of their characters is a word. The T in 2026-03-04T05:06 parts two.
enum class WordPart { none, letter, whole_word };

std::pair<WordPart, std::size_t> word_part_at(std::string_view text, std::size_t at) {
  constexpr char32_t first_ideograph = 0x2E80;
  const auto is_digit_at = [&](std::size_t place) {
    return place < text.size() && is_ascii_digit(byte_at(&text[place]));
  };
  if (text[at] == 'T' && is_digit_at(at - 1) && is_digit_at(at + 1)) return {WordPart::none, 1};
  const CodePoint next = character_at(text, at);
  if (!is_word_character(next.value)) return {WordPart::none, std::max<std::size_t>(next.size, 1)};
  return {next.value < first_ideograph ? WordPart::letter : WordPart::whole_word, next.size};
}

std::size_t start_of_next_word(std::string_view text, std::size_t at) {
  while (at < text.size()) {
    const auto [part, size] = word_part_at(text, at);
    if (part != WordPart::none) break;
    at += size;
  }
  return at;
}

std::size_t end_of_word(std::string_view text, std::size_t start) {
  std::size_t at = start;
  while (at < text.size()) {
    const auto [part, size] = word_part_at(text, at);
    if (part != WordPart::letter) return at == start ? at + size : at;
    at += size;
  }
  return at;
}

// `piece` is a word, with the punctuation before it.
Digest extended_by(Digest start, std::string_view piece) {
  const bool has_capitals = std::ranges::any_of(piece, [](char byte) { return byte >= 'A' && byte <= 'Z'; });
  return has_capitals ? digest_of(lower_case(piece), start.low) : digest_of(piece, start.low);
}

std::uint64_t as_start_of_value(Digest digest) { return digest.low; }
std::uint64_t as_whole_value(Digest digest) { return digest.high; }
std::uint64_t as_binary_value(std::string_view bytes) { return digest_of(bytes, 1).high; }

bool has_no_stand_in(std::string_view value) {
  constexpr auto constants = std::to_array<std::string_view>({"", "0", "1", "0.0", "1.0", "true", "false", "null"});
  return std::ranges::count(constants, value) > 0;
}

struct NameUses {
  std::set<std::string_view> met;
  std::set<std::string_view> with_values;
};

class PrivateValueCollector final : public Consumer, public DocumentWalker<PrivateValueCollector> {
 public:
  PrivateValueCollector(std::span<const std::string> names, DigestSet& digests, NameUses& uses)
      : names_(names), all_digests_(digests), all_uses_(uses) {}

  void consume(const Record& record, RecordReader& reader) override {
    if (record.kind == RecordKind::key) walk_key(record, reader);
  }
  void commit() override {
    for (Input spooled = digests_.read(); !spooled.at_end();)
      all_digests_.add(spooled.take_number<std::uint64_t>("digest"));
    digests_.clear();
    all_uses_.met.merge(uses_.met);
    all_uses_.with_values.merge(uses_.with_values);
  }

  void on_plain(std::string_view text, const StringPlace& place) {
    if (is_wanted(place)) add(text);
  }

  void on_document(const Document& document, const StringPlace& place) {
    is_taken_.assign(document.nodes().size(), false);
    if (is_wanted(place)) add_all_of(document, document[Document::top]);
    for (const Node& node : document.nodes()) {
      if (node.kind != Node::Kind::map) continue;
      document.for_each_member(node, [&](const Node& key, const Node& value) {
        if (is_wanted(key.text)) add_all_of(document, value);
      });
    }
  }

 private:
  bool is_wanted(const StringPlace& place) {
    Element::Digits digits;
    const bool has_field =
        place.role == StringPlace::Role::field_value || place.role == StringPlace::Role::entry_value;
    return has_field && is_wanted(place.field.text(digits));
  }
  // Ruby's attributes start with an @, and rdbkit shows its symbols with a colon.
  bool is_wanted(std::string_view name) {
    const auto without_mark = [](std::string_view text) {
      return text.substr(text.starts_with('@') || text.starts_with(':') ? 1 : 0);
    };
    const auto found = std::ranges::find(names_, without_mark(name), without_mark);
    if (found == names_.end()) return false;
    name_ = *found;
    uses_.met.insert(name_);
    return true;
  }

  // The keys of a map in it count too, unless they look like a programmer's.
  void add_all_of(const Document& document, const Node& value) {
    for (pending_ = {&value}; !pending_.empty();) {
      const Node& node = *pending_.back();
      pending_.pop_back();
      const NodeId id = document.id_of(node);
      if (is_taken_[id] || node.role != Node::Role::data) continue;
      is_taken_[id] = true;
      if (node.is_encoded()) {
        pending_.push_back(&document[document.target_of(node.first)]);
      } else if (node.has_members()) {
        document.for_each_member(node, [&](const Node& key, const Node& inner) {
          if (!is_identifier(key.text)) pending_.push_back(&key);
          pending_.push_back(&inner);
        });
      } else if (!node.is_leaf()) {
        for (const Node& item : document.children_of(node)) pending_.push_back(&item);
      } else if (!node.stored.empty()) {
        add(node.text);
      }
    }
  }

  void add(std::string_view value) {
    if (StringMasker::is_binary(value)) {
      uses_.with_values.insert(name_);
      return digests_.out().write_number(as_binary_value(value));
    }
    value.remove_prefix(start_of_next_word(value, 0));
    if (has_no_stand_in(value)) return;
    uses_.with_values.insert(name_);
    Digest digest;
    std::size_t end = 0;
    for (std::size_t start = 0; start < value.size(); start = start_of_next_word(value, end)) {
      if (start > 0) digests_.out().write_number(as_start_of_value(digest));
      const std::size_t piece = std::exchange(end, end_of_word(value, start));
      digest = extended_by(digest, value.substr(piece, end - piece));
    }
    digests_.out().write_number(as_whole_value(digest));
  }

  std::span<const std::string> names_;
  DigestSet& all_digests_;
  NameUses& all_uses_;
  Spool digests_;
  NameUses uses_;
  std::string_view name_;  // The latest that was wanted.
  std::vector<bool> is_taken_;
  std::vector<const Node*> pending_;
};

}  // namespace

PrivateValues::PrivateValues(std::span<const std::string> names, std::span<DataSet* const> inputs,
                             const Resources& resources)
    : digests_(resources.memory.digest_set()) {
  for (DataSet* input : inputs) input->make_rereadable();
  NameUses uses;
  scan_each(inputs, resources.threads,
            [&](const Turn&) { return std::make_unique<PrivateValueCollector>(names, digests_, uses); });
  digests_.finish();
  for (const std::string& name : names) {
    if (!uses.met.contains(name)) {
      fail(ErrorCode::bad_argument,
           "--mask-only: no field or member is called {}; `rdbkit stats --schema` lists those of each kind of key",
           in_quotes(name));
    }
    if (!uses.with_values.contains(name)) {
      fail(ErrorCode::bad_argument,
           "--mask-only: {} is only ever true, false, null, 0, 1, empty or a constant, and those have no stand-in; "
           "leave its keys out with --exclude-key",
           in_quotes(name));
    }
  }
}

// In binary data, the size before a string and the tags after it may be letters. So is the end of an escape.
std::string_view PrivateValues::find_in(std::string_view text, std::size_t from, bool is_binary) const {
  for (std::size_t start = start_of_next_word(text, from); start < text.size();) {
    const std::size_t end = end_of_word(text, start);
    if (const std::size_t size = size_of_value_at(text.substr(start), is_binary); size > 0)
      return text.substr(start, size);
    const bool may_have_stray_start = is_binary || (start > 0 && text[start - 1] == '\\');
    if (may_have_stray_start && byte_at(&text[start]) < 0x80 && end > start + 1) {
      if (const std::size_t size = size_of_value_at(text.substr(start + 1), is_binary); size > 0)
        return text.substr(start + 1, size);
    }
    start = start_of_next_word(text, end);
  }
  return {};
}

// Of the longest.
std::size_t PrivateValues::size_of_value_at(std::string_view text, bool is_binary) const {
  constexpr std::size_t max_words = 200;
  constexpr std::size_t min_words_of_start = 2;
  constexpr std::size_t max_stray_bytes = 2;
  std::size_t longest = 0;
  Digest digest;
  std::size_t end = 0;
  for (std::size_t words = 0, start = 0; start < text.size(); ++words) {
    // So long a start of one is as private as the whole, and to give up after it would be to go through it again.
    if (words >= max_words) longest = end;
    const std::size_t piece = std::exchange(end, end_of_word(text, start));
    for (std::size_t stray = 1; is_binary && stray <= max_stray_bytes && end > start + stray; ++stray) {
      if (digests_.contains(as_whole_value(extended_by(digest, text.substr(piece, end - stray - piece)))))
        longest = std::max(longest, end - stray);
    }
    digest = extended_by(digest, text.substr(piece, end - piece));
    if (digests_.contains(as_whole_value(digest))) longest = end;
    if (!digests_.contains(as_start_of_value(digest))) break;
    // A preview has cut it short.
    if (words >= min_words_of_start &&
        text.substr(end_of_word(text, start_of_next_word(text, end))).starts_with("..."))
      longest = end;
    start = start_of_next_word(text, end);
  }
  return longest;
}

bool PrivateValues::has_whole(std::string_view bytes) const { return digests_.contains(as_binary_value(bytes)); }

bool PrivateValues::is_in(std::string_view bytes) const {
  const bool is_binary = StringMasker::is_binary(bytes);
  return (is_binary && has_whole(bytes)) || !find_in(bytes, 0, is_binary).empty();
}

}  // namespace rdbkit
