#include "lib/snapshot/spec/foreign_input.hpp"

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/io/archive_filter.hpp"
#include "lib/io/compression.hpp"
#include "lib/snapshot/spec/format.hpp"

namespace rdbkit {
namespace {

using namespace std::string_view_literals;

struct Signature {
  std::size_t offset;
  std::string_view bytes;
  std::string_view description;
};

constexpr std::string_view only_commands = "it looks like RESP commands, as in an AOF without a snapshot in front";

constexpr std::string_view utf16_copy =
    "it was turned into UTF-16 text, as by > in PowerShell, which loses bytes; copy the original again as binary";

constexpr std::string_view unmarked_json =
    "it looks like JSON in UTF-16; save it with a byte-order mark, or as UTF-8";

constexpr auto signatures = std::to_array<Signature>({
    {0, "\x02\x21\x4c\x18", "it is LZ4 data in the legacy format; try: lz4 -dc FILE | rdbkit COMMAND -"},
    {0, "PK\x03\x04", "it is a zip archive that was not unpacked"},
    {257, "ustar", "it is a tar archive that is damaged from its start, or was not unpacked"},
    {0, "7z\xbc\xaf\x27\x1c", "it is a 7z archive; try: 7z x FILE, and give what comes out"},
    {0, "version https://git-lfs", "it is a Git LFS pointer, which stands for the real file; try: git lfs pull"},
    {0, "\xff\xfeR\0E\0D\0I\0S"sv, utf16_copy},
    {0, "\xfe\xff\0R\0E\0D\0I\0S"sv, utf16_copy},
    {0, "\xff\xfeV\0A\0L\0K\0E"sv, utf16_copy},
    {0, "\xfe\xff\0V\0A\0L\0K\0E"sv, utf16_copy},
    {0, "R\0E\0D\0I\0S"sv, utf16_copy},
    {0, "\0R\0E\0D\0I\0S"sv, utf16_copy},
    {0, "V\0A\0L\0K\0E"sv, utf16_copy},
    {0, "\0V\0A\0L\0K\0E"sv, utf16_copy},
    {0, "\0{\0"sv, unmarked_json},
    {0, "\0[\0"sv, unmarked_json},
    {0, "*", only_commands},
    {0, "#TS:", only_commands},
    {0, "{", "it looks like JSON"},
    {0, "[", "it looks like JSON"},
});

const Signature* find_signature(std::string_view opening) {
  for (const Signature& signature : signatures) {
    if (opening.substr(std::min(signature.offset, opening.size())).starts_with(signature.bytes)) return &signature;
  }
  return nullptr;
}

bool is_compressed_data(std::string_view opening) { return codec_of(opening) || archive_filter_of(opening); }

bool is_start_of_header(std::string_view bytes) {
  const auto completes = [&](std::string_view header) {
    return parse_header(std::string(bytes).append(header.substr(bytes.size()))).has_value();
  };
  return bytes.size() < header_size && (completes("REDIS0000") || completes("VALKEY000"));
}

[[noreturn]] void fail_as_blank(ErrorCode code, std::string message) {
  throw DamageError(code, std::move(message), 0, {.covers_whole_file = true});
}

}  // namespace

void fail_as_foreign(Input& input) {
  const std::string opening(input.peek(512).substr(0, 512));
  if (opening.empty()) fail_at(0, ErrorCode::empty_file, "the file is empty");
  if (is_start_of_header(opening)) fail_as_blank(ErrorCode::truncated, "the file ends inside its 9-byte header");
  if (is_compressed_data(opening))
    fail_at(0, ErrorCode::not_rdb, "this is not a snapshot: it is compressed data that was not unpacked");
  if (const Signature* signature = find_signature(opening)) {
    fail_at(0, ErrorCode::not_rdb, "this is not a snapshot: {}", signature->description);
  }
  const std::uint64_t zeros = skip_zeros(input);
  if (input.at_end()) fail_as_blank(ErrorCode::zeroed, "the file holds nothing but " + counted(zeros, "zero byte"));
  if (zeros >= header_size) fail_at(0, ErrorCode::zeroed, "the first {} bytes, header included, are zeros", zeros);
  fail_at(0, ErrorCode::not_rdb,
          "this is not a snapshot: it starts with {}, not with REDIS or VALKEY and a version",
          in_quotes(opening.substr(0, header_size)));
}

bool is_archive(std::string_view opening) {
  const Signature* signature = find_signature(opening);
  return is_compressed_data(opening) || (signature != nullptr && signature->bytes.size() > 1);
}

}  // namespace rdbkit
