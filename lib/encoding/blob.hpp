// What the views of the packed encodings share. A view's errors have offsets that count from the start of its blob.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include <rdbkit/element.hpp>

#include "lib/base/fail.hpp"

namespace rdbkit {

// Lets a view pass over one wrong field that only repeats what the entries say, such as a count. A second one
// throws: two disagreements suggest that the entries themselves are damaged.
struct Tolerance {
  std::optional<std::string> forgiven;
};

template <typename... Args>
[[gnu::cold, gnu::noinline]] void wrong_redundant_field(Tolerance* tolerance, std::size_t offset, ErrorCode code,
                                                        fmt::format_string<Args...> message, Args... args) {
  std::string text = fmt::vformat(message, fmt::make_format_args(args...));
  if (tolerance == nullptr || tolerance->forgiven) throw DamageError(code, std::move(text), offset);
  tolerance->forgiven = std::move(text);
}

// One entry of a ziplist or listpack: the sizes of its parts, in the order they are stored.
struct PackedEntry {
  Element value;
  std::size_t prevlen_size = 0;  // Ziplists only.
  std::size_t tag_size = 0;
  std::size_t data_size = 0;
  std::size_t backlen_size = 0;  // Listpacks only.
  bool wide = false;             // In a longer form than any server would choose.

  std::size_t size() const { return prevlen_size + tag_size + data_size + backlen_size; }
};

constexpr std::uint8_t blob_end_mark = 0xFF;
constexpr std::uint16_t blob_count_unknown = 0xFFFF;

// The frame of a ziplist and of a listpack:
// a u32 total size first, a u16 count last in the header, and an end mark.
class PackedFrame {
 public:
  // Where the next entry starts.
  std::size_t position() const { return position_; }
  std::size_t entries_seen() const { return seen_; }
  // Where the first entry in a needlessly wide form starts.
  std::optional<std::size_t> first_wide_entry() const { return first_wide_; }

 protected:
  PackedFrame(std::string_view blob, std::size_t size_of_header, ErrorCode code, const char* name,
              Tolerance* tolerance);

  // True once the walk has reached the end mark, when the count is checked too.
  bool finish_if_at_end();
  Element pass(const PackedEntry& entry);

  std::string_view entries_;  // The blob without its end mark.
  std::size_t position_;
  std::size_t seen_ = 0;
  Tolerance* tolerance_;

 private:
  std::size_t header_size_;
  ErrorCode code_;
  const char* name_;
  bool finished_ = false;
  std::optional<std::size_t> first_wide_;
};

// The `size` bytes at `position`, which must not be past the end of `entries`.
inline std::string_view take_from_blob(std::string_view entries, std::size_t position, std::uint64_t size,
                                       ErrorCode code, const char* field) {
  if (size > entries.size() - position) [[unlikely]] {
    fail_at(position, code, "{} needs {} bytes, found {}", field, size, entries.size() - position);
  }
  return {entries.data() + position, size};
}

}  // namespace rdbkit
