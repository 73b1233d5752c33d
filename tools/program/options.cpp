#include "options.hpp"

#include <algorithm>
#include <charconv>

#include "base/clock.hpp"
#include "base/display.hpp"
#include "base/fail.hpp"
#include "base/loss_kinds.hpp"
#include "base/times.hpp"
#include "io/output_file.hpp"
#include "jobs/output_names.hpp"
#include "snapshot/spec/settings.hpp"
#include "terminal.hpp"

namespace rdbkit {

std::uint64_t parse_size(const std::string& text) {
  const std::size_t digits = std::min(text.find_first_not_of("0123456789"), text.size());
  const auto number = parse_integer<std::uint64_t>(std::string_view(text).substr(0, digits));
  const std::string unit = lower_case(text.substr(digits));
  unsigned shift = 0;
  for (const std::string prefix : {"", "k", "m", "g", "t"}) {
    const bool matches = unit == prefix || unit == prefix + "b" || unit == prefix + "ib";
    if (matches && number && *number <= UINT64_MAX >> shift) return *number << shift;
    shift += 10;
  }
  fail(ErrorCode::bad_argument, "{} is not a size such as 512M or 2G", in_quotes(text));
}

std::uint64_t parse_count(const std::string& text, std::uint64_t least, std::uint64_t most) {
  const auto number = parse_integer<std::uint64_t>(text);
  if (!number || *number < least || *number > most) {
    fail(ErrorCode::bad_argument, "{} is not a whole number from {} {}", in_quotes(text), least,
         most == UINT64_MAX ? "up" : fmt::format("to {}", most));
  }
  return *number;
}

std::uint64_t parse_offset(const std::string& text) {
  std::uint64_t offset = 0;
  const char* end = text.data() + text.size();
  const bool is_hex = text.size() > 2 && text.size() <= 18 && text.starts_with("0x") &&
                      std::from_chars(&text[2], end, offset, 16).ptr == end;
  return is_hex ? offset : parse_count(text);
}

UnixMs parse_time(const std::string& text) {
  if (text == "now") return present_time();
  if (const auto ms = parse_integer<UnixMs>(text); ms && *ms >= 0) {
    if (looks_like_seconds(*ms))
      fail(ErrorCode::bad_argument, "{0} looks like seconds; in milliseconds it is {0}000", text);
    return *ms;
  }
  if (const std::optional<UnixMs> time = parse_date(text)) return *time;
  fail(ErrorCode::bad_argument, "{} is not Unix milliseconds, a time such as 2026-12-21T08:00:00Z, or now",
       in_quotes(text));
}

std::vector<std::string> target_names() {
  std::vector<std::string> names;
  for (const Release& release : writable_releases()) {
    if (!release.stands_in) names.emplace_back(release.name);
  }
  return names;
}

void check_standard_output_is_no_input(std::span<const struct stat> inputs) {
  OutputFile("-", {}).add_inputs(inputs);
}

void refuse_name_of_other_format(const std::string& path) {
  const OutputFormat format = format_of_name(path).value_or(OutputFormat::rdb);
  if (format == OutputFormat::rdb || format == OutputFormat::aof) return;
  throw_error(ErrorCode::bad_argument, "the output is a snapshot; name it .rdb, and then use `rdbkit convert`",
              Place{.file = path});
}

void declare_output(Arguments& arguments, std::string& path, bool& force, const std::string& help) {
  arguments.option("-o,--output", "OUT", help, [&](const std::string& given) {
    check_output_name(given);
    path = given;
  });
  arguments.flag("-f,--force", force, "Replace OUT if it exists");
}

void declare_aof_name(Arguments& arguments, std::optional<std::string>& name) {
  arguments.option("--aof-name", "NAME",
                   "For an AOF, the server's `appendfilename` (default: the input's, else appendonly.aof)",
                   [&](const std::string& given) { name = given; });
}

void declare_allow_loss(Arguments& arguments, LossKinds& allow_loss) {
  arguments.repeatable("--allow-loss", "KIND,...",
                       "Go on without these kinds of data, which a refusal names; by itself it means all kinds",
                       [&](const std::string& list) { allow_loss.add(parse_loss_kinds(list)); });
  arguments.imply("all");
  arguments.offer(loss_kind_names());
}

void declare_target(Arguments& arguments, std::optional<std::string>& target, std::string_view help,
                    std::string_view by_default) {
  arguments.option(
      "--target", "RELEASE",
      fmt::format(
          "{}: redis-2.6 ... redis-8.12, valkey-7.2 ... valkey-9.2, or a version such as 7.0.15 (default: {})",
          help, by_default),
      [&](const std::string& name) { target = release_named(name).name; });
  arguments.offer(target_names());
}

void declare_on_conflict(Arguments& arguments, OnConflict& choice) {
  arguments.option("--on-conflict", "first|last", "Which of two keys with the same name to keep (default: fail)",
                   [&](const std::string& which) {
                     if (which != "first" && which != "last")
                       fail(ErrorCode::bad_argument, "{} is not first or last", in_quotes(which));
                     choice = which == "first" ? OnConflict::first : OnConflict::last;
                   });
  arguments.offer({"first", "last"});
}

void declare_settings(Arguments& arguments, std::map<std::string, std::string>& settings) {
  arguments.repeatable("--set", "NAME=VALUE",
                       "A setting of the server, such as hash-max-listpack-entries=128 (repeatable)",
                       [&](const std::string& setting) {
                         const std::size_t equals = setting.find('=');
                         if (equals == std::string::npos) {
                           fail(ErrorCode::bad_argument, "{} is not NAME=VALUE", in_quotes(setting));
                         }
                         Settings checked;
                         checked.set(setting.substr(0, equals), setting.substr(equals + 1));
                         // Under one name, so that of two for the same setting the last counts.
                         settings[checked.given.front().first] = checked.given.front().second;
                       });
}

void declare_resources(Arguments& arguments, RunOptions& run) {
  arguments.section("Resources");
  arguments.option(
      "--threads", "N", "The most worker threads to use (default: one for each core)",
      [&](const std::string& count) { run.threads = static_cast<unsigned>(parse_count(count, 1, 256)); });
  arguments.option(
      "--memory-limit", "SIZE",
      "Memory for finding repeats, comparing, sorting and replaying, before temporary files are used (default: 1G)",
      [&](const std::string& size) { run.memory_limit = parse_size(size); });
}

void declare_color(Arguments& arguments) {
  arguments.section("General");
  arguments.option("--color", "WHEN",
                   "always, never or auto (default: auto, which is on a terminal without NO_COLOR)",
                   [](const std::string& when) {
                     if (when != "always" && when != "never" && when != "auto")
                       fail(ErrorCode::bad_argument, "{} is not always, never or auto", in_quotes(when));
                     if (when != "auto") choose_colour(when == "always");
                   });
  arguments.offer({"always", "never", "auto"});
}

}  // namespace rdbkit
