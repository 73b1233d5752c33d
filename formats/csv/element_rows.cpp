#include "csv/element_rows.hpp"

#include "analysis/merge/clashes.hpp"
#include "base/display.hpp"
#include "snapshot/spec/hints.hpp"

namespace rdbkit {

std::vector<std::string> ElementRows::read_rows(const Record& record, RecordReader& reader) {
  if (is_cached_script(record)) return {"a cached script"};
  if (record.kind != RecordKind::key) {
    const std::string identity = identity_of(record);
    return identity.empty() ? std::vector<std::string>() : std::vector{"the " + identity};
  }
  documents_.start(record);
  has_document_ = false;
  items_ = groups_ = producers_ = 0;
  reader.read_value(*this);

  std::vector<std::string> losses;
  if (record.type == Type::module && !has_document_) losses.push_back(fmt::format("the {} value", record.module));
  if (!record.metadata.empty()) losses.emplace_back("the key's module metadata");
  if (groups_ > 0) losses.push_back(counted(groups_, "consumer group"));
  if (producers_ > 0) losses.push_back("the requests of " + counted(producers_, "producer"));
  return losses;
}

void ElementRows::on_set_member(Element member) {
  on_row({.value = member, .expires_at_ms = std::exchange(member_expiry_, std::nullopt)});
}

void ElementRows::on_zset_member(Element member, double score) {
  on_row({.value = member, .score = score, .expires_at_ms = std::exchange(member_expiry_, std::nullopt)});
}

void ElementRows::on_stream_entry(StreamId id, std::span<const Element> fields) {
  for (std::size_t name = 0; name + 1 < fields.size(); name += 2) on_row({fields[name + 1], fields[name], id});
}

void ElementRows::on_module_item(const ModuleItem& item) {
  const std::optional<std::string> document = documents_.document_in(item);
  has_document_ |= document.has_value();
  if (document) on_row({*document});
}

}  // namespace rdbkit
