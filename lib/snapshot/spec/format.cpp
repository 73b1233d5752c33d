#include "lib/snapshot/spec/format.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "lib/base/numbers.hpp"
#include "lib/snapshot/spec/dialect.hpp"

namespace rdbkit {
namespace {

// In the order of Layout.
constexpr auto value_types = std::to_array<ValueType>({
    {Layout::string, 0, 1, Type::string, Encoding::string},
    {Layout::list, 1, 1, Type::list, Encoding::linkedlist},
    {Layout::set, 2, 1, Type::set, Encoding::hashtable},
    {Layout::zset_text_scores, 3, 1, Type::zset, Encoding::skiplist},
    {Layout::hash, 4, 1, Type::hash, Encoding::hashtable},
    {Layout::zset, 5, 8, Type::zset, Encoding::skiplist},
    {Layout::module_untagged, 6, 8, Type::module, Encoding::module},
    {Layout::module, 7, 8, Type::module, Encoding::module},
    {Layout::hash_zipmap, 9, 2, Type::hash, Encoding::zipmap},
    {Layout::list_ziplist, 10, 2, Type::list, Encoding::ziplist},
    {Layout::set_intset, 11, 2, Type::set, Encoding::intset},
    {Layout::zset_ziplist, 12, 2, Type::zset, Encoding::ziplist},
    {Layout::hash_ziplist, 13, 4, Type::hash, Encoding::ziplist},
    {Layout::quicklist_ziplists, 14, 7, Type::list, Encoding::quicklist},
    {Layout::stream_1, 15, 9, Type::stream, Encoding::stream},
    {Layout::hash_listpack, 16, 10, Type::hash, Encoding::listpack},
    {Layout::zset_listpack, 17, 10, Type::zset, Encoding::listpack},
    {Layout::quicklist_listpacks, 18, 10, Type::list, Encoding::quicklist},
    {Layout::stream_2, 19, 10, Type::stream, Encoding::stream},
    {Layout::set_listpack, 20, 11, Type::set, Encoding::listpack},
    {Layout::stream_3, 21, 11, Type::stream, Encoding::stream},
    {Layout::hash_expiring_rc, 22, 12, Type::hash, Encoding::hashtable},
    {Layout::hash_listpack_expiring_rc, 23, 12, Type::hash, Encoding::listpack},
    {Layout::hash_expiring, 24, 12, Type::hash, Encoding::hashtable},
    {Layout::hash_listpack_expiring, 25, 12, Type::hash, Encoding::listpack},
    {Layout::stream_4, 26, 13, Type::stream, Encoding::stream},
    {Layout::stream_5, 27, 14, Type::stream, Encoding::stream},
    {Layout::array, 28, 14, Type::array, Encoding::array},
    {Layout::hash_expiring_valkey, 22, 80, Type::hash, Encoding::hashtable},
    {Layout::hash_own_template_listpack, 29, 15, Type::hash, Encoding::hash_template},
    {Layout::hash_template_listpack, 30, 15, Type::hash, Encoding::hash_template},
    {Layout::hash_own_template, 31, 15, Type::hash, Encoding::hash_template},
    {Layout::hash_template, 32, 15, Type::hash, Encoding::hash_template},
    {Layout::early_rate_limiter, 33, 15, Type::module, Encoding::module, "redis:gcra"},
    {Layout::bitmap, 33, 16, Type::string, Encoding::bitmap},
    {Layout::set_listpack_expiring, 34, 17, Type::set, Encoding::listpack},
    {Layout::set_expiring, 35, 17, Type::set, Encoding::hashtable},
    {Layout::rate_limiter, 36, 17, Type::module, Encoding::module, "redis:gcra"},
    {Layout::path_hash, 23, 81, Type::module, Encoding::module, "valkey:path-hash"},
    {Layout::dragonfly_early_json, 20, dialect_only, Type::module, Encoding::module, redis_json},
    {Layout::dragonfly_json, 30, dialect_only, Type::module, Encoding::module, redis_json},
    {Layout::dragonfly_hash, 31, dialect_only, Type::hash, Encoding::hashtable},
    {Layout::dragonfly_set, 32, dialect_only, Type::set, Encoding::hashtable},
    {Layout::dragonfly_bloom, 33, dialect_only, Type::module, Encoding::module, "dragonfly:bloom"},
    {Layout::dragonfly_chunked_bloom, 34, dialect_only, Type::module, Encoding::module, "dragonfly:chunked-bloom"},
    {Layout::dragonfly_count_min, 35, dialect_only, Type::module, Encoding::module, "dragonfly:count-min"},
    {Layout::dragonfly_top_k, 36, dialect_only, Type::module, Encoding::module, "dragonfly:top-k"},
    {Layout::dragonfly_cuckoo, 37, dialect_only, Type::module, Encoding::module, "dragonfly:cuckoo"},
    {Layout::keydb_cron, 64, dialect_only, Type::module, Encoding::module, "keydb:cron"},
});

// Of two rows with one tag, the later wins. Dragonfly's early JSON is left to the decoder, which knows the writer.
constexpr TagIndex index_by_tag(Format newest, bool with_dialects = false) {
  TagIndex index{};
  for (const ValueType& row : value_types) {
    const bool is_dialect =
        with_dialects && row.since == dialect_only && row.layout != Layout::dragonfly_early_json;
    if (is_dialect || includes(newest, row.since)) index[row.tag] = &row;
  }
  return index;
}

constexpr TagIndex dialect_types = index_by_tag(newest_redis, true);
constexpr std::array redis_types = {index_by_tag(newest_redis), index_by_tag({Format::Magic::redis, 15}),
                                    index_by_tag({Format::Magic::redis, 16}),
                                    index_by_tag({Format::Magic::redis, 17})};
constexpr std::array valkey_types = {index_by_tag(newest_valkey), index_by_tag({Format::Magic::valkey, 81})};

template <typename Indexes>
const TagIndex& index_for(const Indexes& indexes, Format first, Format format) {
  return indexes[std::min<std::size_t>(std::max(format.version, first.version) - first.version,
                                       indexes.size() - 1)];
}

// In the order of their enumerations.
constexpr auto type_names =
    std::to_array<std::string_view>({"string", "list", "set", "zset", "hash", "stream", "array", "module"});
constexpr auto element_nouns =
    std::to_array<std::string_view>({"byte", "item", "member", "member", "field", "entry", "slot", "item"});
constexpr auto encoding_names = std::to_array<std::string_view>(
    {"automatic", "string", "linkedlist", "hashtable", "skiplist", "zipmap", "ziplist", "listpack", "intset",
     "quicklist", "stream", "array", "module", "template", "bitmap"});

static_assert(type_names.size() == type_count && encoding_names.size() == encoding_count);

constexpr std::string_view module_alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

template <typename Enum, typename Names>
std::optional<Enum> find_name(const Names& names, std::string_view name) {
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) return std::nullopt;
  return static_cast<Enum>(found - names.begin());
}

}  // namespace

const ValueType& value_type(Layout layout) { return value_types[static_cast<std::size_t>(layout)]; }

bool stores_element_expiries(Layout layout) {
  switch (layout) {
    case Layout::hash_expiring_rc:
    case Layout::hash_listpack_expiring_rc:
    case Layout::hash_expiring:
    case Layout::hash_listpack_expiring:
    case Layout::hash_expiring_valkey:
    case Layout::set_listpack_expiring:
    case Layout::set_expiring:
    case Layout::dragonfly_hash:
    case Layout::dragonfly_set: return true;
    default: return false;
  }
}

const TagIndex& value_types_by_tag(Format format) {
  if (format.magic == Format::Magic::valkey) return index_for(valkey_types, newest_valkey, format);
  return format == dialect_format ? dialect_types : index_for(redis_types, newest_redis, format);
}

const ValueType* find_value_type_named(std::string_view module) {
  const auto* found = std::ranges::find(value_types, module, &ValueType::module);
  return found == value_types.end() ? nullptr : found;
}

unsigned opcode_since(std::uint8_t opcode, Format::Magic magic) {
  const bool redis = magic == Format::Magic::redis;
  switch (opcode) {
    case opcode::no_evict: return 16;
    case opcode::hash_template: return redis ? 15 : 81;
    case opcode::key_metadata: return redis ? 13 : 80;
    case opcode::slot_hint: return redis ? 12 : 80;
    case opcode::function:
    case opcode::function_rc: return 10;
    case opcode::module_aux:
    case opcode::idle:
    case opcode::frequency: return 9;
    case opcode::aux:
    case opcode::size_hint: return 7;
    case opcode::expiry_ms: return 3;
    case opcode::expiry_s:
    case opcode::select_db:
    case opcode::end: return 1;
    default: return dialect_only;
  }
}

std::string unsupported_version_text(Format format) {
  return fmt::format("the file is {}, and this rdbkit reads RDB 1 to {} and Valkey RDB {} to {}{}",
                     describe(format), newest_readable(Format::Magic::redis).version, first_valkey_version,
                     newest_readable(Format::Magic::valkey).version,
                     is_newer_than_known(format) ? "; --try-newer reads it as far as its records are known" : "");
}

std::string header_bytes(Format format) {
  if (format.magic == Format::Magic::valkey) return fmt::format("VALKEY{:03}", format.version);
  return fmt::format("REDIS{:04}", format.version);
}

std::string describe(Format format) {
  return fmt::format("{}RDB {}", format.magic == Format::Magic::valkey ? "Valkey " : "", format.version);
}

std::string describe(Type type, Encoding encoding) {
  std::string text(name_of(type));
  if (encoding != Encoding::automatic && name_of(encoding) != text)
    text.append(" (").append(name_of(encoding)).append(")");
  return text;
}

std::optional<Format> parse_header(std::string_view bytes) {
  const bool valkey = bytes.starts_with("VALKEY");
  if (bytes.size() < header_size || !(valkey || bytes.starts_with("REDIS"))) return std::nullopt;
  const auto version = parse_integer<unsigned>(valkey ? bytes.substr(6, 3) : bytes.substr(5, 4));
  if (!version) return std::nullopt;
  return Format{valkey ? Format::Magic::valkey : Format::Magic::redis, *version};
}

std::string_view name_of(Type type) { return type_names.at(static_cast<std::size_t>(type)); }
std::string_view name_of(Encoding encoding) { return encoding_names.at(static_cast<std::size_t>(encoding)); }
std::string_view element_noun(Type type) { return element_nouns.at(static_cast<std::size_t>(type)); }
std::optional<Type> parse_type(std::string_view name) { return find_name<Type>(type_names, name); }
std::optional<Encoding> parse_encoding(std::string_view name) { return find_name<Encoding>(encoding_names, name); }

std::string unpack_module_name(std::uint64_t bits, std::size_t characters) {
  std::string name(characters, ' ');
  for (auto character = name.rbegin(); character != name.rend(); ++character, bits >>= 6) {
    *character = module_alphabet[bits & 63];
  }
  return name;
}

std::optional<std::uint64_t> pack_module_name(std::string_view name, std::size_t characters) {
  if (name.size() != characters || name.find_first_not_of(module_alphabet) != std::string_view::npos) {
    return std::nullopt;
  }
  std::uint64_t bits = 0;
  for (const char character : name) bits = bits << 6 | module_alphabet.find(character);
  return bits;
}

}  // namespace rdbkit
