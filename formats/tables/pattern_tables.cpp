#include "formats/tables/pattern_tables.hpp"

#include "formats/tables/table_names.hpp"
#include "lib/analysis/schema/shape_survey.hpp"

namespace rdbkit {
namespace {

struct PatternFields {
  std::uint64_t keys = 0;  // That would be rows.
  NameCounts names;
};

class FieldSurvey {
 public:
  explicit FieldSurvey(std::size_t patterns) : patterns_(patterns) {}

  void add(std::size_t pattern, const NameList& fields) {
    constexpr std::size_t max_memory = 32 * mib;
    constexpr std::size_t names_if_crowded = 50;
    NameCounts& names = patterns_[pattern].names;
    ++patterns_[pattern].keys;
    memory_ -= names.memory_bytes();
    names.add(fields);
    memory_ += names.memory_bytes();
    if (memory_ <= max_memory) return;
    memory_ = 0;
    for (PatternFields& each : patterns_) {
      each.names.cut_to(names_if_crowded);
      memory_ += each.names.memory_bytes();
    }
  }

  const PatternFields& of(std::size_t pattern) const { return patterns_[pattern]; }

 private:
  std::vector<PatternFields> patterns_;
  std::size_t memory_ = 0;
};

// What is dropped of a crowded survey depends on the order, so keys are added in that of the file.
class FieldSurveyor final : public Consumer {
 public:
  FieldSurveyor(const KeyPatterns& patterns, bool decodes, FieldSurvey& survey)
      : pattern_count_(patterns.all().size()),
        matcher_(patterns),
        decodes_(decodes),
        shapes_(decodes),
        survey_(survey) {}

  void consume(const Record& key, RecordReader& reader) override {
    const bool may_be_document = decodes_ && (key.type == Type::string || key.type == Type::module);
    if (key.kind != RecordKind::key || (key.type != Type::hash && !may_be_document)) return;
    KeyShape shape = shapes_.shape_of(key, reader);
    const std::size_t pattern = matcher_.index_of(key.name);
    if (shape.is_like_row && pattern < pattern_count_) batch_.emplace_back(pattern, std::move(shape.fields));
  }
  void commit() override {
    for (const auto& [pattern, fields] : batch_) survey_.add(pattern, fields);
    batch_.clear();
  }

 private:
  std::size_t pattern_count_;
  KeyPatterns::Matcher matcher_;
  bool decodes_;
  ShapeSurvey shapes_;
  FieldSurvey& survey_;
  std::vector<std::pair<std::size_t, NameList>> batch_;
};

Column::Kind kind_of_column(const NameCounts::Count& field) {
  if (field.is_lower_bound || field.kinds.has_only({Node::Kind::null})) return Column::Kind::text;
  if (field.kinds.are_exact_integers()) return Column::Kind::integer;
  return field.kinds.are_exact_reals() ? Column::Kind::real : Column::Kind::text;
}

bool needs_json(const NameCounts::Count& field) {
  using enum Node::Kind;
  const auto is_only_kind = [&](Node::Kind kind) { return field.kinds.has_only({null, kind}); };
  return field.is_lower_bound ||
         std::ranges::none_of(std::array{text, date, datetime, decimal, uuid, symbol, enumeration}, is_only_kind);
}

void add_columns(TableOfPattern& pattern, const PatternFields& fields) {
  constexpr std::uint64_t keys_for_each_use = 100;  // With more, a field is rare.
  std::vector<Column>& columns = pattern.table.columns;
  columns = {{"db", Column::Kind::integer}, {"key"}, {"expires_at_ms", Column::Kind::integer}};
  ColumnNames names({"db", "key", "expires_at_ms", "other"});
  for (const NameCounts::Entry* entry : fields.names.commonest_first()) {
    const auto& [name, count] = *entry;
    if (count.keys * keys_for_each_use < fields.keys || pattern.fields.size() == max_schema_names) break;
    if (!names.claim(name)) continue;
    columns.push_back({name, kind_of_column(count)});
    pattern.fields.emplace(name,
                           TableOfPattern::Field{pattern.fields.size(), columns.back().kind, needs_json(count)});
  }
  columns.push_back({"other"});
}

}  // namespace

PatternTables::PatternTables(std::span<DataSet* const> inputs, bool decodes, unsigned threads)
    : patterns_(inputs, threads), places_(patterns_.all().size()) {
  FieldSurvey survey(places_.size());
  scan_each(inputs, threads,
            [&](const Turn&) { return std::make_unique<FieldSurveyor>(patterns_, decodes, survey); });
  TableNames names;
  for (std::size_t pattern = 0; pattern < places_.size(); ++pattern) {
    if (survey.of(pattern).keys == 0) continue;
    const std::string& text = patterns_.all()[pattern].text;
    places_[pattern] = tables_.size();
    const auto number = static_cast<std::uint32_t>(patterns_table + 1 + tables_.size());
    tables_.push_back({number, {.name = names.name_for(text), .pattern = text}});
    add_columns(tables_.back(), survey.of(pattern));
  }
}

void PatternTables::write_index(RowWriter& rows) const {
  for (const TableOfPattern& pattern : tables_) {
    rows.start_row(patterns_table);
    rows.text(pattern.table.name).text(pattern.table.pattern);
  }
  rows.end_frame();
}

}  // namespace rdbkit
