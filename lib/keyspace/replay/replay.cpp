#include "lib/keyspace/replay/replay.hpp"

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <numeric>

#include "lib/base/display.hpp"
#include "lib/io/pipeline.hpp"
#include "lib/keyspace/aof/matches.hpp"
#include "lib/keyspace/commands/session.hpp"
#include "lib/keyspace/replay/partition_store.hpp"
#include "lib/keyspace/replay/server_failures.hpp"
#include "lib/keyspace/replay/spooled_keys.hpp"
#include "lib/snapshot/spec/hints.hpp"

namespace rdbkit {
namespace {

// How the result is compressed is left to the job that writes it out, and so is encoding stored values anew.
Settings settings_for_replay(Settings settings) {
  settings.compression = settings.checksum = true;
  settings.list_compress_depth = 0;
  settings.sets_thresholds = settings.sets_compression = false;
  return settings;
}

void add_failures(ReplayOutcome::FailuresByName& all, const std::string& name,
                  const ReplayOutcome::Failures& more) {
  ReplayOutcome::Failures& known = all[name];
  known.add(more.file, more.offset, more.count);
  if (known.file == more.file && known.offset == more.offset) known.first_error = more.first_error;
}

Store::Options store_options_for(const ReplayPlan& plan) {
  const Release& release = plan.release();
  const bool is_of_snapshot = plan.aof.snapshot() != nullptr && plan.aof.snapshot()->writer() == &release;
  return {.target = is_of_snapshot ? nullptr : &release,
          .settings = settings_for_replay(plan.options.settings),
          .now = plan.options.now};
}

// Runs commands on a store of its own, and notes how they went.
class Runner {
 public:
  Runner(const ReplayPlan& plan, DatabaseMap& databases)
      : store(plan.aof.snapshot(), store_options_for(plan), databases,
              [this](const Place& place, const LostPart& part) { add_loss(place, part); }),
        plan_(plan) {}

  void add_loss(Place place, const LostPart& part) {
    place.file = plan_.aof.name();
    outcome.losses.push_back({part, std::move(place), std::string(store.rules()->release.name)});
  }

  // Nothing of one partition may show in the next, since which that is depends on the threads.
  void restart(std::uint64_t room) {
    store.restart(room);
    server_failures_.clear();
    session_.random.seed(0);
  }

  void run(const LoggedCommand& command) {
    session_.db = command.db;
    store.set_time_of_command(command.time.value_or(plan_.aof.snapshot_time().value_or(0)));
    const Reply reply = session_.run(*command.spec, command.words);
    store.end_command();
    outcome.relative_expiries += std::exchange(session_.relative_expiries, 0);
    if (reply.kind != Reply::Kind::error) return;
    add_failures(server_failures_.note(command) ? outcome.server_failures : outcome.failures,
                 CommandForm{command.spec->name}.description(), {{1, command.file, command.offset}, reply.text});
  }

  PartitionStore store;
  ReplayOutcome outcome;

 private:
  const ReplayPlan& plan_;
  Session session_{store};
  ServerFailures server_failures_;
};

// Hands partitions to the workers, the largest first, and no more at once than there is memory for.
class PartitionQueue {
 public:
  struct Job {
    std::size_t partition;
    std::uint64_t room;
  };

  // A third of the memory is left for the keys that are put aside, and for what the allocator keeps.
  PartitionQueue(const Partitions& partitions, const Resources& resources)
      : free_(resources.memory.live_keys() / 3 * 2) {
    // Elements take about so many times more memory than the commands that add them.
    constexpr std::uint64_t growth = 4;
    for (std::size_t partition = 0; partition < partitions.count(); ++partition) {
      const std::uint64_t bytes = partitions.bytes_of(partition);
      if (bytes > 0) jobs_.push_back({partition, std::clamp(growth * bytes, free_ / resources.threads, free_)});
    }
    std::ranges::stable_sort(jobs_, [&](const Job& left, const Job& right) {
      return partitions.bytes_of(left.partition) < partitions.bytes_of(right.partition);
    });
  }

  std::optional<Job> take() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return jobs_.empty() || jobs_.back().room <= free_; });
    if (jobs_.empty()) return std::nullopt;
    const Job job = jobs_.back();
    jobs_.pop_back();
    free_ -= job.room;
    return job;
  }

  // Of several errors, that of the lowest partition is kept, so that it does not depend on the threads.
  void finish(const Job& job, std::exception_ptr failure) {
    const std::lock_guard lock(mutex_);
    free_ += job.room;
    if (failure && job.partition < failed_partition_) {
      failed_partition_ = job.partition;
      failure_ = std::move(failure);
      std::erase_if(jobs_, [&](const Job& other) { return other.partition > job.partition; });
    }
    changed_.notify_all();
  }

  void throw_any_failure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Job> jobs_;
  std::uint64_t free_;
  std::size_t failed_partition_ = SIZE_MAX;
  std::exception_ptr failure_;
};

class Replay {
 public:
  Replay(const ReplayPlan& plan, const Resources& resources) : plan_(plan), resources_(resources) {
    keyless_.restart(UINT64_MAX);
  }

  ReplayOutcome run(Sink& sink) {
    if (plan_.aof.snapshot() != nullptr) share_out_snapshot(*plan_.aof.snapshot());
    for_each_command(plan_.aof, plan_.history, plan_.options,
                     [this](const LoggedCommand& command) { share_out(command); });
    partitions_.finish();

    PartitionQueue queue(partitions_, resources_);
    run_on_threads(resources_.threads, [&] { work(queue); });
    queue.throw_any_failure();

    write_result(sink);
    std::ranges::stable_sort(keyless_.outcome.losses, {},
                             [](const Loss& loss) { return std::tie(loss.place.db, loss.place.key); });
    return std::move(keyless_.outcome);
  }

 private:
  void share_out_snapshot(SnapshotFile& snapshot) {
    // A longer record is read from the snapshot if a command needs it, so that none has to fit in memory otherwise.
    constexpr std::uint64_t longest_held_record = 64 * kib;
    SpooledKeys::Writer& untouched = spooled_keys_.new_writer();
    Input behind = snapshot.file().read_from(0);
    const std::unique_ptr<Decoder> decoder = snapshot.decode();
    for (std::uint64_t start = 0; const Record* record = decoder->next(); start = decoder->offset()) {
      // Another record may lie between a key and its expiry. Then the key does not start where that one ended.
      const bool is_in_one_piece = record->offset == start;
      if (record->kind == RecordKind::function) {
        keyless_.store.loaded_libraries().add(std::string(record->text));
      } else if (record->kind != RecordKind::key) {
        keep_other(*record, *decoder);
      } else if (plan_.router.may_be_touched(record->name)) {
        StoredKey key{record->db, read_key_head(*record, *decoder, Store::beginning_of_time), record->offset,
                      record->name};
        decoder->skip_value();
        if (is_in_one_piece && decoder->offset() - start <= longest_held_record) {
          behind.skip(start - behind.offset(), "record");
          key.bytes = behind.take(decoder->offset() - start, "record");
        }
        partitions_.add(plan_.router.partition_of(key.name), key);
      } else if (is_in_one_piece && output_plan_.keeps_all_forms()) {
        decoder->skip_value();
        untouched.add_stored_key(record->db, record->expires_at_ms.has_value(), start, decoder->offset());
      } else {
        copy_record(untouched.add_key(record->db, record->expires_at_ms.has_value()), *record, *decoder);
      }
      decoder->skip_value();
    }
    decoder->finish();
  }

  void copy_record(Output& out, const Record& record, Decoder& decoder) {
    for (const LostPart& loss : encoder_.write(out, record, ValueSource::of(decoder)))
      keyless_.add_loss(decoder.place(), loss);
  }

  void keep_other(const Record& record, Decoder& decoder) {
    const bool is_outdated = record.kind == RecordKind::aux &&
                             (record.name.starts_with("aof-") || record.name == "used-mem" || save_time_in(record));
    if (is_outdated || !output_plan_.keeps(record)) return;
    copy_record(record.after_keys ? after_keys_.out() : before_keys_.out(), record, decoder);
  }

  void share_out(const LoggedCommand& command) {
    if (command.spec == nullptr || command.is_skipped) return;
    switch (command.spec->effect) {
      case Effect::nothing: return;
      case Effect::session:
        if (command.spec->name == "select" && !selected_db(command)) keyless_.run(command);
        return;
      case Effect::libraries:
      case Effect::all_keys: return keyless_.run(command);
      case Effect::its_keys:
      case Effect::each_key: return share_out_by_keys(command);
    }
  }

  void share_out_by_keys(const LoggedCommand& command) {
    const Words words = command.words;
    const std::size_t step = command.spec->keys == Keys::pairs ? 2 : 1;
    if (command.spec->effect == Effect::each_key && (words.size() - 1) % step == 0) {
      for (std::size_t key = 1; key < words.size(); key += step)
        partitions_.add(plan_.router.partition_of(words[key]), command, words.subspan(key, step));
      return;
    }
    find_keys(*command.spec, words, places_);
    partitions_.add(places_.empty() ? 0 : plan_.router.partition_of(words[places_.front()]), command,
                    words.subspan(1));
  }

  void work(PartitionQueue& queue) {
    Runner runner(plan_, databases_);
    SpooledKeys::Writer& results = spooled_keys_.new_writer();
    while (const std::optional<PartitionQueue::Job> job = queue.take()) {
      std::exception_ptr failure;
      try {
        runner.restart(job->room);
        partitions_.read(job->partition, runner.store, [&](const LoggedCommand& command) { runner.run(command); });
        results.set_order(1 + job->partition);
        runner.store.for_each_entry([&](std::uint64_t db, std::string_view name, const KeyEntry& entry) {
          runner.store.write(results.add_key(db, entry.expires_at_ms.has_value()), db, name, entry);
        });
      } catch (...) {
        failure = std::current_exception();
      }
      runner.restart(0);
      queue.finish(*job, failure);
    }
    const std::lock_guard lock(mutex_);
    keyless_.outcome.take_from(runner.outcome);
  }

  void write_result(Sink& sink) {
    SnapshotFrame frame(sink, output_plan_);
    Output out(frame);
    before_keys_.copy_to(out);
    // The latest moment at which the data is known to have been so.
    if (const std::optional<UnixMs> time = std::max(plan_.aof.snapshot_time(), plan_.history.last_time))
      encoder_.write(out, {.kind = RecordKind::aux, .name = "ctime", .text = std::to_string(*time / 1000)}, {});
    for (const std::string& source : keyless_.store.libraries()) {
      for (const LostPart& loss : encoder_.write(out, {.kind = RecordKind::function, .text = source}, {}))
        keyless_.add_loss({}, loss);
    }
    SnapshotFile* const snapshot = plan_.aof.snapshot();
    keyless_.outcome.keys =
        spooled_keys_.write_to(out, encoder_, snapshot != nullptr ? &snapshot->file() : nullptr);
    after_keys_.copy_to(out);
    out.flush();
    frame.finish();
  }

  const ReplayPlan& plan_;
  const Resources& resources_;
  DatabaseMap databases_;
  Runner keyless_{plan_, databases_};  // For the commands that need no key. It gathers the outcome too.
  OutputPlan output_plan_ = EntryEncoder::plan_for_stored(keyless_.store, EntryEncoder::Purpose::save);
  Encoder encoder_{output_plan_};
  Spool before_keys_;
  Spool after_keys_;
  Partitions partitions_{plan_.router.partition_count(), resources_.memory, databases_};
  SpooledKeys spooled_keys_;
  std::vector<std::size_t> places_;
  std::mutex mutex_;
};

void check_written_by(const ReplayPlan& plan, const Release& release) {
  const Release* base = plan.aof.snapshot() != nullptr ? plan.aof.snapshot()->writer() : nullptr;
  if (base != nullptr && !release.loads(base->format))
    fail_in({.file = plan.aof.name()}, ErrorCode::bad_argument,
            "--written-by: {} does not load the base, which is {}", release.name, describe(base->format));
  for (const CommandCensus::Need& need : plan.census.needs()) {
    if (need.may_be_logged_by(release)) continue;
    fail_in(need.place(plan.aof), ErrorCode::bad_argument,
            "--written-by: {} lacks {}; without that option, the AOF is read as by {}", release.name, need.what,
            plan.census.likeliest_writer(plan.aof, plan.history).name);
  }
}

}  // namespace

ReplayPlan::ReplayPlan(const AofFiles& files, const AofOptions& chosen, UnknownCommands unknown, Warnings& warnings)
    : aof(files), options(chosen), router(files) {
  const auto note = [this](const LoggedCommand& command) {
    census.add(command);
    router.add(command);
  };
  history = read_history(aof, options, unknown, note);
  if (history.showed_too_much) {
    census = {};
    for_each_command(aof, history, options, [this](const LoggedCommand& command) { census.add(command); });
  }
  router.finish();
  for (const auto& [name, count] : census.skipped)
    warnings.add({fmt::format("--skip-command left out {}", counted(count, name + " command")), ""});
  if (options.matches != nullptr) options.matches->note(census, history);
  if (options.written_by != nullptr) check_written_by(*this, *options.written_by);
  writer = options.written_by != nullptr ? options.written_by : &census.likeliest_writer(aof, history);
}

void ReplayOutcome::take_from(ReplayOutcome& other) {
  for (const auto& [name, more] : other.failures) add_failures(failures, name, more);
  for (const auto& [name, more] : other.server_failures) add_failures(server_failures, name, more);
  relative_expiries += other.relative_expiries;
  losses.insert(losses.end(), other.losses.begin(), other.losses.end());
}

std::string ReplayOutcome::describe(const std::string& name, const Failures& failures) {
  return fmt::format("{} failed ({})", counted(failures.count, name + " command"),
                     printable(failures.first_error, 200));
}

ReplayOutcome replay(const ReplayPlan& plan, const Resources& resources, Sink& sink) {
  return Replay(plan, resources).run(sink);
}

}  // namespace rdbkit
