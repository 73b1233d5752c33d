#include "lib/analysis/validate/validate.hpp"

#include <algorithm>
#include <utility>

#include "lib/analysis/validate/file_checker.hpp"
#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/modules/module_types.hpp"
#include "lib/snapshot/encode/module_adapter.hpp"
#include "lib/snapshot/open/text_mode.hpp"
#include "lib/snapshot/records/key_census.hpp"
#include "lib/snapshot/records/search_data.hpp"
#include "lib/snapshot/spec/cluster.hpp"
#include "lib/snapshot/spec/hints.hpp"

namespace rdbkit {
namespace {

struct Shared {
  ValidationReport& report;
  const ValidateParams& options;
  const Release* writer;
  LoadingRelease loader;
  FileChecker file_checker;
  KeyCensus census;
  ValueChecker::LongValue long_value;
  std::set<std::pair<std::string, unsigned>> refused_versions;  // Of modules.
};

class Validator final : public Consumer {
 public:
  Validator(Shared& shared, const Resources& resources, const Turn& turn)
      : shared_(shared), turn_(turn), values_(findings_, shared.loader, resources), keys_(shared.census) {
    const Release* target = shared.options.target;
    if (target != nullptr && !is_same_release(*target, shared.writer)) adapter_.emplace(*target);
  }

  void begin_batch(RecordReader& reader) override {
    decoder_ = &static_cast<Decoder&>(reader);  // The batches of a decoder are read by decoders.
    values_.watch(*decoder_);
  }

  void consume(const Record& record, RecordReader& /*reader*/) override {
    if (record.kind != RecordKind::key) {
      check_other(record);
    } else if (decoder_->part() == ValuePart::first) {
      ++count_.keys;
      count_.expiring += record.expires_at_ms ? 1U : 0U;
      keys_.add(record);
      check_slot(record);
    }
    note_needs(record);
    const Release* target = shared_.options.target;
    const bool may_be_lost = target != nullptr && !is_empty_search_data(record, *decoder_);
    const bool is_refused = adapter_ && adapter_->start(record);
    values_.show_module_items_to(is_refused ? &adapter_->items() : nullptr);
    values_.check_part(record, shared_.long_value, turn_);
    if (is_refused) note_refused_version(record, *adapter_, may_be_lost);
    if (may_be_lost) note_losses(record, *target);
    check_trailing_expiries(record);
  }

  bool survive(const Error& error) override {
    findings_.add(error);
    if (error.code() == ErrorCode::bad_checksum) defer({.kind = RecordKind::end, .checksum = 0});
    return true;
  }

  void commit() override {
    FileChecker& checker = shared_.file_checker;
    for (Deferred& deferred : deferred_) {
      checker.count_keys(deferred.keys_before);
      deferred.record.name = deferred.name;
      deferred.record.text = deferred.text;
      checker.check(deferred.record);
    }
    deferred_.clear();
    checker.count_keys(std::exchange(count_, {}));
    for (const ValueChecker::NewTag& tag : values_.take_new_tags()) checker.check(tag);
    keys_.commit();
    shared_.report.findings.take_from(findings_);
    shared_.report.modules.merge(modules_);
    shared_.report.metadata_classes.merge(metadata_classes_);
    shared_.report.conversion_losses.add(losses_);
    for (Refusal& refusal : std::exchange(refusals_, {})) {
      if (shared_.refused_versions.insert(refusal.version).second)
        shared_.report.findings.add(std::move(refusal.finding));
    }
  }

 private:
  // A record for the FileChecker, which must wait for this worker's turn.
  struct Deferred {
    FileChecker::KeyCount keys_before;
    Record record;
    std::string name;
    std::string text;
  };

  // Only the first of each version is reported.
  struct Refusal {
    std::pair<std::string, unsigned> version;
    Finding finding;
  };

  void defer(const Record& record) {
    deferred_.push_back({std::exchange(count_, {}), record, std::string(record.name), std::string(record.text)});
  }

  void report(Severity severity, ErrorCode code, std::string message) {
    findings_.add({severity, code, decoder_->place(), std::move(message)});
  }

  void check_slot(const Record& key) {
    const std::optional<std::uint64_t> announced = decoder_->context().announced_slot;
    const bool is_in_cluster =
        shared_.options.is_for_cluster || (announced && key.format.magic == Format::Magic::redis);
    const bool has_databases = shared_.loader.release.has(Feature::cluster_databases);
    if (is_in_cluster && key.db >= (has_databases ? shared_.options.databases.value_or(1) : 1)) {
      const char* message = has_databases
                                ? "a cluster node has no such database, unless its `cluster-databases` is "
                                  "raised; give that as --databases"
                                : "a cluster node has only database 0";
      return findings_.add({.code = ErrorCode::db_out_of_range,
                            .place = decoder_->place(),
                            .message = message,
                            .is_cluster_rule = true});
    }
    if (!announced) return;
    if (const unsigned slot = slot_of(key.name); slot != *announced) {
      report(Severity::warning, ErrorCode::wrong_slot,
             fmt::format("the key belongs to slot {} but is stored under slot {}", slot, *announced));
    }
  }

  // A server takes KeyDB's aux fields for unknown ones, and loads the file without a word.
  void check_trailing_expiries(const Record& key) {
    const Release* target = shared_.options.target;
    if (target == nullptr || decoder_->context().dialect != Dialect::keydb || key.kind != RecordKind::key) return;
    if (values_.traits().expiring_fields + values_.traits().expiring_members == 0) return;
    report(Severity::error, ErrorCode::target_tag,
           fmt::format("{} would ignore KeyDB's expiries of the key's members", target->name));
  }

  void check_other(const Record& record) {
    const RuleResult broken = load_rule::record(record);
    if (broken) report(Severity::error, broken->code, broken->message);
    if (broken && record.kind == RecordKind::function) return;
    // Dragonfly's own Lua is a later one than ours.
    const bool is_script_to_load =
        is_cached_script(record) &&
        (shared_.loader.is_target || decoder_->dialect() == Dialect::none || decoder_->dialect() == Dialect::keydb);
    if (record.kind != RecordKind::aux || is_script_to_load) {
      defer(record);
    } else if (const std::optional<Record> hint = slot_hint_in_aux(record)) {
      defer(*hint);
    }
  }

  void note_losses(const Record& record, const Release& target) {
    if (const std::optional<LostPart> whole = whole_loss(record, target, shared_.writer))
      return losses_.add(whole->kind);
    for (const LostPart& part : partial_losses(record, values_.traits(), target)) losses_.add(part.kind);
  }

  void note_refused_version(const Record& record, ModuleAdapter& adapter, bool may_be_lost) {
    if (const std::optional<LostPart> loss = adapter.finish(record); loss && may_be_lost) losses_.add(loss->kind);
    std::pair version(std::string(record.module), unsigned{record.module_version});
    if (std::ranges::count(refusals_, version, &Refusal::version) > 0) return;
    std::string message = fmt::format("{} does not load version {} of {}", shared_.loader.release.name,
                                      record.module_version, describe_module(record.module));
    refusals_.push_back(
        {std::move(version), {Severity::error, ErrorCode::target_tag, decoder_->place(), std::move(message)}});
  }

  void note_needs(const Record& record) {
    if (!record.module.empty() && !is_foreign_type(record.module)) modules_.emplace(record.module);
    for (const KeyMetadata& metadata : record.metadata) {
      if ((metadata.flags & 1) == 0) metadata_classes_.insert(metadata.name);
    }
  }

  Shared& shared_;
  const Turn& turn_;
  Decoder* decoder_ = nullptr;
  Findings findings_;
  ValueChecker values_;
  KeyCensus::Batch keys_;
  FileChecker::KeyCount count_;
  std::vector<Deferred> deferred_;
  std::set<std::string> modules_;
  std::set<std::string> metadata_classes_;
  LossKinds losses_;
  std::optional<ModuleAdapter> adapter_;  // For a target that is not the writer.
  std::vector<Refusal> refusals_;
};

void check_trailers(const SnapshotFile& file, Decoder& decoder, Findings& findings) {
  const std::uint64_t end = decoder.offset();
  const std::vector<Trailer> trailers = file.trailers(decoder);
  for (const Trailer& trailer : trailers) {
    Place place = trailer.place;
    place.offset = place.offset.value_or(end);
    findings.add({Severity::warning, ErrorCode::trailing_bytes, place,
                  fmt::format("the snapshot comes with {}, {}", trailer.description,
                              trailer.kind == Trailer::Kind::data ? "so it is not all of the data"
                                                                  : "which a server ignores")});
    if (trailer.damage) findings.add(*trailer.damage);
  }
  if (const auto problem = file.framing_problem(end, trailers)) {
    findings.add({Severity::warning, ErrorCode::trailing_bytes, {.offset = end}, *problem});
  }
}

void explain_text_mode_copy(InputFile& file, Findings& findings) {
  if (!file.can_restart()) return;
  const TextModeSigns signs = text_mode_signs(file.read());
  if (!signs.is_likely()) return;
  findings.add({Severity::error,
                ErrorCode::text_mode_copy,
                {.offset = 0},
                fmt::format("each LF has become CR LF, as in a copy in text mode by FTP or Git{}",
                            signs.is_proven ? "; the checksum proves it, and `repair` undoes it" : "")});
}

void add_duplicate_keys(KeyCensus& census, Findings& findings) {
  const KeyCensus::Duplicates duplicates = census.find_duplicates(Findings::max_listed);
  for (const KeyCensus::Duplicate& duplicate : duplicates.earliest) {
    findings.add(
        {Severity::error, ErrorCode::duplicate_key, duplicate.place,
         fmt::format("the key appears twice in its database, first at offset {}", duplicate.first_offset)});
  }
  findings.count_unlisted_errors(duplicates.count - duplicates.earliest.size());
}

}  // namespace

// Whoever had them with the server may not know that they are modules.
void check_modules(ValidationReport& report, const Release* writer) {
  for (const std::string& module : report.modules) {
    if (report.target == nullptr || comes_with(*report.target, module)) continue;
    if (!can_have(*report.target, module)) {
      report.findings.add(
          {Severity::error,
           ErrorCode::target_tag,
           {},
           fmt::format("{} lacks {}, and no module adds them", report.target->name, product_of(module))});
      continue;
    }
    if (writer == nullptr || !comes_with(*writer, module)) continue;
    report.findings.add({Severity::warning,
                         ErrorCode::bad_module,
                         {},
                         fmt::format("{} comes with {}, but {} does not, and will not start without that module",
                                     writer->name, describe_module(module), report.target->name)});
  }
}

bool ValidationReport::conversion_helps() const {
  const auto is_library_error = [](const Finding& finding) {
    return finding.severity == Severity::error && finding.code == ErrorCode::bad_function;
  };
  const auto library_errors = std::count_if(findings.listed().begin(), findings.listed().end(), is_library_error);
  if (static_cast<std::uint64_t>(library_errors) > libraries_for_other_releases) return false;
  const auto is_mended = [](const Finding& finding) {
    return finding.code == ErrorCode::bad_function || finding.severity == Severity::warning ||
           finding.code == ErrorCode::target_version || finding.code == ErrorCode::target_tag ||
           finding.code == ErrorCode::target_backlen || finding.code == ErrorCode::obsolete_form ||
           finding.code == ErrorCode::stream_counters;
  };
  return target != nullptr && !valid() &&
         std::all_of(findings.listed().begin(), findings.listed().end(), is_mended);
}

ValidationReport validate(SnapshotFile& file, const ValidateParams& options) {
  ValidationReport report{.file = file.name(), .wrapping = file.wrapping(), .target = options.target};
  const JoinMemory half = options.resources.memory.half_join();
  KeyCensus::Reopen reopen;
  if (file.file().can_restart()) reopen = [&] { return file.read(); };
  const LoadingRelease loader = loading_release(file.writer(), options.target);
  Shared shared{report,
                options,
                file.writer(),
                loader,
                {report, options, loader.release, file.writer()},
                {options.resources.threads, half, reopen},
                ValueChecker::LongValue(half)};

  const std::unique_ptr<Decoder> decoder = file.decode();
  try {
    scan(*decoder, options.resources.threads,
         [&](const Turn& turn) { return std::make_unique<Validator>(shared, options.resources, turn); });
    report.read_to_end = true;
    check_trailers(file, *decoder, report.findings);
  } catch (const InputError& error) {
    report.findings.add(error);
  }
  report.dialect = decoder->context().dialect;
  add_duplicate_keys(shared.census, report.findings);
  if (options.checks_modules) check_modules(report, file.writer());
  if (!report.valid()) explain_text_mode_copy(file.file(), report.findings);
  report.findings.sort_by_offset();
  if (options.strict) report.findings.make_all_errors();
  return report;
}

}  // namespace rdbkit
