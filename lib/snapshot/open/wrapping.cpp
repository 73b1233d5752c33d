#include "lib/snapshot/open/wrapping.hpp"

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/io/archive_filter.hpp"
#include "lib/snapshot/encode/encoder.hpp"
#include "lib/snapshot/spec/payload.hpp"

namespace rdbkit {
namespace {

using namespace std::string_view_literals;

// A backup may be compressed again on its way to storage. A file that unpacks to itself must not be a hang.
constexpr std::size_t max_layers = 4;
constexpr std::size_t envelope_size = 7;

void strip(InputFile& file, std::size_t size) {
  file.unwrap([size](Input input) {
    input.skip(size, "framing");
    return rest_of(std::move(input));
  });
}

std::optional<Codec> codec_in_envelope(InputFile& file) {
  const std::string_view envelope = file.opening().substr(0, envelope_size);
  if (envelope == "VCS\x01\x01\x00\x01"sv) return Codec::lz4;
  if (envelope == "VCS\x01\x02\x00\x01"sv) return Codec::zstd;
  const bool may_be_text = envelope.size() > 3 && envelope[3] >= '\t';
  if (!envelope.starts_with("VCS") || may_be_text) return std::nullopt;
  fail_in({.file = file.name(), .offset = 0}, ErrorCode::bad_compression,
          "the Valkey envelope is {}, not 56 43 53 01, then 01 or 02, then 00 01", hex_text(envelope));
}

// Text has no control characters but space, and any value has one in its type or its first lengths.
bool may_be_payload(std::string_view opening) {
  if (opening.size() <= payload_footer_size || opening.find_first_not_of('\0') == std::string_view::npos)
    return false;
  const std::uint8_t tag = byte_at(opening.data());
  const std::string_view start = opening.substr(0, 128);
  const bool is_type = find_value_type(tag, newest_readable(Format::Magic::redis)) != nullptr ||
                       find_value_type(tag, dialect_format) != nullptr;
  return (is_type || tag == opcode::key_metadata || tag == opcode::function) &&
         std::ranges::any_of(start, [](char byte) { return byte < '\t' || (byte > '\r' && byte < ' '); });
}

struct Footer {
  std::uint64_t offset;
  Format format;
  std::uint64_t checksum;
};

// `redis-cli DUMP key > file` adds a newline.
std::vector<Footer> possible_footers(const InputFile& file) {
  std::vector<Footer> footers;
  for (const std::string_view ending : {""sv, "\n"sv, "\r\n"sv}) {
    if (file.size() <= payload_footer_size + ending.size()) break;
    const std::uint64_t offset = file.size() - ending.size() - payload_footer_size;
    Input input = file.read_from(offset);
    const Footer footer{offset, format_of_payload_version(input.take_number<std::uint16_t>("version")),
                        input.take_number<std::uint64_t>("checksum")};
    if (footer.format.version >= 1 && footer.format.version < first_impossible_version && input.peek(2) == ending)
      footers.push_back(footer);
  }
  return footers;
}

// Throws unless the records end just at the footer.
File snapshot_of_payload(const InputFile& file, const Footer& footer) {
  File snapshot = File::temporary();
  const Release* release = &writer_for(footer.format);
  const OutputPlan plan = plan_output(
      {.release = release, .origin = OutputRequest::Origin::snapshot, .writer = release, .checks_values = false});
  SnapshotFrame frame(snapshot, plan);
  Output out(frame);
  Encoder encoder(plan);
  Decoder decoder(file.read_from(0, footer.offset), file.name(),
                  {.format = footer.format, .keys_are_nameless = true});
  for (bool has_key = false; const Record* stored = decoder.next();) {
    if (has_key || (stored->kind != RecordKind::key && stored->kind != RecordKind::function)) {
      throw_error(ErrorCode::trailing_bytes, "the payload has more than its value", decoder.place());
    }
    has_key = stored->kind == RecordKind::key;
    Record record = *stored;
    record.name = "payload";
    encoder.write(out, record, ValueSource::of(decoder));
  }
  out.flush();
  frame.finish();
  return snapshot;
}

bool reads_as_payload(const InputFile& file, const Footer& footer) {
  try {
    if (is_known(footer.format)) snapshot_of_payload(file, footer);
    return is_known(footer.format);
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

std::string_view name_of(Wrapper wrapper) {
  switch (wrapper) {
    case Wrapper::valkey_envelope: return "Valkey envelope";
    case Wrapper::replication_framing: return "replication framing";
    case Wrapper::dump_payload: return "DUMP payload";
    case Wrapper::aof_manifest: return "AOF manifest";
    case Wrapper::replayed_aof: break;
  }
  return "AOF, replayed";
}

std::vector<std::string> names_of(const Wrapping& wrapping) {
  std::vector<std::string> names;
  for (const WrappingLayer& layer : wrapping)
    names.emplace_back(std::visit([](auto kind) { return name_of(kind); }, layer));
  return names;
}

Wrapping unwrap_compression(InputFile& file) {
  Wrapping layers;
  for (std::size_t layer = 0; layer < max_layers; ++layer) {
    if (const std::optional<ArchiveFilter> filter = archive_filter_of(file.opening())) {
      layers.emplace_back(*filter);
      file.unwrap([filter = *filter, name = file.name()](Input packed) {
        return decompress(std::move(packed), filter, name);
      });
      continue;
    }
    const std::optional<Codec> enveloped = codec_in_envelope(file);
    const std::optional<Codec> codec = enveloped ? enveloped : codec_of(file.opening());
    if (!codec) break;
    if (enveloped) {
      layers.emplace_back(Wrapper::valkey_envelope);
      strip(file, envelope_size);
    }
    layers.emplace_back(*codec);
    // Valkey ignores what follows its frame. Elsewhere it would be a further frame with a damaged start.
    const auto passes_rest = enveloped ? +[](std::string_view) { return true; } : starts_with_replication_mark;
    file.unwrap([codec = *codec, name = file.name(), passes_rest](Input packed) {
      return decompress(std::move(packed), codec, name, passes_rest);
    });
  }
  return layers;
}

std::string wrapping_text(const std::vector<std::string>& layers) {
  std::string text;
  for (const std::string& layer : layers) text.insert(0, " in " + layer);
  return text;
}

std::optional<ReplicationFraming> unwrap_replication(InputFile& file) {
  std::string_view rest = file.opening();
  const auto take_line = [&] {
    rest.remove_prefix(std::min(rest.find_first_not_of('\n'), rest.size()));
    const std::string_view line = rest.substr(0, rest.find("\r\n"));
    rest.remove_prefix(std::min(line.size() + 2, rest.size()));
    return line;
  };
  std::string_view line = take_line();
  while (line.starts_with('+')) line = take_line();
  if (!line.starts_with('$')) return std::nullopt;
  const ReplicationFraming framing{parse_integer<std::uint64_t>(line.substr(1)),
                                   std::string(line.starts_with("$EOF:") ? line.substr(5) : "")};
  if (!framing.size && framing.mark.size() != replication_mark_size) return std::nullopt;
  strip(file, file.opening().size() - rest.size());
  return framing;
}

bool starts_with_replication_mark(std::string_view bytes) {
  return std::min(bytes.find_first_not_of("0123456789abcdefABCDEF"), bytes.size()) == replication_mark_size;
}

bool unwrap_payload(InputFile& file, bool tries_newer) {
  if (!may_be_payload(file.opening())) return false;
  file.make_rereadable();
  std::optional<InputError> mismatch;
  for (const Footer& footer : possible_footers(file)) {
    ChecksumSink checksum;
    file.read_from(0, footer.offset + 2).drain(checksum);
    if (checksum.value() != footer.checksum && !reads_as_payload(file, footer)) continue;
    if (checksum.value() != footer.checksum && footer.checksum != 0) {  // As in a snapshot, 0 is none.
      mismatch.emplace(ErrorCode::bad_checksum,
                       "this is a DUMP payload with a wrong checksum, so some byte differs from what was dumped",
                       Place{.file = file.name(), .offset = footer.offset + 2});
      continue;
    }
    if (!is_readable(footer.format, tries_newer)) {
      throw_error(ErrorCode::unsupported_version, unsupported_version_text(footer.format),
                  Place{.file = file.name(), .offset = footer.offset});
    }
    file.replace_by(snapshot_of_payload(file, footer));
    return true;
  }
  if (mismatch) throw InputError(*mismatch);
  return false;
}

}  // namespace rdbkit
