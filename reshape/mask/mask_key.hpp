#pragma once

#include "reshape/mask/clear_words.hpp"
#include "reshape/mask/number_masker.hpp"

namespace rdbkit {

// All that decides the stand-ins. The threads of a job share one.
struct MaskKey {
  MaskKey(std::string_view seed, ClearWords& kept) : shuffler(seed), clear_words(kept) {}

  const Shuffler shuffler;
  NumberMasker numbers{shuffler};
  ClearWords& clear_words;
};

}  // namespace rdbkit
