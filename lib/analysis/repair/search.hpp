#pragma once

#include <set>

#include "lib/analysis/repair/evidence.hpp"

namespace rdbkit {

// Finds where real records resume. Each offset is tried once, and what it may cost to follow a false lead is paid
// from a budget that grows with the bytes passed, so the time is linear in the file whatever it holds.
class Search {
 public:
  Search(const InputFile& file, Format format, Evidence& evidence, const Resources& resources);

  // The first offset from `from` on where a run of records starts that is beyond doubt and gets past `failure`.
  std::optional<std::uint64_t> find_resumption(std::uint64_t from, std::uint64_t failure,
                                               const Decoder::Context& context);
  // A false record can end by chance where a real one starts, and so hide the real ones that it covers. This gives
  // an offset between `start` and `limit` from which the same bytes make more convincing records than from `start`.
  std::optional<std::uint64_t> find_hidden_records(std::uint64_t start, std::uint64_t limit,
                                                   const Decoder::Context& context);

  // Whether an end mark at `offset` is followed by no more than a checksum, and perhaps padding.
  bool is_last_end_mark(std::uint64_t offset) const;
  // The same, if that is Dragonfly's padding, which may hold anything.
  bool is_padded_end(std::uint64_t offset) const;
  // Where the file's end mark is, if it has one from `from` on.
  std::optional<std::uint64_t> last_end_mark(std::uint64_t from) const;

 private:
  // Records that the decoder reached in step get the benefit of the doubt. Those that a search found do not.
  enum class ReachedBy { decoder, search };
  // A run of records that is being followed.
  struct Run {
    RecordParser& reader;
    std::uint64_t position = 0;
    std::uint64_t reach = 0;  // The offset at which its reader is cut off.
    double bits = 0;
    std::uint64_t records = 0;
    bool stopped = false;
    bool reached_end = false;
  };

  Run start_run(RecordParser& reader, std::uint64_t offset, const Decoder::Context& context) const;
  bool is_worth_following(std::uint64_t offset, const Decoder::Context& context);
  void let_reach(Run& run, std::uint64_t size, const Decoder::Context& context) const;
  ParsedRecord parse_next(Run& run);
  ParsedRecord step(Run& run);
  bool is_tail_of_collection(const ParsedRecord& parsed) const;
  bool starts_plausibly(Run& run);
  bool is_convincing(Run& run, std::uint64_t failure);
  bool outweighs(Run& alternative, std::uint64_t start, const Decoder::Context& context, ReachedBy reached_by);
  std::optional<std::uint64_t> find_rival(std::uint64_t start, std::uint64_t limit, const Decoder::Context& context,
                                          ReachedBy reached_by);
  bool learn_from_run(std::uint64_t offset, const Decoder::Context& context, bool must_be_long);
  std::optional<std::uint64_t> end_of_embedded_snapshot(std::uint64_t offset);
  template <typename Found>
  std::optional<std::uint64_t> sweep(std::uint64_t from, std::uint64_t limit, Found found);
  std::uint64_t settle(std::uint64_t offset, const Decoder::Context& context);

  const InputFile& file_;
  Format format_;
  std::array<bool, 256> first_bytes_;
  Evidence& evidence_;
  RecordParser candidate_;
  RecordParser current_;
  std::uint64_t budget_;  // In bytes that may still be decoded.
  std::set<std::uint64_t> dead_ends_;
};

}  // namespace rdbkit
