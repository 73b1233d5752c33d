#include "formats/text/layout.hpp"

#include "formats/text/layout_lines.hpp"
#include "lib/analysis/validate/value_checker.hpp"
#include "lib/base/display.hpp"
#include "lib/snapshot/decode/decoder.hpp"

namespace rdbkit {
namespace {

struct Located {
  std::uint64_t start = 0;
  Decoder::Context context;
  std::optional<InputError> error;  // That skimming it gave.
  bool is_trailing = false;
};

// Finds the record that holds an offset, or the earlier one at which the file stops making sense.
Located locate(Decoder& decoder, std::uint64_t offset) {
  while (true) {
    Located record{decoder.offset(), decoder.context()};
    try {
      record.is_trailing = decoder.next() == nullptr;
      decoder.skip_value();
    } catch (const InputError& error) {
      record.error = error;
    }
    if (record.is_trailing || decoder.offset() > offset || !decoder.can_continue()) return record;
  }
}

class LayoutView {
 public:
  LayoutView(SnapshotFile& snapshot, Sink& sink, const DumpOptions& options)
      : snapshot_(snapshot),
        file_(snapshot.file()),
        out_(sink),
        options_(options),
        lines_(options.palette, options.full),
        checker_(findings_, loading_release(snapshot.writer(), nullptr), {}) {}

  void show_all() {
    const std::unique_ptr<Decoder> decoder = snapshot_.decode();
    while (show_next(*decoder, std::nullopt, std::nullopt)) {
    }
    if (options_.filter.keeps_everything()) show_trailing(decoder->offset(), std::nullopt);
    out_.flush();
  }

  void show_at(std::uint64_t offset) {
    if (offset > file_.size())
      fail(ErrorCode::bad_argument, "--at {} is past the end of the {} bytes", offset, file_.size());
    const Located found = locate(*snapshot_.decode(), offset);
    const LayoutLines::Mark mark{offset, fmt::format("offset {}", offset), false, bytes_at(offset)};
    if (found.is_trailing) {
      show_trailing(found.start, mark);
    } else if (found.start == 0) {
      show_next(*snapshot_.decode(), mark, found.error);
    } else {
      Decoder decoder(file_.read_from(found.start), file_.name(), found.context);
      show_next(decoder, mark, found.error);
    }
    out_.flush();
  }

 private:
  // `known_error` is for what a decoder that starts in the middle cannot see: a wrong checksum, or a missing end.
  bool show_next(Decoder& decoder, const std::optional<LayoutLines::Mark>& mark,
                 const std::optional<InputError>& known_error) {
    lines_.clear();
    decoder.set_tracer(&lines_);
    checker_.watch(decoder);
    findings_ = {};
    try {
      const Record* record = decoder.next();
      const bool is_shown =
          record != nullptr && (mark || options_.filter.keeps_everything() ||
                                (record->kind == RecordKind::key && options_.filter.keeps(*record)));
      if (!is_shown) decoder.set_tracer(nullptr);
      if (is_shown) {
        check_value(*record);
      } else {
        decoder.skip_value();
      }
      if (known_error) throw InputError(*known_error);
      if (is_shown) write_lines(mark);
      return record != nullptr;
    } catch (const InputError& error) {
      if (const std::optional<std::uint64_t> offset = error.place().offset) {
        // A value that can be read but breaks a rule is shown whole, since the rule concerns several elements.
        const bool hides_rest = findings_.errors() == 0;
        write_lines(LayoutLines::Mark{*offset, printable(error.message()), hides_rest, bytes_at(*offset)},
                    mark.has_value());
        out_.flush();
      }
      throw;
    }
  }

  void check_value(const Record& record) {
    checker_.check(record);
    for (const Finding& finding : findings_.listed()) {
      if (finding.severity == Severity::error) throw InputError(finding.code, finding.message, finding.place);
    }
  }

  void show_trailing(std::uint64_t offset, const std::optional<LayoutLines::Mark>& mark) {
    if (offset >= file_.size()) return;
    lines_.clear();
    lines_.on_field(offset, bytes_at(offset), "after the snapshot", counted(file_.size() - offset, "byte"));
    write_lines(mark);
  }

  void write_lines(const std::optional<LayoutLines::Mark>& mark, bool focus = true) {
    if (out_.position() > 0) out_.put('\n');
    lines_.write_to(out_, mark, focus);
  }

  std::string bytes_at(std::uint64_t offset) const { return std::string(file_.read_from(offset, 12).peek(12)); }

  SnapshotFile& snapshot_;
  InputFile& file_;
  Output out_;
  const DumpOptions& options_;
  LayoutLines lines_;
  Findings findings_;
  ValueChecker checker_;
};

}  // namespace

void dump_layout(SnapshotFile& snapshot, Sink& sink, const DumpOptions& options, std::optional<std::uint64_t> at) {
  const auto wrapper_damage = snapshot.file().keep_what_unwraps();
  LayoutView view(snapshot, sink, options);
  try {
    if (at) {
      view.show_at(*at);
    } else {
      view.show_all();
    }
  } catch (const InputError&) {
    if (!wrapper_damage) throw;
  }
  if (wrapper_damage) throw InputError(wrapper_damage->error);
}

}  // namespace rdbkit
