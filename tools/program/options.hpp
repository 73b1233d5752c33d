// The options that several commands share.
#pragma once

#include <string>

#include "command.hpp"
#include "convert/convert.hpp"
#include "io/output_file.hpp"
#include "snapshot/records/filter.hpp"
#include "snapshot/records/scan.hpp"
#include "snapshot/spec/release.hpp"
#include "snapshot/spec/settings.hpp"

namespace rdbkit {

std::uint64_t parse_count(const std::string& text, std::uint64_t least = 0, std::uint64_t most = UINT64_MAX);

// 512M, 2GiB, 1048576. All units are powers of 1024.
std::uint64_t parse_size(const std::string& text);
// Decimal as in our messages, or with 0x as in a hex editor.
std::uint64_t parse_offset(const std::string& text);
// Unix milliseconds, 2026-12-21, 2026-12-21T08:00:00Z, the same with +01:00, as our messages give it, or "now".
UnixMs parse_time(const std::string& text);

struct OutputChoice {
  std::string path = "-";
  bool force = false;
  std::string aof_name;

  OutputFile::Options for_inputs(std::span<const struct stat> inputs) const;
};

void check_standard_input_used_once(const std::vector<std::string>& paths);
// Of those that exist. There may be thousands, so none is opened.
std::vector<struct stat> statuses_of(const std::vector<std::string>& paths);
// Throws if standard output has been sent to one of the inputs, as by >>.
void check_standard_output_is_no_input(std::span<const struct stat> inputs);

std::optional<OutputFormat> parse_format(const std::string& name);
// By the extension before any .zst or .gz.
std::optional<OutputFormat> format_of_name(const std::string& path);
// For a command that writes nothing but a snapshot.
void refuse_name_of_other_format(const std::string& path);
// For output that is binary.
void refuse_terminal(const OutputFile& out);

void declare_output(Arguments& arguments, OutputChoice& output, const std::string& help);
void declare_allow_loss(Arguments& arguments, bool& allow_loss);

void declare_target(Arguments& arguments, const Release*& target, std::string_view help,
                    std::string_view by_default);
void declare_on_conflict(Arguments& arguments, std::optional<OnConflict>& choice);
void declare_settings(Arguments& arguments, Settings& settings);
// It starts a section of the help, so it comes last.
void declare_resources(Arguments& arguments, Resources& resources);

}  // namespace rdbkit
