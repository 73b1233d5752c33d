#include "lib/snapshot/encode/dialect_encoder.hpp"

#include <utility>

namespace rdbkit {
namespace {

struct ExpiringMember {
  Element name;
  std::optional<Element> value;
  std::optional<double> score;
  std::optional<UnixMs> expires_at_ms;
};

using MemberCallback = std::function<void(const ExpiringMember&)>;

void for_each_member(const std::function<void(ValueVisitor&)>& read, const MemberCallback& visit) {
  struct Members final : ValueVisitor {
    explicit Members(const MemberCallback& callback) : visit(callback) {}
    void on_member_expiry(UnixMs time) override { expiry = time; }
    void on_set_member(Element name) override { visit({name, {}, {}, std::exchange(expiry, std::nullopt)}); }
    void on_zset_member(Element name, double score) override {
      visit({name, {}, score, std::exchange(expiry, std::nullopt)});
    }
    void on_hash_field(Element name, Element value, std::optional<UnixMs> time) override {
      visit({name, value, {}, time});
    }

    const MemberCallback& visit;
    std::optional<UnixMs> expiry;
  } members(visit);
  read(members);
}

}  // namespace

void write_dialect_prefix(Output& out, const Record& key) {
  if (key.no_evict || key.memcached_flags) {
    write_tag(out, opcode::dragonfly_flags);
    out.write_number((key.no_evict ? dragonfly_sticky : 0) | (key.memcached_flags ? dragonfly_memcached : 0));
    if (key.memcached_flags) out.write_number(*key.memcached_flags);
  }
  if (!key.mvcc_timestamp) return;
  write_tag(out, opcode::aux);
  out.write(keydb_mvcc_name);
  StringWriter(false).write(out, std::string_view(std::to_string(*key.mvcc_timestamp)));
}

std::optional<ReadyValue> with_dialect_expiries(Dialect dialect, Type type,
                                                const std::function<void(ValueVisitor&)>& read) {
  const bool is_keydb = dialect == Dialect::keydb;
  if (!is_keydb && dialect != Dialect::dragonfly) return std::nullopt;
  std::uint64_t count = 0;
  bool has_expiry = false;
  bool fits = is_keydb || type != Type::zset;
  for_each_member(read, [&](const ExpiringMember& member) {
    ++count;
    has_expiry |= member.expires_at_ms.has_value();
    const UnixMs since_epoch = member.expires_at_ms.value_or(dragonfly_epoch) - dragonfly_epoch;
    fits = fits && (is_keydb || (since_epoch >= 0 && since_epoch % 1000 == 0 && since_epoch / 1000 <= UINT32_MAX));
  });
  if (!has_expiry || !fits) return std::nullopt;
  const Layout layout = type == Type::zset  ? Layout::zset
                        : type == Type::set ? (is_keydb ? Layout::set : Layout::dragonfly_set)
                                            : (is_keydb ? Layout::hash : Layout::dragonfly_hash);
  return ReadyValue{
      layout, [=](Output& out, StringWriter& strings) {
        write_length(out, count);
        for_each_member(read, [&](const ExpiringMember& member) {
          strings.write(out, member.name);
          if (member.value) strings.write(out, *member.value);
          if (member.score) out.write_number(std::bit_cast<std::uint64_t>(*member.score));
          if (!is_keydb)
            strings.write(out,
                          Element(member.expires_at_ms ? (*member.expires_at_ms - dragonfly_epoch) / 1000 : -1));
        });
        for_each_member(read, [&](const ExpiringMember& member) {
          if (!is_keydb || !member.expires_at_ms) return;
          out.write(KeydbExpiries::opening);
          strings.write(out, member.name);
          out.write(KeydbExpiries::time_opening);
          strings.write(out, Element(*member.expires_at_ms));
        });
      }};
}

}  // namespace rdbkit
