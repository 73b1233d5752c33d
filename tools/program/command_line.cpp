#include "command_line.hpp"

#include <array>
#include <filesystem>

#include "base/display.hpp"
#include "base/fail.hpp"
#include "completion.hpp"
#include "help.hpp"
#include "io/file.hpp"
#include "options.hpp"
#include "parser.hpp"
#include "suggestion.hpp"

namespace rdbkit {
namespace {

// What other tools call our commands.
constexpr auto other_names = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"check", "validate"}, {"verify", "validate"}, {"compare", "diff"},      {"fix", "repair"},
    {"show", "dump"},      {"cat", "dump"},        {"list", "dump"},         {"ls", "dump"},
    {"keys", "dump"},      {"export", "convert"},  {"merge", "convert"},     {"split", "convert"},
    {"json", "convert"},   {"memory", "stats"},    {"info", "stats"},        {"load", "restore"},
    {"import", "restore"}, {"shell", "exec"},      {"version", "--version"},
});

std::optional<std::string> likely_command(const std::string& word, std::span<const Arguments> commands) {
  for (const auto& [other, ours] : other_names) {
    if (is_word(word, other)) return std::string(ours);
  }
  std::vector<std::string> names = {"help", "--version"};
  for (const Arguments& command : commands) names.push_back(command.description().name);
  std::error_code ignored;
  if (std::optional<std::string> likely = likely_name(word, names)) return likely;
  return std::filesystem::exists(word, ignored) ? std::optional("dump " + shell_word(word)) : std::nullopt;
}

std::size_t index_of_command(const std::string& word, std::span<const Arguments> commands) {
  for (std::size_t index = 0; index < commands.size(); ++index) {
    if (commands[index].description().name == word) return index;
  }
  if (const std::optional<std::string> likely = likely_command(word, commands))
    fail(ErrorCode::bad_argument, "{} is no command; did you mean `rdbkit {}`?", in_quotes(word), *likely);
  fail(ErrorCode::bad_argument, "{} is no command{}; `rdbkit help` lists them", in_quotes(word),
       word.starts_with('-') ? ", and the command comes before its options" : "");
}

ExitStatus print_answer(std::string_view text) {
  File::standard_output().write(text);
  return ExitStatus::done;
}

ExitStatus print_version() { return print_answer(std::string(name_and_version()) + '\n'); }

bool asks_for_help(std::string_view word) { return word == "help" || word == "--help" || word == "-h"; }

}  // namespace

ExitStatus run_command_line(std::span<const std::string> words) {
  const std::array commands = {make_dump_command(),  make_validate_command(), make_convert_command(),
                               make_diff_command(),  make_repair_command(),   make_exec_command(),
                               make_stats_command(), make_restore_command()};
  std::vector<Arguments> declared(commands.size());
  for (std::size_t index = 0; index < commands.size(); ++index) {
    commands.at(index)->declare(declared[index]);
    declare_color(declared[index]);
  }

  if (words.empty()) {
    File::standard_error().write(program_help(declared));
    return ExitStatus::failed;
  }
  const std::span<const std::string> rest = words.subspan(1);
  if (words.front() == "--version") return print_version();
  if (words.front() == "--complete") return print_answer(completions(declared, rest));
  if (asks_for_help(words.front())) {
    if (rest.empty() || asks_for_help(rest.front())) return print_answer(program_help(declared));
    return print_answer(command_help(declared[index_of_command(rest.front(), declared)]));
  }

  const std::size_t chosen = index_of_command(words.front(), declared);
  const Request request = parse_arguments(declared[chosen], rest);
  if (request == Request::version) return print_version();
  if (request == Request::help) return print_answer(command_help(declared[chosen]));
  return commands.at(chosen)->run();
}

}  // namespace rdbkit
