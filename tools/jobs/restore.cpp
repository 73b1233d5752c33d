#include "tools/jobs/restore.hpp"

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

Error with_way_to_finish(const Error& error, const RestoreReport& report) {
  std::string message = error.message() + "; each key is there whole or not at all, so run this again to finish";
  if (!report.knows_size_limits)
    message +=
        " (a server hangs up on a command that is too long for it; --set proto-max-bulk-len=1mb keeps them short)";
  return {error.code(), message, error.place()};
}

}  // namespace

RestoreResult run_restore(RestoreRequest request) {
  check_restore_request(request);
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
  const auto open_inputs = [&] {
    inputs.estimate_memory_for(*result.report.release);
    files = inputs.open(Inputs::Folders::file_by_file);
    RestoreSource source{files.all, inputs.params(), [&] { inputs.check_matches(); }};
    source.data.on_conflict = request.on_conflict;
    return source;
  };
  try {
    restore(open_inputs, result.url, options, result.report);
  } catch (const Error& error) {
    if (!result.report.has_begun) throw;
    result.interruption = with_way_to_finish(error, result.report);
  }
  messages.warnings().report();
  result.masked_words = inputs.masked_words();
  return result;
}

}  // namespace rdbkit
