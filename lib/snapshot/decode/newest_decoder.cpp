// The values of Redis RDB 15 to 17. Their layouts come from other readers, and no server has confirmed them.

#include "lib/base/display.hpp"
#include "lib/base/numbers.hpp"
#include "lib/encoding/roaring.hpp"
#include "lib/snapshot/decode/layout_decoder.hpp"

namespace rdbkit {
namespace {

// The most that a server takes as a string. A few bytes of a file can claim any size.
constexpr std::uint64_t longest_expanded_bitmap = 512 * mib;

constexpr std::size_t max_names_past_fault = 100'000;

// Bit 0 is the highest of the first byte.
void set_bits(char* bytes, std::uint64_t first, std::uint64_t last) {
  const auto merge = [&](std::uint64_t index, unsigned mask) {
    bytes[index] = static_cast<char>(byte_at(bytes + index) | mask);
  };
  const unsigned from_first = 0xFFU >> first % 8;
  const unsigned up_to_last = 0xFF00U >> (last % 8 + 1) & 0xFFU;
  if (first / 8 == last / 8) return merge(first / 8, from_first & up_to_last);
  merge(first / 8, from_first);
  std::fill(bytes + first / 8 + 1, bytes + last / 8, '\xFF');
  merge(last / 8, up_to_last);
}

}  // namespace

// count, count x name. They are needed even to pass over a hash, since they say how many values follow.
HashTemplates::Names LayoutDecoder::read_template_names(bool are_packed) {
  const std::uint64_t start = fields_.input.offset();
  const bool was_skimming = fields_.skimming();
  fields_.set_skimming(false);
  HashTemplates::Names names;
  const auto add = [&](Element element) {
    const std::string& name = names.emplace_back(element.to_string());
    if (names.size() == 1) return;
    // Past a fault no name is known, and a damaged count must not fill the memory with empty ones.
    if (fields_.has_fault() && names.size() > max_names_past_fault)
      fail_at(start, ErrorCode::bad_template, "the template cannot be read");
    if (fields_.has_fault()) return;
    const std::string& before = names[names.size() - 2];
    if (name == before) {
      fault(ErrorCode::duplicate_field, fmt::format("the template has the field {} twice", in_quotes(name)));
    } else if (name.size() != before.size() ? name.size() < before.size() : name < before) {
      fault(ErrorCode::bad_template,
            fmt::format("the fields of a template must ascend by size and then by bytes, but {} follows {}",
                        in_quotes(name), in_quotes(before)));
    }
  };
  if (are_packed) {
    read_listpack("template", [&](ListpackView& view) {
      for (Element name; view.next(name);) add(name);
    });
  } else {
    repeat("template field count", [&] { add(fields_.element(first_, "template field")); });
  }
  if (fields_.has_fault() && are_packed)
    fail_at(start, ErrorCode::bad_template, "the hash's field names cannot be read");
  if (names.empty()) fail_at(start, ErrorCode::bad_template, "a template has no fields");
  fields_.set_skimming(was_skimming);
  return names;
}

const HashTemplates::Names& LayoutDecoder::find_template(std::uint64_t id, std::uint64_t error_offset) const {
  const HashTemplates::Names* names = templates != nullptr ? templates->find(id, fields_.input.offset()) : nullptr;
  if (names == nullptr)
    fail_at(error_offset, ErrorCode::bad_template, "the hash uses template {}, which is not defined", id);
  return *names;
}

//                   packed                               plain
// shared names      listpack of ID, values               ID, values
// own names         names, listpack of any ID, values    names, values
//
// names: 0, listpack | 1, count, strings
void LayoutDecoder::read_template_hash(Layout layout) {
  const std::uint64_t start = element_offset_;
  HashTemplates::Names own;
  if (layout == Layout::hash_own_template || layout == Layout::hash_own_template_listpack) {
    const std::uint64_t form = fields_.length("form of the field names");
    if (form > 1) fail_at(start, ErrorCode::bad_template, "{} is no form of a hash's field names", form);
    own = read_template_names(form == 0);
  }
  if (layout == Layout::hash_template || layout == Layout::hash_own_template) {
    for (const std::string_view name : own.empty() ? find_template(fields_.length("template ID"), start) : own) {
      element_offset_ = fields_.input.offset();
      const Element value = fields_.element(second_, "hash value");
      if (auto* to = visitor()) to->on_hash_field(name, value, std::nullopt);
    }
    return;
  }
  read_listpack("listpack", [&](ListpackView& view) {
    Element value;
    const std::optional<std::int64_t> id = view.next(value) ? canonical_integer(value) : std::nullopt;
    if (!id) fail_at(0, ErrorCode::bad_template, "the hash does not start with the ID of its template");
    const HashTemplates::Names& names =
        own.empty() ? find_template(static_cast<std::uint64_t>(id.value_or(0)), 0) : own;
    std::size_t values = 0;
    for (; view.next(value); ++values) {
      if (values < names.size()) visitor_->on_hash_field(std::string_view(names[values]), value, std::nullopt);
    }
    if (values != names.size()) {
      fail_at(0, ErrorCode::bad_template, "the hash has {} for {}", counted(values, "value"),
              counted(names.size(), "field"));
    }
  });
}

// earliest:i64, count, count x { t, member }      t as in a hash
void LayoutDecoder::read_expiring_set() {
  const UnixMs earliest = read_earliest_expiry();
  repeat("member count", [&] {
    const std::optional<UnixMs> expiry = read_relative_expiry(earliest);
    visit_set_member(fields_.element(first_, "set member"), expiry);
  });
}

// size in bytes, Roaring bitmap. It stands for the string with those bits set.
void LayoutDecoder::read_bitmap() {
  const std::uint64_t start = element_offset_;
  const std::uint64_t size = fields_.length("bitmap size");
  const bool expands =
      !copying && (fields_.observer == nullptr || fields_.observer->needs_string_that_opens_with({"\0", 1}));
  if (expands && size > longest_expanded_bitmap && visitor() != nullptr) {
    fields_.note_fault(DamageError(
        ErrorCode::string_too_long,
        fmt::format("the bitmap stands for {}, and 512 MiB is the most that is made a string", size_text(size)),
        start));
  }
  read_blob(Encoding::bitmap, "bitmap", [&](std::string_view blob) {
    walk_roaring(blob, [&](std::uint64_t /*first*/, std::uint64_t last) {
      if (last / 8 >= size)
        fail_at(0, ErrorCode::bad_bitmap, "bit {} is set in a bitmap of {}", last, counted(size, "byte"));
    });
    if (!expands) return;
    // The system gives zeros without touching them, so a sparse bitmap takes little memory.
    const std::unique_ptr<char, decltype(&std::free)> bytes(static_cast<char*>(std::calloc(size + 1, 1)),
                                                            std::free);
    if (!bytes) throw std::bad_alloc();
    walk_roaring(blob, [&](std::uint64_t first, std::uint64_t last) { set_bits(bytes.get(), first, last); });
    visitor_->on_string(std::string_view(bytes.get(), size));
  });
}

}  // namespace rdbkit
