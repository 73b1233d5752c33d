#include "lib/analysis/validate/file_checker.hpp"

#include <utility>

#include "lib/base/display.hpp"
#include "lib/snapshot/contents/content_checks.hpp"
#include "lib/snapshot/encode/loss.hpp"
#include "lib/snapshot/spec/cluster.hpp"

namespace rdbkit {

void FileChecker::count_keys(KeyCount count) {
  report_.keys += count.keys;
  for (std::optional<HintTally>* tally : {&db_tally_, &slot_tally_}) {
    if (!*tally) continue;
    (*tally)->seen.keys += count.keys;
    (*tally)->seen.expiring += count.expiring;
  }
}

void FileChecker::check(const Record& record) {
  switch (record.kind) {
    case RecordKind::header:
      report_.format = record.format;
      if (options_.target != nullptr && !options_.target->loads(record.format)) {
        report(
            Severity::error, ErrorCode::target_version, 0,
            fmt::format("the file is {}, which {} does not load", describe(record.format), options_.target->name));
      }
      return;
    case RecordKind::function:
    case RecordKind::aux: return check_script(record);
    case RecordKind::slot_import:
      report_.needs_cluster = true;
      if (options_.target != nullptr && !options_.is_for_cluster) {
        report(Severity::warning, ErrorCode::wrong_slot, record.offset,
               "only a cluster node starts with a slot import; if the file is for one, add --cluster");
      }
      return;
    case RecordKind::select_db:
      if (const std::uint64_t databases = options_.databases.value_or(default_databases);
          record.db >= databases && record.db <= largest_db) {
        report(Severity::warning, ErrorCode::db_out_of_range, record.offset,
               fmt::format("database {} does not exist on a server with `databases {}`", record.db, databases));
      }
      [[fallthrough]];
    case RecordKind::end:
      report_.has_checksum = record.checksum.has_value();
      compare(slot_tally_);
      return compare(db_tally_);
    case RecordKind::size_hint:
      compare(db_tally_);
      db_tally_ = HintTally{record, {}};
      return;
    case RecordKind::slot_hint:
      compare(slot_tally_);
      slot_tally_ = HintTally{record, {}};
      if (record.slot >= slot_count) {
        report(Severity::error, ErrorCode::wrong_slot, record.offset,
               fmt::format("there is no slot {}", record.slot));
      }
      return;
    default: return;
  }
}

void FileChecker::check(const ValueChecker::NewTag& tag) {
  if (tags_seen_[tag.tag] || !report_.format) return;
  tags_seen_[tag.tag] = true;
  if (includes(*report_.format, tag.since)) return;
  const bool refused = options_.target != nullptr && !options_.target->has_version(tag.since);
  if (!refused && tag.is_expected) return;
  if (tag.since == dialect_only) {
    return report(Severity::error, ErrorCode::target_tag, tag.offset,
                  fmt::format("the tag {} is a dialect's own, and {} lacks it", tag.tag, options_.target->name));
  }
  report(refused ? Severity::error : Severity::warning, refused ? ErrorCode::target_tag : ErrorCode::tag_too_new,
         tag.offset,
         fmt::format("the tag {} came with RDB {}, but the header says {}{}", tag.tag, tag.since,
                     describe(*report_.format),
                     refused ? fmt::format(", and {} lacks it", options_.target->name) : ""));
}

void FileChecker::check_script(const Record& record) {
  const ScriptLoader::Outcome outcome = scripts_.load(record);
  // The library is sound then, and only not for this release.
  const bool is_for_another_release = options_.target != nullptr && record.kind == RecordKind::function &&
                                      global_lost_by_library(record.text, loader_, writer_);
  if (outcome.refusal) {
    report(Severity::error, outcome.refusal->code, record.offset, outcome.refusal->message);
  } else if (!outcome.why_not_run.empty()) {
    return report(Severity::error, ErrorCode::unchecked, record.offset,
                  outcome.why_not_run + "; only a server can tell whether it loads");
  } else if (!outcome.why_calls_fail.empty()) {
    report(is_for_another_release ? Severity::error : Severity::warning, ErrorCode::bad_function, record.offset,
           outcome.why_calls_fail);
  }
  if (is_for_another_release) ++report_.libraries_for_other_releases;
}

void FileChecker::compare(std::optional<HintTally>& tally) {
  if (!tally) return;
  const auto [hint, seen] = *std::exchange(tally, std::nullopt);
  if (hint.keys == seen.keys && hint.expiring_keys == seen.expiring) return;
  // A server allocates a table of the hinted size before it reads a key: from here on, 32 GiB.
  const bool exhausts_memory = std::max(hint.keys, hint.expiring_keys) >= (std::uint64_t{1} << 31) + seen.keys;
  report(exhausts_memory ? Severity::error : Severity::warning, ErrorCode::wrong_size_hint, hint.offset,
         fmt::format("{} announces {}, {} with an expiry, but has {} and {}",
                     hint.kind == RecordKind::slot_hint ? fmt::format("slot {}", hint.slot)
                                                        : fmt::format("database {}", hint.db),
                     counted(hint.keys, "key"), hint.expiring_keys, seen.keys, seen.expiring));
}

void FileChecker::report(Severity severity, ErrorCode code, std::uint64_t offset, std::string message) {
  report_.findings.add({severity, code, {.offset = offset}, std::move(message)});
}

}  // namespace rdbkit
