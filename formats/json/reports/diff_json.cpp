#include "formats/json/reports/diff_json.hpp"

#include "lib/values/document_json.hpp"

namespace rdbkit {
namespace {

// Says which element of its key holds a document.
void write_element_place(JsonObject& object, const Detail& detail, const ChangedString& string) {
  if (detail.part == DetailKind::string || detail.part == DetailKind::document) return;
  const auto text_of = [&](Attribute attribute) { return detail.after->find(attribute).value_or(""); };
  JsonObject place(object.member("within"));
  if (detail.after->find(Attribute::path)) place.text("path", text_of(Attribute::path));
  switch (detail.part) {
    case DetailKind::range: place.number("item", string.index); break;
    case DetailKind::slot: place.text("slot", text_of(Attribute::index)); break;
    case DetailKind::entry: place.text("entry", text_of(Attribute::id)).text("field", string.field); break;
    default: place.text("field", text_of(Attribute::name));
  }
  place.close();
}

}  // namespace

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
  has_detail_ = false;
  documents_.start(difference);
  details.for_each([&](const Detail& detail) {
    // The changes of a module's document take its place. Those of a string follow its bytes.
    bool is_told = detail.part != DetailKind::document;
    if (is_told) write_detail(detail, details);
    for_each_changed_string(detail, details, [&](const ChangedString& string) {
      if (!documents_.decode_both(detail.part, string)) return;
      write_document_changes(detail, string);
      is_told = true;
    });
    if (!is_told) write_detail(detail, details);
  });
  out_.write("]}\n");
}

JsonObject DiffJson::start_detail(DetailKind part, Change change) {
  if (std::exchange(has_detail_, true)) out_.put(',');
  JsonObject object(out_);
  object.text("part", name_of(part)).text("change", name_of(change));
  return object;
}

void DiffJson::write_detail(const Detail& detail, Details& details) {
  JsonObject object = start_detail(detail.part, detail.change());
  if (detail.part == DetailKind::document)
    object.text("path", root_path_of(detail.after ? *detail.after : *detail.before));
  for (const Side side : {Side::before, Side::after}) {
    if (!(side == Side::before ? detail.before : detail.after)) continue;
    object.member(side == Side::before ? "old" : "new");
    write_side(side, detail, details);
  }
  object.close();
}

void DiffJson::write_document_changes(const Detail& detail, const ChangedString& string) {
  const std::array chains = {documents_.chain(Side::before), documents_.chain(Side::after)};
  const auto write_change = [&](const DocumentChange& change, bool is_same_document) {
    JsonObject object = start_detail(DetailKind::document, change.change());
    write_element_place(object, detail, string);
    object.text("path", change.path);
    if (is_same_document) object.flag("same_document", true);
    for (const Side side : {Side::before, Side::after}) {
      if (change.on(side) == nullptr) continue;
      JsonObject state(object.member(side == Side::before ? "old" : "new"));
      const std::string inner_chain = documents_.document(side).chain_of(*change.on(side));
      state.text("format", chains[static_cast<std::size_t>(side)] + (inner_chain.empty() ? "" : "+" + inner_chain));
      if (!is_same_document) state.text("value", document_json(documents_.document(side), *change.on(side)));
      state.close();
    }
    object.close();
  };
  if (documents_.for_each_change(string.root, [&](const DocumentChange& change) { write_change(change, false); }))
    return;
  write_change({string.root, &documents_.document(Side::before).root(), &documents_.document(Side::after).root()},
               true);
}

void DiffJson::write_side(Side side, const Detail& detail, Details& details) {
  const Attributes& attributes = side == Side::before ? *detail.before : *detail.after;
  JsonObject object(out_);
  std::uint64_t fields = 0;
  attributes.for_each([&](Attribute attribute, std::string_view text) {
    if (is_unset(attribute, text) || (attribute == Attribute::path && detail.part == DetailKind::document)) return;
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
  if (summary.is_of_two_servers) object.number("unsettled", summary.unsettled_keys);
  if (summary.expired_keys > 0) object.number("removed_by_expiry", summary.expired_keys);
  if (summary.recounted_keys > 0) object.number("same_but_cached_count", summary.recounted_keys);
  object.close();
  out.put('\n');
}

}  // namespace rdbkit
