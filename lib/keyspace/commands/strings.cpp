#include <bit>

#include "keyspace/commands/call.hpp"

namespace rdbkit {
namespace {

constexpr std::uint64_t longest_value = 512 * mib;

void check_length(std::uint64_t size) {
  if (size > longest_value) refuse("string exceeds maximum allowed size (proto-max-bulk-len)");
}

std::string_view text_of(const StringObject* string, Element::Digits& digits) {
  return string == nullptr ? "" : string->value().text(digits);
}

void put_string(Call& call, std::size_t key, Element value, std::optional<UnixMs> expiry = std::nullopt) {
  call.put(key, StringObject(call.store.rules(), value), expiry);
}

// Unlike put_string(), this keeps the key's expiry.
StringObject& edit_or_make(Call& call) {
  auto* string = call.edit<StringObject>(1);
  return string != nullptr ? *string
                           : std::get<StringObject>(call.put(1, StringObject(call.store.rules(), Element())));
}

UnixMs positive_time_at(const Call& call, std::size_t index, std::int64_t unit_ms, UnixMs base) {
  if (call.integer_at(index) <= 0) call.refuse_time();
  return call.time_at(index, unit_ms, base);
}

// One of EX, PX, EXAT and PXAT with its time, or else the word that has none: KEEPTTL or PERSIST.
class ExpiryOption {
 public:
  ExpiryOption(const Call& call, std::string_view plain_word) : call_(call), plain_word_(plain_word) {}

  // Takes the option at `index` and moves past it. False if there is none, or it is at odds with an earlier one.
  bool take(std::size_t& index) {
    for (const std::string_view word : {plain_word_, {"ex"}, {"px"}, {"exat"}, {"pxat"}}) {
      const std::size_t values = word == plain_word_ ? 0 : 1;
      if (!call_.is(index, word, values) || !(word_.empty() || word_ == word)) continue;
      word_ = word;
      value_ = index += values;
      return true;
    }
    return false;
  }
  bool is_given() const { return !word_.empty(); }
  bool is_plain() const { return word_ == plain_word_; }
  std::optional<UnixMs> time() const {
    if (!is_given() || is_plain()) return std::nullopt;
    return positive_time_at(call_, value_, word_[0] == 'e' ? 1000 : 1,
                            word_.ends_with("at") ? 0 : call_.store.now());
  }

 private:
  const Call& call_;
  std::string_view plain_word_;
  std::string_view word_;
  std::size_t value_ = 0;
};

Reply get(Call& call) {
  const auto* string = call.find<StringObject>(1);
  return string == nullptr ? Reply() : bulk(string->value());
}

Reply set(Call& call) {
  ExpiryOption option(call, "keepttl");
  bool only_if_new = false;
  bool only_if_there = false;
  bool wants_old = false;
  for (std::size_t index = 3; index < call.size(); ++index) {
    if (call.is(index, "nx") && !only_if_there) {
      only_if_new = true;
    } else if (call.is(index, "xx") && !only_if_new) {
      only_if_there = true;
    } else if (call.is(index, "get")) {
      wants_old = true;
    } else if (!option.take(index)) {
      refuse_syntax();
    }
  }
  const std::optional<UnixMs> expiry = option.time();
  Reply old = wants_old ? get(call) : Reply();
  const KeyEntry* entry = only_if_new || only_if_there || option.is_plain() ? call.entry(1) : nullptr;
  if (entry == nullptr ? only_if_there : only_if_new) return old;
  put_string(call, 1, call[2], option.is_plain() && entry != nullptr ? entry->expires_at_ms : expiry);
  return wants_old ? old : ok();
}

template <std::int64_t UnitMs>
Reply setex(Call& call) {
  put_string(call, 1, call[3], positive_time_at(call, 2, UnitMs, call.store.now()));
  return ok();
}

Reply getset(Call& call) {
  Reply old = get(call);
  put_string(call, 1, call[2]);
  return old;
}

Reply getdel(Call& call) {
  Reply old = get(call);
  call.store.take(call.session.db, call[1]);
  return old;
}

Reply getex(Call& call) {
  ExpiryOption option(call, "persist");
  for (std::size_t index = 2; index < call.size(); ++index) {
    if (!option.take(index)) refuse_syntax();
  }
  Reply value = get(call);
  if (value.kind != Reply::Kind::null && option.is_given()) call.set_expiry(1, option.time());
  return value;
}

Reply mget(Call& call) {
  std::vector<Reply> values;
  for (std::size_t key = 1; key < call.size(); ++key) {
    const KeyEntry* entry = call.entry(key);
    const bool is_string = entry != nullptr && entry->current_type() == Type::string;
    values.push_back(is_string ? bulk(call.find<StringObject>(key)->value()) : Reply());
  }
  return array(std::move(values));
}

Reply mset(Call& call) {
  if (call.size() % 2 == 0) call.refuse_arity();
  const bool only_if_new = call.name().ends_with("nx");
  for (std::size_t key = 1; only_if_new && key < call.size(); key += 2) {
    if (call.entry(key) != nullptr) return integer(0);
  }
  for (std::size_t key = 1; key < call.size(); key += 2) put_string(call, key, call[key + 1]);
  return only_if_new ? integer(1) : ok();
}

Reply strlen(Call& call) {
  const auto* string = call.find<StringObject>(1);
  return integer(string == nullptr ? 0 : text_size(string->value()));
}

Reply append(Call& call) {
  if (auto* string = call.edit<StringObject>(1)) {
    check_length(text_size(string->value()) + call[2].size());
    string->edit().append(call[2]);
  } else {
    put_string(call, 1, call[2]);
  }
  return strlen(call);
}

// Unlike in a list, an end before the start of the string counts as its first byte.
Range string_range(std::int64_t start, std::int64_t stop, std::size_t size) {
  if (start < 0 && stop < 0 && start > stop) return {};
  return Range::between(start, stop < -static_cast<std::int64_t>(size) ? 0 : stop, size);
}

Reply getrange(Call& call) {
  const std::int64_t start = call.integer_at(2);
  const std::int64_t stop = call.integer_at(3);
  Element::Digits digits;
  const std::string_view text = text_of(call.find<StringObject>(1), digits);
  const Range range = string_range(start, stop, text.size());
  return bulk(text.substr(range.first, range.count));
}

// The bytes of the key, with zeros added until there are `size`.
std::string& edit_at_least(Call& call, std::size_t size) {
  std::string& bytes = edit_or_make(call).edit();
  if (bytes.size() < size) bytes.resize(size);
  return bytes;
}

Reply setrange(Call& call) {
  if (call.integer_at(2) < 0) refuse("offset is out of range");
  Reply length = strlen(call);
  if (call[3].empty()) return length;
  const std::size_t offset = call.count_at(2);
  check_length(offset + call[3].size());
  return integer(edit_at_least(call, offset + call[3].size()).replace(offset, call[3].size(), call[3]).size());
}

Reply increment(Call& call) {
  const std::int64_t amount = call.size() > 2 ? call.integer_at(2) : 1;
  const bool downwards = call.name().starts_with("decr");
  if (downwards && amount == INT64_MIN) refuse("decrement would overflow");
  const auto* string = call.find<StringObject>(1);
  const std::int64_t sum =
      checked_sum(string == nullptr ? 0 : to_integer(string->value()), downwards ? -amount : amount);
  edit_or_make(call) = StringObject(call.store.rules(), Element(sum));
  return integer(sum);
}

Reply incrbyfloat(Call& call) {
  const auto* string = call.find<StringObject>(1);
  const long double value = string == nullptr ? 0 : to_long_double(string->value().to_string());
  const std::string sum = float_sum(value, to_long_double(call[2]));
  edit_or_make(call) = StringObject::of_text(call.store.rules(), sum);
  return bulk(std::string_view(sum));
}

std::size_t bit_offset_of(const Call& call) {
  return static_cast<std::size_t>(
      call.integer_at(2, 0, 8 * longest_value - 1, "bit offset is not an integer or out of range"));
}

// Bit 0 is the highest of the first byte.
bool bit_of(std::string_view bytes, std::size_t offset) {
  return offset / 8 < bytes.size() && (byte_at(&bytes[offset / 8]) & (0x80U >> offset % 8)) != 0;
}

Reply getbit(Call& call) {
  const std::size_t offset = bit_offset_of(call);
  Element::Digits digits;
  return integer(bit_of(text_of(call.find<StringObject>(1), digits), offset));
}

Reply setbit(Call& call) {
  const std::size_t offset = bit_offset_of(call);
  const bool wanted = call.integer_at(3, 0, 1, "bit is not an integer or out of range") == 1;
  std::string& bytes = edit_at_least(call, offset / 8 + 1);
  const bool old = bit_of(bytes, offset);
  if (old != wanted) bytes[offset / 8] = static_cast<char>(byte_at(&bytes[offset / 8]) ^ (0x80U >> offset % 8));
  return integer(old);
}

Reply bitcount(Call& call) {
  const auto* string = call.find<StringObject>(1);
  if (string == nullptr) return integer(0);
  Element::Digits digits;
  const std::string_view bytes = text_of(string, digits);
  Range bits{0, 8 * bytes.size()};
  if (call.size() != 2) {
    if (call.size() != 4 && call.size() != 5) refuse_syntax();
    const std::int64_t start = call.integer_at(2);
    const std::int64_t stop = call.integer_at(3);
    if (start < 0 && stop < 0 && start > stop) return integer(0);
    if (call.size() == 5 && !call.is(4, "bit") && !call.is(4, "byte")) refuse_syntax();
    const std::size_t unit = call.is(4, "bit") ? 1 : 8;
    const Range units = string_range(start, stop, bits.count / unit);
    bits = {units.first * unit, units.count * unit};
  }
  std::int64_t ones = 0;
  for (std::size_t bit = bits.first, end = bits.first + bits.count; bit < end;) {
    const bool is_whole_byte = bit % 8 == 0 && end - bit >= 8;
    ones += is_whole_byte ? std::popcount(byte_at(&bytes[bit / 8])) : bit_of(bytes, bit) ? 1 : 0;
    bit += is_whole_byte ? 8 : 1;
  }
  return integer(ones);
}

}  // namespace

CommandTable string_commands() {
  constexpr std::size_t any = CommandSpec::any;
  static constexpr auto table = std::to_array<CommandSpec>({
      {"get", 2, 1, get},
      {"set", -3, 1, set},
      {"setnx", 3, 1, mset},
      {"setex", 4, 1, setex<1000>},
      {"psetex", 4, 1, setex<1>},
      {"getset", 3, 1, getset},
      {"getdel", 2, 1, getdel},
      {"getex", -2, 1, getex},
      {"mget", -2, any, mget},
      {"mset", -3, any, mset},
      {"msetnx", -3, any, mset},
      {"strlen", 2, 1, strlen},
      {"append", 3, 1, append},
      {"getrange", 4, 1, getrange},
      {"setrange", 4, 1, setrange},
      {"incr", 2, 1, increment},
      {"decr", 2, 1, increment},
      {"incrby", 3, 1, increment},
      {"decrby", 3, 1, increment},
      {"incrbyfloat", 3, 1, incrbyfloat},
      {"getbit", 3, 1, getbit},
      {"setbit", 4, 1, setbit},
      {"bitcount", -2, 1, bitcount},
  });
  return table;
}

}  // namespace rdbkit
