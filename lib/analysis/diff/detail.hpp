// One thing that differs within a key: a field, a score, a run of list items, a stream entry.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include <rdbkit/value.hpp>

namespace rdbkit {

enum class Change { added, removed, changed };

// In the order that they are reported.
enum class DetailKind : char {
  metadata,
  module,
  source,
  document,
  string,
  member,
  field,
  insert_position,
  slot,
  range,
  entry,
  stream,
  group,
  consumer,
  pending,
  producer,
  request,
  idempotency,
  slots,
};

// Whether its Attribute::value is a string that an application has stored.
constexpr bool holds_users_value(DetailKind part) {
  return part == DetailKind::string || part == DetailKind::field || part == DetailKind::slot ||
         part == DetailKind::document;
}

// What a part can have. The names are those of the JSON format.
enum class Attribute : char {
  // Bytes.
  group,
  producer,
  path,
  name,
  value,
  consumer,
  id,
  last_id,
  first_id,
  last_delivered_id,
  max_deleted_id,
  // A stream entry's names and values, by turns.
  field,
  // Decimal numbers.
  score,
  index,
  count,
  version,
  flags,
  deliveries,
  release_order,
  entries_added,
  entries_read,
  window_s,
  max_requests,
  requests_added,
  duplicates_refused,
  // Decimal Unix milliseconds.
  expires_at_ms,
  delivered_at_ms,
  seen_at_ms,
  active_at_ms,
};

std::string_view name_of(Change change);
std::string_view name_of(DetailKind part);
std::string_view name_of(Attribute attribute);
constexpr bool is_number(Attribute attribute) { return attribute >= Attribute::score; }
constexpr bool is_time(Attribute attribute) { return attribute >= Attribute::expires_at_ms; }

// A counter or a time that is stored as "unknown" or "never" has an empty text.
constexpr bool is_unset(Attribute attribute, std::string_view text) { return is_number(attribute) && text.empty(); }

// A view of what one side has for a part. Each attribute is stored as: kind:u8, size:u64le, text.
class Attributes {
 public:
  explicit Attributes(std::string_view bytes) : bytes_(bytes) {}
  static void append(std::string& bytes, Attribute attribute, std::string_view text);
  // The same, for the caller to fill in the text.
  static char* append_room(std::string& bytes, Attribute attribute, std::size_t size);

  void for_each(const std::function<void(Attribute, std::string_view)>& visit) const;
  std::optional<std::string_view> find(Attribute attribute) const;
  // 0 if it is absent.
  std::uint64_t number(Attribute attribute) const;
  std::string_view bytes() const { return bytes_; }

 private:
  std::string_view bytes_;
};

struct Detail {
  DetailKind part;
  // A range has both sides, and one of them may have a count of 0.
  std::optional<Attributes> before;
  std::optional<Attributes> after;

  Change change() const;
};

enum class Side { before, after };

// The details of one difference, which can be gone through more than once.
class Details {
 public:
  virtual ~Details() = default;

  virtual void for_each(const std::function<void(const Detail&)>& visit) = 0;
  // Of a list or a module value.
  virtual std::uint64_t item_count(Side side) = 0;
  virtual void for_each_item(Side side, std::uint64_t first, std::uint64_t count,
                             const std::function<void(std::string_view)>& visit) = 0;

  // The items of one side of a range, but no more than `maximum`.
  void for_each_item_of(Side side, const Attributes& range, std::uint64_t maximum,
                        const std::function<void(std::string_view)>& visit) {
    for_each_item(side, range.number(Attribute::index), std::min(range.number(Attribute::count), maximum), visit);
  }
};

}  // namespace rdbkit
