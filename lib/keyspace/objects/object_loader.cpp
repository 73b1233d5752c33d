#include "lib/keyspace/objects/object_loader.hpp"

#include <utility>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/snapshot/contents/load_rules.hpp"

namespace rdbkit {
namespace {

EncodingRules loading_rules(const EncodingRules& rules, bool is_packed) {
  detail::Rules chosen{rules->release, rules->settings, true};
  if (is_packed) {
    Settings& settings = chosen.settings;
    settings.hash_value = settings.zset_value = settings.set_value = settings.list_value = INT64_MAX;
    if (rules->packs_sets_and_lists()) settings.intset_entries = 0;  // A listpack of integers stays one.
  }
  return EncodingRules(chosen);
}

Object empty_object(Type type, const EncodingRules& rules) {
  switch (type) {
    case Type::list: return ListObject(rules);
    case Type::set: return SetObject(rules);
    case Type::zset: return ZsetObject(rules);
    case Type::hash: return HashObject(rules);
    default: return StringObject(rules, Element());
  }
}

class Filler final : public ValueVisitor {
 public:
  Filler(LoadedValue& value, UnixMs now) : value_(value), now_(now) {}

  void on_string(Element text) override { held<StringObject>() = StringObject(held<StringObject>().rules(), text); }
  void on_list_item(Element item) override { held<ListObject>().push_back({&item, 1}); }
  void on_member_expiry(UnixMs expires_at_ms) override { expiry_ = expires_at_ms; }
  void on_set_member(Element member) override {
    add<SetObject>(member, {}, 0, [&](SetObject& set) { return set.add(member) == 1; });
  }
  void on_zset_member(Element member, double score) override {
    add<ZsetObject>(member, {}, score, [&](ZsetObject& zset) { return zset.set(member.text(name_), score); });
  }
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) override {
    expiry_ = expires_at_ms;
    add<HashObject>(field, value, 0,
                    [&](HashObject& hash) { return hash.set(field.text(name_), value.text(text_)); });
  }

 private:
  template <typename Held>
  Held& held() {
    return std::get<Held>(value_.object);
  }

  template <typename Held, typename Insert>
  void add(Element name, Element value, double score, const Insert& insert) {
    const std::optional<UnixMs> expiry = std::exchange(expiry_, std::nullopt);
    if (expiry && *expiry < now_)
      return value_.lapsed.push_back({name.to_string(), value.to_string(), score, *expiry});
    if (!insert(held<Held>())) {
      const Type type = type_of(value_.object);
      throw_violation(load_rule::repeated(type, element_noun(type), name));
    }
    if (expiry) held<Held>().set_expiry(name.text(name_), expiry);
  }

  LoadedValue& value_;
  UnixMs now_;
  std::optional<UnixMs> expiry_;
  Element::Digits name_;
  Element::Digits text_;
};

}  // namespace

ObjectLoader::ObjectLoader(const EncodingRules& rules)
    : rules_(rules), for_unpacked_(loading_rules(rules, false)), for_packed_(loading_rules(rules, true)) {}

LoadedValue ObjectLoader::load(const Record& key, RecordReader& reader, UnixMs now) const {
  const bool is_packed = key.encoding == Encoding::ziplist || key.encoding == Encoding::listpack;
  LoadedValue value{empty_object(key.type, is_packed ? for_packed_ : for_unpacked_)};
  Filler filler(value, now);
  reader.read_value(filler);
  std::visit([&](ObjectBase& object) { object.rules_ = rules_; }, value.object);
  return value;
}

}  // namespace rdbkit
