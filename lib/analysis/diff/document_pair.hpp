// Looking inside the strings of a difference. Only a report does that: what differs is settled by the bytes.
#pragma once

#include "lib/analysis/diff/diff.hpp"
#include "lib/analysis/diff/document_changes.hpp"
#include "lib/base/input_losses.hpp"
#include "lib/values/value_decoder.hpp"

namespace rdbkit {

// A string that both sides have in the same place, with other bytes.
struct ChangedString {
  std::string_view before;
  std::string_view after;
  std::uint64_t index = 0;      // Of a list item in the new list, or of a field in its stream entry.
  std::string_view field;       // Of a stream entry.
  std::string_view root = "$";  // The path of its document, which may be a part of a module's value.
};

// Those of one detail. A range has some only if both of its sides are as long.
void for_each_changed_string(const Detail& detail, Details& details,
                             const std::function<void(const ChangedString&)>& visit);

// Of a part of the kind `document`.
inline std::string_view root_path_of(const Attributes& document) {
  return document.find(Attribute::path).value_or("$");
}

// The names and values of a stream entry, by turns.
std::vector<std::string_view> entry_fields(const Attributes& entry);

// One document for each side, for one thread. Each borrows its bytes, and lasts until that side is decoded again.
class DocumentPair {
 public:
  // `losses` hears of the values that are damaged or past a limit. Without it, nothing is decoded.
  explicit DocumentPair(InputLosses* losses) : losses_(losses) {}

  InputLosses* losses() const { return losses_; }
  // It must outlive the calls for its details.
  void start(const Difference& difference) { difference_ = &difference; }

  // False if the string, which is from such a part, stays as bytes.
  bool decode(Side side, DetailKind part, std::string_view bytes);
  bool decode_both(DetailKind part, const ChangedString& string) {
    return decode(Side::before, part, string.before) && decode(Side::after, part, string.after);
  }

  const Document& document(Side side) const { return (side == Side::before ? before_ : after_).document(); }
  std::string chain(Side side) const { return document(side).chain_of(document(side)[Document::top]); }
  // False if they are the same document.
  bool for_each_change(std::string_view root, const DocumentChangeVisitor& visit) const {
    return for_each_document_change(before_.document(), after_.document(), root, visit);
  }

 private:
  InputLosses* losses_;
  const Difference* difference_ = nullptr;
  ValueDecoder before_;
  ValueDecoder after_;
};

}  // namespace rdbkit
