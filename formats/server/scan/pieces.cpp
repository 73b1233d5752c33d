#include "formats/server/scan/pieces.hpp"

#include "lib/base/numbers.hpp"
#include "lib/snapshot/spec/resp_commands.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

namespace {

void read_string_pieces(const PiecedKey& key, std::int64_t length, ValueVisitor& visitor) {
  const auto step = static_cast<std::int64_t>(key.piece_bytes);
  std::string value;
  for (std::int64_t start = 0; start < length; start += step) {
    const Reply piece = key.ask({"GETRANGE"sv, key.name, Element(start), Element(start + step - 1)});
    if (piece.text.empty()) throw PiecesFailed();
    value += piece.text;
  }
  visitor.on_string(value);
}

void read_pieces_by_index(const PiecedKey& key, Type type, std::int64_t length, ValueVisitor& visitor) {
  const std::int64_t step = key.count_in_piece(length);
  for (std::int64_t start = 0; start < length; start += step) {
    const Element first(start);
    const Element last(start + step - 1);
    const Reply piece = type == Type::list ? key.ask({"LRANGE"sv, key.name, first, last})
                                           : key.ask({"ZRANGE"sv, key.name, first, last, "WITHSCORES"sv});
    if (piece.items.empty()) throw PiecesFailed();
    if (type == Type::list) {
      for (const Reply& item : piece.items) visitor.on_list_item(item.text);
      continue;
    }
    for (std::size_t member = 0; member + 1 < piece.items.size(); member += 2) {
      const std::optional<double> score = parse_double(piece.items[member + 1].text);
      if (!score) throw PiecesFailed();
      visitor.on_zset_member(piece.items[member].text, *score);
    }
  }
}

// `pairs` is field, value, field, value...
void visit_scanned_fields(const PiecedKey& key, std::span<const Reply> pairs, ValueVisitor& visitor) {
  constexpr std::int64_t is_gone = -2;
  const std::size_t count = pairs.size() / 2;
  const bool may_expire = key.release.has(Layout::hash_expiring) || key.release.has(Layout::hash_expiring_valkey);
  Reply expiries;
  if (may_expire && count > 0) {
    const Element field_count(static_cast<std::int64_t>(count));
    write_resp_command(key.server.out(), {"HPEXPIRETIME"sv, key.name, "FIELDS"sv, field_count}, count);
    for (std::size_t field = 0; field < count; ++field)
      write_resp_argument(key.server.out(), pairs[2 * field].text);
    expiries = key.next_reply();
    if (expiries.items.size() != count) throw PiecesFailed();
  }
  for (std::size_t field = 0; field < count; ++field) {
    const UnixMs expiry = may_expire ? expiries.items[field].integer : -1;
    if (expiry == is_gone) throw PiecesFailed();
    visitor.on_hash_field(pairs[2 * field].text, pairs[2 * field + 1].text,
                          expiry < 0 ? std::nullopt : std::optional(expiry));
  }
}

// Each member comes at least once, so if their number is right, none has come twice.
void read_pieces_by_cursor(const PiecedKey& key, Type type, std::int64_t length, ValueVisitor& visitor) {
  const bool is_hash = type == Type::hash;
  const Element count(key.count_in_piece(length));
  std::int64_t left = length;
  std::string cursor = "0";
  do {
    const Reply page = key.ask({is_hash ? "HSCAN"sv : "SSCAN"sv, key.name, cursor, "COUNT"sv, count});
    if (page.items.size() != 2) throw PiecesFailed();
    cursor = page.items[0].text;
    const std::vector<Reply>& items = page.items[1].items;
    left -= std::ssize(items) / (is_hash ? 2 : 1);
    if (is_hash) {
      visit_scanned_fields(key, items, visitor);
    } else {
      for (const Reply& member : items) visitor.on_set_member(member.text);
    }
  } while (cursor != "0" && left >= 0);
  if (left != 0) throw PiecesFailed();
}

}  // namespace

Reply PiecedKey::ask(std::initializer_list<Element> words) const {
  Reply reply = server.call(words, longest_data_reply);
  if (is_refusal(reply)) throw PiecesFailed();
  return reply;
}

Reply PiecedKey::next_reply() const {
  Reply reply = server.next_reply(longest_data_reply);
  if (is_refusal(reply)) throw PiecesFailed();
  return reply;
}

std::int64_t PiecedKey::count_in_piece(std::int64_t length) const {
  constexpr std::uint64_t max_count = 2000;
  const std::uint64_t element_bytes = bytes / static_cast<std::uint64_t>(std::max<std::int64_t>(length, 1)) + 1;
  return static_cast<std::int64_t>(std::clamp<std::uint64_t>(piece_bytes / element_bytes, 1, max_count));
}

std::string_view length_command(std::optional<Type> type) {
  switch (type.value_or(Type::module)) {
    case Type::string: return "STRLEN";
    case Type::list: return "LLEN";
    case Type::set: return "SCARD";
    case Type::zset: return "ZCARD";
    case Type::hash: return "HLEN";
    case Type::stream: return "XLEN";
    case Type::array:
    case Type::module: break;
  }
  return "";
}

void read_pieces(const PiecedKey& key, Type type, ValueVisitor& visitor) {
  if (type == Type::stream) return read_stream_pieces(key, visitor);
  // SSCAN does not give the expiries of members.
  if (type == Type::set && key.release.has(Layout::set_expiring)) throw PiecesFailed();
  const std::int64_t length = key.ask({length_command(type), key.name}).integer;
  if (length <= 0) throw PiecesFailed();
  if (type == Type::string) return read_string_pieces(key, length, visitor);
  if (type == Type::list || type == Type::zset) return read_pieces_by_index(key, type, length, visitor);
  read_pieces_by_cursor(key, type, length, visitor);
}

}  // namespace rdbkit
