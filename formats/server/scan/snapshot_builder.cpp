#include "formats/server/scan/snapshot_builder.hpp"

#include <mutex>

#include "lib/base/fail.hpp"
#include "lib/io/input_file.hpp"
#include "lib/snapshot/decode/decoder.hpp"
#include "lib/snapshot/encode/encoder.hpp"
#include "lib/snapshot/spec/payload.hpp"

namespace rdbkit {

SnapshotBuilder::SnapshotBuilder(const ServerFacts& server, UnixMs started_at, JoinMemory memory) : names_(memory) {
  out_.write(std::string(header_size, ' '));  // Only the payloads tell the version for certain.
  if (server.release != nullptr) {
    format_ = server.release->format;
    add_aux(server.release->version_field(), server.version);
  }
  add_aux("ctime", std::to_string(started_at / 1000));
}

void SnapshotBuilder::add_aux(std::string_view name, std::string_view text) {
  write_tag(out_, opcode::aux);
  strings_.write(out_, name);
  strings_.write(out_, text);
}

void SnapshotBuilder::add_library(std::string_view code) {
  include(reference_release().format);
  write_tag(out_, opcode::function);
  strings_.write(out_, code);
}

void SnapshotBuilder::include(Format format) {
  if (format_ && includes(*format_, format.version)) return;
  if (format_ && !includes(format, format_->version))
    fail(ErrorCode::bad_argument, "no snapshot can hold values of both {} and {}", describe(*format_),
         describe(format));
  format_ = format;
}

std::uint64_t SnapshotBuilder::start_key(const Record& key) {
  if (db_ != key.db) out_.write(select_bytes(key.db));
  db_ = key.db;
  const Digest name = digest_of(key.name, key.db);
  names_.add(name, {name, keys_++});
  return out_.position();
}

void SnapshotBuilder::end_key(std::uint64_t start) {
  ranges_.out().write_number(start);
  ranges_.out().write_number(out_.position());
}

bool SnapshotBuilder::add_payload(const Record& key, std::string_view payload) {
  const std::optional<PayloadFooter> footer = payload_footer(payload);
  if (!footer || payload.size() == payload_footer_size) return false;
  include(footer->format);
  const std::string_view body = payload.substr(0, payload.size() - payload_footer_size);
  const std::uint64_t start = start_key(key);
  if (byte_at(body.data()) == opcode::key_metadata) {
    // Only the decoder can find the type behind that.
    Decoder decoder(Input(body), "", {.format = footer->format, .keys_are_nameless = true});
    Record named = next_key(decoder);
    named.name = key.name;
    named.expires_at_ms = key.expires_at_ms;
    const Release& release = writer_for(footer->format);
    Encoder(plan_output({.release = &release, .writer = &release})).write(out_, named, ValueSource::of(decoder));
  } else {
    if (key.expires_at_ms) {
      write_tag(out_, opcode::expiry_ms);
      out_.write_number(*key.expires_at_ms);
    }
    out_.put(body.front());
    strings_.write(out_, key.name);
    out_.write(body.substr(1));
  }
  end_key(start);
  return true;
}

void SnapshotBuilder::add_record(const Record& key, Format format, Input bytes, std::uint64_t size) {
  include(format);
  const std::uint64_t start = start_key(key);
  bytes.set_tap(Input::copy_tap, &out_);
  bytes.skip(size, "record");
  bytes.flush_taps();
  end_key(start);
}

void SnapshotBuilder::leave_out_repeats() {
  std::vector<bool> is_outdated;
  const auto on_repeat = [&](PlacedDigest& earlier, const PlacedDigest& later) {
    is_outdated.resize(keys_);
    is_outdated[earlier.place()] = true;
    earlier = later;
  };
  names_.resolve(1, on_repeat, [](const PlacedDigest&) {});
  if (is_outdated.empty()) return;

  File shorter = File::temporary();
  std::uint64_t done = 0;
  const auto copy_up_to = [&](std::uint64_t end) {
    if (end > done) Input(file_range(file_, done, end - done)).drain(shorter);
  };
  Input ranges = ranges_.read();
  for (const bool leaves_out : is_outdated) {
    const Range key{ranges.take_number<std::uint64_t>("start"), ranges.take_number<std::uint64_t>("end")};
    if (!leaves_out) continue;
    copy_up_to(key.start);
    done = key.end;
  }
  copy_up_to(out_.position());
  file_ = std::move(shorter);
}

File SnapshotBuilder::finish() {
  write_tag(out_, opcode::end);
  out_.flush();
  leave_out_repeats();
  file_.write_at(0, header_bytes(format_.value_or(reference_release().format)));
  ChecksumSink checksum;
  Input(file_range(file_, 0, static_cast<std::uint64_t>(file_.status().st_size))).drain(checksum);
  out_.write_number(checksum.value());
  out_.flush();
  return std::move(file_);
}

}  // namespace rdbkit
