#include "lib/analysis/repair/repair.hpp"

#include "lib/analysis/repair/embedded.hpp"
#include "lib/analysis/repair/rewrite.hpp"
#include "lib/base/display.hpp"
#include "lib/snapshot/open/text_mode.hpp"
#include "lib/snapshot/open/writer_of.hpp"
#include "lib/snapshot/spec/foreign_input.hpp"

namespace rdbkit {
namespace {

using Checksum = RepairReport::Checksum;

// The snapshot to repair.
struct Subject {
  const Release* writer = nullptr;  // Null if its header is lost, and no aux field tells.
  std::optional<std::uint64_t> header_offset;
  Checksum checksum = Checksum::unreachable;
};

Checksum try_checksum(Decoder& decoder) {
  const Checksum checksum = skim_snapshot(decoder).checksum;
  if (checksum != Checksum::absent) return checksum;
  // Without a checksum, only its place at the end tells a real end mark from a stray ff.
  const std::vector<Trailer> trailers = read_trailers(decoder.input(), "");
  return trailers.empty() || trailers.back().kind != Trailer::Kind::unknown ? Checksum::absent
                                                                            : Checksum::unreachable;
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

Subject subject_at_start(SnapshotFile& snapshot, std::vector<std::string>& notes) {
  Checksum checksum = try_checksum(*snapshot.decode());
  const bool is_whole = checksum == Checksum::right || checksum == Checksum::absent;
  if (!is_whole && text_mode_signs(snapshot.file().read()).is_likely()) {
    File undone = File::temporary();
    Output out(undone);
    undo_text_mode(snapshot.file().read(), out);
    out.flush();
    snapshot.replace_by(std::move(undone));
    checksum = try_checksum(*snapshot.decode());
    notes.push_back(
        fmt::format("a copy in text mode had turned each LF into CR LF, and that was undone{}",
                    checksum == Checksum::right ? "; the checksum proves it" : "; offsets count in the result"));
  }
  return {snapshot.writer(), 0, checksum};
}

// By an aux field that has outlived the header.
const Release* release_named_in(std::string_view opening) {
  constexpr std::size_t farthest_field = kib;
  for (const std::string_view field : {"\xfa\x0avalkey-ver", "\xfa\x09redis-ver"}) {
    const std::size_t at = opening.substr(0, farthest_field).find(field);
    if (at == std::string_view::npos) continue;
    try {
      return release_named_by(*Decoder(Input(opening.substr(at)), "", {newest_redis}).next());
    } catch (const InputError&) {
      continue;
    }
  }
  return nullptr;
}

Subject subject_without_header(InputFile& file, std::vector<std::string>& notes) {
  if (is_archive(file.opening()) || (parse_header(file.opening()) && ends_in_its_checksum(file)))
    fail_at_header(file);
  const std::vector<FoundSnapshot> found = find_snapshots(file);
  const FoundSnapshot* best = nullptr;
  for (const FoundSnapshot& snapshot : found) {
    const bool is_whole = snapshot.checksum == Checksum::right || snapshot.checksum == Checksum::absent;
    if (is_whole && (best == nullptr || snapshot.keys >= best->keys)) best = &snapshot;
  }
  if (best == nullptr) return {release_named_in(file.opening())};

  constexpr std::size_t max_others_named = 10;
  notes.push_back(fmt::format("a whole snapshot was found at bytes {}-{}", best->start, best->end - 1));
  for (const FoundSnapshot& other : found) {
    if (&other == best || notes.size() > max_others_named) continue;
    notes.push_back(
        fmt::format("another starts at offset {}, with {} or more; to save that one: tail -c +{} FILE | rdbkit "
                    "repair - -o other.rdb",
                    other.start, counted(other.keys, "key"), other.start + 1));
  }
  return {writer_of(file.read_from(best->start).peek(kib)), best->start, best->checksum};
}

// Which magic the file had shows only in how its newest types read, so both are tried if the first loses anything.
Survey survey_either_magic(const InputFile& file, const Resources& resources) {
  Survey survey = survey_file(file, {.format = newest_redis, .resources = resources});
  if (survey.report.gaps.size() > 1 || survey.min_version > last_common_version) {
    Survey as_valkey = survey_file(file, {.format = newest_valkey, .resources = resources});
    if (as_valkey.keys > survey.keys) survey = std::move(as_valkey);
  }
  return survey;
}

// Corrupt compressed data gives wrong bytes that may still parse, and later bytes are copied from those. So nothing is
// sure from a little before the first damage that shows, nor anywhere if none does.
std::uint64_t start_of_garbling(const Survey& survey, const SnapshotFile& snapshot) {
  constexpr std::uint64_t gzip_window = 32 * kib;
  constexpr std::uint64_t largest_block = 128 * kib;
  const std::uint64_t reach = snapshot.layers() == Wrapping{Codec::gzip} ? gzip_window : largest_block;
  const std::vector<Gap>& gaps = survey.report.gaps;
  std::uint64_t first = gaps.empty() ? 0 : UINT64_MAX;
  for (const Gap& gap : gaps) first = std::min(first, gap.start);
  for (const KeyNote& note : survey.report.rebuilt_keys) first = std::min(first, note.offset);
  return first - std::min(first, reach);
}

// The file's own release, unless that is unknown or lacks some of what the file holds.
const Release& release_to_write(const Survey& survey, const Release* writer) {
  if (writer != nullptr && (survey.has_dialect || writer->has_version(survey.min_version))) return *writer;
  for (const Release& release : writable_releases()) {
    if (release.has_version(survey.min_version) && (writer == nullptr || release.loads(writer->format)))
      return release;
  }
  return releases().back();
}

}  // namespace

bool RepairReport::is_complete() const {
  const bool is_verified =
      checksum == Checksum::right || (checksum == Checksum::absent && rebuilt_keys.empty() &&
                                      wrapper_damage.empty() && missing_keys == 0 && copies == 0);
  if (aof && (aof->gap_count > 0 || aof->has_doubt)) return false;
  return is_verified && left_behind.empty() && gaps.empty() && lost_keys.empty() && doubtful_keys.empty() &&
         partial_keys.empty() && dropped_for_target == 0;
}

std::string_view RepairReport::checksum_doubt() const {
  switch (checksum) {
    case Checksum::right: return "";
    case Checksum::wrong: return "the checksum is wrong, so some value that was kept may be altered";
    case Checksum::absent: return "the file has no checksum, so an altered value would go unnoticed";
    case Checksum::unreachable: break;
  }
  return "the checksum could not be checked, so a value that was kept may be altered";
}

RepairReport repair(SnapshotFile& snapshot, Sink& sink, const RepairOptions& options, const LossCallback& on_loss) {
  InputFile& file = snapshot.file();
  const auto wrapper_damage = file.keep_what_unwraps();
  if (wrapper_damage && file.size() <= header_size) throw InputError(wrapper_damage->error);
  std::vector<std::string> notes;
  const auto [writer, header_offset, checksum] =
      snapshot.writer() != nullptr ? subject_at_start(snapshot, notes) : subject_without_header(file, notes);
  const bool is_proven = checksum == Checksum::right;
  const bool is_trusted = is_proven || (checksum == Checksum::absent && !wrapper_damage);
  const bool may_be_garbled = wrapper_damage && wrapper_damage->may_have_garbled && !is_proven;
  Survey survey = writer != nullptr ? survey_file(file, {writer->format, header_offset, is_trusted, is_proven,
                                                         may_be_garbled, options.resources})
                                    : survey_either_magic(file, options.resources);
  if (!header_offset && survey.stretches.empty()) fail_at_header(file);

  const Release& release = options.target != nullptr ? *options.target : release_to_write(survey, writer);
  LossGate gate(sink, std::string(release.name), options.allow_loss, on_loss);
  const OutputRequest request{.release = &release,
                              .is_target = options.target != nullptr,
                              .origin = OutputRequest::Origin::salvage,
                              .writer = writer,
                              .has_dialect = survey.has_dialect};
  RewriteOptions rewriting{.plan = plan_output(request),
                           .keeps_partial_keys = options.keeps_partial_keys,
                           .memory = options.resources.memory};
  if (may_be_garbled) rewriting.garbled_from = start_of_garbling(survey, snapshot);
  rewrite(file, survey, rewriting, gate);
  gate.finish();
  if (wrapper_damage)
    survey.report.wrapper_damage =
        fmt::format("{}: {}", wrapper_damage->error.place().file, wrapper_damage->error.message());

  survey.report.notes = std::move(notes);
  survey.report.file = file.name();
  survey.report.written_for = &release;
  survey.report.checksum = checksum;
  return std::move(survey.report);
}

}  // namespace rdbkit
