#include "formats/dispatch/output_formats.hpp"
#include "formats/dispatch/selection.hpp"
#include "formats/json/records/sorted_writer.hpp"
#include "lib/snapshot/spec/hints.hpp"

namespace rdbkit {
namespace {

class SortingWriter final : public RecordWriter {
 public:
  explicit SortingWriter(SortedJsonWriter& sorted) : sorted_(sorted) {}
  void write(const Record& record, RecordReader& reader) override { sorted_.add(record, reader); }

 private:
  SortedJsonWriter& sorted_;
};

// JSON has a place for a cached script only among the aux fields.
class CachedScriptWarner final : public RecordWriter {
 public:
  CachedScriptWarner(std::unique_ptr<RecordWriter> writer, const ConvertParams& params)
      : writer_(std::move(writer)), params_(params) {}

  void write(const Record& record, RecordReader& reader) override {
    if (record.kind == RecordKind::aux && is_cached_script(record) && !params_.options.metadata) {
      params_.warnings->add({"the cached scripts are left out", "--metadata keeps them"});
    }
    writer_->write(record, reader);
  }
  void commit() override { writer_->commit(); }

 private:
  std::unique_ptr<RecordWriter> writer_;
  const ConvertParams& params_;
};

}  // namespace

const Release* convert_to_json(const Selection& selection, Sink& sink, const ConvertParams& params) {
  const JsonStyle style{.as_array = params.format == OutputFormat::json,
                        .metadata = params.options.metadata,
                        .decoding_losses = params.decoding_losses};
  JsonArraySink array(sink);
  Sink& records = style.as_array ? array : sink;
  RepeatCheck::Shared repeats(params.resources);
  if (params.options.sort) {
    SortedJsonWriter sorted(style, params.resources.memory, repeats);
    selection.render_to(records, 1, [&](OrderedOutput&, std::size_t) {
      return std::make_unique<CachedScriptWarner>(std::make_unique<SortingWriter>(sorted), params);
    });
    sorted.write_to(records);
  } else {
    selection.render_to(records, params.resources.threads, [&](OrderedOutput& output, std::size_t) {
      return std::make_unique<CachedScriptWarner>(std::make_unique<JsonRecordWriter>(output.out(), style, &repeats),
                                                  params);
    });
  }
  if (style.as_array) array.close();
  return nullptr;
}

}  // namespace rdbkit
