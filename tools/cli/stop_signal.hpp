// Lets a job end in good order after Ctrl-C or SIGTERM. A second signal ends the program at once, as a first otherwise does.
#pragma once

namespace rdbkit {

void catch_stop_signals();
bool has_stop_signal();

}  // namespace rdbkit
