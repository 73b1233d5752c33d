// What the operands of a job stand for, before any is opened.
#pragma once

#include <span>
#include <string>
#include <vector>

#include <sys/stat.h>

namespace rdbkit {

// Each folder on disk gives way to the inputs in it. It opens no archive, and leaves errors to those who read them.
std::vector<std::string> with_folders_opened(const std::vector<std::string>& paths);
void check_standard_input_used_once(const std::vector<std::string>& paths);
// Throws if standard output has been sent to one of the inputs, as by >>.
void check_standard_output_is_no_input(std::span<const struct stat> inputs);
// Of those that exist. There may be thousands, so none is opened.
std::vector<struct stat> statuses_of(const std::vector<std::string>& paths);

}  // namespace rdbkit
