#include "lib/analysis/tables/element_rows.hpp"

#include "lib/analysis/merge/clashes.hpp"
#include "lib/base/display.hpp"
#include "lib/snapshot/spec/hints.hpp"
#include "lib/values/document_json.hpp"

namespace rdbkit {

LostParts ElementRows::read_rows(const Record& record, RecordReader& reader) {
  if (is_cached_script(record)) return {{LossKind::cached_scripts, "a cached script"}};
  if (module_.start(record) && record.kind == RecordKind::module_aux) {
    reader.read_value(*this);
    if (give_module_parts()) return {};
  }
  if (record.kind != RecordKind::key) {
    const std::string identity = identity_of(record);
    if (identity.empty()) return {};
    return {{loss_kind_of(record), "the " + identity}};
  }
  documents_.start(record);
  has_document_ = false;
  items_ = groups_ = producers_ = 0;
  repeats_.pass(record, reader, *this, [&](ValueVisitor& visitor) {
    reader.read_value(visitor);
    return true;
  });

  if (decodes()) decoder_.report_failures(*decoding_losses_, reader);

  LostParts losses;
  if (record.type == Type::module && !has_document_ && !give_module_parts()) {
    const std::string_view part = module_.is_sound() ? "all but the settings of " : "";
    losses.push_back({LossKind::module_data, fmt::format("{}the {} value", part, record.module)});
  }
  if (!record.metadata.empty()) losses.push_back(lost_key_metadata());
  if (groups_ > 0) losses.push_back({LossKind::stream_state, counted(groups_, "consumer group")});
  if (producers_ > 0)
    losses.push_back({LossKind::stream_state, "the requests of " + counted(producers_, "producer")});
  return losses;
}

void ElementRows::give_decoded(ElementRow row, const Document* document) {
  if (document == nullptr) return on_row(row);
  const Node& top = (*document)[Document::top];
  json_.clear();
  write_document(json_, *document, top);
  const std::string chain = document->chain_of(top);
  row.value = json_.buffered();
  row.format = chain;
  row.document = document;
  on_row(row);
}

// A sample is a row with a position and a score, and what has a name is as a field of a hash.
bool ElementRows::give_module_parts() {
  if (!module_.is_sound()) return false;
  module_.for_each_part(ModuleView::shown, [this](std::string_view list, const ModuleRow& part) {
    ElementRow row{.value = part.json, .score = part.number, .format = "json"};
    if (part.time) row.position = *part.time;
    if (!part.time && !list.empty()) row.name = part.name;
    on_row(row);
  });
  return !module_.has_hidden_data();
}

void ElementRows::on_set_member(Element member) {
  give({.value = member, .expires_at_ms = std::exchange(member_expiry_, std::nullopt)});
}

void ElementRows::on_zset_member(Element member, double score) {
  give({.value = member, .score = score, .expires_at_ms = std::exchange(member_expiry_, std::nullopt)});
}

void ElementRows::on_stream_entry(StreamId id, std::span<const Element> fields) {
  for (std::size_t name = 0; name + 1 < fields.size(); name += 2) give({fields[name + 1], fields[name], id});
}

void ElementRows::on_module_item(const ModuleItem& item) {
  if (module_.is_started()) return module_.add(item);
  const std::optional<std::string> document = documents_.document_in(item);
  has_document_ |= document.has_value();
  if (document) give_decoded({*document}, decodes() ? decoder_.decode_json(*document) : nullptr);
}

}  // namespace rdbkit
