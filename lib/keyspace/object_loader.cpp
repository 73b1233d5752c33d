#include "keyspace/object_loader.hpp"

#include "base/display.hpp"
#include "base/fail.hpp"

namespace rdbkit {
namespace {

EncodingRules loading_rules(const EncodingRules& rules, bool is_packed) {
  EncodingRules::Detail detail{rules->release, rules->settings, true};
  if (is_packed) {
    Settings& settings = detail.settings;
    settings.hash_value = settings.zset_value = settings.set_value = settings.list_value = INT64_MAX;
    if (rules->packs_sets_and_lists()) settings.intset_entries = 0;  // A listpack of integers stays one.
  }
  return EncodingRules(detail);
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
  void on_set_member(Element member) override {
    if (held<SetObject>().add(member) == 0) fail_repeated(ErrorCode::duplicate_member, "member", member);
  }
  void on_zset_member(Element member, double score) override {
    if (!held<ZsetObject>().set(member.text(name_), score))
      fail_repeated(ErrorCode::duplicate_member, "member", member);
  }
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) override {
    if (expires_at_ms && *expires_at_ms < now_) {
      return value_.lapsed.push_back({field.to_string(), value.to_string(), *expires_at_ms});
    }
    auto& hash = held<HashObject>();
    if (!hash.set(field.text(name_), value.text(text_))) fail_repeated(ErrorCode::duplicate_field, "field", field);
    hash.set_expiry(field.text(name_), expires_at_ms);
  }

 private:
  template <typename Held>
  Held& held() {
    return std::get<Held>(value_.object);
  }

  // The decoder would take an offset for one inside the blob that it is walking, so load() adds it afterwards.
  [[noreturn]] static void fail_repeated(ErrorCode code, const char* noun, Element name) {
    fail(code, "the {} {} is there twice", noun, quoted_element(name));
  }

  LoadedValue& value_;
  UnixMs now_;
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
  try {
    reader.read_value(filler);
  } catch (Error& error) {
    error.add_place(reader.place());
    throw;
  }
  std::visit([&](ObjectBase& object) { object.rules_ = rules_; }, value.object);
  return value;
}

}  // namespace rdbkit
