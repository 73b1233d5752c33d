#include "snapshot/spec/release.hpp"

#include <array>

#include "base/display.hpp"
#include "base/fail.hpp"

namespace rdbkit {
namespace {

constexpr Format redis(unsigned version) { return {Format::Magic::redis, version}; }
constexpr Format valkey(unsigned version) { return {Format::Magic::valkey, version}; }

using enum EmbstrLimit::Counts;

// The rows before and after the targets only stand in for whatever wrote a file of their version.
constexpr std::size_t early_stand_ins = 5;
constexpr std::size_t late_stand_ins = 4;
constexpr auto table = std::to_array<Release>({
    {"redis-2.2", redis(1)},
    {"redis-2.4", redis(2)},
    {"redis-2.5", redis(3)},
    {"redis-2.5", redis(4)},
    {"redis-2.5", redis(5)},

    {"redis-2.6", redis(6)},
    {"redis-2.8", redis(6)},
    {"redis-3.0", redis(6), {39}},
    {"redis-3.2", redis(7), {44}},
    {"redis-4.0", redis(8), {44}},
    {"redis-5.0", redis(9), {44}},
    {"redis-6.0", redis(9), {44}},
    {"redis-6.2", redis(9), {44}},
    {"redis-7.0", redis(10), {44}},
    {"redis-7.2", redis(11), {44}},
    {"redis-7.4", redis(12), {44}, BacklenForm::wide, true},
    {"redis-8.0", redis(12), {44}, BacklenForm::wide, true},
    {"redis-8.2", redis(12), {41, key_and_value}, BacklenForm::wide, true},
    {"redis-8.4", redis(12), {41, key_and_value}, BacklenForm::wide, true},
    {"redis-8.6", redis(13), {41, key_and_value}, BacklenForm::wide, true},
    {"redis-8.8", redis(14), {41, key_and_value}, BacklenForm::compact, true, true},
    {"valkey-7.2", redis(11), {44}},
    {"valkey-8.0", redis(11), {44}, BacklenForm::wide, true},
    {"valkey-8.1", redis(11), {41, all}, BacklenForm::wide, true},
    {"valkey-9.0", valkey(80), {41, all_and_long_key_header}, BacklenForm::wide, true},
    {"valkey-9.1", valkey(80), {113, all_and_long_key_header}, BacklenForm::compact, true},

    {"redis-8.10", redis(15), {41, key_and_value}, BacklenForm::compact, true, true},
    {"redis-8.11", redis(16), {41, key_and_value}, BacklenForm::wide, true, true},
    {"redis-8.12", redis(17), {41, key_and_value}, BacklenForm::wide, true, true},
    {"valkey-9.2", valkey(81), {113, all_and_long_key_header}, BacklenForm::compact, true},
});

}  // namespace

std::span<const Release> releases() {
  return writable_releases().first(writable_releases().size() - late_stand_ins);
}
std::span<const Release> writable_releases() { return std::span(table).subspan(early_stand_ins); }

const Release& release_named(std::string_view name) {
  std::string names;
  for (const Release& release : releases()) {
    if (release.name == name) return release;
    names.append(names.empty() ? "" : ", ").append(release.name);
  }
  fail(ErrorCode::bad_argument, "{} is no target; the targets are {}", in_quotes(name), names);
}

const Release& oldest_writer_of(Format format) {
  for (const Release& release : table) {
    if (release.format == format) return release;
  }
  fail(ErrorCode::unsupported_version, "no known release writes {}", describe(format));
}

const Release& writer_for(Format format) {
  return oldest_writer_of(is_newer_than_known(format) ? newest_readable(format.magic) : format);
}

}  // namespace rdbkit
