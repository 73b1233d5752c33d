#include "formats/json/reports/diff_json.hpp"

#include "formats/json/syntax/emit.hpp"

namespace rdbkit {

void DiffJson::on_difference(const Difference& difference, Details& details) {
  JsonObject object(out_);
  object.text("change", name_of(difference.change()));
  switch (difference.kind) {
    case RecordKind::key: object.number("db", difference.db).text("key", difference.name); break;
    case RecordKind::function: object.text("function", difference.name); break;
    case RecordKind::module_aux: object.text("module_aux", difference.name); break;
    default: object.text("slot_import", difference.name);
  }
  if (difference.change() == Change::changed) object.texts("what", difference.what());
  for (const auto& [name, state] : {std::pair("old", difference.before), std::pair("new", difference.after)}) {
    if (!state || difference.kind != RecordKind::key) continue;
    JsonObject(object.member(name))
        .text("type", name_of(state->type))
        .number("expires_at_ms", state->expires_at_ms)
        .close();
  }
  object.member("details").put('[');
  bool first = true;
  details.for_each([&](const Detail& detail) {
    if (!first) out_.put(',');
    first = false;
    JsonObject item(out_);
    item.text("part", name_of(detail.part)).text("change", name_of(detail.change()));
    for (const Side side : {Side::before, Side::after}) {
      if (!(side == Side::before ? detail.before : detail.after)) continue;
      item.member(side == Side::before ? "old" : "new");
      write_side(side, detail, details);
    }
    item.close();
  });
  out_.write("]}\n");
}

void DiffJson::write_side(Side side, const Detail& detail, Details& details) {
  const Attributes& attributes = side == Side::before ? *detail.before : *detail.after;
  JsonObject object(out_);
  std::uint64_t fields = 0;
  attributes.for_each([&](Attribute attribute, std::string_view text) {
    if (is_unset(attribute, text)) return;
    if (attribute == Attribute::field) {
      if (fields == 0) {
        object.member("fields").write("[[");
      } else {
        out_.write(fields % 2 == 1 ? "," : "],[");
      }
      ++fields;
      return write_json_string(out_, text);
    }
    // As in the records, an array index may pass 2^53 and is a string.
    const bool is_array_index = attribute == Attribute::index && detail.part != DetailKind::range;
    Output& value = object.member(name_of(attribute));
    if (is_number(attribute) && !is_array_index && !text.ends_with("inf")) {
      value.write(text);
    } else {
      write_json_string(value, text);
    }
  });
  if (fields > 0) out_.write("]]");
  if (detail.part == DetailKind::range) {
    object.member("items").put('[');
    bool first = true;
    details.for_each_item_of(side, attributes, UINT64_MAX, [&](std::string_view item) {
      if (!first) out_.put(',');
      first = false;
      write_json_string(out_, item);
    });
    out_.put(']');
  }
  object.close();
}

void write_json_report(Output& out, const DiffSummary& summary) {
  JsonObject object(out);
  object.flag("equal", summary.same())
      .number("added", summary.keys.added)
      .number("removed", summary.keys.removed)
      .number("changed", summary.keys.changed)
      .number("same", summary.same_keys)
      .number("other_differences", summary.others.total());
  if (summary.expired_keys > 0) object.number("removed_by_expiry", summary.expired_keys);
  if (summary.recounted_keys > 0) object.number("same_but_cached_count", summary.recounted_keys);
  object.close();
  out.put('\n');
}

}  // namespace rdbkit
