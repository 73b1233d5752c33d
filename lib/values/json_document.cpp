// nlohmann/json reads CBOR too, but it recurses without a limit, so a crafted value could overflow the stack.
#include "lib/values/json_document.hpp"

#include <cmath>

#include <simdjson.h>

#include "lib/base/buffer.hpp"
#include "lib/base/bytes.hpp"
#include "lib/base/json_escape.hpp"
#include "lib/base/numbers.hpp"
#include "lib/base/utf8.hpp"
#include "lib/encoding/blob.hpp"
#include "lib/values/value_decoder.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t deepest_nesting = 128;

std::optional<std::string> without_space(std::string_view text) {
  if (!ValueDecoder().is_json(text)) return std::nullopt;
  std::string compact(text.size() + simdjson::SIMDJSON_PADDING, '\0');
  std::size_t size = 0;
  if (simdjson::minify(text.data(), text.size(), compact.data(), size) != simdjson::SUCCESS) return std::nullopt;
  compact.resize(size);
  return compact;
}

float half_to_float(std::uint64_t bits) {
  const auto exponent = static_cast<int>(bits >> 10 & 31);
  const auto fraction = static_cast<float>(bits & 1023);
  const float magnitude = exponent == 31
                              ? INFINITY
                              : std::ldexp(exponent == 0 ? fraction : fraction + 1024, std::max(exponent, 1) - 25);
  return (bits & 0x8000) != 0 ? -magnitude : magnitude;
}

class CborReader {
 public:
  explicit CborReader(std::string_view cbor) : cbor_(cbor) {}

  std::string read() {
    read_item(0);
    require(position_ == cbor_.size());
    return std::move(json_);
  }

 private:
  enum Major : std::uint8_t { natural, negative, bytes, text, array, map, tag, simple };
  static constexpr unsigned indefinite = 31;
  static constexpr std::uint64_t bfloat16_tag = 65536;
  struct Head {
    Major major;
    unsigned info;
    std::uint64_t argument;
  };

  static void require(bool condition) {
    if (!condition) fail(ErrorCode::bad_module, "the CBOR is no JSON document");
  }

  std::string_view take(std::uint64_t size) {
    const std::string_view taken = take_from_blob(cbor_, position_, size, ErrorCode::bad_module, "CBOR item");
    position_ += size;
    return taken;
  }

  Head read_head() {
    const std::uint8_t first = byte_at(take(1).data());
    Head head{static_cast<Major>(first >> 5), first & 31U, first & 31U};
    require(head.info < 28 || (head.info == indefinite && head.major >= bytes && head.major <= map));
    if (head.info < 24 || head.info == indefinite) return head;
    head.argument = 0;
    for (const char& byte : take(1U << (head.info - 24))) head.argument = head.argument << 8 | byte_at(&byte);
    return head;
  }

  // Counts a container down, or else looks for the break that ends it.
  bool has_more(Head& container) {
    if (container.info != indefinite) return container.argument-- > 0;
    const bool ends = cbor_.substr(position_).starts_with('\xff');
    position_ += ends ? 1 : 0;
    return !ends;
  }

  std::string read_string(Head head, Major wanted) {
    require(head.major == wanted);
    if (head.info != indefinite) return std::string(take(head.argument));
    std::string whole;
    while (has_more(head)) {
      const Head piece = read_head();
      require(piece.major == wanted && piece.info != indefinite);
      whole += take(piece.argument);
    }
    return whole;
  }

  void read_item(std::size_t depth) {
    Head head = read_head();
    switch (head.major) {
      case natural: json_ += std::to_string(head.argument); return;
      case negative:
        json_ += head.argument == UINT64_MAX ? "-18446744073709551616" : "-" + std::to_string(head.argument + 1);
        return;
      case tag: return put_typed_array(head.argument, read_string(read_head(), bytes));
      case simple: return put_simple(head);
      case bytes:
      case text: return put_text(read_string(head, text));
      default: require(depth < deepest_nesting);
    }
    json_ += head.major == array ? '[' : '{';
    for (bool is_first = true; has_more(head); is_first = false) {
      if (!is_first) json_ += ',';
      if (head.major == map) {
        put_text(read_string(read_head(), text));
        json_ += ':';
      }
      read_item(depth + 1);
    }
    json_ += head.major == array ? ']' : '}';
  }

  // With the escapes that RedisJSON's text has, so that one document reads the same in both versions.
  void put_text(const std::string& string) {
    require(is_utf8(string));
    Buffer room;
    room.resize(room_to_escape(string.size()));
    json_ += '"';
    json_.append(room.data(), escape_json(string, room.data()).end);
    json_ += '"';
  }

  template <typename Float>
  void put_float(Float value) {
    require(std::isfinite(value));
    const std::string digits = fmt::format("{}", value);
    json_ += digits.find_first_of(".e") == std::string::npos ? digits + ".0" : digits;
  }

  // A lone number is a double that the encoder has narrowed without loss.
  void put_simple(const Head& head) {
    if (head.info == 25) return put_float<double>(half_to_float(head.argument));
    if (head.info == 26) return put_float<double>(std::bit_cast<float>(static_cast<std::uint32_t>(head.argument)));
    if (head.info == 27) return put_float(std::bit_cast<double>(head.argument));
    require(head.info >= 20 && head.info <= 22);
    json_ += head.info == 20 ? "false" : head.info == 21 ? "true" : "null";
  }

  // The tag is 010 float:1 signed:1 little-endian:1 size:2. Only little-endian ones are written.
  void put_typed_array(std::uint64_t kind, const std::string& elements) {
    const bool is_float = kind == bfloat16_tag || (kind >= 84 && kind <= 86);
    require(is_float || kind == 64 || kind == 72 || (kind >= 69 && kind <= 71) || (kind >= 77 && kind <= 79));
    const std::size_t width = (is_float ? std::size_t{2} : 1) << (kind & 3);
    require(elements.size() % width == 0);
    json_ += '[';
    for (std::size_t at = 0; at < elements.size(); at += width) {
      if (at > 0) json_ += ',';
      const std::int64_t with_sign = load_signed(&elements[at], width);
      const std::uint64_t bits = static_cast<std::uint64_t>(with_sign) & UINT64_MAX >> (64 - 8 * width);
      if (!is_float) {
        json_ += kind >= 72 ? std::to_string(with_sign) : std::to_string(bits);
      } else if (width == 8) {
        put_float(std::bit_cast<double>(bits));
      } else {
        put_float(kind == 84 ? half_to_float(bits)
                             : std::bit_cast<float>(static_cast<std::uint32_t>(width == 2 ? bits << 16 : bits)));
      }
    }
    json_ += ']';
  }

  std::string_view cbor_;
  std::size_t position_ = 0;
  std::string json_;
};

}  // namespace

std::optional<std::string> json_document(std::string_view stored, unsigned module_version) {
  constexpr unsigned early_text_version = 2;
  constexpr unsigned text_version = 3;
  constexpr unsigned cbor_version = 4;
  if (module_version == early_text_version || module_version == text_version) return without_space(stored);
  try {
    return module_version == cbor_version ? std::optional(CborReader(stored).read()) : std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;  // The value is still shown as its bytes.
  }
}

}  // namespace rdbkit
