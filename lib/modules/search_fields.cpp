// A field of a search index, in the notation of search_indexes.hpp:
//
//   Z name  [18+] U has path [Z path]  U type  U options  U sort slot, and then by its type:
//
//   TEXT      U id  D weight
//   TAG       U flags  S separator
//   GEOSHAPE  [23+] U is spherical
//   VECTOR    [20+] U bytes  U algorithm, and then by that:
//     0 FLAT        common  [before 25] U capacity  U block size
//     1 HNSW        common  U capacity  graph
//     2, U 1 HNSW   U threshold  common  [before 25] U capacity  graph  [25+] D epsilon  [27+] U flag
//     2, U 3 SVS    U threshold  common  U compression  U degree  U window  U reduce  U search window  D epsilon
//
//   common  U type  U dim  U metric  [21+] U has many
//   graph   U M  U EF_CONSTRUCTION  U EF_RUNTIME
#include <array>

#include <fmt/core.h>

#include "lib/modules/search_indexes.hpp"

namespace rdbkit {
namespace {

// In the order in which FT.CREATE takes them.
constexpr auto field_option_bits = std::to_array<std::pair<std::uint64_t, std::string_view>>({
    {0x2, "NOSTEM"},
    {0x40, "WITHSUFFIXTRIE"},
    {0x100, "INDEXEMPTY"},
    {0x200, "INDEXMISSING"},
    {0x1, "SORTABLE"},
    {0x20, "UNF"},
    {0x4, "NOINDEX"},
});
constexpr std::uint64_t phonetic_field = 0x8;
constexpr std::uint64_t dynamic_field = 0x10;
constexpr std::uint64_t unnormalized_field = 0x20;

void add_parameter(SearchField& field, const char* name, std::uint64_t value) {
  if (value != 0) field.parameters.push_back({name, std::to_string(value)});
}

void take_epsilon(ItemCursor& items, SearchField& field) {
  if (const double epsilon = items.take_double(); epsilon != 0)
    field.parameters.push_back({"EPSILON", fmt::format("{}", epsilon)});
}

void take_common_parameters(ItemCursor& items, SearchField& field) {
  constexpr auto types =
      std::to_array<std::string_view>({"FLOAT32", "FLOAT64", "BFLOAT16", "FLOAT16", "INT8", "UINT8"});
  constexpr auto metrics = std::to_array<std::string_view>({"L2", "IP", "COSINE"});
  field.parameters.push_back({"TYPE", std::string(take_search_name(items, types))});
  add_parameter(field, "DIM", items.take_unsigned());
  field.parameters.push_back({"DISTANCE_METRIC", std::string(take_search_name(items, metrics))});
  if (items.version() >= 21) items.take_unsigned();
}

void take_flat(ItemCursor& items, SearchField& field) {
  field.algorithm = "FLAT";
  take_common_parameters(items, field);
  if (items.version() >= 25) return;
  items.take_unsigned();
  items.take_unsigned();
}

void take_hnsw(ItemCursor& items, SearchField& field) {
  field.algorithm = "HNSW";
  take_common_parameters(items, field);
  if (items.version() < 25) items.take_unsigned();
  for (const char* name : {"M", "EF_CONSTRUCTION", "EF_RUNTIME"}) add_parameter(field, name, items.take_unsigned());
  if (items.version() >= 25) take_epsilon(items, field);
  if (items.version() >= 27) items.take_unsigned();
}

// Empty for none.
std::string take_compression(ItemCursor& items) {
  switch (items.take_unsigned()) {
    case 0: break;
    case 4: return "LVQ4";
    case 1:
    case 8: return "LVQ8";
    case 0x404: return "LVQ4x4";
    case 0x804: return "LVQ4x8";
    case 0x10804: return "LeanVec4x8";
    case 0x10808: return "LeanVec8x8";
    default: items.require(false);
  }
  return "";
}

// The module saves defaults for parameters that it refuses without their kind of compression.
void take_vamana(ItemCursor& items, SearchField& field, std::uint64_t threshold) {
  field.algorithm = "SVS-VAMANA";
  take_common_parameters(items, field);
  const std::string compression = take_compression(items);
  if (!compression.empty()) {
    field.parameters.push_back({"COMPRESSION", compression});
    add_parameter(field, "TRAINING_THRESHOLD", threshold);
  }
  add_parameter(field, "GRAPH_MAX_DEGREE", items.take_unsigned());
  add_parameter(field, "CONSTRUCTION_WINDOW_SIZE", items.take_unsigned());
  const std::uint64_t reduced = items.take_unsigned();
  if (compression.starts_with("LeanVec")) add_parameter(field, "REDUCE", reduced);
  add_parameter(field, "SEARCH_WINDOW_SIZE", items.take_unsigned());
  take_epsilon(items, field);
}

void take_vector_field(ItemCursor& items, SearchField& field) {
  if (items.version() >= 20) items.take_unsigned();
  const std::uint64_t algorithm = items.take_unsigned();
  if (algorithm == 0) return take_flat(items, field);
  if (algorithm == 1) return take_hnsw(items, field);
  items.require(algorithm == 2);
  const std::uint64_t inner = items.take_unsigned();
  const std::uint64_t threshold = items.take_unsigned();
  if (inner == 1) return take_hnsw(items, field);
  items.require(inner == 3);
  take_vamana(items, field, threshold);
}

void take_text_field(ItemCursor& items, SearchField& field) {
  items.take_unsigned();
  if (const double weight = items.take_double(); weight != 1)
    field.options.push_back({"WEIGHT", fmt::format("{}", weight)});
}

void take_tag_field(ItemCursor& items, SearchField& field) {
  if ((items.take_unsigned() & 1) != 0) field.options.push_back({"CASESENSITIVE"});
  const std::string_view separator = items.take_string();
  items.require(separator.size() == 1);
  if (items.ok()) field.separator = separator.front();
}

}  // namespace

std::string_view take_search_name(ItemCursor& items, std::span<const std::string_view> names) {
  const std::uint64_t number = items.take_unsigned();
  items.require(number < names.size());
  return names[items.ok() ? number : 0];
}

SearchField take_search_field(ItemCursor& items) {
  SearchField field;
  field.name = items.take_terminated();
  if (items.version() >= 18 && items.take_flag()) field.path = items.take_terminated();
  const std::uint64_t type = items.take_unsigned();
  std::uint64_t options = items.take_unsigned();
  items.require((options & dynamic_field) == 0);
  items.take_unsigned();
  switch (type) {
    case 1:
      field.type = "TEXT";
      take_text_field(items, field);
      break;
    case 2:
      field.type = "NUMERIC";
      options &= ~unnormalized_field;  // The module sets that itself.
      break;
    case 4: field.type = "GEO"; break;
    case 8:
      field.type = "TAG";
      take_tag_field(items, field);
      break;
    case 16:
      field.type = "VECTOR";
      take_vector_field(items, field);
      break;
    case 32:
      field.type = "GEOSHAPE";
      field.options.push_back({items.version() >= 23 && items.take_flag() ? "SPHERICAL" : "FLAT"});
      break;
    default: items.require(false);
  }
  // The language is not saved, and all of them have the same matcher.
  if ((options & phonetic_field) != 0) field.options.push_back({"PHONETIC", "dm:en"});
  for (const auto& [bit, word] : field_option_bits) {
    if ((options & bit) != 0) field.options.push_back({std::string(word)});
  }
  return field;
}

}  // namespace rdbkit
