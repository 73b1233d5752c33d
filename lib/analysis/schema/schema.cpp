#include "lib/analysis/schema/schema.hpp"

namespace rdbkit {

void Schema::add(const KeyShape& key) {
  ++types[key.type];
  formats.add(key.formats);
  fields.add(key.fields);
  if (!key.problems.empty()) ++undecoded_keys;
}

Schema& Schema::operator+=(const Schema& more) {
  for (const auto& [type, keys] : more.types) types[type] += keys;
  formats += more.formats;
  fields += more.fields;
  undecoded_keys += more.undecoded_keys;
  return *this;
}

void Schema::cut_to(std::size_t names) {
  formats.cut_to(names);
  fields.cut_to(names);
}

}  // namespace rdbkit
