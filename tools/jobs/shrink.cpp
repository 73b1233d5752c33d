#include "tools/jobs/shrink.hpp"

#include "formats/dispatch/data_file.hpp"
#include "lib/base/fail.hpp"
#include "lib/client/url.hpp"
#include "lib/fixtures/shrink.hpp"
#include "tools/jobs/destination.hpp"

namespace rdbkit {
namespace {

[[noreturn]] void fail_as_no_snapshot() {
  fail(ErrorCode::bad_argument, "shrink takes a snapshot; `rdbkit convert INPUT -o x.rdb` makes one");
}

class ShrinkJob {
 public:
  ShrinkJob(const ShrinkRequest& request, SnapshotFile& file)
      : request_(request), shrinker_(file), command_(request.command) {}

  ShrinkStatus run() {
    status_.ending = try_command(request_.timeout);
    if (status_.ending == Ending()) {
      fail(ErrorCode::bad_argument,
           "the command exits 0 on the whole snapshot, so there is no failure to keep; it is given the file "
           "unpacked, "
           "in place of {{}}, or else as its standard input");
    }
    note_smaller();
    // A smaller file that takes much longer has met another fault.
    const auto limit = std::min(request_.timeout, 10 * command_.duration() + std::chrono::seconds(5));
    try {
      shrinker_.run([&] {
        const bool holds = try_command(limit) == status_.ending;
        if (holds) note_smaller();
        return holds;
      });
      status_.is_finished = true;
    } catch (const UsageError&) {
      if (!request_.must_stop()) throw;
    }
    return status_;
  }

  void write(Sink& sink) const { shrinker_.write(sink); }

 private:
  Ending try_command(std::chrono::milliseconds limit) {
    ++status_.runs;
    const auto check_in = [&] {
      if (request_.must_stop()) fail(ErrorCode::bad_argument, "stopped by a signal");
    };
    return command_.run([&](Sink& sink) { write(sink); }, limit, check_in);
  }

  void note_smaller() {
    status_.bytes = command_.file_size();
    status_.keys = shrinker_.key_count();
    request_.on_smaller(status_);
  }

  const ShrinkRequest& request_;
  Shrinker shrinker_;
  TrialCommand command_;
  ShrinkStatus status_;
};

}  // namespace

ShrinkStatus run_shrink(const ShrinkRequest& request) {
  if (is_url(request.input)) fail_as_no_snapshot();
  DataFile file(request.input, {});
  if (file.is_json() || file.manifest()) fail_as_no_snapshot();
  if (snapshot_format_of_name(request.output) != OutputFormat::rdb)
    fail(ErrorCode::bad_argument, "the output is a snapshot; name it .rdb");
  OutputFile output(request.output, {.replace = request.replace, .inputs = file.sources()});
  refuse_terminal(output);
  file.make_rereadable();
  request.on_begin();
  ShrinkJob job(request, file);
  ShrinkStatus status = job.run();
  job.write(output);
  status.bytes = output.is_compressed() ? status.bytes : output.size();
  output.commit();
  return status;
}

}  // namespace rdbkit
