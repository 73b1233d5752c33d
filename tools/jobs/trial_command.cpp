#include "tools/jobs/trial_command.hpp"

#include <csignal>
#include <cstring>
#include <thread>

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lib/base/fail.hpp"
#include "lib/io/file.hpp"

namespace rdbkit {
namespace {

std::string make_private_folder() {
  std::error_code error;
  std::string path = std::filesystem::absolute(std::filesystem::temp_directory_path(error) / "rdbkit-XXXXXX");
  if (error || ::mkdtemp(path.data()) == nullptr) fail_system("$TMPDIR", "make a folder");
  return path;
}

// It leads a group of processes, which all end with this.
class ProcessGroup {
 public:
  explicit ProcessGroup(pid_t leader) : leader_(leader) {}
  ProcessGroup(const ProcessGroup&) = delete;
  ProcessGroup& operator=(const ProcessGroup&) = delete;
  ~ProcessGroup() {
    ::kill(-leader_, SIGKILL);
    ::waitpid(leader_, nullptr, 0);
  }

  // The leader is not reaped yet, so that no other process can get the group's number.
  std::optional<Ending> ending() const {
    siginfo_t news{};
    if (::waitid(P_PID, static_cast<id_t>(leader_), &news, WEXITED | WNOHANG | WNOWAIT) != 0)
      fail_system("the command", "wait");
    if (news.si_pid == 0) return std::nullopt;
    return Ending{news.si_code == CLD_EXITED ? Ending::Kind::exit : Ending::Kind::signal, news.si_status};
  }

 private:
  pid_t leader_;
};

}  // namespace

std::string Ending::text() const {
  if (kind == Kind::timeout) return "runs out of time";
  return kind == Kind::exit ? fmt::format("exits {}", number)
                            : fmt::format("dies of signal {} ({})", number, ::strsignal(number));
}

TrialCommand::TrialCommand(std::vector<std::string> words)
    : folder_(make_private_folder()),
      path_(folder_ / "dump.rdb"),
      words_(std::move(words)),
      reads_standard_input_(std::ranges::count(words_, "{}") == 0) {
  std::ranges::replace(words_, "{}", path_);
}

TrialCommand::~TrialCommand() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

pid_t TrialCommand::start() const {
  posix_spawn_file_actions_t files;
  ::posix_spawn_file_actions_init(&files);
  ::posix_spawn_file_actions_addopen(&files, STDIN_FILENO, reads_standard_input_ ? path_.c_str() : "/dev/null",
                                     O_RDONLY, 0);
  ::posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  ::posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);
  posix_spawnattr_t manner;
  ::posix_spawnattr_init(&manner);
  sigset_t all_signals;
  ::sigfillset(&all_signals);
  ::posix_spawnattr_setsigdefault(&manner, &all_signals);
  ::posix_spawnattr_setflags(&manner, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);

  std::vector<std::string> words = words_;
  std::vector<char*> arguments(words.size() + 1);
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  pid_t child = 0;
  const int error = ::posix_spawnp(&child, arguments[0], &files, &manner, arguments.data(), environ);
  ::posix_spawn_file_actions_destroy(&files);
  ::posix_spawnattr_destroy(&manner);
  errno = error;
  if (error != 0) fail_system(words_.front(), "run it");
  return child;
}

Ending TrialCommand::run(const std::function<void(Sink&)>& write_file, std::chrono::milliseconds limit,
                         const std::function<void()>& while_waiting) {
  using namespace std::chrono;
  ::unlink(path_.c_str());  // The last run may have put something else there.
  File file(::open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600), path_);
  if (file.descriptor() < 0) fail_system(path_, "create");
  write_file(file);
  file_size_ = static_cast<std::uint64_t>(file.status().st_size);

  const steady_clock::time_point started = steady_clock::now();
  const ProcessGroup group(start());
  while (true) {
    while_waiting();
    duration_ = duration_cast<milliseconds>(steady_clock::now() - started);
    if (const std::optional<Ending> ending = group.ending()) return *ending;
    if (duration_ > limit) return {Ending::Kind::timeout};
    std::this_thread::sleep_for(std::clamp(duration_ / 20, 1ms, 50ms));
  }
}

}  // namespace rdbkit
