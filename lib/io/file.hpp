#pragma once

#include <functional>
#include <string>

#include <sys/stat.h>

#include "lib/io/stream.hpp"

namespace rdbkit {

// What "-" is called in a Place.
inline constexpr const char* standard_input_name = "standard input";

// Throws an io error for the current errno: "<file>: cannot <action>: <reason>".
[[noreturn]] void fail_system(const std::string& file, std::string_view action);

inline bool is_same_file(const struct stat& left, const struct stat& right) {
  return left.st_dev == right.st_dev && left.st_ino == right.st_ino;
}

// An open file descriptor whose failures are Errors that name the file.
class File final : public Sink {
 public:
  // Takes over the descriptor.
  File(int descriptor, std::string name);
  // "-" is standard input.
  static File open(const std::string& path);
  static File standard_output();
  static File standard_error();
  // Private, without a name, and gone when it is closed. It lives in $TMPDIR, or else in /tmp.
  static File temporary();
  // The same for a library that can open only a name. That lasts as long as the call of `use_name`.
  static File temporary_with_name(const std::function<void(const std::string&)>& use_name);

  File(File&& other) noexcept;
  File& operator=(File&& other) noexcept;
  ~File() override;

  int descriptor() const { return descriptor_; }
  const std::string& name() const { return name_; }
  struct stat status() const;
  bool is_terminal() const;

  std::size_t read(char* into, std::size_t size);
  // Safe to call from several threads. Reads less than `size` only at the end of the file.
  std::size_t read_at(std::uint64_t offset, char* into, std::size_t size) const;
  void write(std::string_view bytes) override;
  void write_at(std::uint64_t offset, std::string_view bytes);
  void resize(std::uint64_t size);
  // On its file system. UINT64_MAX if that does not say.
  std::uint64_t free_space() const;

 private:
  int descriptor_;
  std::string name_;
};

}  // namespace rdbkit
