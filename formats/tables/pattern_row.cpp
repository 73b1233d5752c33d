#include "formats/tables/pattern_row.hpp"

#include "formats/json/syntax/emit.hpp"
#include "lib/analysis/schema/shape_survey.hpp"
#include "lib/values/document_json.hpp"

namespace rdbkit {
namespace {

struct FieldExpiryFinder final : ValueVisitor {
  void on_hash_field(Element /*field*/, Element /*value*/, std::optional<UnixMs> expiry) override {
    has_found |= expiry.has_value();
  }

  bool has_found = false;
};

bool fits_a_row(const KeySize& hash, RecordReader& reader) {
  if (hash.elements == 0 || hash.elements > max_fields_in_row) return false;
  FieldExpiryFinder expiries;
  if (reader.may_have_element_expiries()) reader.preview_value(expiries);
  return !expiries.has_found;
}

}  // namespace

void PatternRow::start(const Record& key, const KeySize& size, RecordReader& reader) {
  is_hash_ = key.type == Type::hash;
  const bool may_be_row =
      is_hash_ ? fits_a_row(size, reader) : key.type == Type::string || key.type == Type::module;
  table_ = may_be_row ? tables_.table_of(matcher_.index_of(key.name)) : nullptr;
  if (table_ != nullptr && is_hash_) open();
}

void PatternRow::open() {
  is_open_ = true;
  cells_.resize(table_->fields.size());
  for (FieldCell& field : cells_) field.cell = {};
  other_.clear();
}

bool PatternRow::take(const ElementRow& element) {
  if (is_open_) {
    take_field(element);
    return true;
  }
  const TableOfPattern* const table = std::exchange(table_, nullptr);
  const Node* members = table != nullptr && element.document != nullptr ? map_for_row(*element.document) : nullptr;
  if (members == nullptr) return false;
  table_ = table;
  open();
  const Document& document = *element.document;
  if (document.root().kind == Node::Kind::object) write_json_string(start_other("$object"), document.root().text);
  document.for_each_member(*members, [&](const Node& name, const Node& value) {
    take_member(document, member_name(document, name), document.contents_of(value));
  });
  return true;
}

void PatternRow::take_field(const ElementRow& field) {
  Element::Digits name_digits;
  Element::Digits value_digits;
  const std::string_view name = field.name.value_or(Element()).text(name_digits);
  if (field.document != nullptr) return take_member(*field.document, name, field.document->root());
  const TableOfPattern::Field* column = free_column(name);
  if (column != nullptr && fill(*column, field.value.text(value_digits), Exactness::of_text)) return;
  write_json_element(start_other(name), field.value);
}

// An empty cell stands for a member that is missing, so a null goes to `other`.
void PatternRow::take_member(const Document& document, std::string_view name, const Node& value) {
  const TableOfPattern::Field* column = value.kind == Node::Kind::null ? nullptr : free_column(name);
  if (column != nullptr && column->kind == Column::Kind::text) {
    fill(*column, column->is_json || !value.is_leaf() ? document_json(document, value) : value.text,
         Exactness::of_number);
  } else if (column == nullptr || !value.is_number() || !fill(*column, value.text, Exactness::of_number)) {
    write_document(start_other(name), document, value);
  }
}

const TableOfPattern::Field* PatternRow::free_column(std::string_view name) const {
  const auto found = table_->fields.find(name);
  const bool is_free = found != table_->fields.end() && cells_[found->second.place].cell.tag == Cell::Tag::null;
  return is_free ? &found->second : nullptr;
}

// False if the column cannot hold it exactly.
bool PatternRow::fill(const TableOfPattern::Field& column, std::string_view text, Exactness exactness) {
  FieldCell& field = cells_[column.place];
  if (column.kind == Column::Kind::integer) {
    if (const auto number = canonical_integer(text)) field.cell = {.tag = Cell::Tag::integer, .integer = *number};
  } else if (column.kind == Column::Kind::real) {
    if (const auto number = exact_real(text, exactness)) field.cell = {.tag = Cell::Tag::real, .real = *number};
  } else {
    field.cell.tag = Cell::Tag::bytes;
    field.text = text;
  }
  return field.cell.tag != Cell::Tag::null;
}

Output& PatternRow::start_other(std::string_view name) {
  other_.put(other_.position() == 0 ? '{' : ',');
  write_json_string(other_, name);
  other_.put(':');
  return other_;
}

void PatternRow::finish(const Record& key, RowWriter& rows) {
  rows.start_row(table_->number);
  rows.integer(key.db).text(key.name).integer(key.expires_at_ms);
  for (const auto& [cell, text] : cells_) {
    if (cell.tag == Cell::Tag::integer) {
      rows.integer(cell.integer);
    } else if (cell.tag == Cell::Tag::real) {
      rows.real(cell.real);
    } else {
      cell.tag == Cell::Tag::bytes ? rows.text(text) : rows.null();
    }
  }
  if (other_.position() > 0) other_.put('}');
  other_.position() > 0 ? rows.text(other_.buffered()) : rows.null();
  is_open_ = false;
  table_ = nullptr;
}

}  // namespace rdbkit
