#include "lib/snapshot/contents/path_hash.hpp"

#include "lib/base/fail.hpp"

namespace rdbkit {
namespace {

[[noreturn]] void fail_as_misshapen() {
  fail(ErrorCode::bad_module,
       "a path hash is the count of its paths, and for each its name, the count of its fields, and those with "
       "their values");
}

}  // namespace

PathHashItems::Role PathHashItems::take(const ModuleItem& item) {
  const Role role = next_;
  const bool is_count = role == Role::path_count || role == Role::field_count;
  if (role == Role::excess ||
      item.kind != (is_count ? ModuleItem::Kind::unsigned_integer : ModuleItem::Kind::string))
    fail_as_misshapen();
  if (role == Role::path) {
    path_ = item.text;
    ++path_number_;
    next_ = Role::field_count;
    return role;
  }
  if (role == Role::field) {
    field_ = item.text;
    next_ = Role::value;
    return role;
  }
  if (role == Role::path_count) paths_ = item.bits;
  if (role == Role::field_count) fields_left_ = item.bits;
  if (role == Role::value) --fields_left_;
  const Role after_path = path_number_ < paths_ ? Role::path : Role::excess;
  next_ = fields_left_ > 0 ? Role::field : after_path;
  return role;
}

void PathHashItems::finish() const {
  if (next_ != Role::excess) fail_as_misshapen();
}

}  // namespace rdbkit
