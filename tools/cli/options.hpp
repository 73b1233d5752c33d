// The options that several commands share.
#pragma once

#include <rdbkit/convert.hpp>

#include "tools/cli/commands.hpp"
#include "tools/cli/option_values.hpp"
#include "tools/jobs/inputs.hpp"
#include "tools/jobs/output_names.hpp"

namespace rdbkit {

constexpr const char* one_input_help =
    "A snapshot, a folder, an archive, an AOF, JSON or a URL, or - for standard input";
constexpr const char* inputs_help = "Snapshots, folders, archives, AOFs, JSON or URLs, or - for standard input";

template <typename Path>
CLI::Option* add_output(CLI::App& command, Path& path, bool& force, const std::string& help) {
  CLI::Option* output = add_value(command, "-o,--output", "OUT", path, help)->check(parsed_by(check_output_name));
  command.add_flag("-f,--force", force, "Replace OUT if it exists");
  return output;
}

void add_aof_name(CLI::App& command, std::optional<std::string>& name);
void add_allow_loss(CLI::App& command, LossKinds& allow_loss);
void add_target(CLI::App& command, std::optional<std::string>& target, std::string_view help,
                std::string_view by_default);
void add_timeout(CLI::App& command, std::chrono::milliseconds& timeout, std::string_view help);
void add_on_conflict(CLI::App& command, OnConflict& choice);
void add_settings(CLI::App& command, std::map<std::string, std::string>& settings);

// Each of these starts a group of the help, so they come after a command's own options, in this order.
void add_filters(CLI::App& command, FilterOptions& options);
void add_edits(CLI::App& command, EditOptions& options);
void add_input_options(CLI::App& command, InputOptions& options, RunOptions& run);

// Unless --seed is given, or nothing has a use for one.
void take_seed_from_environment(FilterOptions& filter, const EditOptions& edit = {});
// For --mask, once all is written.
void tell_of_masking(const EditOptions& options, const MaskedWords& words);

}  // namespace rdbkit
