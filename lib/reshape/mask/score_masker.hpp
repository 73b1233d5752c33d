#pragma once

#include "lib/reshape/mask/string_masker.hpp"

namespace rdbkit {

// Packed scores are stored as text or as integers, so a stand-in has as many digits. Zero and the infinities stay.
double mask_score(double score, StringMasker& masker);

}  // namespace rdbkit
