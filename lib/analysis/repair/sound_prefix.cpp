#include "lib/analysis/repair/sound_prefix.hpp"

#include <algorithm>

#include "lib/base/numbers.hpp"
#include "lib/base/utf8.hpp"

namespace rdbkit {
namespace {

constexpr std::uint64_t elements_to_learn_from = 32;
// So many oddities within so many elements are damage. One alone is a real element that is rare.
constexpr unsigned oddities_of_damage = 2;
constexpr std::uint64_t oddity_window = 8;
// Given up ahead of the first sign of damage, which may have begun in one of them.
constexpr std::uint64_t elements_before_oddity = 1;
constexpr std::uint64_t elements_before_error = 8;

bool is_binary(Element element) {
  if (element.is_integer()) return false;
  const std::string_view bytes = element.bytes();
  const auto is_control = [](char byte) { return byte >= 0 && byte < '\t'; };
  return std::any_of(bytes.begin(), bytes.end(), is_control) || !is_utf8(bytes);
}

}  // namespace

void SoundPrefix::Shape::learn(Element element) {
  learn(Shape{text_size(element), text_size(element), !has_binary && is_binary(element)});
}

void SoundPrefix::Shape::learn(const Shape& other) {
  shortest = std::min(shortest, other.shortest);
  longest = std::max(longest, other.longest);
  has_binary |= other.has_binary;
}

unsigned SoundPrefix::Shape::count_oddities(Element element) const {
  const std::size_t size = text_size(element);
  const bool has_odd_size = shortest == longest ? size != longest : size < shortest / 2 || size > 2 * longest;
  const bool is_newly_empty = size == 0 && shortest > 0;
  return (has_odd_size || is_newly_empty ? 1U : 0U) + (!has_binary && is_binary(element) ? 1U : 0U);
}

void SoundPrefix::take_distinct(Element name, Element value) {
  if (repeats_.add(digest_of_element(name), count_)) throw Found();
  take(name, value);
}

void SoundPrefix::take(Element name, Element value) {
  const bool is_learning = count_ < elements_to_learn_from;
  const unsigned oddities = is_learning ? 0 : typical_[0].count_oddities(name) + typical_[1].count_oddities(value);
  if (oddities > 0 && !first_odd_) first_odd_ = count_;
  // Numbers that count up all become longer at once, so what a recent element was like is no further oddity.
  const bool is_like_recent = oddities_ > 0 && text_size(name) > 0 && !recent_[0].has_binary &&
                              recent_[0].count_oddities(name) + recent_[1].count_oddities(value) == 0;
  if (!is_like_recent) oddities_ += oddities;
  if (oddities_ >= oddities_of_damage) throw Found();

  recent_[0].learn(name);
  recent_[1].learn(value);
  ++count_;
  if (first_odd_ && count_ - *first_odd_ < oddity_window) return;
  typical_[0].learn(recent_[0]);
  typical_[1].learn(recent_[1]);
  recent_ = {};
  first_odd_.reset();
  oddities_ = 0;
}

std::uint64_t SoundPrefix::finish() {
  const auto before = [](std::uint64_t index, std::uint64_t margin) { return index - std::min(index, margin); };
  std::uint64_t sound =
      first_odd_ ? before(*first_odd_, elements_before_oddity) : before(count_, elements_before_error);
  if (const std::optional<Repeat> repeat = repeats_.finish(1))
    sound = std::min(sound, before(repeat->place, elements_before_error));
  return sound >= elements_to_learn_from / 2 ? sound : 0;
}

}  // namespace rdbkit
