// The options that several commands share.
#pragma once

#include <span>
#include <string>

#include <rdbkit/convert.hpp>
#include <sys/stat.h>

#include "command.hpp"
#include "snapshot/spec/release.hpp"

namespace rdbkit {

std::uint64_t parse_count(const std::string& text, std::uint64_t least = 0, std::uint64_t most = UINT64_MAX);

// 512M, 2GiB, 1048576. All units are powers of 1024.
std::uint64_t parse_size(const std::string& text);
// Decimal as in our messages, or with 0x as in a hex editor.
std::uint64_t parse_offset(const std::string& text);
// Unix milliseconds, 2026-12-21, 2026-12-21T08:00:00Z, the same with +01:00, as our messages give it, or "now".
UnixMs parse_time(const std::string& text);

template <typename Value>
Arguments::Parse append_to(std::vector<Value>& values) {
  return [&values](const std::string& value) { values.emplace_back(value); };
}

std::vector<std::string> target_names();

// Throws if standard output has been sent to one of the inputs, as by >>.
void check_standard_output_is_no_input(std::span<const struct stat> inputs);
// For a command that writes nothing but a snapshot.
void refuse_name_of_other_format(const std::string& path);

void declare_output(Arguments& arguments, std::string& path, bool& force, const std::string& help);
void declare_aof_name(Arguments& arguments, std::optional<std::string>& name);
void declare_allow_loss(Arguments& arguments, LossKinds& allow_loss);
void declare_target(Arguments& arguments, std::optional<std::string>& target, std::string_view help,
                    std::string_view by_default);
void declare_on_conflict(Arguments& arguments, OnConflict& choice);
void declare_settings(Arguments& arguments, std::map<std::string, std::string>& settings);
// These two start a section of the help, so they come last.
void declare_resources(Arguments& arguments, RunOptions& run);
void declare_color(Arguments& arguments);

}  // namespace rdbkit
