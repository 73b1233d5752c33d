// A snapshot that was copied in text mode, so that each LF has become CR LF.
#pragma once

#include "lib/io/input.hpp"

namespace rdbkit {

struct TextModeSigns {
  // Bytes that happen to be LF would hardly all have a CR in front.
  bool is_likely() const { return is_proven || pairs >= 16; }

  std::uint64_t pairs = 0;  // Of CR LF, or 0 if there is an LF without a CR.
  bool is_proven = false;   // Without those CRs, the snapshot ends in its checksum.
};

// Stops at the first LF without a CR, which in any other file comes soon.
TextModeSigns text_mode_signs(Input input);

// Copies the input without each CR that has an LF after it.
void undo_text_mode(Input input, Sink& sink);

}  // namespace rdbkit
