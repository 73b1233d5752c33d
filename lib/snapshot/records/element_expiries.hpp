// The fields and members that have expiries of their own.
#pragma once

#include <utility>

#include "lib/snapshot/records/wrapping_reader.hpp"

namespace rdbkit {

// Counts the elements of a list, set, sorted set or hash by whether their time is past.
class ExpiryTally final : public ValueVisitor {
 public:
  explicit ExpiryTally(UnixMs now) : now_(now) {}

  void on_list_item(Element /*item*/) override { ++living; }
  void on_member_expiry(UnixMs expires_at_ms) override { member_expiry_ = expires_at_ms; }
  void on_set_member(Element /*member*/) override { count(std::exchange(member_expiry_, std::nullopt)); }
  void on_zset_member(Element member, double /*score*/) override { on_set_member(member); }
  void on_hash_field(Element /*field*/, Element /*value*/, std::optional<UnixMs> expiry) override { count(expiry); }

  std::uint64_t living = 0;
  std::uint64_t expired = 0;

 private:
  void count(std::optional<UnixMs> expiry) {
    if (expiry && *expiry < now_) {
      ++expired;
    } else {
      ++living;
    }
  }

  UnixMs now_;
  std::optional<UnixMs> member_expiry_;
};

// Leaves out the fields and members whose time is past.
class ExpiredElementRemover final : public ValueEditor, private ForwardingVisitor {
 public:
  explicit ExpiredElementRemover(UnixMs now) : now_(now) {}

  CompleteVisitor& start(ValueVisitor& out) override {
    forward_to(out);
    is_next_member_past_ = false;
    removed_ = 0;
    return *this;
  }
  // Since start().
  std::uint64_t removed() const { return removed_; }

 private:
  void on_member_expiry(UnixMs expires_at_ms) override {
    is_next_member_past_ = expires_at_ms < now_;
    if (!is_next_member_past_) return next().on_member_expiry(expires_at_ms);
    ++removed_;
  }
  void on_set_member(Element member) override {
    if (!is_next_member_past_) next().on_set_member(member);
    is_next_member_past_ = false;
  }
  void on_zset_member(Element member, double score) override {
    if (!is_next_member_past_) next().on_zset_member(member, score);
    is_next_member_past_ = false;
  }
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expiry) override {
    if (!expiry || *expiry >= now_) return next().on_hash_field(field, value, expiry);
    ++removed_;
  }

  UnixMs now_;
  bool is_next_member_past_ = false;
  std::uint64_t removed_ = 0;
};

}  // namespace rdbkit
