#include "tools/jobs/restore.hpp"

#include "formats/server/follow/report.hpp"
#include "lib/base/fail.hpp"

namespace rdbkit {
namespace {

void check_restore_request(const RestoreRequest& request) {
  if (request.paths.size() < 2 || !is_url(request.paths.back()))
    fail(ErrorCode::bad_argument,
         "restore needs what to restore, and then the URL of a server, such as redis://localhost");
  if (masks(request.edit) && !request.filter.seed && !request.sending.is_dry_run) {
    fail(
        ErrorCode::bad_argument,
        "restore --mask needs a seed, so that a second run after a break gives the same keys and not a second set; "
        "`export RDBKIT_SEED=$(openssl rand -hex 16)` makes one, as does --seed");
  }
}

// A key's name and database must be all that decides what becomes of it.
void check_follow_request(const RestoreRequest& request) {
  if (request.paths.size() != 2 || !is_url(request.paths.front()))
    fail(ErrorCode::bad_argument, "--follow needs the URL of one source, and then that of the target");
  const FilterOptions& filter = request.filter;
  const EditOptions& edit = request.edit;
  const std::pair<bool, std::string_view> inexact[] = {
      {request.input.scan, "--scan"},
      {request.sending.is_dry_run, "--dry-run"},
      {request.on_conflict != OnConflict::fail, "--on-conflict"},
      {!filter.type.empty(), "--type"},
      {!filter.value.empty() || !filter.value_regex.empty(), "a search of values"},
      {!filter.expiry.empty() || filter.drop_expired, "a filter by expiry"},
      {!filter.drop_module.empty(), "--drop-module"},
      {filter.min_size > 0, "--min-size"},
      {filter.per_pattern.has_value(), "--per-pattern"},
      {filter.with_references, "--with-references"},
      {edit.strip_expiry || edit.shift_expiry_ms || edit.shift_expiry_by_age, "an edit of expiries"},
      {edit.max_elements.has_value(), "--max-elements"},
      {masks(edit), "a mask"}};
  for (const auto& [is_given, option] : inexact) {
    if (!is_given) continue;
    fail(ErrorCode::bad_argument,
         "--follow cannot go with {}, since the source's later writes would not fit the copy; leave out one of the "
         "two",
         option);
  }
}

// A stalled server must not keep a user waiting who has asked to stop.
WhileWaiting give_up_soon_after(const std::function<bool()>& must_stop) {
  return [must_stop, calls = 0U]() mutable {
    if (must_stop() && ++calls * waiting_step > std::chrono::seconds(1)) fail_as_stopped();
  };
}

Error with_way_to_finish(const Error& error, const RestoreReport& report) {
  std::string message = error.message() + "; each key is there whole or not at all, so run this again to finish";
  if (!report.knows_size_limits && error.code() == ErrorCode::io)
    message +=
        " (a server hangs up on a command that is too long for it; --set proto-max-bulk-len=1mb keeps them short)";
  return {error.code(), message, error.place()};
}

}  // namespace

RestoreResult run_restore(RestoreRequest request) {
  check_restore_request(request);
  if (request.follows) check_follow_request(request);
  const std::string destination = request.paths.back();
  request.purpose = Purpose::send;
  request.destination = destination;
  request.paths.pop_back();
  request.with_functions = request.sending.with_functions;
  Messages messages(request.run.on_message);
  Inputs inputs(request, messages);
  RestoreResult result{.url = inputs.url_of(destination)};
  check_standard_output_is_no_input(inputs.statuses());

  RestoreOptions& options = request.sending;
  options.target = inputs.params().target;
  options.settings = inputs.params().settings;
  options.client = request.input;
  options.progress = request.run.on_progress;
  options.on_refusal = [&](const std::string& what, const std::string& why) {
    if (request.run.on_message) request.run.on_message(fmt::format("refused {}: {}", what, why));
  };

  OpenFiles files;
  const auto open_inputs = [&](const Release& target) {
    inputs.estimate_memory_for(target);
    files = inputs.open(Inputs::Folders::file_by_file);
    RestoreSource source{files.all, inputs.params(), [&] { inputs.check_matches(); }};
    source.data.on_conflict = request.on_conflict;
    return source;
  };
  try {
    if (request.follows) {
      const ServerUrl source = inputs.url_of(request.paths.front());
      follow({source, result.url, options, inputs.fetching(), open_inputs, request.on_status}, result.report,
             result.followed);
    } else {
      options.while_waiting = give_up_soon_after(options.must_stop);
      Restore restore(result.url, options, result.report);
      restore.prepare(open_inputs(*result.report.release));
      restore.send();
    }
  } catch (const Error& error) {
    if (!result.report.has_begun) throw;
    result.interruption =
        request.follows
            ? Error(error.code(), error.message() + "; " + state_of_target(result.followed), error.place())
            : with_way_to_finish(error, result.report);
  }
  messages.warnings().report();
  result.masked_words = inputs.masked_words();
  return result;
}

}  // namespace rdbkit
