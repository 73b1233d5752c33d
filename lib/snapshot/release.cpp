#include "snapshot/release.hpp"

#include <array>

#include "base/display.hpp"
#include "base/fail.hpp"
#include "snapshot/decoder.hpp"

namespace rdbkit {
namespace {

constexpr Format redis(unsigned version) { return {Format::Magic::redis, version}; }
constexpr Format valkey(unsigned version) { return {Format::Magic::valkey, version}; }

constexpr std::size_t stand_ins = 5;
constexpr auto table = std::to_array<Release>({
    {"redis-2.2", redis(1)},
    {"redis-2.4", redis(2)},
    {"redis-2.5", redis(3)},
    {"redis-2.5", redis(4)},
    {"redis-2.5", redis(5)},

    {"redis-2.6", redis(6)},
    {"redis-2.8", redis(6)},
    {"redis-3.0", redis(6)},
    {"redis-3.2", redis(7)},
    {"redis-4.0", redis(8)},
    {"redis-5.0", redis(9)},
    {"redis-6.0", redis(9)},
    {"redis-6.2", redis(9)},
    {"redis-7.0", redis(10)},
    {"redis-7.2", redis(11)},
    {"redis-7.4", redis(12), BacklenForm::wide, true},
    {"redis-8.0", redis(12), BacklenForm::wide, true},
    {"redis-8.2", redis(12), BacklenForm::wide, true},
    {"redis-8.4", redis(12), BacklenForm::wide, true},
    {"redis-8.6", redis(13), BacklenForm::wide, true},
    {"redis-8.8", redis(14), BacklenForm::compact, true, true},
    {"valkey-7.2", redis(11)},
    {"valkey-8.0", redis(11), BacklenForm::wide, true},
    {"valkey-8.1", redis(11), BacklenForm::wide, true},
    {"valkey-9.0", valkey(80), BacklenForm::wide, true},
    {"valkey-9.1", valkey(80), BacklenForm::compact, true},
});

}  // namespace

std::span<const Release> releases() { return std::span(table).subspan(stand_ins); }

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

const Release* writer_of(std::string_view opening) {
  const std::optional<Format> format = parse_header(opening);
  if (!format || !is_known(*format)) return nullptr;
  try {
    Decoder decoder(Input(opening), "");
    decoder.next();
    for (const Record* aux = decoder.next(); aux->kind == RecordKind::aux; aux = decoder.next()) {
      for (const Release& release : releases()) {
        if (release.format == *format && aux->name == release.version_field() &&
            aux->text.starts_with(std::string(release.number()) + '.')) {
          return &release;
        }
      }
    }
  } catch (const Error&) {
    // The opening ends here, or is damaged. Whoever reads the file will report that.
  }
  return &oldest_writer_of(*format);
}

}  // namespace rdbkit
