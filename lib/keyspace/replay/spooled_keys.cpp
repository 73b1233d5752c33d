#include "lib/keyspace/replay/spooled_keys.hpp"

#include <algorithm>

#include "lib/io/range_copier.hpp"

namespace rdbkit {

Output& SpooledKeys::Writer::run_for(std::uint64_t db, bool expires, bool is_range) {
  if (runs_.empty() || runs_.back().db != db || runs_.back().order != order_ ||
      runs_.back().is_ranges != is_range) {
    close_run();
    runs_.push_back({&spool_, db, order_, is_range, spool_.size()});
  }
  ++runs_.back().keys;
  runs_.back().expiring_keys += expires ? 1U : 0U;
  return spool_.out();
}

void SpooledKeys::Writer::close_run() {
  if (range_from_ != range_to_) {
    spool_.out().write_number(range_from_);
    spool_.out().write_number(range_to_);
    range_from_ = range_to_;
  }
  if (!runs_.empty()) runs_.back().to = spool_.size();
}

void SpooledKeys::Writer::add_stored_key(std::uint64_t db, bool expires, std::uint64_t from, std::uint64_t to) {
  run_for(db, expires, true);
  if (from != range_to_) {
    close_run();
    range_from_ = from;
  }
  range_to_ = to;
}

SpooledKeys::Writer& SpooledKeys::new_writer() {
  const std::lock_guard lock(mutex_);
  return writers_.emplace_back();
}

std::uint64_t SpooledKeys::write_to(Output& out, Encoder& encoder, const InputFile* snapshot) {
  std::vector<Writer::KeyRun> runs;
  for (Writer& writer : writers_) {
    writer.close_run();
    runs.insert(runs.end(), writer.runs_.begin(), writer.runs_.end());
  }
  std::ranges::stable_sort(runs, {}, [](const Writer::KeyRun& run) { return std::pair(run.db, run.order); });

  std::uint64_t keys = 0;
  for (auto run = runs.begin(); run != runs.end(); ++run) {
    if (run == runs.begin() || run[-1].db != run->db) {
      Record hint{.kind = RecordKind::size_hint};
      for (auto later = run; later != runs.end() && later->db == run->db; ++later) {
        hint.keys += later->keys;
        hint.expiring_keys += later->expiring_keys;
      }
      out.write(select_bytes(run->db));
      encoder.write(out, hint, {});
      keys += hint.keys;
    }

    Input input = run->spool->read(run->from, run->to - run->from);
    if (!run->is_ranges) {
      input.drain(out);
      continue;
    }
    RangeCopier copier(snapshot->read_from(load<std::uint64_t>(input.peek(8).data())), out);
    while (!input.at_end()) {
      const auto from = input.take_number<std::uint64_t>("start");
      copier.copy(from, input.take_number<std::uint64_t>("end"));
    }
    copier.flush();
  }
  return keys;
}

}  // namespace rdbkit
