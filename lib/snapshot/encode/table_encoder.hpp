#pragma once

#include "lib/snapshot/encode/counted_list.hpp"
#include "lib/snapshot/spec/format.hpp"

namespace rdbkit {

// Encodes a hash table or a skiplist as its elements come. None of them may have an expiry.
class TableEncoder final : public ValueVisitor {
 public:
  // The string writer must outlive the encoder.
  explicit TableEncoder(StringWriter& strings) : strings_(strings) {}

  void start(Layout layout);
  void write(Output& out) { items_.move_to(out); }

  void on_set_member(Element member) override;
  void on_zset_member(Element member, double score) override;
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) override;
  void on_member_expiry(UnixMs expires_at_ms) override;

 private:
  StringWriter& strings_;
  bool has_text_scores_ = false;
  CountedList items_;
};

}  // namespace rdbkit
