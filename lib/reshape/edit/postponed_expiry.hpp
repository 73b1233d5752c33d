// A server that follows another is no replica: it removes a key by its own clock, though a renewal may be on its way.
// So its expiries are put off, and the source's own DELs do the removing. They are brought back at the end.
//
//   1970 to 2248   become   3642 to 3921
//
// No application sets a time there, so an expiry that was put off can be told, even after a kill.
#pragma once

#include <rdbkit/value.hpp>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"

namespace rdbkit {

enum class ExpiryOf { key, field, member };

constexpr UnixMs postponement = UnixMs{3} << 44;  // With the next, it is still within what Redis takes for a field.
constexpr UnixMs latest_postponable = (UnixMs{1} << 43) - 1;

constexpr bool is_postponed(UnixMs time) {
  return time >= postponement && time - postponement <= latest_postponable;
}

// A time that is far off anyway stays as it is.
inline UnixMs postponed(UnixMs time, ExpiryOf holder) {
  if (holder == ExpiryOf::member) fail(ErrorCode::bad_argument, "the expiries of members cannot be followed");
  if (time <= latest_postponable) return std::max<UnixMs>(time, 0) + postponement;
  // HPEXPIREAT with GT or LT needs the order of the times to stay.
  if (is_postponed(time) || (holder == ExpiryOf::field && time < postponement)) {
    fail(ErrorCode::bad_argument,
         "an expiry at {} cannot be followed; if the source is the target of another --follow, end that first",
         date_text(time));
  }
  return time;
}

}  // namespace rdbkit
