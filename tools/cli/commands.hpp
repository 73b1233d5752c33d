#pragma once

#include <span>

#include <CLI/CLI.hpp>

namespace rdbkit {

enum class ExitStatus {
  done = 0,
  found_problems = 1,  // A file is not valid, two differ, or a repair lost something.
  failed = 2,
};

inline ExitStatus status_for(bool is_all_well) {
  return is_all_well ? ExitStatus::done : ExitStatus::found_problems;
}

// Each adds a subcommand, which sets the status when it has run.
void add_dump_command(CLI::App& program, ExitStatus& status);
void add_validate_command(CLI::App& program, ExitStatus& status);
void add_convert_command(CLI::App& program, ExitStatus& status);
void add_diff_command(CLI::App& program, ExitStatus& status);
void add_repair_command(CLI::App& program, ExitStatus& status);
void add_exec_command(CLI::App& program, ExitStatus& status);
void add_stats_command(CLI::App& program, ExitStatus& status);
void add_restore_command(CLI::App& program, ExitStatus& status);
void add_generate_command(CLI::App& program, ExitStatus& status);
void add_shrink_command(CLI::App& program, ExitStatus& status);

// Runs the command that the first word names, or prints help. Wrong usage is thrown as an Error.
ExitStatus run_command_line(std::span<const std::string> words);

}  // namespace rdbkit
