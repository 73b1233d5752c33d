// The first version of RedisJSON, which has an item for each node. A node starts with its kind:
//
//   1 null   2 S text   4 D number   8 U integer   16 S "1" or "0"   32 U n (U 128  S name  node)...   64 U n node...
#include "lib/modules/module_walkers.hpp"
#include "lib/modules/part_json.hpp"
#include "lib/values/value_limits.hpp"

namespace rdbkit {
namespace {

void read_json_tree(ItemCursor& items, PartJson& json, unsigned depth) {
  enum Kind : std::uint64_t {
    null = 1,
    text = 2,
    real = 4,
    integer = 8,
    boolean = 16,
    object = 32,
    array = 64,
    member = 128
  };
  const std::uint64_t kind = items.take_unsigned();
  items.require(depth < max_document_depth / 2);
  switch (kind) {
    case null: json.add(nullptr); return;
    case text: json.add(items.take_string()); return;
    case real: json.add(items.take_double()); return;
    case integer: json.add(items.take_signed()); return;
    case boolean: json.add_json(items.take_string() == "1" ? "true" : "false"); return;
    default: items.require(kind == object || kind == array);
  }
  json.open(kind == object ? '{' : '[');
  for (std::uint64_t left = items.take_unsigned(); left > 0 && items.ok(); --left) {
    if (kind == object) {
      items.require(items.take_unsigned() == member);
      json.name(items.take_string());
    }
    read_json_tree(items, json, depth + 1);
  }
  json.close(kind == object ? '}' : ']');
}

}  // namespace

bool check_json_tree(ItemCursor items) {
  PartJson json;
  read_json_tree(items, json, 0);
  return items.is_done();
}

void describe_json_tree(ModuleValue& value, ModuleView /*view*/, ModuleSink& sink) {
  ItemCursor items = value.items();
  PartJson json;
  read_json_tree(items, json.open('{').name("text"), 0);
  sink.on_head(json.close('}').text());
}

}  // namespace rdbkit
