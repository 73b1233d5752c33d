#include <csignal>

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include "lib/base/display.hpp"
#include "lib/io/output_file.hpp"
#include "lib/io/output_folder.hpp"
#include "tools/cli/advice.hpp"
#include "tools/cli/commands.hpp"
#include "tools/cli/credentials.hpp"
#include "tools/cli/terminal.hpp"

namespace rdbkit {
namespace {

extern "C" void remove_output_and_die(int signal) {
  OutputFile::remove_unfinished();
  OutputFolder::remove_unfinished();
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

void set_up_signals() {
  // A reader that has had enough, such as `head`, ends us without a word, even if our parent ignores the signal.
  std::signal(SIGPIPE, SIG_DFL);
  // Past a limit on file size, a write should fail like any other.
  std::signal(SIGXFSZ, SIG_IGN);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT}) {
    if (std::signal(signal, remove_output_and_die) == SIG_IGN) std::signal(signal, SIG_IGN);  // As under nohup.
  }
}

// A standard stream that is closed would lend its number to the next file that is opened, and messages would land in
// that. The stand-in is open the wrong way round, so to use it still fails.
void reserve_standard_descriptors() {
  for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (::fcntl(descriptor, F_GETFD) < 0) ::open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
}

// A merge keeps all its inputs open, and a split all its outputs. The soft limit is low only for the sake of select().
void raise_descriptor_limit() {
  rlimit limit{};
  if (::getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  ::setrlimit(RLIMIT_NOFILE, &limit);
}

ExitStatus run(std::span<char*> given) {
  const std::vector<std::string> words(given.begin() + (given.empty() ? 0 : 1), given.end());
  blank_credentials(given);
  try {
    return run_command_line(words);
  } catch (const Error& error) {
    const std::string advice =
        fitted_advice(advice_for(error, words.empty() ? "" : words.front()), Stream::messages);
    tell_user(without_credentials(error.what(), words), without_credentials(advice, words));
  } catch (const std::bad_alloc&) {
    tell_user("out of memory; a lower --memory-limit or fewer --threads may help");
  } catch (const std::exception& error) {
    tell_user("internal error: " + printable(error.what()));
  }
  return ExitStatus::failed;
}

}  // namespace
}  // namespace rdbkit

int main(int count, char** words) {
  rdbkit::reserve_standard_descriptors();
  rdbkit::raise_descriptor_limit();
  rdbkit::set_up_signals();
  return static_cast<int>(rdbkit::run({words, static_cast<std::size_t>(count)}));
}
