// From the members of a taped record to a Record.
#include "formats/json/records/record_reader.hpp"
#include "formats/json/syntax/document.hpp"
#include "formats/json/syntax/same_value.hpp"
#include "lib/base/display.hpp"
#include "lib/base/times.hpp"
#include "lib/modules/document_finder.hpp"
#include "lib/snapshot/contents/load_rules.hpp"
#include "lib/snapshot/spec/cluster.hpp"
#include "lib/snapshot/spec/dialect.hpp"
#include "lib/snapshot/spec/format.hpp"

namespace rdbkit {
namespace {

// People copy these from OBJECT ENCODING, which also has names for what only memory tells apart.
Encoding read_encoding(TokenReader tokens) {
  const std::string_view given = tokens.text("encoding");
  if (const std::optional<Encoding> encoding = parse_encoding(given)) return *encoding;
  const std::string name = lower_case(given);
  if (name == "int" || name == "embstr" || name == "raw") return Encoding::string;
  if (name == "listpackex") return Encoding::listpack;
  const std::optional<Encoding> encoding = parse_encoding(name);
  if (!encoding) {
    fail(ErrorCode::bad_json,
         "{} is no encoding; use linkedlist, quicklist, ziplist, listpack, intset, zipmap, hashtable or skiplist, "
         "or leave it out",
         in_quotes(name));
  }
  return *encoding;
}

std::string read_packable_name(TokenReader& tokens, std::string_view what, std::size_t characters) {
  std::string name(tokens.text(what));
  if (!pack_module_name(name, characters)) {
    fail(ErrorCode::bad_json, "{} must have {} letters, digits, - or _, unlike {}", what, characters,
         in_quotes(name));
  }
  return name;
}

}  // namespace

void JsonReader::describe_record() {
  if (tape_.unknown_name()) fail_as_unknown_member("the record", *tape_.unknown_name());
  TokenReader tokens = tape_.read(Member::type);
  const std::string_view given = tokens.text("type");
  if (const std::optional<Type> type = parse_type(given)) return describe_key(*type);
  const std::string name = lower_case(given);
  const std::optional<Type> type = parse_type(name);
  if (type) return describe_key(*type);
  if (name == "sortedset") return describe_key(Type::zset);  // As redis-rdb-cli has it.
  describe_other(name);
  refuse_members({Member::expires_at_ms, Member::ttl, Member::expiry, Member::formats}, name);
  if (record_.kind != RecordKind::module_aux) refuse_members({Member::decoded}, name);
  enforce(load_rule::record(record_));
}

void JsonReader::describe_key(Type type) {
  record_.type = type;
  if (tape_.has(Member::db)) record_.db = tape_.read(Member::db).count("db", largest_db);
  record_.name = record_name_ = tape_.read(Member::key).text("key");
  if (tape_.has(Member::encoding)) record_.encoding = read_encoding(tape_.read(Member::encoding));
  record_.expires_at_ms = read_expiry();
  if (tape_.has(Member::idle_s)) record_.idle_s = tape_.read(Member::idle_s).count("idle_s");
  if (tape_.has(Member::frequency)) {
    record_.frequency = static_cast<std::uint8_t>(tape_.read(Member::frequency).count("frequency", 255));
  }
  record_.no_evict = tape_.is_true(Member::no_evict);
  if (tape_.has(Member::memcached_flags)) {
    record_.memcached_flags =
        static_cast<std::uint32_t>(tape_.read(Member::memcached_flags).count("memcached_flags", UINT32_MAX));
  }
  if (tape_.has(Member::mvcc_timestamp))
    record_.mvcc_timestamp = tape_.read(Member::mvcc_timestamp).count("mvcc_timestamp");
  if (tape_.has(Member::key_metadata)) describe_metadata(tape_.read(Member::key_metadata));
  if (type == Type::module) describe_module();
  if (tape_.document()) check_document();
  if (type != Type::hash && type != Type::set && type != Type::zset && tape_.has(Member::element_expires_at_ms)) {
    fail(ErrorCode::bad_json, "only a hash, a set or a zset can have element_expires_at_ms");
  }
  refuse_members({Member::when, Member::name, Member::magic, Member::version}, "key");
  if (type != Type::module) refuse_members({Member::module, Member::module_version}, name_of(type));
  if (type != Type::array) refuse_members({Member::insert_position}, name_of(type));
  if (tape_.has(Member::decoded) || tape_.has(Member::formats)) check_decoded();
  value_is_next_ = true;
}

void JsonReader::refuse_members(std::initializer_list<Member> members, std::string_view owner) {
  for (const Member member : members) {
    if (tape_.has(member))
      fail(ErrorCode::bad_json, "a {} has no \"{}\"", owner, member_names[static_cast<std::size_t>(member)]);
  }
}

std::optional<UnixMs> JsonReader::read_expiry() {
  const std::array given = {tape_.has(Member::expires_at_ms), tape_.has(Member::expiry), tape_.has(Member::ttl)};
  const auto count = std::ranges::count(given, true);
  if (count == 0) return std::nullopt;
  if (count > 1)
    fail(ErrorCode::bad_json, "the record can have only one of \"expires_at_ms\", \"expiry\" and \"ttl\"");
  if (tape_.has(Member::ttl)) return read_ttl();
  const UnixMs time = tape_.has(Member::expiry) ? tape_.read(Member::expiry).integer("expiry")
                                                : tape_.read(Member::expires_at_ms).integer("expires_at_ms");
  if (time == -1) return std::nullopt;  // As PEXPIRETIME says "none".
  return tape_.checked_expiry(time);
}

// Seconds from now, as TTL gives them. RIOT puts the time itself here.
std::optional<UnixMs> JsonReader::read_ttl() {
  constexpr std::int64_t has_no_expiry = -1;
  constexpr std::int64_t is_gone = -2;
  constexpr std::int64_t thirty_one_years = 1'000'000'000;
  if (tape_.read(Member::ttl).peek() == Token::string) {
    if (const std::optional<UnixMs> time = parse_date(std::string(tape_.read(Member::ttl).text("ttl"))))
      return time;
  }
  const std::int64_t ttl = tape_.read(Member::ttl).integer("ttl");
  if (ttl == has_no_expiry) return std::nullopt;
  if (ttl >= is_gone && ttl < thirty_one_years) return now_ + 1000 * ttl;
  if (!looks_like_duration(ttl)) return ttl;
  fail(ErrorCode::bad_expiry,
       "the ttl {} is no likely number of seconds from now; give a time as \"expires_at_ms\", in milliseconds",
       ttl);
}

// The stored bytes are in "value", and "document" only shows them. If they disagree, we cannot tell which was edited.
void JsonReader::check_document() {
  if (record_.module != redis_json) fail(ErrorCode::bad_json, "only a RedisJSON value has a \"document\"");
  if (!tape_.has(Member::value)) {
    record_.module_version = redis_json_text_version;
    return;
  }
  DocumentFinder finder;
  finder.start(record_);
  std::optional<std::string> stored;
  std::string text;
  TokenReader items = tape_.read(Member::value);
  items.each_item("the value of a module", [&] {
    if (auto document = finder.document_in(read_json_module_item(items, text))) stored = std::move(document);
  });
  if (stored && is_same_text_after_tools(*stored, *tape_.document())) return;
  fail(ErrorCode::bad_json, "the \"document\" differs from the \"value\"; remove the one that you have not edited");
}

void JsonReader::check_decoded() {
  if (!decoded_check_) decoded_check_ = std::make_unique<DecodedCheck>();
  decoded_check_->check(record_, tape_, values_);
}

void JsonReader::warn_of_early_expiry() {
  if (const std::optional<UnixMs> expiry = tape_.early_expiry()) {
    warnings_.add({"an expiry looks like a duration, and a server would drop the data at once, first in",
                   "an expiry is a time, in milliseconds since 1970"},
                  fmt::format("{} ({} is {})", position(), *expiry, date_text(*expiry)), record_.offset);
  }
}

std::string JsonReader::position() const { return fmt::format("{}, {}", name_, describe_position(place())); }

void JsonReader::describe_module() {
  TokenReader name = tape_.read(Member::module);
  text_ = name.fork().text("module");
  if (record_.kind != RecordKind::key || !is_foreign_type(text_)) text_ = read_packable_name(name, "module", 9);
  record_.module = text_;
  if (tape_.has(Member::module_version)) {
    record_.module_version =
        static_cast<unsigned>(tape_.read(Member::module_version).count("module_version", 1023));
  }
}

void JsonReader::describe_metadata(TokenReader list) {
  metadata_.clear();
  metadata_strings_.clear();
  list.each_item("key_metadata", [&] {
    auto [name, version, flags, value] = list.members("key metadata", {"name", "version", "flags", "value"});
    if (metadata_.size() == max_metadata_classes) fail(ErrorCode::bad_json, "a key has at most 7 metadata classes");
    KeyMetadata& metadata = metadata_.emplace_back();
    metadata.name = read_packable_name(required(name, "key metadata", "name"), "the name of key metadata", 4);
    if (version) metadata.version = static_cast<unsigned>(version->count("the version of key metadata", 31));
    if (flags) metadata.flags = static_cast<unsigned>(flags->count("the flags of key metadata", 7));
    TokenReader& items = required(value, "key metadata", "value");
    items.each_item("the value of key metadata", [&] {
      metadata.items.push_back(read_json_module_item(items, metadata_strings_.emplace_back()));
    });
  });
  record_.metadata = metadata_;
}

void JsonReader::describe_other(const std::string& type) {
  if (type == "function") {
    record_.kind = RecordKind::function;
    record_.text = text_ = tape_.read(Member::value).text("the value of a function");

  } else if (type == "module_aux") {
    record_.kind = RecordKind::module_aux;
    record_.type = Type::module;
    describe_module();
    const std::string when = lower_case(tape_.read(Member::when).text("when"));
    if (when != "before" && when != "after") fail(ErrorCode::bad_json, "when must be \"before\" or \"after\"");
    record_.after_keys = when == "after";
    if (tape_.has(Member::decoded)) check_decoded();
    value_is_next_ = true;
  } else if (type == "aux") {
    record_.kind = RecordKind::aux;
    record_.name = record_name_ = tape_.read(Member::name).text("name");
    record_.text = text_ = tape_.read(Member::value).text("the value of an aux field");
  } else if (type == "header") {
    record_.kind = RecordKind::header;
    const bool valkey = lower_case(tape_.read(Member::magic).text("magic")) == "valkey";
    record_.format = {valkey ? Format::Magic::valkey : Format::Magic::redis,
                      static_cast<unsigned>(tape_.read(Member::version).count("version", 9999))};
  } else if (type == "slot_import") {
    record_.kind = RecordKind::slot_import;
    record_.name = record_name_ = tape_.read(Member::name).text("name");
    slots_.clear();
    TokenReader list = tape_.read(Member::value);
    list.each_item("the value of a slot import", [&] {
      auto [first, last] = list.members("a range of slots", {"first", "last"});
      const std::uint64_t end = required(last, "a range of slots", "last").count("last", slot_count - 1);
      slots_.push_back({required(first, "a range of slots", "first").count("first", end), end});
    });
    record_.slots = slots_;
  } else {
    fail(ErrorCode::bad_json, "{} is no type; a key is a string, list, set, zset, hash, stream, array or module",
         in_quotes(type));
  }
}

}  // namespace rdbkit
