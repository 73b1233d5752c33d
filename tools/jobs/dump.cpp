#include "tools/jobs/dump.hpp"

#include "formats/text/layout.hpp"
#include "formats/text/long_lines.hpp"
#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/io/output_file.hpp"
#include "tools/jobs/list_commands.hpp"

namespace rdbkit {
namespace {

class DumpJob {
 public:
  explicit DumpJob(const DumpRequest& request) : request_(request), inputs_(request, messages_) {}

  DumpResult run() {
    check_options_apply();
    out_.add_inputs(inputs_.statuses());
    if (request_.commands) {
      show_commands();
    } else if (request_.layout) {
      show_layout();
    } else {
      show_keys();
    }
    out_.commit();
    messages_.warnings().report();
    return {.is_whole = inputs_.losses().take_tolerated().empty(), .masked_words = inputs_.masked_words()};
  }

 private:
  void check_options_apply() const {
    const bool needs_keys = inputs_.filters().needs_more_than_names() || request_.view.max_keys ||
                            !inputs_.params().edits.changes_nothing();
    if ((request_.layout || request_.commands) && needs_keys) {
      fail(ErrorCode::bad_argument,
           "--min-size, --value, --expiry, --per-pattern, --with-references, --limit and the edits cannot go with "
           "--layout, --at or --commands; find the keys first, and give them as --key");
    }
    if (request_.view.raw && (request_.layout || request_.commands))
      fail(ErrorCode::bad_argument, "--layout, --at and --commands decode nothing, so leave out --raw");
    if (request_.json && !request_.commands)
      fail(ErrorCode::bad_argument, "--json is for --commands; for keys as JSON, use `rdbkit convert`");
    if (request_.layout && (request_.commands || inputs_.aof().leaves_out_commands()))
      fail(ErrorCode::bad_argument,
           "--layout and --at show the bytes of a snapshot, and none of an AOF's commands");
  }

  // Once the files are open, since a sample depends on them.
  DumpOptions complete_view() {
    DumpOptions view = request_.view;
    view.filter = inputs_.params().filter;
    view.edits = inputs_.params().edits;
    view.resources = inputs_.resources();
    view.query = inputs_.filters().query();
    view.warnings = &messages_.warnings();
    view.losses = &inputs_.losses();
    return view;
  }

  void show_keys() {
    const OpenFiles files = inputs_.open(Inputs::Folders::file_by_file);
    out_.add_inputs(files.sources());
    const DumpOptions view = complete_view();
    LineWrapper wrapped(out_, view.columns.value_or(default_columns));
    const std::vector<SnapshotFile*> snapshots(files.all.begin(), files.all.end());
    dump(snapshots, view.columns ? static_cast<Sink&>(wrapped) : out_, view, messages_.loss_callback(true));
    if (!view.max_keys) inputs_.check_matches();
  }

  void show_layout() {
    const std::unique_ptr<DataFile> input = open_as_stored(inputs_.reading());
    dump_layout(*input, out_, complete_view(), request_.at);
    inputs_.check_matches();
  }

  void show_commands() {
    const Filter& filter = inputs_.params().filter;
    const FilterOptions& given = request_.filter;
    if (!given.type.empty() || given.drop_expired || given.no_functions || !given.drop_module.empty())
      fail(ErrorCode::bad_argument, "commands can be chosen only by --command, --db and the names of keys");
    ReadingOptions reading = inputs_.reading();
    reading.mends_manifest = true;
    const std::unique_ptr<DataFile> input = open_as_stored(reading);
    if (!input->is_aof())
      fail_in({.file = input->name()}, ErrorCode::bad_argument, "--commands is for an AOF, and this is none");
    list_commands(
        *input, out_,
        {inputs_.aof(), request_.command, filter, request_.json, request_.view.full, request_.view.palette},
        inputs_.losses(), messages_.warnings());
  }

  std::unique_ptr<DataFile> open_as_stored(const ReadingOptions& reading) {
    std::unique_ptr<DataFile> input = inputs_.open_as_stored(request_.paths.front(), reading);
    out_.add_inputs(input->sources());
    return input;
  }

  const DumpRequest& request_;
  Messages messages_{request_.run.on_message};
  Inputs inputs_;
  OutputFile out_{request_.output, {}};
};

}  // namespace

DumpResult run_dump(DumpRequest request) {
  request.purpose = Purpose::look;
  request.layout |= request.at.has_value();
  request.commands |= !request.command.empty();
  for (std::string& name : request.command) name = lower_case(name);
  if (request.layout) request.allow_loss = true;  // It is about the bytes of one file.
  return DumpJob(request).run();
}

}  // namespace rdbkit
