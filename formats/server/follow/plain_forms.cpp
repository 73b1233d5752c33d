#include "formats/server/follow/plain_forms.hpp"

#include "lib/base/loss_kinds.hpp"
#include "lib/base/numbers.hpp"
#include "lib/keyspace/commands/command_table.hpp"
#include "lib/keyspace/commands/stream_words.hpp"
#include "lib/reshape/edit/postponed_expiry.hpp"
#include "lib/snapshot/decode/decoder.hpp"
#include "lib/snapshot/encode/encoder.hpp"
#include "lib/snapshot/spec/payload.hpp"

namespace rdbkit {
namespace {

bool is_any_word(std::string_view text, std::initializer_list<std::string_view> lower) {
  return std::ranges::any_of(lower, [&](std::string_view word) { return is_word(text, word); });
}

bool is_time_unit(std::string_view word) { return is_any_word(word, {"ex", "px", "exat", "pxat"}); }

std::int64_t number_in_command(const std::string& word) {
  const std::optional<std::int64_t> number = parse_integer<std::int64_t>(word);
  if (!number) fail(ErrorCode::bad_command, "{} is no number", in_quotes(word));
  return *number;
}

// The unit is one of those that SET takes.
UnixMs absolute_time(std::string_view unit, const std::string& number, UnixMs now) {
  const std::int64_t factor = is_any_word(unit, {"ex", "exat"}) ? 1000 : 1;
  const UnixMs start = is_any_word(unit, {"ex", "px"}) ? now : 0;
  const std::int64_t greatest = (INT64_MAX - start) / factor;
  return start + factor * std::clamp<std::int64_t>(number_in_command(number), 0, greatest);
}

void erase_words(CommandWords& words, std::size_t first, std::size_t count) {
  const auto start = words.begin() + static_cast<std::ptrdiff_t>(first);
  words.erase(start, start + static_cast<std::ptrdiff_t>(std::min(count, words.size() - first)));
}

// Where the word FIELDS stands, which a count and the fields follow.
std::size_t place_of_fields(const CommandWords& words) {
  for (std::size_t place = 2; place + 2 < words.size(); ++place) {
    if (is_word(words[place], "fields")) return place;
  }
  fail(ErrorCode::bad_command, "it names no fields");
}

class FieldPostponer final : public ForwardingVisitor {
 public:
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expiry) override {
    next().on_hash_field(field, value, expiry ? std::optional(postponed(*expiry, ExpiryOf::field)) : std::nullopt);
  }
};

}  // namespace

std::vector<CommandWords> split_by_key(CommandWords words) {
  const std::string name = words[0];
  std::vector<CommandWords> parts;
  const auto add_pairs = [&](std::size_t first, std::size_t end) {
    for (std::size_t key = first; key + 1 < end; key += 2) {
      parts.push_back({"SET", std::move(words[key]), std::move(words[key + 1])});
      parts.back().insert(parts.back().end(), words.begin() + static_cast<std::ptrdiff_t>(end), words.end());
    }
  };
  if (name == "DEL" || name == "UNLINK") {
    for (std::string& key : std::span(words).subspan(1)) parts.push_back({"DEL", std::move(key)});
  } else if (name == "DELEX" || name == "DELIFEQ" || name == "GETDEL") {
    parts.push_back({"DEL", words[1]});
  } else if (name == "MSET" || name == "MSETNX") {
    add_pairs(1, words.size());
  } else if (name == "MSETEX") {
    const auto count = static_cast<std::size_t>(
        std::clamp<std::int64_t>(number_in_command(words[1]), 0, std::ssize(words) / 2 - 1));
    add_pairs(2, 2 + 2 * count);
  } else if (name == "SMOVE" && words[1] != words[2]) {
    parts = {{"SREM", words[1], words[3]}, {"SADD", words[2], words[3]}};
  } else {
    parts.push_back(std::move(words));
  }
  return parts;
}

PlainForms::PlainForms(const ServerAbilities& target, LossKinds allow_loss, Warnings& warnings)
    : target_(target), allow_loss_(allow_loss), warnings_(warnings) {
  for (const CommandForm& form : command_forms()) {
    if (!form.is_in(target.release)) missing_forms_.emplace(form.command, &form);
  }
}

bool PlainForms::target_has(std::string_view command) const {
  const auto [first, end] = missing_forms_.equal_range(command);
  return std::none_of(first, end, [](const auto& missing) { return missing.second->option.empty(); });
}

void PlainForms::check_target_takes(const CommandWords& words) const {
  const std::vector<std::string_view> views(words.begin(), words.end());
  const CommandSpec* command = find_command(views);
  if (command == nullptr) return;
  for (auto [missing, end] = missing_forms_.equal_range(command->name); missing != end; ++missing) {
    if (missing->second->is_used_by(views))
      fail(ErrorCode::data_loss, "{} has no {}", target_.release.name, missing->second->description());
  }
}

void PlainForms::lose(const LostPart& part) {
  const std::string what = fmt::format("{} cannot hold {}", target_.release.name, part.what);
  if (!allow_loss_.has(part.kind))
    fail(ErrorCode::data_loss, "{} (--allow-loss={} drops that)", what, name_of(part.kind));
  warnings_.add({fmt::format("writes have lost data of the kind {}, first", name_of(part.kind)), ""}, what);
}

PlainForms::Result PlainForms::rewrite(CommandWords words, UnixMs now) {
  now_ = now;
  rewrite_by_name(std::move(words));
  for (const CommandWords& command : result_.commands) check_target_takes(command);
  return std::exchange(result_, {});
}

void PlainForms::rewrite_by_name(CommandWords words) {
  static const std::map<std::string_view, std::string_view> units = {{"EXPIRE", "ex"},     {"PEXPIRE", "px"},
                                                                     {"EXPIREAT", "exat"}, {"PEXPIREAT", "pxat"},
                                                                     {"SETEX", "ex"},      {"PSETEX", "px"}};
  const std::string name = words[0];
  if (name == "SET") return add_set(words);
  if (name == "SETEX" || name == "PSETEX")
    return add_set({"SET", words[1], words[3], std::string(units.at(name)), words[2]});
  if (units.contains(name)) return add_expiry(words[1], units.at(name), words[2]);
  if (name == "RESTORE" || name == "RESTORE-ASKING") return add_restore(words);
  if (name == "HPEXPIREAT") return add_field_expiry(std::move(words));
  if (name == "HSETEX") return add_expiring_fields(std::move(words));
  if (name == "XADD" || name == "XTRIM") return add_stream_write(std::move(words));
  if (name == "XGROUP") return add_group_change(std::move(words));
  if (name == "HPERSIST" && !has_field_expiries()) return;
  // No release that we know sends these as they were given.
  if (is_any_word(name, {"getex", "hgetex", "hexpire", "hpexpire", "hexpireat"}))
    fail(ErrorCode::bad_command, "its expiry cannot be followed in this form");
  if (name == "DEL") words[0] = target_.delete_command();
  if (name == "HGETDEL") {
    erase_words(words, place_of_fields(words), 2);
    words[0] = "HDEL";
  }
  result_.commands.push_back(std::move(words));
}

std::string PlainForms::postponed_time(std::string_view unit, const std::string& number) {
  result_.expiries.of_key = true;
  return std::to_string(postponed(absolute_time(unit, number, now_), ExpiryOf::key));
}

void PlainForms::add_expiry(const std::string& key, std::string_view unit, const std::string& number) {
  result_.commands.push_back({"PEXPIREAT", key, postponed_time(unit, number)});
}

// SET key value [NX | XX | IFEQ value | ...] [GET] [unit time | KEEPTTL]
void PlainForms::add_set(const CommandWords& words) {
  CommandWords& set = result_.commands.emplace_back(words.begin(), words.begin() + 3);
  for (std::size_t place = 3; place < words.size(); ++place) {
    const std::string& option = words[place];
    if (is_word(option, "keepttl")) set.push_back(option);
    if (is_any_word(option, {"ifeq", "ifne", "ifdeq", "ifdne"})) ++place;
    if (!is_time_unit(option) || place + 1 == words.size()) continue;
    if (!target_.release.has(Feature::set_with_time)) return add_expiry(words[1], option, words[place + 1]);
    set.insert(set.end(), {"PXAT", postponed_time(option, words[++place])});
  }
}

// RESTORE key lifetime payload [REPLACE] [ABSTTL] ...
void PlainForms::add_restore(const CommandWords& words) {
  std::string payload = converted_payload(words[3]);
  if (payload.empty()) return result_.commands.push_back({std::string(target_.delete_command()), words[1]});
  result_.commands.push_back({"RESTORE", words[1], "0", std::move(payload), "REPLACE"});
  const auto is_absolute = [](const std::string& word) { return is_word(word, "absttl"); };
  if (number_in_command(words[2]) != 0)
    add_expiry(words[1], std::any_of(words.begin() + 4, words.end(), is_absolute) ? "pxat" : "px", words[2]);
}

// Empty if all of it is lost.
std::string PlainForms::converted_payload(const std::string& payload) {
  const std::optional<PayloadFooter> footer = payload_footer(payload);
  if (!footer) fail(ErrorCode::bad_command, "its payload is damaged");
  const std::string_view body = std::string_view(payload).substr(0, payload.size() - payload_footer_size);
  Decoder decoder(Input(body), "", {.format = footer->format, .keys_are_nameless = true});
  const Record& key = next_key(decoder);
  ValueSource value = ValueSource::of(decoder);
  FieldPostponer postponer;
  if (key.type == Type::hash && decoder.may_have_element_expiries()) {
    result_.expiries.of_fields = has_field_expiries();
    value = [&](ValueVisitor& visitor) {
      postponer.forward_to(visitor);
      decoder.read_value(postponer);
    };
  }
  Spool encoded;
  Encoder encoder(plan_output({.release = &target_.release, .is_target = true, .settings = target_.settings}),
                  nullptr);
  for (const LostPart& part : encoder.write_payload(encoded.out(), key, value)) lose(part);
  StringSink converted;
  if (encoded.size() > 0) write_with_payload_footer(converted, encoded.read(), target_.release.format);
  return std::move(converted.bytes);
}

// HPEXPIREAT key time [condition] FIELDS count field...   Valkey also lists the fields that failed the condition.
void PlainForms::add_field_expiry(CommandWords words) {
  if (!has_field_expiries()) return lose({LossKind::field_expiries, "the expiry of a field"});
  words[2] = std::to_string(postponed(number_in_command(words[2]), ExpiryOf::field));
  result_.expiries.of_fields = true;
  result_.commands.push_back(std::move(words));
}

// HSETEX key [condition] [unit time | KEEPTTL] FIELDS count field value...   The options may also come last.
void PlainForms::add_expiring_fields(CommandWords words) {
  const std::size_t first = place_of_fields(words) + 2;
  const auto count = static_cast<std::size_t>(std::clamp<std::int64_t>(
      number_in_command(words[first - 1]), 0, static_cast<std::int64_t>(words.size() - first) / 2));
  CommandWords set = {"HSET", words[1]};
  std::ranges::move(std::span(words).subspan(first, 2 * count), std::back_inserter(set));
  erase_words(words, first - 2, 2 + 2 * count);

  const auto keeps_expiry = [](const std::string& word) { return is_word(word, "keepttl"); };
  if (has_field_expiries() && std::any_of(words.begin() + 2, words.end(), keeps_expiry)) {
    set[0] = "HSETEX";
    set.insert(set.begin() + 2, {"KEEPTTL", "FIELDS", std::to_string(count)});
  }
  result_.commands.push_back(set);
  const auto unit = std::find_if(words.begin() + 2, words.end(), is_time_unit);
  if (words.end() - unit < 2) return;
  CommandWords expire = {"HPEXPIREAT", words[1], std::to_string(absolute_time(*unit, unit[1], now_)), "FIELDS",
                         std::to_string(count)};
  for (std::size_t field = 2; field < set.size(); field += 2) expire.push_back(set[field]);
  add_field_expiry(std::move(expire));
}

// The options lie between the key and XADD's ID. Only a primary may send LIMIT with an exact trim, or IDMP with an ID.
void PlainForms::add_stream_write(CommandWords words) {
  CommandWords idempotent;  // The producer, and perhaps its request.
  std::size_t place = 2;
  while (place + 1 < words.size()) {
    const std::string option = lower_case(words[place]);
    if (option == "limit" || option == "nomkstream") {
      erase_words(words, place, option == "limit" ? 2 : 1);
    } else if (option == "maxlen" || option == "minid") {
      place += is_any_word(words[place + 1], {"=", "~"}) ? 3U : 2U;
    } else if (option == "keepref" || option == "delref" || option == "acked") {
      ++place;
    } else if (option == "idmpauto" || (option == "idmp" && place + 2 < words.size())) {
      idempotent = {words[place + 1]};
      if (option == "idmp") idempotent.push_back(words[place + 2]);
      erase_words(words, place, 1 + idempotent.size());
    } else {
      break;
    }
  }
  // It is what older releases do anyway.
  const auto options_end = words.begin() + static_cast<std::ptrdiff_t>(
                                               words[0] == "XADD" ? std::min(place, words.size()) : words.size());
  const auto keeps = std::find_if(words.begin() + 2, options_end,
                                  [](const std::string& word) { return is_word(word, "keepref"); });
  const CommandWords entry(options_end, words.end());
  // A request that came twice is passed on too, with no ID. It has added nothing.
  if (!entry.empty() && entry[0].ends_with('*')) return;
  if (keeps != options_end) words.erase(keeps);
  const std::string key = words[1];
  result_.commands.push_back(std::move(words));
  if (idempotent.empty() || entry.empty()) return;
  if (!target_has("xidmprecord")) return lose({LossKind::stream_state, "the request of an idempotent producer"});
  if (idempotent.size() == 1)
    idempotent.push_back(automatic_request(std::vector<Element>(entry.begin() + 1, entry.end())));
  result_.commands.push_back({"XIDMPRECORD", key, idempotent[0], idempotent[1], entry[0]});
}

// An older release has no such counter.
void PlainForms::add_group_change(CommandWords words) {
  for (std::size_t place = 5; place < words.size() && !target_.release.has(Layout::stream_2); ++place) {
    if (is_word(words[place], "entriesread")) erase_words(words, place, 2);
  }
  result_.commands.push_back(std::move(words));
}

}  // namespace rdbkit
