// The kinds of Error, and how to throw one. Code that recovers from an error catches the kind that it understands,
// so that a full disk is never taken for a damaged file.
#pragma once

#include <cstdint>
#include <string>
#include <utility>

#include <fmt/core.h>
#include <rdbkit/error.hpp>

namespace rdbkit {

// A file cannot be read or written. That says nothing about the data.
class SystemError final : public Error {
 public:
  SystemError(std::string message, Place place) : Error(ErrorCode::io, std::move(message), std::move(place)) {}
};

// The job cannot be done as it was asked for: an option is wrong, or a loss was not allowed.
class UsageError final : public Error {
 public:
  using Error::Error;
};

// The data is wrong.
class InputError : public Error {
 public:
  using Error::Error;
};

// The data is wrong at a known offset of the bytes that are being decoded. A decoder adds its file and key to these
// alone, since any other error comes from its visitor.
class DamageError : public InputError {
 public:
  DamageError(ErrorCode code, std::string message, std::uint64_t offset)
      : InputError(code, std::move(message), offset) {}
  DamageError(ErrorCode code, std::string message, std::uint64_t offset, const Place& rest)
      : DamageError(code, std::move(message), offset) {
    add_place(rest);
  }

  std::uint64_t offset() const { return place().offset.value_or(0); }
};

// Compressed data is corrupt. That is noticed late, so the bytes that it gave before may be wrong too.
class GarbledError final : public DamageError {
 public:
  explicit GarbledError(const DamageError& error) : DamageError(error) {}
};

// Throws the kind that goes with the code.
[[noreturn]] void throw_error(ErrorCode code, std::string message, Place place = {});

// These three are for hot paths too: the message is built in a cold function, out of line.
template <typename... Args>
[[noreturn, gnu::cold, gnu::noinline]] void fail(ErrorCode code, fmt::format_string<Args...> message,
                                                 Args... args) {
  throw_error(code, fmt::vformat(message, fmt::make_format_args(args...)));
}

template <typename... Args>
[[noreturn, gnu::cold, gnu::noinline]] void fail_in(const Place& place, ErrorCode code,
                                                    fmt::format_string<Args...> message, Args... args) {
  throw_error(code, fmt::vformat(message, fmt::make_format_args(args...)), place);
}

template <typename... Args>
[[noreturn, gnu::cold, gnu::noinline]] void fail_at(std::uint64_t offset, ErrorCode code,
                                                    fmt::format_string<Args...> message, Args... args) {
  throw DamageError(code, fmt::vformat(message, fmt::make_format_args(args...)), offset);
}

// `offset 4107, key "cart:9"`: the parts of a place that are known, apart from the file.
std::string describe_position(const Place& place);

}  // namespace rdbkit
