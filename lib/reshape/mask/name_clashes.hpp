// Under --mask-only, the stand-in of one member or field may be another that stays as it is.
#pragma once

#include "lib/reshape/mask/document_masker.hpp"
#include "lib/snapshot/records/member_census.hpp"

namespace rdbkit {

class NameClashFinder final : private ValueVisitor {
 public:
  NameClashFinder(DocumentMasker& masker, MemoryBudget memory) : masker_(masker), census_(memory) {
    census_.forward_to(nobody_);
  }

  // It previews the value, and throws at a clash.
  void check(const Record& key, RecordReader& reader) {
    if (key.type != Type::set && key.type != Type::zset && key.type != Type::hash) return;
    census_.start({.type = Type::set});
    reader.preview_value(*this);
    if (!census_.finish()) return;
    fail_in(
        reader.place(), ErrorCode::bad_argument,
        "--mask-only: the stand-in of one {} is the same as another that stays; try another seed, or use --mask",
        key.type == Type::hash ? "field" : "member");
  }

 private:
  void on_set_member(Element member) override {
    Element::Digits digits;
    census_.on_set_member(masker_.mask(member.text(digits), room_));
  }
  void on_zset_member(Element member, double /*score*/) override { on_set_member(member); }
  void on_hash_field(Element field, Element /*value*/, std::optional<UnixMs> /*expiry*/) override {
    on_set_member(field);
  }

  DocumentMasker& masker_;
  MemberCensus census_;
  ValueVisitor nobody_;
  Buffer room_;
};

}  // namespace rdbkit
