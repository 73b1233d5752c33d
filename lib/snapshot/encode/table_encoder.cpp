#include "lib/snapshot/encode/table_encoder.hpp"

#include <stdexcept>

namespace rdbkit {
namespace {

[[noreturn]] void refuse_expiry() { throw std::logic_error("an element has an expiry that its reader ruled out"); }

}  // namespace

void TableEncoder::start(Layout layout) {
  has_text_scores_ = layout == Layout::zset_text_scores;
  items_.clear();
}

void TableEncoder::on_set_member(Element member) { strings_.write(items_.add(), member); }

void TableEncoder::on_zset_member(Element member, double score) {
  Output& out = items_.add();
  strings_.write(out, member);
  if (has_text_scores_) return write_text_double(out, score);
  out.write_number(std::bit_cast<std::uint64_t>(score));
}

void TableEncoder::on_hash_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) {
  if (expires_at_ms) refuse_expiry();
  Output& out = items_.add();
  strings_.write(out, field);
  strings_.write(out, value);
}

void TableEncoder::on_member_expiry(UnixMs /*expires_at_ms*/) { refuse_expiry(); }

}  // namespace rdbkit
