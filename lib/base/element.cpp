#include <rdbkit/element.hpp>

#include "lib/base/fail.hpp"

namespace rdbkit::detail {

void fail_as_integer(std::int64_t integer) {
  fail(ErrorCode::bad_argument,
       "Element::bytes() was called on the integer {}; for the text of any element, use << or to_string()",
       integer);
}

void fail_as_bytes() {
  fail(ErrorCode::bad_argument, "Element::integer() was called on bytes; ask is_integer() first");
}

}  // namespace rdbkit::detail
