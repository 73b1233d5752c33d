#include "options.hpp"

#include <chrono>

#include "base/display.hpp"
#include "base/fail.hpp"

namespace rdbkit {
namespace {

// 512M, 2GiB, 1048576. All units are powers of 1024.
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
  fail(ErrorCode::bad_argument, "{} is not a size such as 512M or 2G", quoted(text));
}

UnixMs now() {
  using namespace std::chrono;
  return duration_cast<milliseconds>(system_clock::now().time_since_epoch()).count();
}

}  // namespace

std::uint64_t parse_count(const std::string& text, std::uint64_t least, std::uint64_t most) {
  const auto number = parse_integer<std::uint64_t>(text);
  if (!number || *number < least || *number > most) {
    fail(ErrorCode::bad_argument, "{} is not a whole number from {} {}", quoted(text), least,
         most == UINT64_MAX ? "up" : fmt::format("to {}", most));
  }
  return *number;
}

void declare_target(Arguments& arguments, const Release*& target, const std::string& help) {
  arguments.option("--target", "RELEASE", help + ": redis-2.6 ... redis-8.8, valkey-7.2 ... valkey-9.1",
                   [&](const std::string& name) { target = &release_named(name); });
}

void declare_filters(Arguments& arguments, Filter& filter) {
  arguments.section("Filters (each can be repeated)");
  arguments.repeatable("--db", "N", "Only this database",
                       [&](const std::string& db) { filter.dbs.push_back(parse_count(db)); });
  constexpr const char* types = "string, list, set, zset, hash, stream, array or module";
  arguments.repeatable("--type", "TYPE", fmt::format("Only this type: {}", types), [&](const std::string& name) {
    const std::optional<Type> type = parse_type(lower_case(name));
    if (!type) fail(ErrorCode::bad_argument, "{} is not one of {}", quoted(name), types);
    filter.types.push_back(*type);
  });
  arguments.repeatable("--key", "GLOB", "Only keys that match this KEYS pattern",
                       [&](const std::string& glob) { filter.key_globs.push_back(glob); });
  arguments.repeatable("--exclude-key", "GLOB", "No keys that match this KEYS pattern",
                       [&](const std::string& glob) { filter.excluded_key_globs.push_back(glob); });
  filter.now = now();
  arguments.flag("--drop-expired", filter.drop_expired, "No keys whose expiry is already past");
}

void declare_resources(Arguments& arguments, Resources& resources) {
  arguments.section("Resources");
  arguments.option(
      "--threads", "N", "Worker threads (default: one for each core, up to 8)",
      [&](const std::string& count) { resources.threads = static_cast<unsigned>(parse_count(count, 1, 256)); });
  arguments.option("--memory-limit", "SIZE",
                   "Memory for comparing keys, before temporary files are used (default: 1G)",
                   [&](const std::string& size) { resources.memory_limit = parse_size(size); });
}

}  // namespace rdbkit
