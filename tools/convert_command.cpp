#include "base/fail.hpp"
#include "io/output_file.hpp"
#include "json/record_writer.hpp"
#include "options.hpp"
#include "snapshot/decoder.hpp"
#include "terminal.hpp"

namespace rdbkit {
namespace {

class FilteredJsonWriter final : public RecordWriter {
 public:
  FilteredJsonWriter(Output& out, const JsonStyle& style, const Filter& filter)
      : json_(out, style), filter_(filter) {}

  void write(const Record& record, RecordReader& reader) override {
    if (filter_.keeps(record)) json_.write(record, reader);
  }

 private:
  JsonRecordWriter json_;
  const Filter& filter_;
};

class ConvertCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.describe("convert", "Rewrite a snapshot as JSON", "  rdbkit convert dump.rdb -o dump.jsonl");
    arguments.operand("FILE", path_, "The snapshot, or - for standard input");
    arguments.option("-o,--output", "OUT", "The destination", [&](const std::string& path) { output_ = path; });
    arguments.option("--to", "FORMAT", "json or jsonl", [&](const std::string& name) {
      if (name != "json" && name != "jsonl") fail(ErrorCode::bad_argument, "the formats are json and jsonl");
      format_ = name;
    });
    arguments.flag("-f,--force", force_, "Replace the destination if it exists");
    arguments.flag("--metadata", style_.with_metadata, "Include the header and the aux fields");
    declare_filters(arguments, filter_);
    declare_resources(arguments, resources_);
  }

  ExitStatus run() override {
    style_.as_array = format_.empty() ? output_.ends_with(".json") : format_ == "json";
    ProgressBar progress(output_ == "-");
    InputFile file(path_, progress.callback());
    OutputFile out(output_, {force_, {&file.status(), 1}});
    JsonArraySink array(out);
    SharedOutput shared{style_.as_array ? static_cast<Sink&>(array) : out, ""};
    Decoder decoder(file.read(), file.name());
    render(decoder, shared, resources_.threads, [&](OrderedOutput& ordered) {
      return std::make_unique<FilteredJsonWriter>(ordered.out(), style_, filter_);
    });
    if (style_.as_array) array.close();
    out.commit();
    return ExitStatus::done;
  }

 private:
  std::string path_;
  std::string output_ = "-";
  std::string format_;
  bool force_ = false;
  JsonStyle style_;
  Filter filter_;
  Resources resources_;
};

}  // namespace

std::unique_ptr<Command> make_convert_command() { return std::make_unique<ConvertCommand>(); }

}  // namespace rdbkit
