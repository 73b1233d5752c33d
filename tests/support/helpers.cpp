#include "tests/support/helpers.hpp"

#include <charconv>
#include <cstdlib>

#include "lib/io/input_file.hpp"

namespace rdbkit {
namespace {

class TrickleSource final : public Source {
 public:
  TrickleSource(std::string bytes, std::size_t step) : bytes_(std::move(bytes)), step_(step) {}

  std::size_t read(char* into, std::size_t size) override {
    const std::size_t copied = bytes_.copy(into, std::min(size, step_), position_);
    position_ += copied;
    return copied;
  }

 private:
  std::string bytes_;
  std::size_t step_;
  std::size_t position_ = 0;
};

}  // namespace

std::string from_hex(std::string_view hex) {
  std::string digits(hex);
  std::erase(digits, ' ');
  std::string bytes;
  for (std::size_t at = 0; at < digits.size(); at += 2) {
    unsigned byte = 0;
    std::from_chars(&digits[at], &digits[at] + 2, byte, 16);
    bytes += static_cast<char>(byte);
  }
  return bytes;
}

std::string read_file(const std::filesystem::path& path) {
  StringSink sink;
  InputFile(path.string()).read().drain(sink);
  return sink.bytes;
}

std::string read_fixture(const std::string& name) { return read_file(RDBKIT_TESTDATA "/" + name); }

Error error_from(const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    return error;
  }
  throw std::logic_error("no error was thrown");
}

Input trickle(std::string bytes, std::size_t step) {
  return Input(std::make_unique<TrickleSource>(std::move(bytes), step));
}

TemporaryFolder::TemporaryFolder() {
  std::string pattern = std::filesystem::temp_directory_path() / "rdbkit-test-XXXXXX";
  if (::mkdtemp(pattern.data()) == nullptr) fail_system(pattern, "create");
  path_ = pattern;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::vector<std::string> TemporaryFolder::names() const {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(path_)) names.push_back(entry.path().filename());
  return names;
}

}  // namespace rdbkit
