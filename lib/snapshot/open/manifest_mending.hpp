// Which base and which increments belong together, where the manifest does not match its folder.
//
// A rewrite starts a new increment, and later makes a base of all that came before that increment. The manifest then
// drops the older files, and they are deleted. So a copy that is made meanwhile can have files from before the
// rewrite, from after it, or both, and either manifest.
//
// Each rewrite that is begun numbers an increment, and each that succeeds numbers a base. The two numbers thus agree
// only until a rewrite fails. A manifest still shows how far they are apart.
#pragma once

#include "lib/snapshot/open/manifest.hpp"

namespace rdbkit {

// Chooses the base and the increments, and leaves no fault. `mends` tells of each choice, and of each doubt.
void mend_manifest(Manifest& manifest, const InputTree& tree);

}  // namespace rdbkit
