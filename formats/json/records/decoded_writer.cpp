#include "formats/json/records/decoded_writer.hpp"

#include "lib/values/document_json.hpp"

namespace rdbkit {
namespace {

struct Brackets {
  std::string_view opening;
  std::string_view closing;
};

Brackets brackets_of_decoded(Type type) {
  switch (type) {
    case Type::string: break;
    case Type::module: return {R"({"text":)", "}"};  // Of RedisJSON.
    case Type::hash:
    case Type::array: return {"{", "}"};
    case Type::list:
    case Type::set:
    case Type::zset:
    case Type::stream: return {"[", "]"};
  }
  return {};
}

// Its lists become further members of its head.
class ModuleJsonWriter final : public ModuleSink {
 public:
  explicit ModuleJsonWriter(Output& out) : out_(out) {}

  void on_head(std::string_view json) override {
    out_.write(json.substr(0, json.size() - 1));
    has_head_ = true;
    has_member_ = json != "{}";
  }
  void on_list(std::string_view name) override {
    close_list();
    if (std::exchange(has_member_, true)) out_.put(',');
    if (has_head_) {
      write_json_string(out_, name);
      out_.put(':');
    }
    out_.put('[');
    rows_ = 0;
  }
  void on_row(const ModuleRow& row) override {
    if (rows_ > 0U) out_.put(',');
    rows_ = rows_.value_or(0) + 1;
    out_.write(row.json);
  }
  void finish() {
    close_list();
    if (has_head_) out_.put('}');
    if (!has_head_ && !has_member_) out_.write("[]");
  }

 private:
  void close_list() {
    if (rows_) out_.put(']');
  }

  Output& out_;
  bool has_head_ = false;
  bool has_member_ = false;
  std::optional<std::uint64_t> rows_;  // Of the list that is open.
};

}  // namespace

void JsonDecodedWriter::begin(const Record& key) {
  type_ = key.type;
  documents_.start(key);
  module_.start(key);
  items_.clear();
  formats_.clear();
}

void JsonDecodedWriter::end(Output& out) {
  if (module_.is_sound()) {
    out.write(R"(,"decoded":)");
    ModuleJsonWriter writer(out);
    module_.describe(ModuleView::stored, writer);
    writer.finish();
  }
  if (formats_.empty()) return;
  std::string_view before = R"(,"formats":[")";
  for (const std::string& chain : formats_) {
    out.write(std::exchange(before, R"(",")"));
    out.write(chain);
  }
  out.write(R"("],"decoded":)");
  const Brackets brackets = brackets_of_decoded(type_);
  out.write(brackets.opening);
  items_.copy_to(out);
  out.write(brackets.closing);
}

Output& JsonDecodedWriter::next_item() {
  if (items_.size() > 0) items_.out().put(',');
  return items_.out();
}

void JsonDecodedWriter::add_document(const Document& document) {
  write_document(items_.out(), document, document[Document::top]);
  chains_.clear();
  document.add_chains(chains_);
  for (std::string& chain : chains_) {
    const auto place = std::ranges::lower_bound(formats_, chain);
    if (place == formats_.end() || *place != chain) formats_.insert(place, std::move(chain));
  }
}

void JsonDecodedWriter::add_element(Element element) {
  if (const Document* document = decoder_.decode(element)) return add_document(*document);
  write_json_element(items_.out(), element);
}

void JsonDecodedWriter::add_member(Element name, Element value) {
  write_json_element(items_.out(), name);
  items_.out().put(':');
  add_element(value);
}

void JsonDecodedWriter::on_string(Element value) {
  next().on_string(value);
  if (const Document* document = decoder_.decode(value)) add_document(*document);
}

void JsonDecodedWriter::on_list_item(Element item) {
  next().on_list_item(item);
  next_item();
  add_element(item);
}

void JsonDecodedWriter::on_set_member(Element member) {
  next().on_set_member(member);
  next_item();
  add_element(member);
}

void JsonDecodedWriter::on_zset_member(Element member, double score) {
  next().on_zset_member(member, score);
  JsonObject object(next_item());
  object.member("member");
  add_element(member);
  // Servers keep or lose the sign of a zero as the encoding has it, and canonical JSON must not depend on that.
  write_json_double(object.member("score"), score == 0 ? 0 : score);
  object.close();
}

void JsonDecodedWriter::on_hash_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) {
  next().on_hash_field(field, value, expires_at_ms);
  next_item();
  add_member(field, value);
}

void JsonDecodedWriter::on_array_slot(std::uint64_t index, Element value) {
  next().on_array_slot(index, value);
  write_quoted_decimal(next_item(), index);
  items_.out().put(':');
  add_element(value);
}

void JsonDecodedWriter::on_stream_entry(StreamId id, std::span<const Element> fields) {
  next().on_stream_entry(id, fields);
  Output& out = JsonObject(next_item()).id("id", id).member("fields");
  out.put('{');
  for (std::size_t name = 0; name + 1 < fields.size(); name += 2) {
    if (name > 0) out.put(',');
    add_member(fields[name], fields[name + 1]);
  }
  out.write("}}");
}

void JsonDecodedWriter::on_module_item(const ModuleItem& item) {
  next().on_module_item(item);
  if (module_.is_started()) return module_.add(item);
  const std::optional<std::string> json = documents_.document_in(item);
  if (const Document* document = json ? decoder_.decode_json(*json) : nullptr) add_document(*document);
}

}  // namespace rdbkit
