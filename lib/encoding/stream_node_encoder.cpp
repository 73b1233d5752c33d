#include "lib/encoding/stream_node_encoder.hpp"

#include "lib/base/numbers.hpp"
#include "lib/encoding/stream_node.hpp"

namespace rdbkit {
namespace {

Element number(std::uint64_t value) { return Element(static_cast<std::int64_t>(value)); }

}  // namespace

void StreamNodeEncoder::append(StreamId id, std::span<const Element> fields) {
  const std::size_t pairs = fields.size() / 2;
  if (entries_++ == 0) {
    base_ = id;
    names_.clear();
    body_.clear();
    body_.append(number(0));  // No deleted entries.
    body_.append(number(pairs));
    for (std::size_t pair = 0; pair < pairs; ++pair) {
      names_.push_back(fields[2 * pair].to_string());
      body_.append(fields[2 * pair]);
    }
    body_.append(number(0));
  }
  const std::size_t first_item = body_.count();
  const bool same_names = has_header_names(fields);
  body_.append(Element(same_names ? stream_flag_same_names : 0));
  body_.append(number(id.ms - base_.ms));
  body_.append(number(id.sequence - base_.sequence));
  if (!same_names) body_.append(number(pairs));
  for (std::size_t index = 0; index < fields.size(); ++index) {
    if (!same_names || index % 2 == 1) body_.append(fields[index]);
  }
  body_.append(number(body_.count() - first_item));
}

std::size_t StreamNodeEncoder::byte_size() const {
  const std::size_t live_count_size = entries_ < 128 ? 2 : entries_ < 4096 ? 3 : 4;
  return body_.byte_size() + live_count_size;
}

std::string_view StreamNodeEncoder::finish() {
  whole_.clear();
  whole_.append(number(entries_));
  whole_.append_all(body_);
  entries_ = 0;
  return whole_.finish();
}

bool StreamNodeEncoder::has_header_names(std::span<const Element> fields) const {
  if (fields.size() != 2 * names_.size()) return false;
  for (std::size_t pair = 0; pair < names_.size(); ++pair) {
    if (compare_text(fields[2 * pair], std::string_view(names_[pair])) != 0) return false;
  }
  return true;
}

}  // namespace rdbkit
