#include "formats/dispatch/output_formats.hpp"
#include "formats/dispatch/to_snapshot.hpp"
#include "formats/resp/resp_writer.hpp"
#include "lib/base/display.hpp"
#include "lib/snapshot/encode/load_check.hpp"
#include "lib/snapshot/records/search_data.hpp"

namespace rdbkit {
namespace {

class CommandWriter final : public RecordWriter {
 public:
  // The check is null if a dry run has made it.
  CommandWriter(const Selection& selection, OrderedOutput& output, const CommandOptions& commands, LossGate& gate,
                LoadCheck* check)
      : selection_(selection), db_(output, resp_select), resp_(output.out(), commands), losses_(gate) {
    if (check != nullptr) checks_.emplace(*check);
  }

  void write(const Record& record, RecordReader& reader) override {
    if (is_empty_search_data(record, reader)) return;
    if (is_search_data(record)) db_.select(0);
    if (record.kind == RecordKind::key) db_.select(record.db);
    LostParts losses = resp_.write(record, reader, checks_ ? checks_->start(record, reader) : nullptr);
    if (checks_) checks_->finish(reader);
    if (record.kind == RecordKind::key && !resp_.has_written_key()) selection_.note_lost_key();
    losses_.add(std::move(losses), reader);
  }

  void commit() override {
    losses_.commit();
    if (checks_) checks_->commit();
  }

 private:
  const Selection& selection_;
  DbHeading db_;
  RespWriter resp_;
  LossGate::Batch losses_;
  std::optional<LoadCheck::Batch> checks_;
};

void warn_of_what_is_left_out(const Selection& selection, const ConvertParams& params) {
  if (const std::uint64_t expired = selection.counts().expired_keys; expired > 0) {
    params.warnings->add({fmt::format("the commands lack {}, whose time is past", counted(expired, "key")),
                          "--shift-expiry age gives them the time that they had left"});
  }
  if (selection.counts().lacks_search_data) {
    params.warnings->add({"since keys were chosen, the commands lack the search indexes and dictionaries",
                          "to send those too, convert to a snapshot first, and that to RESP"});
  }
  const std::uint64_t libraries = selection.counts().left_out_libraries;
  if (libraries == 0 || params.options.filter.no_functions) return;
  params.warnings->add(
      {fmt::format("since keys were chosen, the commands lack {}", counted(libraries, "function library")),
       "to send those too, convert to a snapshot first, and that to RESP"});
}

}  // namespace

const Release* convert_to_commands(const Selection& selection, Sink& sink, const ConvertParams& params) {
  CommandOptions commands{.release = release_for(selection.inputs(), params.target),
                          .settings = params.settings,
                          .uses_restore = !params.options.no_restore,
                          .new_db_of_0 = params.edits.new_db_of(0)};
  commands.newest_writer =
      commands.release == nullptr ? newest_writer_of(selection.inputs()) : selection.inputs().front()->writer();
  const Release release = command_release(commands.release);
  LoadCheck check(load_check_options(params, release, LoadCheck::Output::commands, commands.newest_writer),
                  *params.warnings);

  const auto write_to = [&](Sink& destination, Selection::Repeats repeats, const LossCallback& report_loss) {
    LossGate gate(destination,
                  commands_for(commands.release) + (params.options.no_restore ? " without RESTORE" : ""),
                  params.allow_loss, report_loss);
    LoadCheck* const to_make = repeats == Selection::Repeats::refuse ? &check : nullptr;
    const auto make_writer = [&](OrderedOutput& output, std::size_t input) {
      CommandOptions for_input = commands;
      for_input.writer = selection.inputs()[input]->writer();
      return std::make_unique<CommandWriter>(selection, output, for_input, gate, to_make);
    };
    selection.render_to(gate, params.resources.threads, make_writer, repeats);
    gate.finish();
  };
  if (!params.output_is_live) {
    write_to(sink, Selection::Repeats::refuse, params.on_loss);
    warn_of_what_is_left_out(selection, params);
    return commands.release;
  }

  // A server must not get half of a data set that is then refused, nor any of one whose checksum is wrong.
  for (DataFile* input : selection.inputs()) input->make_restartable();
  NullSink nowhere;
  commands.is_dry_run = true;
  write_to(nowhere, Selection::Repeats::refuse, params.on_loss);
  warn_of_what_is_left_out(selection, params);
  params.warnings->report();
  commands.is_dry_run = false;
  write_to(sink, Selection::Repeats::are_ruled_out, [](const Loss&) {});
  return commands.release;
}

}  // namespace rdbkit
