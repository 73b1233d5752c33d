#include "text/dump.hpp"

#include <map>

#include "base/display.hpp"
#include "base/numbers.hpp"
#include "reshape/edit/reshaped_inputs.hpp"
#include "snapshot/contents/function_header.hpp"
#include "snapshot/open/wrapping.hpp"
#include "snapshot/records/render.hpp"
#include "snapshot/spec/cluster.hpp"
#include "snapshot/spec/hints.hpp"
#include "text/match_text.hpp"
#include "text/value_text.hpp"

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
  DumpWriter(OrderedOutput& output, const DumpOptions& options, Totals& shared_totals)
      : output_(output),
        options_(options),
        colours_(options.palette),
        shared_totals_(shared_totals),
        value_(options.full, options.columns) {
    if (!options.query.is_empty()) matches_.emplace(options.query, options.full, colours_);
  }

  void write(const Record& record, RecordReader& reader) override {
    if (record.kind == RecordKind::key && keys_++ == options_.most_keys) throw LimitReached();
    if (record.kind == RecordKind::key && matches_) matches_->find(record, reader);
    line_.clear();
    value_.start(record);
    reader.read_value(value_);
    if (record.kind == RecordKind::key) {
      describe_key(record, reader);
    } else {
      describe_other(record, reader);
    }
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

  void describe_key(const Record& key, RecordReader& reader) {
    const std::uint64_t bytes = file_bytes_of(key, reader).value_or(0);
    line_.append(colours_.faint).append("db ").append(std::to_string(key.db)).append(colours_.reset).append("  ");
    line_ += colours_.bold;
    append_quoted(line_, key.name, text_limit());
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
        line_ += wrapping_text(options_.wrapping);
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
  const DumpOptions& options_;
  const Palette& colours_;
  Totals& shared_totals_;
  Totals totals_;
  std::string line_;
  ValueText value_;
  std::optional<MatchText> matches_;
  std::uint64_t keys_ = 0;
};

std::string totals_text(const Totals& totals, std::uint64_t filtered_out, const Palette& colours) {
  std::uint64_t keys = 0;
  std::string table;
  for (const auto& [type, sum] : totals.types) {
    keys += sum.keys;
    table += fmt::format("  {:<7}{:>15}{:>20}", name_of(type), counted(sum.keys, "key"),
                         counted(sum.elements, element_noun(type)));
    table += sum.bytes > 0 ? fmt::format("{:>12} in file\n", size_text(sum.bytes)) : "\n";
  }
  return fmt::format("\n{}, {} with an expiry{}\n{}{}", colours.paint(colours.bold, counted(keys, "key")),
                     totals.expiring, filtered_out > 0 ? fmt::format("; {} filtered out", filtered_out) : "", table,
                     totals.ending);
}

}  // namespace

void dump(DataSet& input, Sink& sink, const DumpOptions& options, const LossCallback& on_loss) {
  const ReshapedInputs reshaped(std::array{&input},
                                {options.filter, options.edits, options.threads, true, *options.warnings}, on_loss);
  const std::unique_ptr<RecordReader> reader = reshaped.all()[0]->read();
  Totals totals;
  SharedOutput output{sink, ""};
  try {
    // Only one writer can count keys in their order.
    render(*reader, output, options.most_keys ? 1 : options.threads,
           [&](OrderedOutput& ordered) { return std::make_unique<DumpWriter>(ordered, options, totals); });
  } catch (const LimitReached&) {
    totals.ending = "there are more; --limit stops here, so the rest was not read or checked\n";
    return sink.write(totals_text(totals, 0, options.palette));
  }
  const FilteredData::Counts counts = reshaped.counts();
  sink.write(totals_text(totals, counts.left_out_keys + counts.left_out_others, options.palette));
  reader->finish();
}

}  // namespace rdbkit
