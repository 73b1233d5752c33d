#include "lib/analysis/diff/detail.hpp"

#include "lib/base/bytes.hpp"
#include "lib/base/numbers.hpp"

namespace rdbkit {

std::string_view name_of(Change change) {
  static constexpr auto names = std::to_array<std::string_view>({"added", "removed", "changed"});
  static_assert(names.size() == static_cast<std::size_t>(Change::changed) + 1);
  return names[static_cast<std::size_t>(change)];
}

std::string_view name_of(DetailKind part) {
  static constexpr auto names = std::to_array<std::string_view>(
      {"metadata", "module", "source", "document", "string", "member", "field", "insert_position", "slot", "range",
       "entry", "stream", "group", "consumer", "pending", "producer", "request", "idempotency", "slots"});
  static_assert(names.size() == static_cast<std::size_t>(DetailKind::slots) + 1);
  return names[static_cast<std::size_t>(part)];
}

std::string_view name_of(Attribute attribute) {
  static constexpr auto names = std::to_array<std::string_view>({"group",
                                                                 "producer",
                                                                 "path",
                                                                 "name",
                                                                 "value",
                                                                 "consumer",
                                                                 "id",
                                                                 "last_id",
                                                                 "first_id",
                                                                 "last_delivered_id",
                                                                 "max_deleted_id",
                                                                 "field",
                                                                 "score",
                                                                 "index",
                                                                 "count",
                                                                 "version",
                                                                 "flags",
                                                                 "deliveries",
                                                                 "release_order",
                                                                 "entries_added",
                                                                 "entries_read",
                                                                 "window_s",
                                                                 "max_requests",
                                                                 "requests_added",
                                                                 "duplicates_refused",
                                                                 "expires_at_ms",
                                                                 "delivered_at_ms",
                                                                 "seen_at_ms",
                                                                 "active_at_ms"});
  static_assert(names.size() == static_cast<std::size_t>(Attribute::active_at_ms) + 1);
  return names[static_cast<std::size_t>(attribute)];
}

void Attributes::append(std::string& bytes, Attribute attribute, std::string_view text) {
  text.copy(append_room(bytes, attribute, text.size()), text.size());
}

char* Attributes::append_room(std::string& bytes, Attribute attribute, std::size_t size) {
  std::array<char, 9> head = {static_cast<char>(attribute)};
  store<std::uint64_t>(&head[1], size);
  bytes.append(head.data(), head.size()).append(size, '\0');
  return bytes.data() + bytes.size() - size;
}

void Attributes::for_each(const std::function<void(Attribute, std::string_view)>& visit) const {
  for (std::string_view rest = bytes_; !rest.empty();) {
    const std::string_view text = rest.substr(9, load<std::uint64_t>(&rest[1]));
    visit(static_cast<Attribute>(rest[0]), text);
    rest.remove_prefix(9 + text.size());
  }
}

std::optional<std::string_view> Attributes::find(Attribute attribute) const {
  std::optional<std::string_view> found;
  for_each([&](Attribute kind, std::string_view text) {
    if (kind == attribute) found = text;
  });
  return found;
}

std::uint64_t Attributes::number(Attribute attribute) const {
  return parse_integer<std::uint64_t>(find(attribute).value_or("")).value_or(0);
}

Change Detail::change() const {
  const auto is_nothing = [&](const std::optional<Attributes>& side) {
    return !side || (part == DetailKind::range && side->number(Attribute::count) == 0);
  };
  return is_nothing(before) ? Change::added : is_nothing(after) ? Change::removed : Change::changed;
}

}  // namespace rdbkit
