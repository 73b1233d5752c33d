#pragma once

#include <rdbkit/options.hpp>

#include "lib/reshape/edit/edited_data.hpp"

namespace rdbkit {

// Makes each search index cover its keys under their new names. The options must outlive the result.
MakeEdit rename_index_prefixes(const EditOptions& options);

}  // namespace rdbkit
