#include "lib/reshape/mask/string_masker.hpp"

#include <algorithm>

#include "lib/base/numbers.hpp"
#include "lib/base/utf8.hpp"
#include "lib/reshape/mask/characters.hpp"
#include "lib/reshape/mask/spelt_time.hpp"

namespace rdbkit {
namespace {

// Celery joins the parts of a binding with these, and a queue with its priority.
constexpr std::string_view kombu_separator = "\x06\x16";
constexpr std::string_view uuid_form = "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx";

// All bytes in a row: the digits, the capitals, the small letters and then the others. And the place of each.
struct ByteOrder {
  std::array<std::uint8_t, 256> bytes{};
  std::array<std::uint8_t, 256> places{};
};
constexpr ByteOrder byte_order = [] {
  ByteOrder order;
  std::size_t count = 0;
  for (const bool wants_word_bytes : {true, false}) {
    for (unsigned byte = 0; byte < 256; ++byte) {
      if (is_ascii_word_character(byte) != wants_word_bytes) continue;
      order.places[byte] = static_cast<std::uint8_t>(count);
      order.bytes[count++] = static_cast<std::uint8_t>(byte);
    }
  }
  return order;
}();

Alphabet class_at(char32_t place) {
  constexpr std::array<Alphabet, 4> classes = {{{0, 10}, {10, 26}, {36, 26}, {62, 194}}};
  return *std::find_if(classes.rbegin(), classes.rend(), [&](Alphabet range) { return range.first <= place; });
}

// Of words of two characters or more that each end with a colon.
std::size_t size_of_text_start(std::string_view bytes) {
  std::size_t size = 0;
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    if (is_ascii_word_character(byte_at(&bytes[at]))) continue;
    if (bytes[at] != ':' || at < size + 2) break;
    size = at + 1;
  }
  return size;
}

bool starts_with_uuid(std::string_view text) {
  const auto fits = [](char wanted, char byte) {
    return wanted == '-' ? byte == '-' : is_hex_character(byte_at(&byte));
  };
  if (text.size() < uuid_form.size() || text[uuid_form.find('-')] != '-') return false;
  return std::equal(uuid_form.begin(), uuid_form.end(), text.begin(), fits) &&
         (text.size() == uuid_form.size() || !is_word_character(character_at(text, uuid_form.size()).value));
}

// The next control character that is not of that separator.
std::size_t find_control(std::string_view text, std::size_t from) {
  for (std::size_t at = from; at < text.size(); ++at) {
    if (!is_control_byte(text[at])) continue;
    if (!text.substr(at).starts_with(kombu_separator)) return at;
    ++at;
  }
  return std::string_view::npos;
}

std::string_view first_ascii_word(std::string_view bytes) {
  const std::size_t longest = std::min(bytes.size(), RowShuffler::longest_row);
  std::size_t size = 0;
  while (size < longest && is_ascii_word_character(byte_at(&bytes[size]))) ++size;
  return bytes.substr(0, size);
}

}  // namespace

StringMasker::StringMasker(MaskKey& key) : key_(key), rows_(key.shuffler), words_(key) {
  for (const std::string_view scheme : {"https://", "http://"}) add_if_kept(prefixes_, scheme);
  for (const Framework* framework : key.clear_words.frameworks) {
    for (const std::string_view prefix : framework->prefixes) add_if_kept(prefixes_, prefix);
    for (const std::string_view suffix : framework->suffixes) add_if_kept(suffixes_, suffix);
  }
}

void StringMasker::add_if_kept(std::vector<std::string_view>& affixes, std::string_view affix) const {
  bool stays = true;
  for_each_word(affix,
                [&](std::u32string_view word) { stays &= !key_.clear_words.is_masked_on_request(utf8_of(word)); });
  if (stays) affixes.push_back(affix);
}

bool StringMasker::is_binary(std::string_view bytes) {
  return find_control(bytes, 0) != std::string_view::npos || !is_utf8(bytes);
}

std::string_view StringMasker::mask(std::string_view bytes, Buffer& room) {
  const std::string_view masked = room.assign(bytes);
  if (is_binary(bytes)) {
    mask_binary(bytes, room.data());
  } else {
    mask_text(bytes, room.data());
  }
  return masked;
}

std::int64_t StringMasker::mask_integer(std::int64_t number) {
  if (key_.may_keep_numbers()) {
    Buffer room;
    return parse_integer<std::int64_t>(mask(std::to_string(number), room)).value_or(0);
  }
  const std::uint64_t magnitude = key_.numbers.mask(magnitude_of(number));
  return static_cast<std::int64_t>(number < 0 ? 0 - magnitude : magnitude);
}

void StringMasker::mask_text(std::string_view text, char* out) {
  bool has_controls = false;
  for (std::size_t at = 0; at < text.size();) {
    const CodePoint next = character_at(text, at);
    if (!is_word_character(next.value)) {
      has_controls |= is_control_byte(text[at]);
      at += std::max<std::size_t>(next.size, 1);
    } else if (const std::size_t size = size_of_prefix(text.substr(at)); size > 0) {
      at += size;
    } else if (has_controls && at + 1 == text.size() && is_ascii_digit(next.value) &&
               text.substr(0, at).ends_with(kombu_separator)) {
      break;
    } else if (starts_with_uuid(text.substr(at))) {
      at += mask_uuid(text, at, out);
      if (std::ranges::count(suffixes_, text.substr(at)) > 0) break;
    } else if (const std::optional<SpeltTime> time = SpeltTime::at(text, at)) {
      at += mask_time(*time, text, at, out);
    } else {
      at += mask_word(text, at, out);
    }
  }
  if (has_controls) shuffle_controls({out, text.size()});
}

std::size_t StringMasker::size_of_prefix(std::string_view text) const {
  for (const std::string_view prefix : prefixes_) {
    if (text[0] == prefix[0] && text.starts_with(prefix)) return prefix.size();
  }
  return 0;
}

void StringMasker::mask_words(std::string_view text, char* out) {
  for (std::size_t at = 0; at < text.size();) at += std::max<std::size_t>(mask_word(text, at, out), 1);
}

void StringMasker::mask_on_request(std::string_view text, char* out) {
  if (key_.clear_words.masked_globs.empty()) return;
  for (std::size_t at = 0; at < text.size();) {
    const std::string_view word = text.substr(at, mask_word(text, at, out));
    if (!key_.clear_words.is_masked_on_request(word)) word.copy(out + at, word.size());
    at += std::max<std::size_t>(word.size(), 1);
  }
}

std::size_t StringMasker::mask_word(std::string_view text, std::size_t start, char* out) {
  std::size_t end = start;
  std::size_t count = 0;
  std::size_t digits = 0;
  while (end < text.size() && count < word_.size()) {
    const CodePoint next = character_at(text, end);
    if (!is_word_character(next.value)) break;
    word_[count++] = next.value;
    digits += is_ascii_digit(next.value) ? 1U : 0U;
    end += next.size;
  }
  if (count == 0) return 0;
  const std::span<char32_t> word(word_.data(), count);
  const std::string_view spelling = text.substr(start, end - start);

  // Numbers and IDs seldom come again, and would only push the other words out.
  if (const auto known = digits == 0 ? cache_.find(spelling) : std::nullopt) {
    copy_short(*known, out + start);
    return spelling.size();
  }
  // A binary number cannot tell 2.50 from 2.5, so the one must not be the stand-in of 2.75 and the other that of 2.7.
  const bool is_fraction =
      digits == count && start >= 2 && text[start - 1] == '.' && is_ascii_digit(byte_at(&text[start - 2]));
  do {
    words_.mask(word);
  } while (is_fraction && (word.back() == U'0') != (spelling.back() == '0'));
  char* next = out + start;
  for (const char32_t character : word) {
    if (character < 0x80) {
      *next++ = static_cast<char>(character);
    } else {
      next = put_utf8(next, character);
    }
  }
  if (digits == 0) cache_.add(spelling, {out + start, spelling.size()});
  return spelling.size();
}

// As the one word that its digits are without the dashes.
std::size_t StringMasker::mask_uuid(std::string_view text, std::size_t start, char* out) {
  std::size_t count = 0;
  for (const char& byte : text.substr(start, uuid_form.size())) {
    if (byte != '-') word_[count++] = byte_at(&byte);
  }
  words_.mask({word_.data(), count});
  count = 0;
  for (char& byte : std::span(out + start, uuid_form.size())) {
    if (byte != '-') byte = static_cast<char>(word_[count++]);
  }
  return uuid_form.size();
}

// One that is no real time must not become one, which would be the stand-in of another.
std::size_t StringMasker::mask_time(const SpeltTime& time, std::string_view text, std::size_t start, char* out) {
  if (time.is_real()) {
    time.mask(key_.times, out);
    return time.size();
  }
  for (bool is_real = true; is_real;) {
    const std::string before(out + start, time.size());
    mask_words(before, out + start);
    const std::optional<SpeltTime> masked = SpeltTime::at({out, text.size()}, start);
    is_real = masked && masked->size() == time.size() && masked->is_real();
  }
  return time.size();
}

// They may be small numbers. Each becomes another such character, since a text may have to stay UTF-8.
void StringMasker::shuffle_controls(std::span<char> text) {
  constexpr std::u32string_view controls(
      U"\0\1\2\3\4\5\7\10\13\14\16\17\20\21\22\23\24\25\27\30\31\32\33\34\35\36\37", 27);
  while (!text.empty()) {
    const std::span<char> piece = text.first(std::min(RowShuffler::longest_row, text.size()));
    text = text.subspan(piece.size());
    places_.clear();
    for (const char& byte : piece) {
      if (const std::size_t place = controls.find(byte_at(&byte)); place < controls.size())
        places_ += static_cast<char32_t>(place);
    }
    if (places_.empty()) continue;
    rows_.shuffle(places_, [&](char32_t) { return Alphabet{0, controls.size()}; });
    auto place = places_.begin();
    for (char& byte : piece) {
      if (controls.find(byte_at(&byte)) < controls.size()) byte = static_cast<char>(controls[*place++]);
    }
  }
}

void StringMasker::mask_binary(std::string_view bytes, char* out) {
  constexpr std::size_t shortest_word = 4;
  const std::size_t start = size_of_text_start(bytes);
  is_in_word_.assign(bytes.size(), false);
  for (std::size_t at = 0; at < bytes.size();) {
    const std::string_view word = first_ascii_word(bytes.substr(at));
    if (word.size() >= (at < start ? 1 : shortest_word)) {
      mask_word(word, 0, out + at);
      std::fill_n(is_in_word_.begin() + static_cast<std::ptrdiff_t>(at), word.size(), true);
    }
    at += std::max<std::size_t>(word.size(), 1);
  }
  // It must not become the stand-in of a string that is taken apart in another way.
  const std::string_view masked(out, bytes.size());
  do {
    for (std::size_t at = start; at < bytes.size(); at += RowShuffler::longest_row)
      shuffle_rest({out + at, std::min(RowShuffler::longest_row, bytes.size() - at)}, at);
  } while (size_of_text_start(masked) != start || !is_binary(masked));
}

void StringMasker::shuffle_rest(std::span<char> bytes, std::size_t offset) {
  places_.clear();
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    if (!is_in_word_[offset + at]) places_ += byte_order.places[byte_at(&bytes[at])];
  }
  if (places_.empty()) return;
  rows_.shuffle(places_, class_at);
  auto place = places_.begin();
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    if (!is_in_word_[offset + at]) bytes[at] = static_cast<char>(byte_order.bytes[*place++]);
  }
}

}  // namespace rdbkit
