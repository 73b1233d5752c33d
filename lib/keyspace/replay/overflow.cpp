#include "lib/keyspace/replay/overflow.hpp"

#include <algorithm>
#include <cstring>

#include "lib/base/digest.hpp"
#include "lib/base/fail.hpp"
#include "lib/io/input_file.hpp"
#include "lib/keyspace/replay/value_image.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t overflow_window_size = 2 * kib;

}  // namespace

// A record is:  image of the value | header | name | bytes of the origin.  Its place is that of the header, which can
// so give the size of an image that was never in memory as a whole.
struct Overflow::Header {
  enum class Origin : std::uint8_t { none, offset, payload, held_record };

  Origin origin = Origin::none;
  Format format;
  DatabaseId database;
  std::uint64_t birth = 0;
  std::uint64_t returns = 0;
  std::uint64_t image_size = 0;
  std::uint64_t name_size = 0;
  std::uint64_t origin_size = 0;
  std::uint64_t offset = 0;
  KeyHead head;
};

Overflow::Overflow(std::uint64_t index_bytes, EncodingRules rules)
    : rules_(std::move(rules)), index_(std::max(index_bytes, mib)) {}

void Overflow::add(const Key& key) {
  Header header{.database = key.database,
                .birth = key.birth,
                .returns = key.returns,
                .name_size = key.name.size(),
                .head = key.entry};
  header.head.type = key.entry.current_type();
  std::string_view origin;
  if (const auto* payload = std::get_if<KeyEntry::Payload>(&key.entry.origin)) {
    header.origin = Header::Origin::payload;
    header.format = payload->format;
    origin = payload->body;
  } else if (const auto* record = std::get_if<KeyEntry::HeldRecord>(&key.entry.origin)) {
    header.origin = Header::Origin::held_record;
    header.offset = record->offset;
    origin = record->bytes;
  } else if (const auto* offset = std::get_if<std::uint64_t>(&key.entry.origin)) {
    header.origin = Header::Origin::offset;
    header.offset = *offset;
  }
  header.origin_size = origin.size();

  const std::uint64_t start = out_.position();
  if (key.entry.value_changed) ValueImage::write(out_, key.entry);
  header.image_size = out_.position() - start;
  index_.set(digest_of(key.name, key.database.first_number), out_.position());
  out_.write({reinterpret_cast<const char*>(&header), sizeof header});
  out_.write(key.name);
  out_.write(origin);
}

std::string Overflow::read_file(std::uint64_t place, std::size_t size) {
  out_.flush();
  std::string bytes(size, '\0');
  if (file_.read_at(place, bytes.data(), size) != size) fail(ErrorCode::io, "{} has become shorter", file_.name());
  return bytes;
}

std::string Overflow::bytes_at(std::uint64_t place, std::size_t size) {
  if (size > overflow_window_size / 2) return read_file(place, size);
  if (place < window_start_ || place + size > window_start_ + window_.size()) {
    window_start_ = place - std::min<std::uint64_t>(place, overflow_window_size / 4);
    window_ =
        read_file(window_start_, std::min<std::uint64_t>(overflow_window_size, out_.position() - window_start_));
  }
  return window_.substr(place - window_start_, size);
}

Overflow::Header Overflow::header_at(std::uint64_t place) {
  Header header;
  std::memcpy(&header, bytes_at(place, sizeof header).data(), sizeof header);
  return header;
}

Overflow::Key Overflow::read(std::uint64_t place) { return read(place, header_at(place)); }

Overflow::Key Overflow::read(std::uint64_t place, const Header& header) {
  std::string origin = bytes_at(place + sizeof header, header.name_size + header.origin_size);
  Key key{header.database, header.birth, header.returns, origin.substr(0, header.name_size), {header.head}};
  origin.erase(0, header.name_size);
  switch (header.origin) {
    case Header::Origin::none: break;
    case Header::Origin::offset: key.entry.origin = header.offset; break;
    case Header::Origin::payload: key.entry.origin = KeyEntry::Payload{std::move(origin), header.format}; break;
    case Header::Origin::held_record:
      key.entry.origin = KeyEntry::HeldRecord{std::move(origin), header.offset};
      break;
  }
  const std::uint64_t image_place = place - header.image_size;
  if (header.image_size > overflow_window_size) {
    out_.flush();
    Input image(file_range(file_, image_place, header.image_size));
    ValueImage::read(image, rules_, key.entry);
  } else if (header.image_size > 0) {
    const std::string bytes = bytes_at(image_place, header.image_size);
    Input image(bytes);
    ValueImage::read(image, rules_, key.entry);
  }
  return key;
}

std::optional<Overflow::Key> Overflow::take(DatabaseId database, std::string_view name) {
  const std::optional<std::uint64_t> place = index_.take(digest_of(name, database.first_number));
  if (!place) return std::nullopt;
  const Header header = header_at(*place);
  if (header.database != database) return std::nullopt;
  return read(*place, header);
}

void Overflow::for_each(const std::function<void(std::uint64_t, const Key&)>& visit) {
  index_.for_each([&](Digest /*key*/, std::uint64_t place) {
    const Header header = header_at(place);
    visit(place,
          {header.database, header.birth, header.returns, bytes_at(place + sizeof header, header.name_size)});
  });
}

}  // namespace rdbkit
