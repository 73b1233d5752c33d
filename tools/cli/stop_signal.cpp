#include "tools/cli/stop_signal.hpp"

#include <atomic>
#include <csignal>

namespace rdbkit {
namespace {

std::atomic<bool> is_stop_signalled = false;

extern "C" void note_stop_signal(int signal) {
  if (!is_stop_signalled.exchange(true)) return;
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

}  // namespace

void catch_stop_signals() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    if (std::signal(signal, note_stop_signal) == SIG_IGN) std::signal(signal, SIG_IGN);  // As under nohup.
  }
}

bool has_stop_signal() { return is_stop_signalled; }

}  // namespace rdbkit
