// Streams and arrays for a server that does not allow RESTORE.
#pragma once

#include "lib/snapshot/encode/encoder.hpp"
#include "lib/snapshot/spec/resp_commands.hpp"

namespace rdbkit {

// Each writes the commands for a key that is not there, and returns what those cannot set.
LostParts write_stream_commands(Output& out, const Record& key, RecordReader& reader, const ValueSource& value,
                                const Release& release, ArgumentLimit& limit);
LostParts write_array_commands(Output& out, const Record& key, const ValueSource& value, const Release& release,
                               ArgumentLimit& limit);

}  // namespace rdbkit
