#include "lib/analysis/repair/survey.hpp"

#include <algorithm>
#include <deque>

#include "lib/analysis/repair/databases.hpp"
#include "lib/analysis/repair/module_census.hpp"
#include "lib/analysis/repair/search.hpp"
#include "lib/base/display.hpp"
#include "lib/io/repeats.hpp"
#include "lib/snapshot/open/trailer.hpp"

namespace rdbkit {
namespace {

using Verdict = ParsedRecord::Verdict;

// Damage is noticed late: a wrong length or a block of noise can yield a few records before one fails.
constexpr std::size_t records_in_doubt = 6;
// An odd record is looked into when it is this far from the end of those in doubt.
constexpr std::size_t second_opinion_distance = 3;
// A longer one in a damaged record is likelier to be a run of some value's elements. Its bytes are reported as lost.
constexpr std::size_t longest_binary_name = 1024;

// A library for Valkey is not damaged. If the output is for Redis, the loss rule deals with it.
// An engine that we do not know is likelier to be damage than a module's.
Release lenient_release(const SurveyOptions& options) {
  Release release = writer_for(options.format);
  release.set(Feature::module_engines, options.has_right_checksum);
  release.set(Feature::server_global, true);
  return release;
}

// Its Lua is a later one than ours.
bool is_dragonfly(const ParsedRecord& parsed) {
  return parsed.dialect_after == Dialect::dragonfly || parsed.dialect_after == Dialect::maybe_dragonfly;
}

class Surveyor {
 public:
  Surveyor(const InputFile& file, const SurveyOptions& options)
      : file_(file),
        options_(options),
        reader_(file, options.resources, options.is_trusted),
        search_(file, options.format, evidence_, options.resources),
        names_(options.resources.memory.half_join()),
        scripts_(lenient_release(options)) {}

  Survey run() {
    const std::uint64_t start = options_.header_offset.value_or(0);
    if (start > 0) survey_.report.gaps.push_back({0, start, "these bytes come before the snapshot", true});
    survey_.may_be_garbled = options_.may_be_garbled;
    survey_.sections.assign(1, {});
    reader_.seek(start + header_size, {options_.format});
    bool more =
        options_.header_offset || recover_from({.context = {options_.format}, .problem = "the header is damaged"});
    while (more) more = take_record();
    keep_all_in_doubt();
    if (!options_.has_right_checksum) modules_.weigh_lone_keys(survey_, options_.is_trusted);

    std::vector<Repeat> repeats;
    const auto on_repeat = [&](PlacedDigest& before, const PlacedDigest& later) {
      repeats.push_back({before.place(), later.place()});
      before = later;
    };
    names_.resolve(1, on_repeat, [](const PlacedDigest&) {});
    settle_databases(file_, std::move(repeats), survey_);
    return std::move(survey_);
  }

 private:
  // False at the end.
  bool take_record() {
    ParsedRecord parsed = reader_.next();
    file_.report_progress(parsed.start, parsed.end);
    if (parsed.kind == RecordKind::end || !parsed.has_end()) {
      if (options_.is_trusted || search_.is_last_end_mark(parsed.start)) return note_end(parsed);
      if (parsed.has_end()) parsed.problem = "an end mark stands before the end of the file";
      return recover_from(parsed);
    }
    if (parsed.kind == RecordKind::select_db && is_stray_selection(parsed)) {
      parsed.problem = fmt::format("a stray byte selects database {}", parsed.db);
      return recover_from(parsed);
    }
    has_size_hints_ |= parsed.kind == RecordKind::size_hint;
    in_doubt_.push_back(std::move(parsed));
    if (!options_.is_trusted) take_second_opinion();
    while (in_doubt_.size() > records_in_doubt) keep_oldest();
    return true;
  }

  bool note_end(const ParsedRecord& end) {
    if (!end.has_end()) add_gap(end.start, file_.size(), end.problem);
    if (end.has_end() && search_.is_padded_end(end.start)) return false;
    Input rest = file_.read_from(end.has_end() ? end.end : file_.size());
    for (const Trailer& trailer : read_trailers(rest, file_.name())) {
      if (trailer.kind < Trailer::Kind::data) continue;
      add_gap(trailer.place.offset.value_or(end.end), file_.size(),
              "these bytes follow the end of the snapshot: " + trailer.description);
    }
    return false;
  }

  // It would put every later key in the wrong database. A file that has size hints has one after each selection.
  bool is_stray_selection(const ParsedRecord& selection) const {
    return selection.db > largest_db ||
           (!options_.is_trusted && has_size_hints_ && selection.context.dialect != Dialect::enterprise &&
            !file_.read_from(selection.end).peek(1).starts_with(static_cast<char>(opcode::size_hint)));
  }

  bool is_odd(const ParsedRecord& parsed) const {
    return parsed.verdict > Verdict::rebuildable || evidence_.weigh(parsed) < 0;
  }

  // A damaged length can throw the decoder off for a record or two and then back in step, with no error at all. So
  // an odd record, once two more have followed it, is looked into together with the one before it.
  void take_second_opinion() {
    if (in_doubt_.size() < second_opinion_distance) return;
    const std::size_t index = in_doubt_.size() - second_opinion_distance;
    const ParsedRecord& odd = in_doubt_[index];
    if (odd.start < searched_until_ || !is_odd(odd)) return;
    const ParsedRecord& first =
        index > 0 && in_doubt_[index - 1].start >= searched_until_ ? in_doubt_[index - 1] : odd;
    searched_until_ = odd.end;
    if (const auto hidden = search_.find_hidden_records(first.start, odd.end, first.context)) {
      resume_at(*hidden,
                {.start = reader_.offset(), .context = reader_.context(), .problem = "a length is damaged"}, false);
    }
  }

  bool recover_from(const ParsedRecord& failed) {
    // A believable head shows that the records before it ended where they seemed to.
    const bool starts_well = evidence_.weigh_head(failed) >= Evidence::plausible &&
                             (in_doubt_.empty() || in_doubt_.back().verdict != Verdict::bad);
    const std::uint64_t from = starts_well || in_doubt_.empty() ? failed.start + 1 : in_doubt_.front().start + 1;
    const std::optional<std::uint64_t> found = search_.find_resumption(from, failed.start, failed.context);
    if (found) {
      resume_at(*found, failed, starts_well);
      return true;
    }
    const std::uint64_t size = file_.size();
    const std::optional<std::uint64_t> end_mark = search_.last_end_mark(failed.start + 1);
    const bool was_cut_cleanly = failed.start == size;
    resume_at(end_mark.value_or(size), failed, starts_well || was_cut_cleanly);
    return false;
  }

  // Gives up the bytes from the last believable record to `offset`.
  void resume_at(std::uint64_t offset, ParsedRecord first_lost, bool earlier_are_sound) {
    const std::string problem = first_lost.problem;
    const auto give_up_last = [&] {
      first_lost = in_doubt_.back();
      in_doubt_.pop_back();
    };
    while (!in_doubt_.empty() && in_doubt_.back().end > offset) give_up_last();
    while (!earlier_are_sound && !in_doubt_.empty() && evidence_.weigh(in_doubt_.back()) < 0) give_up_last();
    if (!in_doubt_.empty() && runs_into_zeros(in_doubt_.back())) give_up_last();
    const bool are_elements = ends_in_elements();
    if (are_elements) give_up_last();

    // A bad value may have ended in the wrong place, and what follows it is then no name.
    const bool names_a_key =
        first_lost.is_key() && !are_elements && evidence_.weigh_head(first_lost) >= 0 &&
        (in_doubt_.empty() || in_doubt_.back().verdict != Verdict::bad || is_printable_ascii(first_lost.name));
    std::optional<KeyNote> before;
    if (!in_doubt_.empty() && in_doubt_.back().is_key() && in_doubt_.back().verdict <= Verdict::rebuildable &&
        !names_a_key && first_lost.start < file_.size()) {
      before = note_of(in_doubt_.back(), "it is the last key before lost bytes, and its end may be among them");
    }
    keep_all_in_doubt();
    if (before) {
      survey_.report.doubtful_keys.push_back(*before);
      survey_.last_before_gaps.insert(before->offset);
    }
    if (names_a_key) note_lost_key(first_lost, problem);
    add_gap(first_lost.start, offset, problem);
    survey_.sections.push_back(
        {.start = offset, .db = first_lost.context.db, .gap_before = offset - first_lost.start});
    reader_.seek(offset, first_lost.context.for_another_place(first_lost.context.db));
  }

  // Damage can make a plain collection seem to end early. Its next two elements may then read as a string key.
  bool ends_in_elements() const {
    if (in_doubt_.size() < 2) return false;
    const ParsedRecord& last = in_doubt_.back();
    const ParsedRecord& before = in_doubt_[in_doubt_.size() - 2];
    if (!last.is_key() || last.layout != Layout::string || last.expires_at_ms) return false;
    return before.is_key() && before.verdict == Verdict::bad && is_collection(value_type(before.layout).type) &&
           !checks_itself(before.layout);
  }

  // A block of zeros that starts inside a record finishes it with zeros, and the record still parses.
  bool runs_into_zeros(const ParsedRecord& parsed) const {
    constexpr std::size_t own_zeros = 3;
    constexpr std::size_t all_zeros = own_zeros + 16;
    // A stream ends in zeros of its own.
    if (!parsed.is_key() || (value_type(parsed.layout).type == Type::stream && !parsed.name.ends_with('\0')))
      return false;
    const std::size_t own = parsed.end - parsed.start == parsed.name.size() + 3 ? 1 : own_zeros;
    Input input = file_.read_from(parsed.end - own);
    return input.peek(all_zeros).substr(0, all_zeros) == std::string(all_zeros, '\0');
  }

  void add_gap(std::uint64_t start, std::uint64_t end, const std::string& cause) {
    survey_.report.gaps.push_back({.start = start, .end = end, .cause = cause});
  }

  static KeyNote note_of(const ParsedRecord& parsed, std::string reason) {
    return {parsed.start, parsed.db, parsed.name, std::move(reason)};
  }

  void keep_all_in_doubt() {
    while (!in_doubt_.empty()) keep_oldest();
  }

  void keep_oldest() {
    const ParsedRecord parsed = std::move(in_doubt_.front());
    in_doubt_.pop_front();
    RepairReport& report = survey_.report;
    if (parsed.kind == RecordKind::select_db)
      survey_.sections.push_back({.start = parsed.start, .db = parsed.db, .is_selected = true});
    // Noise spells a size hint easily. A real one stands before the first key of its database.
    Survey::Section& section = survey_.sections.back();
    if (parsed.kind == RecordKind::size_hint && section.keys == 0 && !section.announced_keys)
      section.announced_keys = parsed.announced_keys;
    if (parsed.verdict == Verdict::empty) return report.empty_keys.push_back(note_of(parsed, parsed.problem));
    if (parsed.verdict == Verdict::bad) return lose(parsed, parsed.problem);
    if (parsed.kind == RecordKind::command)
      return lose(parsed, "a command lies among the keys, which lack its change");
    if (!parsed.script.empty() && !is_dragonfly(parsed)) {
      const RuleResult refusal =
          scripts_.load({.kind = parsed.kind.value_or(RecordKind::aux), .name = parsed.name, .text = parsed.script})
              .refusal;
      if (refusal) return lose(parsed, refusal->message);
    }
    if (!parsed.module.empty()) modules_.add(parsed);
    if (parsed.kind == RecordKind::function) need_version(opcode_since(opcode::function, options_.format.magic));
    if (parsed.kind == RecordKind::module_aux)
      need_version(opcode_since(opcode::module_aux, options_.format.magic));
    if (parsed.is_key()) note_key(parsed);

    const bool rebuild = parsed.verdict == Verdict::rebuildable;
    auto& stretches = survey_.stretches;
    if (!rebuild && !stretches.empty() && !stretches.back().rebuild && stretches.back().end == parsed.start) {
      stretches.back().end = parsed.end;
    } else {
      stretches.push_back({parsed.start, parsed.end, parsed.context, rebuild});
    }
  }

  void lose(const ParsedRecord& parsed, const std::string& reason) {
    if (parsed.is_key()) note_lost_key(parsed, reason);
    survey_.report.gaps.push_back(
        {.start = parsed.start, .end = parsed.end, .cause = reason, .is_one_record = true});
  }

  void note_lost_key(const ParsedRecord& key, const std::string& reason) {
    if (key.name.size() > longest_binary_name && !is_printable_ascii(key.name)) return;
    survey_.report.lost_keys.push_back(note_of(key, reason));
    const Type type = value_type(key.layout).type;
    if (is_collection(type) || type == Type::stream) survey_.damaged_collections.emplace(key.start, key.context);
  }

  void note_key(const ParsedRecord& key) {
    ++survey_.keys;
    survey_.last_key_start = key.start;
    ++survey_.sections.back().keys;
    survey_.sections.back().key_bytes += key.end - key.start;
    const Digest digest = digest_of(key.name, key.db);
    names_.add(digest, {digest, key.start});
    if (!options_.is_trusted) evidence_.behind.learn(key);
    const unsigned since = value_type(key.layout).since;
    const Dialect dialect = key.dialect_after;
    survey_.has_dialect |= dialect == Dialect::dragonfly || dialect == Dialect::keydb;
    if (since != dialect_only) need_version(since);
    if (key.verdict == Verdict::rebuildable) {
      survey_.report.rebuilt_keys.push_back(note_of(key, key.problem));
    } else if (!key.problem.empty()) {
      survey_.report.doubtful_keys.push_back(note_of(key, key.problem));
    }
  }

  void need_version(unsigned version) { survey_.min_version = std::max(survey_.min_version, version); }

  const InputFile& file_;
  const SurveyOptions& options_;
  RecordParser reader_;
  Evidence evidence_;
  Search search_;
  std::deque<ParsedRecord> in_doubt_;  // The latest records, the oldest first.
  std::uint64_t searched_until_ = 0;
  bool has_size_hints_ = false;
  DigestJoin<PlacedDigest> names_;
  ScriptLoader scripts_;
  ModuleCensus modules_;
  Survey survey_;
};

}  // namespace

const Survey::Stretch& Survey::stretch_at(std::uint64_t offset) const {
  return *std::prev(std::ranges::upper_bound(stretches, offset, {}, &Stretch::start));
}

std::size_t Survey::section_at(std::uint64_t offset) const {
  const auto after = std::ranges::upper_bound(sections, offset, {}, &Section::start);
  return static_cast<std::size_t>(after - sections.begin()) - 1;
}

Survey survey_file(const InputFile& file, const SurveyOptions& options) { return Surveyor(file, options).run(); }

}  // namespace rdbkit
