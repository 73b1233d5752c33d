#pragma once

#include "lib/reshape/mask/clear_words.hpp"
#include "lib/reshape/mask/number_masker.hpp"

namespace rdbkit {

// All that decides the stand-ins. The threads of a job share one.
struct MaskKey {
  MaskKey(std::string_view seed, UnixMs saved_at, ClearWords& kept)
      : shuffler(seed), times(shuffler, saved_at), clear_words(kept) {}

  // Only --mask-keep can name a number. Without it, numbers need not be looked up as words.
  bool may_keep_numbers() const { return !clear_words.kept_globs.empty(); }

  const Shuffler shuffler;
  const TimeMasker times;
  const NumberMasker numbers{shuffler, times};
  ClearWords& clear_words;
};

}  // namespace rdbkit
