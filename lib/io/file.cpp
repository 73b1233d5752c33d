#include "lib/io/file.hpp"

#include <cerrno>
#include <cstdlib>
#include <memory>
#include <system_error>
#include <utility>

#include <fcntl.h>
#include <poll.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "lib/base/fail.hpp"

namespace rdbkit {
namespace {

File checked(int descriptor, std::string name) {
  if (descriptor < 0) fail_system(name, "open");
  return {descriptor, std::move(name)};
}

// Whether a call that failed should be made again. A pipe that a parent left non-blocking is waited for.
bool should_retry(int descriptor, short event) {
  if (errno != EAGAIN) return errno == EINTR;
  pollfd waiting{descriptor, event, 0};
  ::poll(&waiting, 1, -1);
  return true;
}

std::string temporary_folder() {
  const char* setting = std::getenv("TMPDIR");
  return setting != nullptr && *setting != '\0' ? setting : "/tmp";
}

std::string name_of_temporary_file() {
  return "a temporary file in " + temporary_folder() + " (TMPDIR chooses the folder)";
}

}  // namespace

void fail_system(const std::string& file, std::string_view action) {
  const std::string reason = std::generic_category().message(errno);
  throw_error(ErrorCode::io, fmt::format("cannot {}: {}", action, reason), Place{.file = file});
}

// In a program that has closed a standard stream, a file must not take its number and so receive its output.
File::File(int descriptor, std::string name) : descriptor_(descriptor), name_(std::move(name)) {
  if (descriptor < 0 || descriptor > STDERR_FILENO) return;
  descriptor_ = ::fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  ::close(descriptor);
}

File File::open(const std::string& path) {
  if (path == "-") return checked(::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 3), standard_input_name);
  return checked(::open(path.c_str(), O_RDONLY | O_CLOEXEC), path);
}

File File::standard_output() { return checked(::fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 3), "standard output"); }

File File::standard_error() { return checked(::fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 3), "standard error"); }

File File::temporary() {
#ifdef O_TMPFILE
  if (const int unnamed = ::open(temporary_folder().c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600); unnamed >= 0) {
    return {unnamed, name_of_temporary_file()};
  }
#endif
  return temporary_with_name([](const std::string& /*path*/) {});
}

File File::temporary_with_name(const std::function<void(const std::string&)>& use_name) {
  std::string path = temporary_folder() + "/rdbkit-XXXXXX";
  File file = checked(::mkostemp(path.data(), O_CLOEXEC), name_of_temporary_file());
  const auto remove = [](const char* name) { ::unlink(name); };
  const std::unique_ptr<const char, decltype(remove)> name(path.c_str(), remove);
  use_name(path);
  return file;
}

File::File(File&& other) noexcept
    : descriptor_(std::exchange(other.descriptor_, -1)), name_(std::move(other.name_)) {}

File& File::operator=(File&& other) noexcept {
  std::swap(descriptor_, other.descriptor_);
  std::swap(name_, other.name_);
  return *this;
}

File::~File() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

struct stat File::status() const {
  struct stat result {};
  if (::fstat(descriptor_, &result) != 0) fail_system(name_, "examine");
  return result;
}

bool File::is_terminal() const { return ::isatty(descriptor_) != 0; }

std::size_t File::read(char* into, std::size_t size) {
  while (true) {
    const ssize_t got = ::read(descriptor_, into, size);
    if (got >= 0) return static_cast<std::size_t>(got);
    if (!should_retry(descriptor_, POLLIN)) fail_system(name_, "read");
  }
}

std::size_t File::read_at(std::uint64_t offset, char* into, std::size_t size) const {
  std::size_t done = 0;
  while (done < size) {
    const ssize_t got = ::pread(descriptor_, into + done, size - done, static_cast<off_t>(offset + done));
    if (got == 0) break;
    if (got < 0 && errno != EINTR) fail_system(name_, "read");
    if (got > 0) done += static_cast<std::size_t>(got);
  }
  return done;
}

void File::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t put = ::write(descriptor_, bytes.data(), bytes.size());
    if (put < 0 && !should_retry(descriptor_, POLLOUT)) fail_system(name_, "write");
    if (put > 0) bytes.remove_prefix(static_cast<std::size_t>(put));
  }
}

void File::write_at(std::uint64_t offset, std::string_view bytes) {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t put = ::pwrite(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
    if (put < 0 && errno != EINTR) fail_system(name_, "write");
    if (put > 0) done += static_cast<std::size_t>(put);
  }
}

void File::resize(std::uint64_t size) {
  if (::ftruncate(descriptor_, static_cast<off_t>(size)) != 0) fail_system(name_, "write");
}

std::uint64_t File::free_space() const {
  struct statvfs system {};
  if (::fstatvfs(descriptor_, &system) != 0 || system.f_blocks == 0) return UINT64_MAX;
  return system.f_bavail * system.f_frsize;
}

}  // namespace rdbkit
