#include "formats/text/dump.hpp"

#include <map>
#include <utility>

#include "formats/text/document_text.hpp"
#include "formats/text/match_text.hpp"
#include "formats/text/value_text.hpp"
#include "lib/analysis/merge/clashes.hpp"
#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/numbers.hpp"
#include "lib/reshape/edit/reshaped_inputs.hpp"
#include "lib/snapshot/contents/function_header.hpp"
#include "lib/snapshot/open/wrapping.hpp"
#include "lib/snapshot/records/render.hpp"
#include "lib/snapshot/spec/cluster.hpp"
#include "lib/snapshot/spec/hints.hpp"

namespace rdbkit {
namespace {

struct Totals {
  struct OfType {
    std::uint64_t keys = 0;
    std::uint64_t elements = 0;
    std::uint64_t bytes = 0;
  };

  std::map<Type, OfType> types;
  std::uint64_t expiring = 0;

  std::string ending;  // What the end record says.

  std::uint64_t keys() const {
    std::uint64_t count = 0;
    for (const auto& [type, sum] : types) count += sum.keys;
    return count;
  }

  void take_from(Totals& other) {
    for (const auto& [type, more] : other.types) {
      OfType& sum = types[type];
      sum = {sum.keys + more.keys, sum.elements + more.elements, sum.bytes + more.bytes};
    }
    expiring += other.expiring;

    ending += other.ending;
    other = {};
  }
};

struct LimitReached : std::exception {};

class DumpWriter final : public RecordWriter {
 public:
  DumpWriter(OrderedOutput& output, const SnapshotFile& file, const DumpOptions& options, Totals& shared_totals,
             std::uint64_t keys_before)
      : output_(output),
        file_(file),
        options_(options),
        colours_(options.palette),
        shared_totals_(shared_totals),
        value_(options.full, options.columns, options.raw ? nullptr : &decoder_),
        keys_(keys_before) {
    if (!options.query.is_empty()) matches_.emplace(options.query, options.full, colours_);
  }

  void write(const Record& record, RecordReader& reader) override {
    if (record.kind == RecordKind::key && keys_++ == options_.max_keys) throw LimitReached();
    if (record.kind == RecordKind::key && matches_) matches_->find(record, reader);
    line_.clear();
    value_.start(record);
    reader.read_value(value_);
    value_.finish();
    if (record.kind == RecordKind::key) {
      describe_key(record, reader);
    } else {
      describe_other(record, reader);
    }
    if (options_.losses != nullptr) decoder_.report_failures(*options_.losses, reader, "--raw decodes nothing");
    if (line_.empty()) return;
    output_.write_heading(record.kind == RecordKind::key ? "\n" : "");
    output_.out().write(line_ += '\n');
    value_.write_to(output_.out());
    if (matches_) matches_->write_to(output_.out());
  }

  void commit() override { shared_totals_.take_from(totals_); }

 private:
  std::size_t text_limit() const { return options_.full ? SIZE_MAX : 200; }

  void add(std::string_view style, std::string_view text) {
    line_.append("  ").append(style).append(text).append(style.empty() ? "" : colours_.reset);
  }

  void add_key_name(std::string_view name) {
    const bool is_decoded = !options_.raw && may_have_format(name) && is_binary_name(name);
    const Document* document = is_decoded ? decoder_.decode(name) : nullptr;
    if (document == nullptr) return append_quoted(line_, name, text_limit());
    name_.clear();
    write_document_text(name_, *document, text_limit());
    line_ += name_.buffered();
  }

  void describe_key(const Record& key, RecordReader& reader) {
    const std::uint64_t bytes = file_bytes_of(key, reader).value_or(0);
    line_.append(colours_.faint).append("db ").append(std::to_string(key.db)).append(colours_.reset).append("  ");
    line_ += colours_.bold;
    add_key_name(key.name);
    line_ += colours_.reset;
    add(colours_.cyan, describe(key.type, key.encoding));
    if (key.type == Type::module) line_ += fmt::format(" ({}, version {})", key.module, key.module_version);
    add("", counted(value_.elements(), element_noun(key.type)));
    if (bytes > 0) add(colours_.faint, size_text(bytes) + " in file");
    if (key.expires_at_ms) add(colours_.yellow, "expires " + date_text(*key.expires_at_ms));
    if (key.idle_s) add(colours_.faint, fmt::format("idle {} s", *key.idle_s));
    if (key.frequency) add(colours_.faint, fmt::format("frequency {}", *key.frequency));
    if (key.no_evict) add(colours_.faint, "never evicted");
    if (key.memcached_flags) add(colours_.faint, fmt::format("memcached flags {}", *key.memcached_flags));
    for (const KeyMetadata& metadata : key.metadata) {
      add(colours_.faint, "metadata " + metadata.name);
      for (const ModuleItem& item : options_.full ? metadata.items : std::span<const ModuleItem>()) {
        line_ += ", " + module_item_text(item, SIZE_MAX);
      }
    }
    Totals::OfType& sum = totals_.types[key.type];
    sum = {sum.keys + 1, sum.elements + value_.elements(), sum.bytes + bytes};
    totals_.expiring += key.expires_at_ms ? 1U : 0U;
  }

  void describe_other(const Record& record, const RecordReader& reader) {
    switch (record.kind) {
      case RecordKind::header:
        line_ = fmt::format("{}: {}", colours_.paint(colours_.bold, printable(reader.place().file)),
                            describe(record.format));
        line_ += wrapping_text(file_.wrapping());
        return;
      case RecordKind::aux:
        if (!is_slot_info(record) || options_.full) describe_aux(record);
        return;
      case RecordKind::function:
        line_ = fmt::format("function library {}",
                            colours_.paint(colours_.bold, in_quotes(parse_function_header(record.text).name)));
        return value_.on_string(record.text);
      case RecordKind::module_aux:
        line_ = fmt::format("module aux data of {}, version {}, loaded {} the keys", record.module,
                            record.module_version, record.after_keys ? "after" : "before");
        return;
      case RecordKind::slot_import:
        line_ = "slot import " + in_quotes(record.name) + ":";
        for (const SlotRange& range : record.slots) line_ += fmt::format(" {}-{}", range.first, range.last);
        return;
      case RecordKind::command:
        line_ = fmt::format("command {} in db {}, whose change the keys lack", in_quotes(record.name), record.db);
        return;
      case RecordKind::end:
        totals_.ending =
            record.checksum ? fmt::format("checksum {:016x} is right\n", *record.checksum) : "no checksum\n";
        return;
      default: return;
    }
  }

  void describe_aux(const Record& aux) {
    line_ =
        fmt::format("  {:<14} {}", printable(aux.name.substr(0, text_limit())), in_quotes(aux.text, text_limit()));
    if (const std::optional<UnixMs> time = save_time_in(aux)) {
      add(colours_.faint, date_text(*time));
    } else if (const auto size = parse_integer<std::uint64_t>(aux.text); size && aux.name == "used-mem") {
      add(colours_.faint, size_text(*size));
    }
  }

  OrderedOutput& output_;
  const SnapshotFile& file_;
  const DumpOptions& options_;
  const Palette& colours_;
  Totals& shared_totals_;
  Totals totals_;
  std::string line_;
  NullSink nowhere_;
  Output name_{nowhere_, SIZE_MAX};
  ElementDecoder decoder_;
  ValueText value_;
  std::optional<MatchText> matches_;
  std::uint64_t keys_;
};

std::string totals_text(const Totals& totals, std::uint64_t filtered_out, const Palette& colours) {
  std::string table;
  for (const auto& [type, sum] : totals.types) {
    table += fmt::format("  {:<7}{:>15}{:>20}", name_of(type), counted(sum.keys, "key"),
                         counted(sum.elements, element_noun(type)));
    table += sum.bytes > 0 ? fmt::format("{:>12} in file\n", size_text(sum.bytes)) : "\n";
  }
  return fmt::format("\n{}, {} with an expiry{}\n{}{}", colours.paint(colours.bold, counted(totals.keys(), "key")),
                     totals.expiring, filtered_out > 0 ? fmt::format("; {} filtered out", filtered_out) : "", table,
                     totals.ending);
}

void check_are_one_data_set(std::span<DataSet* const> inputs, const Resources& resources) {
  for (DataSet* input : inputs) input->make_rereadable();
  try {
    resolve_clashes(inputs, OnConflict::fail, resources);
  } catch (const InputError& error) {
    if (error.code() != ErrorCode::duplicate_key && error.code() != ErrorCode::duplicate_function) throw;
    fail_in(error.place(), error.code(), "{} (for that, use `rdbkit convert`)", error.message());
  }
}

}  // namespace

void dump(std::span<SnapshotFile* const> inputs, Sink& sink, const DumpOptions& options,
          const LossCallback& on_loss) {
  const std::vector<DataSet*> data_sets(inputs.begin(), inputs.end());
  const ReshapedInputs reshaped(data_sets, options.filter, options.edits, options.resources, true, on_loss);
  if (inputs.size() > 1 || options.edits.moves_keys()) check_are_one_data_set(reshaped.all(), options.resources);
  // Only one writer can count keys in their order.
  const unsigned threads = options.max_keys ? 1 : options.resources.threads;
  Totals totals;
  std::unique_ptr<RecordReader> reader;
  for (std::size_t index = 0; index < inputs.size(); ++index) {
    if (reader) {
      reader->finish();
      sink.write(std::exchange(totals.ending, "") + '\n');
    }
    reader = reshaped.all()[index]->read();
    SharedOutput output{sink, ""};
    const std::uint64_t keys_before = totals.keys();
    try {
      render(*reader, output, threads, [&](OrderedOutput& ordered) {
        return std::make_unique<DumpWriter>(ordered, *inputs[index], options, totals, keys_before);
      });
    } catch (const LimitReached&) {
      totals.ending = "there are more; --limit stops here, so the rest was not read or checked\n";
      return sink.write(totals_text(totals, 0, options.palette));
    }
  }
  const FilteredData::Counts counts = reshaped.counts();
  sink.write(totals_text(totals, counts.left_out_keys + counts.left_out_others, options.palette));
  reader->finish();
}

}  // namespace rdbkit
