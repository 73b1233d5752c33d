// The numbers of the RDB format, and the one table of value types.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include <rdbkit/record.hpp>

#include "lib/base/bytes.hpp"

namespace rdbkit {

constexpr std::size_t header_size = 9;
constexpr std::size_t end_record_size = 9;  // The end mark and the checksum.
constexpr std::string_view unchecked_end_record{"\xff\0\0\0\0\0\0\0\0", end_record_size};
// The newest versions that servers have confirmed. Later ones, up to newest_readable(), are known only from other readers.
constexpr Format newest_redis{Format::Magic::redis, 14};
constexpr Format newest_valkey{Format::Magic::valkey, 80};
constexpr unsigned first_valkey_version = 80;
constexpr unsigned first_version_with_checksum = 5;
constexpr unsigned first_version_with_long_lengths = 8;
// The last that both families write. Valkey 80 continues from it.
constexpr unsigned last_common_version = 11;

// Servers stop at 512 MiB unless told otherwise, and a packed value cannot describe more than this.
constexpr std::uint64_t longest_string = 4 * gib;
constexpr std::uint64_t default_databases = 16;
constexpr std::uint64_t largest_db = INT32_MAX;
// Redis keeps a field's expiry in 48 bits.
constexpr UnixMs latest_field_expiry = (UnixMs{1} << 48) - 1;
// Its commands take less than its files do.
constexpr UnixMs latest_field_expiry_in_commands = (UnixMs{1} << 46) - 1;

// A DUMP footer with a number from here on is no footer.
constexpr unsigned first_impossible_version = 1000;
// As the version that brought a tag, this means that no release of Redis or Valkey has it.
constexpr unsigned dialect_only = 1000;

namespace opcode {
constexpr std::uint8_t enterprise_lru = 107;
constexpr std::uint8_t enterprise_slot = 121;
constexpr std::uint8_t dragonfly_sync_end = 200;
constexpr std::uint8_t dragonfly_zstd_block = 201;
constexpr std::uint8_t dragonfly_lz4_block = 202;
constexpr std::uint8_t dragonfly_block_end = 203;
constexpr std::uint8_t dragonfly_journal = 210;
constexpr std::uint8_t dragonfly_journal_offset = 211;
constexpr std::uint8_t dragonfly_flags = 220;
constexpr std::uint8_t dragonfly_vector_graph = 222;
constexpr std::uint8_t dragonfly_document_ids = 223;
constexpr std::uint8_t dragonfly_piece = 224;
constexpr std::uint8_t no_evict = 241;
constexpr std::uint8_t hash_template = 242;  // Under the Valkey magic it is a command.
constexpr std::uint8_t key_metadata = 243;   // Under the Redis magic.
constexpr std::uint8_t slot_import = 243;    // Under the Valkey magic.
constexpr std::uint8_t slot_hint = 244;
constexpr std::uint8_t function = 245;
constexpr std::uint8_t function_rc = 246;
constexpr std::uint8_t module_aux = 247;
constexpr std::uint8_t idle = 248;
constexpr std::uint8_t frequency = 249;
constexpr std::uint8_t aux = 250;
constexpr std::uint8_t size_hint = 251;
constexpr std::uint8_t expiry_ms = 252;
constexpr std::uint8_t expiry_s = 253;
constexpr std::uint8_t select_db = 254;
constexpr std::uint8_t end = 255;
}  // namespace opcode

// The first bytes of the strings that are not a plain length and bytes.
namespace string_form {
constexpr std::uint8_t int8 = 0xC0;
constexpr std::uint8_t int16 = 0xC1;
constexpr std::uint8_t int32 = 0xC2;
constexpr std::uint8_t lzf = 0xC3;
}  // namespace string_form

constexpr std::uint64_t quicklist_plain_node = 1;
constexpr std::uint64_t quicklist_packed_node = 2;
constexpr std::size_t max_metadata_classes = 7;

// Each way of storing a value. The same tag can mean different layouts under the two magics.
enum class Layout : std::uint8_t {
  string,
  list,
  set,
  zset_text_scores,
  hash,
  zset,
  module_untagged,
  module,
  hash_zipmap,
  list_ziplist,
  set_intset,
  zset_ziplist,
  hash_ziplist,
  quicklist_ziplists,
  stream_1,
  hash_listpack,
  zset_listpack,
  quicklist_listpacks,
  stream_2,
  set_listpack,
  stream_3,
  hash_expiring_rc,
  hash_listpack_expiring_rc,
  hash_expiring,
  hash_listpack_expiring,
  stream_4,
  stream_5,
  array,
  hash_expiring_valkey,
  hash_own_template_listpack,
  hash_template_listpack,
  hash_own_template,
  hash_template,
  early_rate_limiter,
  bitmap,
  set_listpack_expiring,
  set_expiring,
  rate_limiter,
  path_hash,
  dragonfly_early_json,
  dragonfly_json,
  dragonfly_hash,
  dragonfly_set,
  dragonfly_bloom,
  dragonfly_chunked_bloom,
  dragonfly_count_min,
  dragonfly_top_k,
  dragonfly_cuckoo,
  keydb_cron,
};

bool stores_element_expiries(Layout layout);

// Whether a value in this encoding is one packed string.
constexpr bool is_one_blob(Encoding encoding) {
  return encoding == Encoding::ziplist || encoding == Encoding::listpack || encoding == Encoding::intset ||
         encoding == Encoding::zipmap;
}

struct ValueType {
  Layout layout;
  std::uint8_t tag;
  unsigned since;  // The first RDB version that has it. From 12 to 79 that is Redis only, from 80 Valkey only.
  Type type;
  Encoding encoding;
  std::string_view module;  // For a type that is no module's, and is shown as if it were.
};

const ValueType& value_type(Layout layout);
// Whether the value is one string and no more. The blobs that came later have something in front of them.
constexpr bool is_one_string(const ValueType& type) {
  return type.since <= last_common_version && (type.encoding == Encoding::string || is_one_blob(type.encoding));
}
// Null where the tag is no value type under this header. Like the servers, this takes the types up to RDB 14 and
// Valkey 80 under any version.
// Later numbers, and those of the dialects, mean different things in different versions.
using TagIndex = std::array<const ValueType*, 256>;
const TagIndex& value_types_by_tag(Format format);
inline const ValueType* find_value_type(std::uint8_t tag, Format format) { return value_types_by_tag(format)[tag]; }
const ValueType* find_value_type_named(std::string_view module);

// The first RDB version that has an opcode.
unsigned opcode_since(std::uint8_t opcode, Format::Magic magic);
// Whether `format` has what came with RDB version `since`.
constexpr bool includes(Format format, unsigned since) {
  return since <= format.version &&
         (format.magic == Format::Magic::redis || since <= last_common_version || since >= first_valkey_version);
}
inline bool has_opcode(Format format, std::uint8_t opcode) {
  return includes(format, opcode_since(opcode, format.magic));
}

constexpr Format newest_readable(Format::Magic magic) { return {magic, magic == Format::Magic::redis ? 17U : 82U}; }
constexpr bool is_newer_than_known(Format format) { return format.version > newest_readable(format.magic).version; }
constexpr bool is_known(Format format) {
  return format.version >= (format.magic == Format::Magic::redis ? 1 : first_valkey_version) &&
         !is_newer_than_known(format);
}
constexpr bool is_readable(Format format, bool tries_newer) {
  return is_known(format) || (tries_newer && is_newer_than_known(format));
}
std::string unsupported_version_text(Format format);

std::string header_bytes(Format format);             // REDIS0011
std::string describe(Format format);                 // RDB 11, Valkey RDB 80
std::string describe(Type type, Encoding encoding);  // hash (listpack), string
std::optional<Format> parse_header(std::string_view bytes);

constexpr std::size_t type_count = 8;
constexpr std::size_t encoding_count = 15;
std::optional<Type> parse_type(std::string_view name);
std::optional<Encoding> parse_encoding(std::string_view name);
// Those that no server keeps once their last element is gone.
constexpr bool is_collection(Type type) { return type >= Type::list && type <= Type::hash; }
// What the parts of a value are called: "field" for a hash.
std::string_view element_noun(Type type);

// Modules and metadata classes are named by six-bit characters, the first one highest.
std::string unpack_module_name(std::uint64_t bits, std::size_t characters);
std::optional<std::uint64_t> pack_module_name(std::string_view name, std::size_t characters);

}  // namespace rdbkit
