#include "formats/json/reports/schema_json.hpp"

#include "formats/json/syntax/emit.hpp"
#include "lib/snapshot/spec/format.hpp"

namespace rdbkit {
namespace {

bool is_set_in(const JsonNode& object, std::string_view flag) {
  const std::optional<JsonNode> node = object.find(flag);
  return node && node->flag();
}

std::map<Type, std::uint64_t> read_schema_types(const JsonNode& section, std::uint64_t keys) {
  std::map<Type, std::uint64_t> types;
  for (const std::string& name : section.member_names()) {
    const std::optional<Type> type = parse_type(name);
    if (!type) section.fail_as("has a type that this rdbkit does not know");
    const std::uint64_t count = section[name].count(keys);
    types[*type] += count;
    keys -= count;
  }
  if (keys > 0) section.fail_as("does not add up to the pattern's keys; make the report again from its snapshots");
  return types;
}

NameCounts read_schema_formats(const JsonNode& section, std::uint64_t keys, bool is_partial) {
  NameCounts formats;
  for (const std::string& chain : section.member_names()) {
    const bool is_chain = chain.size() <= longest_schema_name &&
                          chain.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789+-") == std::string::npos;
    if (!is_chain) section.fail_as("must have only the names of formats");
    formats.add(chain, {.keys = section[chain].count(keys), .is_lower_bound = is_partial});
  }
  if (is_partial) formats.mark_as_cut();
  return formats;
}

NameCounts read_schema_fields(const JsonNode& section, std::uint64_t keys, bool is_partial) {
  NameCounts fields;
  for (const JsonNode& row : section.items()) {
    NameCounts::Count count{.keys = row["keys"].count(keys), .is_lower_bound = is_set_in(row, "at_least")};
    for (const JsonNode& name : row["kinds"].items()) {
      const std::optional<ValueKinds> kind = ValueKinds::named(name.text());
      if (!kind) name.fail_as("is a kind that this rdbkit does not know");
      count.kinds |= *kind;
    }
    const std::size_t known = fields.size();
    fields.add(row["name"].text(longest_schema_name), count);
    if (fields.size() == known) row.fail_as("repeats a field");
  }
  if (is_partial) fields.mark_as_cut();
  return fields;
}

}  // namespace

void write_schema(Output& out, const Schema& schema) {
  JsonObject object(out);
  JsonObject types(object.member("types"));
  for (const auto& [type, keys] : schema.types) types.number(name_of(type), keys);
  types.close();
  JsonObject formats(object.member("formats"));
  for (const NameCounts::Entry* format : schema.formats.commonest_first())
    formats.number(format->first, format->second.keys);
  formats.close();
  object.array("fields", schema.fields.commonest_first(), [&](const NameCounts::Entry* field) {
    const auto& [name, count] = *field;
    JsonObject row(out);
    row.text("name", name).number("keys", count.keys).texts("kinds", count.kinds.names());
    if (count.is_lower_bound) row.flag("at_least", true);
    row.close();
  });
  if (schema.formats.is_partial()) object.flag("partial_formats", true);
  if (schema.fields.is_partial()) object.flag("partial_fields", true);
  if (schema.undecoded_keys > 0) object.number("undecoded_keys", schema.undecoded_keys);
  object.close();
}

Schema read_schema(const JsonNode& node, std::uint64_t keys) {
  const std::optional<JsonNode> undecoded = node.find("undecoded_keys");
  return {read_schema_types(node["types"], keys),
          read_schema_formats(node["formats"], keys, is_set_in(node, "partial_formats")),
          read_schema_fields(node["fields"], keys, is_set_in(node, "partial_fields")),
          undecoded ? undecoded->count(keys) : 0};
}

}  // namespace rdbkit
