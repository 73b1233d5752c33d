#include "lib/snapshot/open/manifest_mending.hpp"

#include <algorithm>
#include <utility>

#include "lib/base/numbers.hpp"
#include "lib/snapshot/decode/decoder.hpp"
#include "lib/snapshot/spec/hints.hpp"
#include "lib/snapshot/spec/resp_framing.hpp"

namespace rdbkit {
namespace {

// The first and the last timestamp of a file of commands, as far as it can be read.
struct TimestampRange {
  std::optional<std::int64_t> first_second;
  std::optional<std::int64_t> last_second;
};

// Passes over one command or annotation.
std::optional<std::int64_t> take_timestamp(Input& input) {
  constexpr std::size_t longest_annotation = kib;
  constexpr std::string_view mark = "#TS:";
  const std::string_view next = input.peek(longest_annotation).substr(0, longest_annotation);
  if (!next.starts_with('#')) {
    skip_resp_command(input);
    return std::nullopt;
  }
  const std::string_view line = next.substr(0, next.find("\r\n"));
  const auto second = line.starts_with(mark) ? parse_integer<std::int64_t>(line.substr(mark.size())) : std::nullopt;
  input.skip(line.size() + 2, "annotation");
  return second;
}

TimestampRange timestamps_of(const InputTree& tree, const AofPart& increment) {
  TimestampRange range;
  try {
    const UnwrappedFile unwrapped = tree.open(increment.path);
    for (Input input = unwrapped.file->read(); !input.at_end();) {
      const std::optional<std::int64_t> second = take_timestamp(input);
      if (!range.first_second) range.first_second = second;
      if (second) range.last_second = second;
    }
  } catch (const InputError&) {
    // The repair of its commands will report that.
  }
  return range;
}

// When the rewrite that made it began.
std::optional<std::int64_t> second_of_base(const InputTree& tree, const AofPart& base) {
  try {
    const UnwrappedFile unwrapped = tree.open(base.path);
    Input opening(unwrapped.file->opening());
    if (opening.buffered().starts_with('#')) return take_timestamp(opening);
    Decoder decoder(std::move(opening), base.path);
    decoder.next();
    for (const Record* aux = decoder.next(); aux->kind == RecordKind::aux; aux = decoder.next()) {
      if (const std::optional<UnixMs> time = save_time_in(*aux)) return *time / 1000;
    }
  } catch (const InputError&) {
    // It does not say, or is damaged.
  }
  return std::nullopt;
}

// The sequence of the first increment that is not in the base. It is from `earliest` to `latest`.
struct FirstIncrement {
  static FirstIncrement exactly(std::uint64_t sequence) { return {sequence, sequence, sequence}; }

  void raise_to(std::uint64_t sequence) {
    for (std::uint64_t* bound : {&earliest, &likely, &latest}) *bound = std::max(*bound, sequence);
  }
  void lower_to(std::uint64_t sequence) {
    for (std::uint64_t* bound : {&earliest, &likely, &latest}) *bound = std::min(*bound, sequence);
  }

  std::uint64_t earliest = 0;
  std::uint64_t likely = 0;
  std::uint64_t latest = 0;
};

class ManifestMender {
 public:
  ManifestMender(Manifest& manifest, const InputTree& tree) : manifest_(manifest), tree_(tree) {
    for (const AofPart& part : manifest.parts) {
      const bool is_usable_base = part.is_listed ? !manifest.has_emptied_base : !part.is_empty;
      if (part.is_base && is_usable_base) bases_.push_back(&part);
      if (!part.is_base) increments_.push_back(&part);
    }
  }

  void run() {
    const AofPart* base = choose_base();
    const FirstIncrement first = base != nullptr ? first_after(*base) : first_without_base();
    if (base != nullptr) take_base(*base);
    manifest_.unlisted_base.clear();
    manifest_.unlisted_increments.clear();
    manifest_.increments.clear();
    std::optional<std::uint64_t> due;
    if (base != nullptr) due = first.likely;
    for (const AofPart* increment : increments_) {
      if (increment->sequence < first.likely) {
        leave_out(*increment, first);
        continue;
      }
      if (due && increment->sequence > *due) tell_of_missing(*due, increment->sequence - 1);
      due = increment->sequence + 1;
      keep(*increment, first);
    }
    if (due && manifest_.increments.empty()) tell_of_missing(*due, *due);
  }

 private:
  bool has_pairing() const { return manifest_.listed_base && !manifest_.listed_increments.empty(); }

  // The listed one, unless a newer one holds increments that are missing. A newer one needs the fewest other files.
  const AofPart* choose_base() const {
    if (bases_.empty()) return nullptr;
    const AofPart* newest = bases_.back();
    const auto listed = std::ranges::find_if(bases_, &AofPart::is_listed);
    if (listed == bases_.end()) return newest;
    if (newest->sequence <= (*listed)->sequence) return *listed;
    return has_all_increments(first_by_numbers(**listed).likely, first_by_numbers(*newest).likely) ? *listed
                                                                                                   : newest;
  }

  bool has_all_increments(std::uint64_t from, std::uint64_t end) const {
    for (const AofPart* increment : increments_) {
      if (increment->sequence == from) ++from;
    }
    return from >= end;
  }

  // No base holds any of them, so all that are there count.
  FirstIncrement first_without_base() const {
    const bool never_had_base = !manifest_.listed_base && !manifest_.has_unusable_line;
    if (!never_had_base || manifest_.listed_increments.empty()) return {};
    return FirstIncrement::exactly(manifest_.listed_increments.front());
  }

  FirstIncrement first_after(const AofPart& base) const {
    FirstIncrement first = first_by_numbers(base);
    if (first.earliest == first.latest) return first;
    const std::optional<std::int64_t> base_second = second_of_base(tree_, base);
    if (!base_second || *base_second < 0) return first;
    // A server stamps commands by a clock that stands still while it forks for the rewrite.
    constexpr std::int64_t longest_fork_seconds = 5;
    for (const AofPart* increment : increments_) {
      if (increment->sequence < first.earliest || increment->sequence >= first.latest) continue;
      const TimestampRange stamps = timestamps_of(tree_, *increment);
      if (!stamps.first_second) continue;
      if (stamps.last_second > base_second) {
        first.lower_to(increment->sequence);
      } else if (stamps.first_second < *base_second - longest_fork_seconds) {
        first.raise_to(increment->sequence + 1);
      }
    }
    return first;
  }

  FirstIncrement first_by_numbers(const AofPart& base) const {
    const bool is_listed_soundly = base.is_listed && has_pairing() && !manifest_.has_unusable_line;
    if (is_listed_soundly) return FirstIncrement::exactly(manifest_.listed_increments.front());
    if (base.sequence <= 1) return FirstIncrement::exactly(1);  // No increment is older than the first base.
    if (!has_pairing()) return first_by_names(base);

    const std::uint64_t listed_base = manifest_.listed_base.value_or(0);
    if (base.sequence > listed_base) return first_of_newer_base(base.sequence - listed_base);
    // Each base since has taken at least one increment.
    const std::uint64_t rewrites = listed_base - base.sequence;
    const std::uint64_t first_listed = manifest_.listed_increments.front();
    const std::uint64_t latest = first_listed > rewrites ? first_listed - rewrites : 1;
    FirstIncrement first = first_by_names(base);
    first.lower_to(latest);
    first.latest = latest;
    if (!increments_.empty()) first.raise_to(std::min(increments_.front()->sequence, latest));
    return first;
  }

  // The next base began with the last increment listed, if that rewrite was under way, and else with a later one.
  FirstIncrement first_of_newer_base(std::uint64_t rewrites) const {
    const std::vector<std::uint64_t>& listed = manifest_.listed_increments;
    const std::uint64_t of_next_base = std::max(listed.front() + 1, listed.back());
    FirstIncrement first = FirstIncrement::exactly(of_next_base + rewrites - 1);
    if (!increments_.empty()) first.latest = std::max(first.latest, increments_.back()->sequence);
    return first;
  }

  // Even the last increment may be in the base, if the one after it was not copied.
  FirstIncrement first_by_names(const AofPart& base) const {
    if (increments_.empty()) return FirstIncrement::exactly(base.sequence);
    const std::uint64_t lowest = increments_.front()->sequence;
    const std::uint64_t highest = increments_.back()->sequence;
    // Rewrites that are made while no AOF is kept number only a base.
    if (highest < base.sequence) return {lowest, lowest, highest + 1};
    FirstIncrement first{base.sequence, base.sequence, highest + 1};
    // The lowest increment belongs to the oldest base, which shows how far the numbers are apart.
    const std::uint64_t by_oldest_base = lowest + (base.sequence - bases_.front()->sequence);
    if (by_oldest_base <= highest) first.likely = std::max(first.likely, by_oldest_base);
    for (const AofPart* increment : increments_) {
      if (increment->is_obsolete && base.is_listed) first.raise_to(increment->sequence + 1);
    }
    return first;
  }

  void take_base(const AofPart& base) {
    if (base.is_listed) return;
    if (!manifest_.base.empty())
      tell("{} is empty or lacks some of its increments, and was left out", manifest_.base);
    manifest_.base = base.path;
    manifest_.has_emptied_base = false;
    tell("{} is not in the manifest, and was taken as the base", base.path);
  }

  void leave_out(const AofPart& increment, const FirstIncrement& first) {
    if (increment.is_empty) return;
    if (increment.sequence < first.earliest)
      return tell("{} is older than the base, and was left out", increment.path);
    tell(
        "in doubt: {} seems older than the base, and was left out; if its writes are missing, move the older "
        "bases out of the folder and repair again",
        increment.path);
  }

  void keep(const AofPart& increment, const FirstIncrement& first) {
    manifest_.increments.push_back(increment.path);
    if (increment.is_empty) return;
    if (!increment.is_listed) tell("{} is not in the manifest, and its commands were kept", increment.path);
    if (increment.sequence < first.latest) {
      tell(
          "in doubt: the base may hold {} already, and its commands have then run twice; if counters or lists show "
          "that, move it out of the folder and repair again",
          increment.path);
    }
    if (&increment != increments_.back())
      tell("in doubt: if {} was copied while the server still wrote to it, its last commands are lost",
           increment.path);
  }

  // A fault has told of one that is listed.
  void tell_of_missing(std::uint64_t from, std::uint64_t to) {
    if (from == to && std::ranges::count(manifest_.listed_increments, from) > 0) return;
    const std::string numbers = from == to ? std::to_string(from) : fmt::format("{} to {}", from, to);
    tell("in doubt: the folder has no increment {}, so any commands that were there and not in the base are lost",
         numbers);
  }

  template <typename... Args>
  void tell(fmt::format_string<const Args&...> message, const Args&... args) {
    manifest_.mends.push_back(fmt::format(message, args...));
  }

  Manifest& manifest_;
  const InputTree& tree_;
  std::vector<const AofPart*> bases_;
  std::vector<const AofPart*> increments_;
};

}  // namespace

void mend_manifest(Manifest& manifest, const InputTree& tree) {
  if (manifest.faults.empty() && manifest.oversights().empty()) return;
  for (const InputError& fault : std::exchange(manifest.faults, {}))
    manifest.mends.push_back(fmt::format("{}: {}", fault.place().file, fault.message()));
  ManifestMender(manifest, tree).run();
}

}  // namespace rdbkit
