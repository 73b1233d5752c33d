#include "convert/to_commands.hpp"

#include "convert/to_snapshot.hpp"
#include "resp/command_warner.hpp"
#include "resp/resp_writer.hpp"
#include "snapshot/contents/function_header.hpp"
#include "snapshot/encode/load_check.hpp"

namespace rdbkit {
namespace {

class CommandWriter final : public RecordWriter {
 public:
  // The check is null if a dry run has made it.
  CommandWriter(const Selection& selection, OrderedOutput& output, const CommandOptions& commands,
                const ConvertParams& options, LossGate& gate, LoadCheck* check)
      : selection_(selection),
        db_(output, resp_select),
        resp_(output.out(), commands),
        losses_(gate),
        warner_(options.filter, *options.warnings) {
    if (check != nullptr) checks_.emplace(*check);
  }

  void write(const Record& record, RecordReader& reader) override {
    if (record.kind == RecordKind::key) db_.select(record.db);
    Encoder::Losses losses = resp_.write(record, reader, checks_ ? checks_->start(record, reader) : nullptr);
    if (checks_) checks_->finish(reader);
    if (record.kind == RecordKind::key) {
      if (!resp_.has_written_key()) selection_.note_lost_key();
      warner_.note_database(record.db);
      warner_.note_key(record.name, record.offset, resp_.gone_at());
    } else if (record.kind == RecordKind::function && losses.empty()) {
      warner_.note_library(parse_function_header(record.text).name);
    }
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
  CommandWarner warner_;
  std::optional<LoadCheck::Batch> checks_;
};

}  // namespace

const Release* convert_to_commands(const Selection& selection, Sink& sink, const ConvertParams& options,
                                   const LossCallback& on_loss) {
  CommandOptions commands{.release = release_for(selection.inputs(), options.target),
                          .settings = options.settings,
                          .uses_restore = !options.avoids_restore};
  if (commands.release == nullptr) commands.newest_writer = newest_writer_of(selection.inputs());
  const Release release = command_release(commands.release);
  LoadCheck check({release, options.target != nullptr, true, options.resources.memory}, *options.warnings);

  const auto write_to = [&](Sink& destination, Selection::Repeats repeats, const LossCallback& report_loss) {
    LossGate gate(destination, commands_for(commands.release) + (options.avoids_restore ? " without RESTORE" : ""),
                  options.allow_loss, report_loss);
    LoadCheck* const to_make = repeats == Selection::Repeats::refuse ? &check : nullptr;
    const auto make_writer = [&](OrderedOutput& output, std::size_t) {
      return std::make_unique<CommandWriter>(selection, output, commands, options, gate, to_make);
    };
    selection.render_to(gate, options.resources.threads, make_writer, repeats);
    gate.finish();
  };
  if (!options.output_is_live || !selection.can_be_read_twice()) {
    write_to(sink, Selection::Repeats::refuse, on_loss);
    return commands.release;
  }

  // A server must not get half of a data set that is then refused, nor any of one whose checksum is wrong.
  NullSink nowhere;
  commands.is_dry_run = true;
  write_to(nowhere, Selection::Repeats::refuse, on_loss);
  options.warnings->report();
  commands.is_dry_run = false;
  write_to(sink, Selection::Repeats::are_ruled_out, [](const Loss&) {});
  return commands.release;
}

}  // namespace rdbkit
