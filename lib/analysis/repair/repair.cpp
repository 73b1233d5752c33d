#include "analysis/repair/repair.hpp"

#include "analysis/repair/rewrite.hpp"
#include "snapshot/spec/foreign_input.hpp"

namespace rdbkit {
namespace {

using Checksum = RepairReport::Checksum;

// Skims the whole file. If its records lead to an end mark, the checksum there can be tried.
Checksum try_checksum(Decoder& decoder) {
  while (true) {
    try {
      const Record& record = *decoder.next();
      if (record.kind != RecordKind::end) continue;
      if (record.checksum) return Checksum::right;
      // Without a checksum, only its place at the end tells a real end mark from a stray ff.
      const std::vector<Trailer> trailers = read_trailers(decoder.input(), "");
      return trailers.empty() || trailers.back().kind != Trailer::Kind::unknown ? Checksum::absent
                                                                                : Checksum::unreachable;
    } catch (const InputError& error) {
      if (error.code() == ErrorCode::bad_checksum) return Checksum::wrong;
      if (!decoder.can_continue()) return Checksum::unreachable;
    }
  }
}

bool ends_in_its_checksum(const InputFile& file) {
  if (file.size() < header_size + end_record_size) return false;
  ChecksumSink checksum;
  file.read_from(0, file.size() - 8).drain(checksum);
  const auto stored = file.read_from(file.size() - 8).take_number<std::uint64_t>("checksum");
  return stored == checksum.value() ||
         (stored == 0 && is_newer_than_known(parse_header(file.read_from(0).peek(header_size)).value_or(Format())));
}

// Throws what the decoder says of the file's first bytes.
[[noreturn]] void fail_at_header(const InputFile& file) {
  Decoder(file.read_from(0), file.name()).next();
  fail(ErrorCode::not_rdb, "{} holds no records", file.name());
}

// Which magic the file had shows only in how its newest types read, so both are tried if the first loses anything.
Survey survey_without_header(InputFile& file, const Resources& resources) {
  if (is_archive(file.opening()) || (parse_header(file.opening()) && ends_in_its_checksum(file)))
    fail_at_header(file);
  Survey survey = survey_file(file, {newest_redis, false, false, resources});
  if (survey.report.gaps.size() > 1 || survey.least_version > last_common_version) {
    Survey as_valkey = survey_file(file, {newest_valkey, false, false, resources});
    if (as_valkey.keys > survey.keys) survey = std::move(as_valkey);
  }
  if (survey.stretches.empty()) fail_at_header(file);
  return survey;
}

// The file's own release, unless that is unknown or lacks some of what the file holds.
const Release& release_for(const Survey& survey, const Release* writer) {
  if (writer != nullptr && (survey.has_dialect || writer->has_version(survey.least_version))) return *writer;
  for (const Release& release : writable_releases()) {
    if (release.has_version(survey.least_version) && (writer == nullptr || release.loads(writer->format)))
      return release;
  }
  return releases().back();
}

}  // namespace

bool RepairReport::is_complete() const {
  const bool is_verified = checksum == Checksum::right ||
                           (checksum == Checksum::absent && rebuilt_keys.empty() && wrapper_damage.empty());
  return is_verified && left_behind.empty() && gaps.empty() && lost_keys.empty() && doubtful_keys.empty() &&
         dropped_for_target == 0;
}

std::string_view RepairReport::checksum_doubt() const {
  switch (checksum) {
    case Checksum::right: return "";
    case Checksum::wrong: return "the checksum is wrong, so some value that was kept may be altered";
    case Checksum::absent: return "the file has no checksum, so an altered value would go unnoticed";
    case Checksum::unreachable: break;
  }
  return "the checksum cannot vouch for the rest, so some value that was kept may be altered";
}

RepairReport repair(SnapshotFile& snapshot, Sink& sink, const RepairOptions& options, const LossCallback& on_loss) {
  InputFile& file = snapshot.file();
  const auto wrapper_damage = file.keep_what_unwraps();
  const Release* writer = snapshot.writer();
  if (wrapper_damage && file.size() <= header_size) throw InputError(wrapper_damage->error);
  const Checksum checksum = writer != nullptr ? try_checksum(*snapshot.decode()) : Checksum::unreachable;
  const bool is_trusted = checksum == Checksum::right || (checksum == Checksum::absent && !wrapper_damage);
  Survey survey = writer != nullptr ? survey_file(file, {writer->format, true, is_trusted, options.resources})
                                    : survey_without_header(file, options.resources);

  const Release& release = options.target != nullptr ? *options.target : release_for(survey, writer);
  LossGate gate(sink, std::string(release.name), options.allow_loss, on_loss);
  const OutputRequest request{.release = &release,
                              .is_target = options.target != nullptr,
                              .origin = OutputRequest::Origin::salvage,
                              .writer = writer,
                              .has_dialect = survey.has_dialect};
  rewrite(file, survey, plan_output(request), gate);
  gate.finish();
  if (wrapper_damage)
    survey.report.wrapper_damage =
        fmt::format("{}: {}", wrapper_damage->error.place().file, wrapper_damage->error.message());
  for (const Trailer& increment : snapshot.increments()) {
    survey.report.left_behind.push_back(fmt::format("{}: {}", increment.place.file, increment.description));
  }
  survey.report.file = file.name();
  survey.report.written_for = &release;
  survey.report.checksum = checksum;
  return std::move(survey.report);
}

}  // namespace rdbkit
