#include "lib/analysis/repair/embedded.hpp"

#include "lib/encoding/entry_writer.hpp"
#include "lib/snapshot/spec/field_writer.hpp"

namespace rdbkit {
namespace {

using Checksum = RepairReport::Checksum;

// Headers that lead nowhere may cost this many readings of the file in all.
constexpr std::uint64_t max_readings = 4;

// Moves the input to the next header. False at its end.
bool go_to_header(Input& input, const InputFile& file) {
  while (input.peek(header_size).size() >= header_size) {
    const std::string_view bytes = input.buffered();
    const std::size_t found = std::min(bytes.find("REDIS0"), bytes.find("VALKEY0"));
    const std::size_t passed = found != std::string_view::npos ? found : bytes.size() - (header_size - 1);
    file.report_progress(input.offset(), input.offset() + passed);
    input.advance(passed);
    if (found == std::string_view::npos) continue;
    if (const auto format = parse_header(input.peek(header_size)); format && is_known(*format)) return true;
    input.advance(1);
  }
  return false;
}

// Whether its size stands in front of it, as that of a string or of a listpack's entry.
bool is_stored_value(const InputFile& file, const FoundSnapshot& found) {
  NullSink nowhere;
  Output length(nowhere);
  write_length(length, found.end - found.start);
  Fragment tag;
  put_listpack_string_tag(tag, found.end - found.start);
  for (const std::string_view size : {length.buffered(), std::string_view(tag)}) {
    if (found.start >= size.size() && file.read_from(found.start - size.size()).peek(size.size()).starts_with(size))
      return true;
  }
  return false;
}

}  // namespace

FoundSnapshot skim_snapshot(Decoder& decoder) {
  FoundSnapshot found{.start = decoder.offset()};
  while (found.checksum == Checksum::unreachable && decoder.can_continue()) {
    try {
      const Record& record = *decoder.next();
      if (record.kind == RecordKind::key) ++found.keys;
      if (record.kind == RecordKind::end) found.checksum = record.checksum ? Checksum::right : Checksum::absent;
    } catch (const InputError& error) {
      if (error.code() == ErrorCode::bad_checksum) found.checksum = Checksum::wrong;
    }
  }
  found.end = decoder.offset();
  return found;
}

std::vector<FoundSnapshot> find_snapshots(const InputFile& file) {
  std::vector<FoundSnapshot> snapshots;
  std::uint64_t budget = max_readings * file.size();
  Input input = file.read_from(0);
  while (budget > 0 && go_to_header(input, file)) {
    Decoder decoder(file.read_from(input.offset()), "");
    const FoundSnapshot found = skim_snapshot(decoder);
    budget -= std::min(budget, found.end - found.start);
    const bool is_whole = found.checksum == Checksum::right || found.checksum == Checksum::absent;
    if ((found.keys > 0 || found.checksum == Checksum::right) && !is_stored_value(file, found))
      snapshots.push_back(found);
    input.skip(is_whole ? found.end - found.start : 1, "snapshot");
  }
  return snapshots;
}

}  // namespace rdbkit
