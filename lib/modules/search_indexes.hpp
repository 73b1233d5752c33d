// The aux data of Redis Search. U is an unsigned item, D a double, S a string, and Z one that ends in a zero byte.
// [18+] is from that version on.
//
//   ft_index0  U indexes index...
//   index      Z name  U flags  U fields field...  Z HASH or JSON  U prefixes Z...  4 x (U is there [Z])
//              D score  U language  [24+] U index all  [flag 0x8: U stop words S...]
//              [flag 0x100: U terms (Z term  U groups Z...)...]  U lifetime in ms  U aliases Z...
//
//   scdtype00  U dictionaries (Z name  U words (Z word  D 1)...)...      Before the keys it has no items.
#pragma once

#include <map>
#include <set>
#include <vector>

#include "lib/modules/module_value.hpp"

namespace rdbkit {

// A keyword of FT.CREATE with its arguments, such as {"WEIGHT", "2"}. What is at its default has none.
using SearchOption = std::vector<std::string>;

struct SearchField {
  std::string name;
  std::optional<std::string> path;
  std::string_view type;       // "TEXT"
  std::string_view algorithm;  // Only of a VECTOR, like the parameters.
  std::vector<SearchOption> parameters;
  std::optional<char> separator;  // Only of a TAG.
  std::vector<SearchOption> options;
};

struct SearchIndex {
  std::string name;
  bool is_on_json = false;
  std::vector<std::string> prefixes;    // An empty one covers all keys.
  std::uint64_t prefix_count_item = 0;  // The index of the item that they follow.
  std::vector<SearchOption> options;
  std::vector<SearchField> fields;
  std::set<std::string> aliases;
  std::map<std::string, std::set<std::string>> synonyms;  // The terms of each group.
};

struct SearchDictionary {
  std::string name;
  std::set<std::string> words;
};

// Each is false if the items are not whole, or have something that no command could make.
bool read_search_indexes(ItemCursor items, const std::function<void(SearchIndex&)>& visit);
bool read_search_dictionaries(ItemCursor items, const std::function<void(SearchDictionary&)>& visit);
SearchField take_search_field(ItemCursor& items);

// From "FT.CREATE" on. It never has SKIPINITIALSCAN, since a server that loads the snapshot indexes every key too.
std::vector<std::string> create_command(const SearchIndex& index);

// The one of `names` that the next item counts to.
std::string_view take_search_name(ItemCursor& items, std::span<const std::string_view> names);

}  // namespace rdbkit
