#include "lib/analysis/repair/search.hpp"

#include "lib/base/fail.hpp"
#include "lib/snapshot/spec/foreign_input.hpp"

namespace rdbkit {
namespace {

constexpr double convincing = Evidence::convincing;
constexpr double for_reaching_end = convincing - Evidence::plausible;
constexpr std::uint64_t longest_undecided_run = 64;
// So many records in a row are real whatever they look like.
constexpr std::uint64_t long_run = 24;
// Enough for a byte that none of their names has to count against a name.
constexpr std::uint64_t records_to_learn_from = 480;

constexpr std::uint64_t budget_per_byte = 256;
constexpr std::uint64_t cost_of_a_try = 4 * kib;  // A read, and probably an exception.
constexpr std::uint64_t first_try_size = 64 * kib;
constexpr std::uint64_t default_reach = 4 * mib;
constexpr std::size_t look_ahead = 17 * kib;  // The longest name that is searched for, and the start of its value.
constexpr std::uint64_t first_budget_in_files = 4;
constexpr std::uint64_t min_first_budget = 64 * mib;

constexpr std::uint64_t shortest_convincing_run = 3;
constexpr std::size_t doubtful_start_of_long_run = 3;  // Records, which are not learnt from.
constexpr std::size_t max_dead_ends_of_a_run = 64 * kib;
// Keys that resemble no known ones are tried so often at first, and then once in so many bytes.
constexpr std::uint64_t first_blind_tries = 2048;
constexpr std::uint64_t bytes_per_blind_try = 2 * kib;

// How elements before a record count towards its being the tail of a collection.
constexpr std::uint64_t tail_look_back = 256;
constexpr int worth_of_last_integer = 8;
constexpr int worth_of_a_tail = 10;

using ByteSet = std::array<bool, 256>;

// What a record or a header can start with.
ByteSet first_bytes_of(Format format) {
  ByteSet bytes{};
  for (unsigned byte = 0; byte < bytes.size(); ++byte)
    bytes[byte] = Evidence::may_be_first_byte(static_cast<std::uint8_t>(byte), format);
  bytes['R'] = bytes['V'] = true;
  return bytes;
}

// Calls visit(bytes) at each offset of `input` below `limit` that has one of the first bytes, until it returns true.
// Runs of zeros are passed over.
template <typename Visit>
bool any_offset(Input& input, std::uint64_t limit, const ByteSet& first_bytes, Visit visit) {
  const auto may_be_first = [&](char byte) { return first_bytes[static_cast<std::uint8_t>(byte)]; };
  while (input.offset() < limit && !input.at_end()) {
    const std::string_view bytes = input.peek(look_ahead).substr(0, look_ahead);
    if (!may_be_first(bytes.front())) {
      input.advance(
          static_cast<std::size_t>(std::find_if(bytes.begin(), bytes.end(), may_be_first) - bytes.begin()));
    } else if (bytes.size() >= 16 && load<std::uint64_t>(bytes.data()) == 0 &&
               load<std::uint64_t>(&bytes[8]) == 0) {
      input.advance(8);
    } else if (visit(bytes)) {
      return true;
    } else {
      input.advance(1);
    }
  }
  return false;
}

}  // namespace

Search::Search(const InputFile& file, Format format, Evidence& evidence, const Resources& resources)
    : file_(file),
      format_(format),
      first_bytes_(first_bytes_of(format)),
      evidence_(evidence),
      candidate_(file, resources),
      current_(file, resources),
      budget_(first_budget_in_files * file.size() + min_first_budget) {}

bool Search::is_last_end_mark(std::uint64_t offset) const {
  if (!file_.read_from(offset, 1).peek(1).starts_with(static_cast<char>(opcode::end))) return false;
  Input rest = file_.read_from(offset + end_record_size);
  skip_zeros(rest);
  return rest.at_end() || is_padded_end(offset);
}

bool Search::is_padded_end(std::uint64_t offset) const {
  return format_ == dialect_format && is_dragonfly_padding(offset + end_record_size, file_.size()) &&
         file_.read_from(offset).peek(end_record_size).starts_with(unchecked_end_record);
}

std::optional<std::uint64_t> Search::last_end_mark(std::uint64_t from) const {
  const std::uint64_t size = file_.size();
  if (size >= from + end_record_size && is_last_end_mark(size - end_record_size)) return size - end_record_size;
  return std::nullopt;
}

Search::Run Search::start_run(RecordParser& reader, std::uint64_t offset, const Decoder::Context& context) const {
  Run run{reader, offset};
  let_reach(run, default_reach, context.for_another_place(context.db));
  return run;
}

void Search::let_reach(Run& run, std::uint64_t size, const Decoder::Context& context) const {
  run.reach = run.position + std::min(size, budget_);
  run.reader.seek(run.position, context, run.reach - run.position);
}

// A false record may claim half of the file, so one is read beyond the usual reach only if its head is not odd.
ParsedRecord Search::parse_next(Run& run) {
  ParsedRecord parsed = run.reader.next();
  const auto is_cut_off = [&] {
    return run.reach < file_.size() && (parsed.ran_out_of_input || parsed.start == run.reach);
  };
  if (is_cut_off() && run.records > 0) {
    let_reach(run, default_reach, parsed.context);
    parsed = run.reader.next();
  }
  if (is_cut_off() && parsed.kind && evidence_.weigh_head(parsed) >= 0) {
    let_reach(run, budget_, parsed.context);
    parsed = run.reader.next();
  }
  return parsed;
}

// Tries the start of a record alone. False records often claim to be long, and following them all would use up the
// budget that a real long one needs.
bool Search::is_worth_following(std::uint64_t offset, const Decoder::Context& context) {
  candidate_.seek(offset, context.for_another_place(context.db), first_try_size);
  const ParsedRecord parsed = candidate_.next();
  budget_ -= std::min(budget_, cost_of_a_try);
  if (parsed.has_end())
    return parsed.verdict != ParsedRecord::Verdict::bad || evidence_.weigh(parsed) >= Evidence::plausible;
  return parsed.ran_out_of_input && (!parsed.is_key() || evidence_.weigh_head(parsed) >= Evidence::plausible) &&
         parsed.kind;
}

ParsedRecord Search::step(Run& run) {
  ParsedRecord parsed = parse_next(run);
  const std::uint64_t cost = run.reader.offset() - run.position + (run.records == 0 ? cost_of_a_try : 0);
  budget_ -= std::min(budget_, cost);
  run.stopped = !parsed.has_end() || parsed.kind == RecordKind::end;
  run.reached_end = run.stopped && is_last_end_mark(parsed.start);
  if (run.stopped) return parsed;
  run.position = parsed.end;
  run.bits += std::max(evidence_.weigh(parsed), -convincing / 2);
  ++run.records;
  return parsed;
}

// The last byte of an element, often the zero on top of an integer, and the two elements after it make a fine
// string key.
// What gives it away is that the bytes before it are elements too, which end just after its supposed type.
bool Search::is_tail_of_collection(const ParsedRecord& parsed) const {
  if (!parsed.is_key() || parsed.expires_at_ms || checks_itself(parsed.layout)) return false;
  const std::uint64_t size = std::min<std::uint64_t>(parsed.start + 1, tail_look_back);
  Input input = file_.read_from(parsed.start + 1 - size, size);
  const std::string_view before = input.peek(size);
  // For each position, the best run of short strings and integers that ends there. Noise passes for a string far
  // more often than for an integer.
  std::vector<int> run(before.size() + 1);
  for (std::size_t at = 0; at < before.size(); ++at) {
    const std::uint8_t first = byte_at(&before[at]);
    const bool is_integer = first >= string_form::int8 && first <= string_form::int32;
    const std::size_t end = at + 1 + (is_integer ? 1U << (first - string_form::int8) : first);
    if (end > before.size() || first == 0 || (first >= 0x40 && !is_integer)) continue;
    // Real elements lie before a real record too, so it is the last one, which covers the type, that tells.
    const int worth = end == before.size() && is_integer ? worth_of_last_integer : 1;
    if (is_integer || end < before.size() || is_printable_ascii(before.substr(at + 1, first - 1U))) {
      run[end] = std::max(run[end], run[at] + worth);
    }
  }
  return run.back() >= worth_of_a_tail;
}

// A wrong database would mislabel every key after it, so a selection counts only with a size hint behind it, or in
// a version that has none.
bool Search::starts_plausibly(Run& run) {
  const ParsedRecord first = step(run);
  if (run.stopped) return false;
  if (first.kind != RecordKind::select_db) return run.bits >= Evidence::plausible && !is_tail_of_collection(first);
  if (run.bits < 0) return false;
  const ParsedRecord second = step(run);
  return second.kind == RecordKind::size_hint ||
         (!has_opcode(first.context.format, opcode::size_hint) && evidence_.weigh(second) >= Evidence::plausible);
}

bool Search::is_convincing(Run& run, std::uint64_t failure) {
  std::vector<std::uint64_t> passed;
  std::uint64_t records_past_failure = 0;
  while (!run.stopped &&
         !(run.bits >= convincing && run.position > failure && run.records >= shortest_convincing_run)) {
    if (run.position > failure && ++records_past_failure > longest_undecided_run) return false;
    if (run.position <= failure) {
      // A run that is inside a value ends with the value, and so would every later start along it.
      if (dead_ends_.contains(run.position)) return false;
      if (passed.size() < max_dead_ends_of_a_run) passed.push_back(run.position);
    }
    // False records can lead into real ones, whose evidence must not count for them.
    const double before = run.bits;
    step(run);
    if (before < convincing && run.bits - before < -Evidence::plausible) return false;
  }
  if (run.reached_end ? run.bits + for_reaching_end >= convincing
                      : run.position > failure && run.bits >= convincing)
    return true;
  if (run.position <= failure) dead_ends_.insert(passed.begin(), passed.end());
  return false;
}

// Follows both runs until they meet. Only the records that the alternative would displace count for the current run.
bool Search::outweighs(Run& alternative, std::uint64_t start, const Decoder::Context& context,
                       ReachedBy reached_by) {
  const std::uint64_t alternative_start = alternative.position;
  if (!starts_plausibly(alternative)) return false;
  const std::uint64_t first_end = alternative.position;
  Run current = start_run(current_, start, context);
  while (!current.stopped && current.position != alternative.position) {
    if (alternative.stopped) return false;
    const ParsedRecord parsed = step(current.position < alternative.position ? current : alternative);
    if (current.position <= alternative_start) current.bits = 0;
    // An alternative that only repeats the end of a record, such as the key without its unusual expiry, uncovers nothing.
    if (reached_by == ReachedBy::decoder && parsed.start < alternative_start && parsed.end == first_end &&
        parsed.verdict == ParsedRecord::Verdict::sound &&
        (parsed.expires_at_ms || parsed.has_usage_hint || evidence_.weigh(parsed) >= 0)) {
      return false;
    }
  }
  if (current.position != alternative.position)
    return reached_by == ReachedBy::search && is_convincing(alternative, current.position);
  return alternative.bits > current.bits + (reached_by == ReachedBy::decoder ? Evidence::plausible : 0);
}

std::optional<std::uint64_t> Search::find_rival(std::uint64_t start, std::uint64_t limit,
                                                const Decoder::Context& context, ReachedBy reached_by) {
  Input input = file_.read_from(start + 1);
  const bool found = any_offset(input, limit, first_bytes_, [&](std::string_view bytes) {
    if (!evidence_.may_start_record(bytes, context) || budget_ < cost_of_a_try ||
        !is_worth_following(input.offset(), context))
      return false;
    Run alternative = start_run(candidate_, input.offset(), context);
    return outweighs(alternative, start, context, reached_by);
  });
  return found ? std::optional(input.offset()) : std::nullopt;
}

std::optional<std::uint64_t> Search::find_hidden_records(std::uint64_t start, std::uint64_t limit,
                                                         const Decoder::Context& context) {
  budget_ += budget_per_byte * (limit - start);
  const std::optional<std::uint64_t> alternative = find_rival(start, limit, context, ReachedBy::decoder);
  return alternative ? std::optional(settle(*alternative, context)) : std::nullopt;
}

// Learns what the keys after a gap look like, from a run whose first records may be false.
bool Search::learn_from_run(std::uint64_t offset, const Decoder::Context& context, bool must_be_long) {
  std::vector<ParsedRecord> keys;
  std::set<std::string> names;
  Run run = start_run(candidate_, offset, context);
  while (run.records < records_to_learn_from) {
    ParsedRecord parsed = step(run);
    if (run.stopped || parsed.verdict != ParsedRecord::Verdict::sound) break;
    if (!parsed.is_key()) continue;
    if (parsed.name.empty() || !names.insert(parsed.name).second) break;
    keys.push_back(std::move(parsed));
  }
  if (must_be_long && keys.size() < long_run && !(run.reached_end && !keys.empty())) return false;
  evidence_.ahead.emplace();
  const std::size_t doubtful = keys.size() >= long_run ? doubtful_start_of_long_run : 1;
  for (std::size_t index = 0; index < keys.size(); ++index) {
    if (index >= doubtful || (run.reached_end && keys.size() < long_run && is_printable_ascii(keys[index].name))) {
      evidence_.ahead->learn(keys[index]);
    }
  }
  return true;
}

// A value can itself be a snapshot, whose records are not keys of this one.
std::optional<std::uint64_t> Search::end_of_embedded_snapshot(std::uint64_t offset) {
  Decoder decoder(file_.read_from(offset, budget_), "");
  std::optional<std::uint64_t> end;
  try {
    while (decoder.next() != nullptr) {
    }
    if (decoder.offset() < file_.size()) end = decoder.offset();
  } catch (const InputError&) {
  }
  budget_ -= std::min(budget_, decoder.offset() - offset + cost_of_a_try);
  return end;
}

std::uint64_t Search::settle(std::uint64_t offset, const Decoder::Context& context) {
  while (true) {
    Run run = start_run(candidate_, offset, context);
    // A value with a structure of its own is no accident, and may be too large to look through.
    if (evidence_.weigh(step(run)) >= convincing) return offset;
    const std::optional<std::uint64_t> alternative = find_rival(offset, run.position, context, ReachedBy::search);
    if (!alternative) return offset;
    offset = *alternative;
  }
}

// Calls found(offset, bytes) for each offset in turn, except within embedded snapshots, until it returns true.
template <typename Found>
std::optional<std::uint64_t> Search::sweep(std::uint64_t from, std::uint64_t limit, Found found) {
  Input input = file_.read_from(from);
  std::uint64_t embedded_until = 0;
  std::uint64_t passed = from;
  const bool has_found = any_offset(input, limit, first_bytes_, [&](std::string_view bytes) {
    const std::uint64_t offset = input.offset();
    budget_ += budget_per_byte * (offset - passed);
    file_.report_progress(passed, offset);
    passed = offset;
    if (offset < embedded_until || budget_ < cost_of_a_try) return false;
    if (!bytes.starts_with('R') && !bytes.starts_with('V')) return found(offset, bytes);
    if (parse_header(bytes)) embedded_until = end_of_embedded_snapshot(offset).value_or(0);
    return false;
  });
  return has_found ? std::optional(input.offset()) : std::nullopt;
}

std::optional<std::uint64_t> Search::find_resumption(std::uint64_t from, std::uint64_t failure,
                                                     const Decoder::Context& context) {
  dead_ends_.clear();
  evidence_.ahead.reset();
  const auto starts_real_run = [&](std::uint64_t offset, std::string_view bytes) {
    if (!evidence_.may_start_record(bytes, context) || !is_worth_following(offset, context)) return false;
    Run run = start_run(candidate_, offset, context);
    return starts_plausibly(run) && is_convincing(run, failure);
  };

  // The keys after a gap may be unlike those before it, or be the first that we see. So a first sweep only finds
  // some run to learn from, and now and then tries a key that looks like nothing that it knows.
  std::uint64_t blind_tries = 0;
  const auto learned = sweep(failure + 1, UINT64_MAX, [&](std::uint64_t offset, std::string_view bytes) {
    if (starts_real_run(offset, bytes)) return learn_from_run(offset, context, false);
    if (blind_tries > first_blind_tries + (offset - failure) / bytes_per_blind_try ||
        !Evidence::may_start_any_keys(bytes, context))
      return false;
    ++blind_tries;
    return is_worth_following(offset, context) && learn_from_run(offset, context, true);
  });

  // The second knows both kinds, and finds the earliest.
  const auto found = sweep(from, learned ? UINT64_MAX : failure, starts_real_run);
  return found ? std::optional(settle(*found, context)) : std::nullopt;
}

}  // namespace rdbkit
