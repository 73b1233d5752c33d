// Commands as a server reads them:  *2\r\n $3\r\nDEL\r\n $1\r\nk\r\n
#pragma once

#include <initializer_list>

#include <rdbkit/element.hpp>

#include "lib/io/spool.hpp"
#include "lib/snapshot/spec/resp_framing.hpp"

namespace rdbkit {

// The start of a command that has `more` arguments still to come.
inline void write_resp_command(Output& out, std::initializer_list<Element> words, std::size_t more = 0) {
  write_resp_count(out, '*', words.size() + more);
  for (const Element word : words) write_resp_argument(out, word);
}

inline void write_resp_words(Output& out, std::span<const std::string> words) {
  write_resp_count(out, '*', words.size());
  for (const std::string_view word : words) write_resp_argument(out, word);
}

// A server drops the connection, and with it the rest of a load, at an argument longer than proto-max-bulk-len.
struct ArgumentLimit {
  bool fits(Element argument) const { return argument.is_integer() || argument.bytes().size() <= bytes; }
  // The same, and counts one that does not.
  bool takes(Element argument) {
    if (fits(argument)) return true;
    ++refused;
    return false;
  }

  std::uint64_t bytes = 0;
  std::uint64_t refused = 0;
};

// Spreads any number of arguments over commands of a size that does not stall a server.
class CommandBatch {
 public:
  explicit CommandBatch(Output& out, std::uint64_t max_bytes = UINT64_MAX)
      : out_(out), max_bytes_(std::min<std::uint64_t>(max_bytes, 256 * kib)) {}

  // The views must last until the next start(). Arguments that were not flushed are dropped.
  void start(std::string_view command, std::string_view key) {
    command_ = command;
    key_ = key;
    arguments_.clear();
    count_ = 0;
  }
  // These stay together in one command.
  void add(std::initializer_list<Element> arguments) {
    for (const Element argument : arguments) write_resp_argument(arguments_.out(), argument);
    count_ += arguments.size();
    if (count_ >= max_arguments || arguments_.size() >= max_bytes_) flush();
  }
  void flush() {
    if (count_ == 0) return;
    write_resp_command(out_, {command_, key_}, count_);
    arguments_.copy_to(out_);
    start(command_, key_);
  }

 private:
  static constexpr std::size_t max_arguments = 1024;

  Output& out_;
  std::uint64_t max_bytes_;
  std::string_view command_;
  std::string_view key_;
  Spool arguments_;
  std::size_t count_ = 0;
};

}  // namespace rdbkit
