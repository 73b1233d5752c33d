#include "lib/keyspace/commands/expiry_options.hpp"

namespace rdbkit {

bool ExpiryConditions::take(const Call& call, std::size_t index) {
  return call.take_flag(index, {{"nx", &nx}, {"xx", &xx}, {"gt", &gt}, {"lt", &lt}});
}

void ExpiryConditions::refuse_conflicts() const {
  if (nx && (xx || gt || lt)) refuse("NX and XX, GT or LT options at the same time are not compatible");
  if (gt && lt) refuse("GT and LT options at the same time are not compatible");
}

// No expiry counts as the latest of all.
bool ExpiryConditions::allow(std::optional<UnixMs> current, UnixMs time) const {
  return current ? !nx && !(gt && time <= *current) && !(lt && time >= *current) : !xx && !gt;
}

bool ExpiryOption::take(std::size_t& index) {
  for (const std::string_view word : {{"pxat"}, plain_word_, {"ex"}, {"px"}, {"exat"}}) {
    const std::size_t values = word == plain_word_ ? 0 : 1;
    if (!call_.is(index, word, values) || !(word_.empty() || word_ == word)) continue;
    word_ = word;
    index += values;
    value_ = index;
    return true;
  }
  return false;
}

std::optional<UnixMs> ExpiryOption::time(std::int64_t minimum) const {
  if (!is_given() || is_plain()) return std::nullopt;
  if (call_.integer_at(value_) < minimum) call_.refuse_time();
  const std::int64_t unit = word_[0] == 'e' ? in_seconds : in_milliseconds;
  return call_.time_at(value_, unit, word_.ends_with("at") ? 0 : call_.store.now());
}

}  // namespace rdbkit
