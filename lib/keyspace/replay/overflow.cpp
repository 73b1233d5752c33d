#include "keyspace/replay/overflow.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include <unistd.h>

#include "base/digest.hpp"
#include "base/fail.hpp"
#include "io/input_file.hpp"

namespace rdbkit {
namespace {

constexpr unsigned place_bits = 44;
constexpr std::uint64_t place_mask = (std::uint64_t{1} << place_bits) - 1;

std::uint64_t filter_bit(Digest digest) {
  return std::uint64_t{1} << (place_bits + digest.high % (64 - place_bits));
}

}  // namespace

// The name and the body follow it.
struct Overflow::Header {
  enum class Origin : std::uint8_t { offset, payload, record_of_snapshot, record_of_ours };

  bool is_there = true;  // It comes first, to be cleared in place.
  Origin origin = Origin::offset;
  Format format;
  std::uint64_t next = 0;
  std::uint64_t space = 0;
  std::uint64_t birth = 0;
  std::uint64_t name_size = 0;
  std::uint64_t body_size = 0;
  std::uint64_t offset = 0;
  KeyHead head;
};

Overflow::Overflow(std::uint64_t table_bytes)
    : chains_(std::bit_floor(std::clamp<std::uint64_t>(table_bytes, mib, 256 * mib) / 8)) {}

void Overflow::add(const Key& key) {
  Header header{.space = key.space, .birth = key.birth, .name_size = key.name.size(), .head = key.entry};
  std::string_view body;
  if (const auto* payload = std::get_if<KeyEntry::Payload>(&key.entry.origin)) {
    header.origin = Header::Origin::payload;
    header.format = payload->format;
    body = payload->body;
  } else if (const auto* record = std::get_if<KeyEntry::HeldRecord>(&key.entry.origin)) {
    header.origin = record->offset ? Header::Origin::record_of_snapshot : Header::Origin::record_of_ours;
    header.offset = record->offset.value_or(0);
    body = record->bytes;
  } else {
    header.offset = std::get<std::uint64_t>(key.entry.origin);
  }
  header.body_size = body.size();

  const Digest digest = digest_of(key.name, key.space);
  std::uint64_t& chain = chains_[digest.low % chains_.size()];
  header.next = chain & place_mask;
  chain = (chain & ~place_mask) | filter_bit(digest) | (out_.position() + 1);
  out_.write({reinterpret_cast<const char*>(&header), sizeof header});
  out_.write(key.name);
  out_.write(body);
}

std::string Overflow::bytes_at(std::uint64_t place, std::size_t size) {
  out_.flush();
  std::string bytes(size, '\0');
  if (file_.read_at(place, bytes.data(), size) != size) fail(ErrorCode::io, "{} has become shorter", file_.name());
  return bytes;
}

Overflow::Header Overflow::header_at(std::uint64_t place) {
  Header header;
  std::memcpy(&header, bytes_at(place, sizeof header).data(), sizeof header);
  return header;
}

Overflow::Key Overflow::read(std::uint64_t place) {
  const Header header = header_at(place);
  std::string body = bytes_at(place + sizeof header, header.body_size + header.name_size);
  Key key{header.space, header.birth, body.substr(0, header.name_size), {header.head}};
  body.erase(0, header.name_size);
  switch (header.origin) {
    case Header::Origin::offset: key.entry.origin = header.offset; break;
    case Header::Origin::payload: key.entry.origin = KeyEntry::Payload{std::move(body), header.format}; break;
    case Header::Origin::record_of_snapshot:
      key.entry.origin = KeyEntry::HeldRecord{std::move(body), header.offset};
      break;
    case Header::Origin::record_of_ours: key.entry.origin = KeyEntry::HeldRecord{std::move(body)}; break;
  }
  return key;
}

std::optional<Overflow::Key> Overflow::take(std::uint64_t space, std::string_view name) {
  const Digest digest = digest_of(name, space);
  const std::uint64_t chain = chains_[digest.low % chains_.size()];
  if ((chain & filter_bit(digest)) == 0) return std::nullopt;
  for (std::uint64_t link = chain & place_mask; link != 0;) {
    const std::uint64_t place = link - 1;
    const Header header = header_at(place);
    link = header.next;
    if (header.space != space || header.name_size != name.size() ||
        bytes_at(place + sizeof header, name.size()) != name)
      continue;
    if (!header.is_there) break;
    const bool is_there = false;
    if (::pwrite(file_.descriptor(), &is_there, 1, static_cast<off_t>(place)) != 1)
      fail_system(file_.name(), "write");
    return read(place);
  }
  return std::nullopt;
}

void Overflow::for_each(const std::function<void(std::uint64_t, const Key&)>& visit) {
  out_.flush();
  Input input(file_range(file_, 0, out_.position()));
  while (!input.at_end()) {
    const std::uint64_t place = input.offset();
    Header header;
    std::memcpy(&header, input.take(sizeof header, "header").data(), sizeof header);
    const std::string_view name = input.take(header.name_size, "name");
    if (header.is_there) visit(place, {header.space, header.birth, std::string(name)});
    input.skip(header.body_size, "body");
  }
}

}  // namespace rdbkit
