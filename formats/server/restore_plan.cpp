#include "formats/server/restore_plan.hpp"

#include <cstring>

#include "formats/dispatch/selection.hpp"
#include "formats/resp/resp_writer.hpp"
#include "formats/server/staging_name.hpp"
#include "lib/analysis/memory/key_meter.hpp"
#include "lib/snapshot/contents/function_header.hpp"
#include "lib/snapshot/encode/load_check.hpp"
#include "lib/snapshot/records/search_data.hpp"
#include "lib/snapshot/spec/payload.hpp"

namespace rdbkit {
namespace {

// Each takes a server up to two microseconds to load.
constexpr std::uint64_t max_members_in_payload = 8192;

struct MemberCounter final : ValueVisitor {
  void on_set_member(Element /*member*/) override { ++count; }
  void on_zset_member(Element /*member*/, double /*score*/) override { ++count; }
  void on_hash_field(Element /*field*/, Element /*value*/, std::optional<UnixMs> /*expiry*/) override { ++count; }

  std::uint64_t count = 0;
};

struct LastFieldExpiry final : ValueVisitor {
  void on_hash_field(Element /*field*/, Element /*value*/, std::optional<UnixMs> expiry) override {
    latest = std::max(latest, expiry.value_or(INT64_MAX));
  }
  void on_member_expiry(UnixMs expiry) override { member_expiry = expiry; }
  void on_set_member(Element /*member*/) override {
    latest = std::max(latest, std::exchange(member_expiry, INT64_MAX));
  }

  UnixMs member_expiry = INT64_MAX;
  UnixMs latest = 0;
};

class ItemWriter final : public RecordWriter {
 public:
  // `writer` is the release that wrote the input, if that is known.
  ItemWriter(Output& out, RestorePlan& plan, const ServerAbilities& server, const Release* writer, LossGate& gate,
             LoadCheck& check)
      : out_(out), plan_(plan), server_(server), writer_(writer), losses_(gate), checks_(check) {}

  void write(const Record& record, RecordReader& reader) override {
    if (is_search_data(record)) return keep_search_data(record, reader);
    head_ = {.db = record.db,
             .expires_at_ms = record.expires_at_ms.value_or(0),
             .expires = record.expires_at_ms.has_value()};
    note_usage(record);
    if (record.kind == RecordKind::key) look_ahead(record, reader);
    ForwardingVisitor* const watcher = checks_.start(record, reader);
    body_.clear();
    LostParts losses;
    if (record.kind != RecordKind::key) {
      losses = write_code(record, reader);
    } else if (server_.has_restore) {
      losses = write_payload(record, reader, watcher);
    } else {
      losses = write_commands(record, reader, watcher);
    }
    checks_.finish(reader);
    // No payload carries it.
    const bool is_lost_already = server_.has_restore && !server_.release.has_opcode(opcode::no_evict);
    if (record.no_evict && !is_lost_already) losses.push_back(lost_no_evict_flag());
    losses_.add(std::move(losses), reader);
  }

  void commit() override {
    losses_.commit();
    checks_.commit();
    plan_.databases.merge(databases_);
    plan_.has_transactions |= has_transactions_;
    plan_.has_code |= has_code_;
    for (PlannedSearchData& data : std::exchange(search_data_, {})) plan_.search_data.push_back(std::move(data));
  }

 private:
  using Form = RestoreItem::Form;

  void keep_search_data(const Record& record, RecordReader& reader) {
    if (is_empty_search_data(record, reader)) return;
    search_data_.push_back({std::make_unique<SearchData>(record, reader), reader.place()});
  }

  // RESTORE takes only one of the two, and a server saves only one.
  void note_usage(const Record& key) {
    if (key.frequency) {
      head_.usage_kind = RestoreItem::Usage::frequency;
      head_.usage = *key.frequency;
    } else if (key.idle_s) {
      head_.usage_kind = RestoreItem::Usage::idle_seconds;
      head_.usage = static_cast<std::int64_t>(std::min<std::uint64_t>(*key.idle_s, INT32_MAX));
    }
  }

  void look_ahead(const Record& key, RecordReader& reader) {
    if (server_.may_fill)
      head_.memory_bytes = meter_.measure(key, reader, &RecordReader::preview_value).memory_bytes;
    head_.gone_at_ms = key.expires_at_ms.value_or(INT64_MAX);
    if ((key.type != Type::hash && key.type != Type::set) || !reader.may_have_element_expiries()) return;
    head_.may_have_field_expiries = true;
    LastFieldExpiry fields;
    reader.preview_value(fields);
    head_.gone_at_ms = std::min(head_.gone_at_ms, fields.latest);
  }

  void start_item(Form form, const Record& record, std::string_view name, std::uint64_t body_size) {
    head_.body_size = body_size;
    head_.name_size = static_cast<std::uint32_t>(name.size());
    head_.form = form;
    out_.write({reinterpret_cast<const char*>(&head_), sizeof head_});
    out_.write(name);
    if (record.kind == RecordKind::key) databases_.insert(record.db);
    has_transactions_ |= form == Form::transaction || form == Form::steps;
  }

  LostParts write_code(const Record& record, RecordReader& reader) {
    LostParts losses = commands_.write(record, reader);
    if (body_.size() == 0) return losses;
    has_code_ = true;
    const bool is_library = record.kind == RecordKind::function;
    const std::string name = is_library ? parse_function_header(record.text).name : "";
    start_item(is_library ? Form::library : Form::script, record, name, record.text.size());
    out_.write(record.text);
    return losses;
  }

  Decoder payload_decoder() {
    return {payload_.read(), "", {.format = server_.release.format, .keys_are_nameless = true}};
  }

  bool is_better_in_pieces(const Record& key) {
    if (!server_.takes_pieces || key.type == Type::module || !key.metadata.empty()) return false;
    if (payload_.size() > server_.largest_piece) return true;
    const bool has_members = key.type == Type::set || key.type == Type::zset || key.type == Type::hash;
    if (!has_members || payload_.size() <= 2 * max_members_in_payload) return false;
    Decoder decoder = payload_decoder();
    next_key(decoder);
    MemberCounter members;
    decoder.read_value(members);
    return members.count > max_members_in_payload;
  }

  LostParts write_payload(const Record& key, RecordReader& reader, ForwardingVisitor* watcher) {
    payload_.clear();
    ValueSource value = ValueSource::of(reader);
    value.watcher = watcher;
    LostParts losses = encoder_.write_payload(payload_.out(), key, value);
    if (payload_.size() == 0) return losses;

    const std::uint64_t size = payload_.size() + payload_footer_size;
    const auto longest = static_cast<std::uint64_t>(server_.settings.longest_argument);
    if (std::max(size, key.name.size()) <= longest && !is_better_in_pieces(key)) {
      start_item(Form::payload, key, key.name, size);
      write_with_payload_footer(out_, payload_.read(), server_.release.format);
      return losses;
    }
    Decoder decoder = payload_decoder();
    Record encoded = next_key(decoder);
    encoded.db = key.db;
    encoded.name = key.name;
    encoded.expires_at_ms = key.expires_at_ms;
    for (LostPart& loss : write_commands(encoded, decoder, nullptr)) losses.push_back(std::move(loss));
    return losses;
  }

  LostParts write_commands(const Record& key, RecordReader& reader, ForwardingVisitor* watcher) {
    const std::string name = staging_name(key.name);
    Record staged = key;
    staged.name = name;
    staged.expires_at_ms.reset();
    staged.no_evict = false;
    LostParts losses = commands_.write(staged, reader, watcher);
    if (body_.size() == 0) return losses;

    const bool is_simple =
        key.type <= Type::hash && key.metadata.empty() && body_.size() <= server_.largest_piece / 2;
    Input body = body_.read();
    if (is_simple && key.type == Type::string &&
        (!key.expires_at_ms || server_.release.has(Feature::set_with_time))) {
      std::string value;
      while (!body.at_end()) value = std::move(read_resp_command(body).back());  // A DEL may come first.
      start_item(Form::string, key, key.name, value.size());
      out_.write(value);
    } else {
      start_item(is_simple ? Form::transaction : Form::steps, key, key.name, body_.size());
      body.drain(out_);
    }
    return losses;
  }

  Output& out_;
  RestorePlan& plan_;
  const ServerAbilities& server_;
  const Release* writer_;
  LossGate::Batch losses_;
  LoadCheck::Batch checks_;
  RestoreItem::Head head_;
  // With the allocator that takes most.
  KeyMeter meter_{nullptr, {&server_.release, Allocator::jemalloc, server_.packing_limits}};
  Spool payload_;
  Spool body_;
  Encoder encoder_{plan_output({.release = &server_.release, .is_target = true, .settings = server_.settings}),
                   writer_};
  RespWriter commands_{body_.out(),
                       {.release = &server_.release,
                        .newest_writer = writer_,
                        .writer = writer_,
                        .settings = server_.settings,
                        .uses_restore = server_.has_restore,
                        .largest_piece = server_.largest_piece}};
  std::vector<PlannedSearchData> search_data_;
  std::set<std::uint64_t> databases_;
  bool has_transactions_ = false;
  bool has_code_ = false;
};

}  // namespace

void RestoreItem::read_from(Input& plan) {
  std::memcpy(&head, plan.take(sizeof head, "head").data(), sizeof head);
  name = plan.take(head.name_size, "name");
}

void RestorePlan::for_each_item(const std::function<void(const RestoreItem&, Input& body)>& visit) {
  RestoreItem item;
  for (Input input = items.read(); !input.at_end();) {
    item.read_from(input);
    const std::uint64_t end = input.offset() + item.head.body_size;
    visit(item, input);
    input.skip(end - input.offset(), "body");
  }
}

RestorePlan::RestorePlan(std::span<DataFile* const> inputs, const ConvertParams& params,
                         const ServerAbilities& server) {
  const Selection selection(inputs, params, OutputFormat::resp);
  const std::string holder = fmt::format("{}{}", server.release.name, server.has_restore ? "" : " without RESTORE");
  LossGate gate(items.out(), holder, params.allow_loss, params.on_loss);
  LoadCheck check({.release = server.release,
                   .output = LoadCheck::Output::values,
                   .is_target = true,
                   .resources = params.resources},
                  *params.warnings);
  const auto make_writer = [&](OrderedOutput& output, std::size_t input) {
    return std::make_unique<ItemWriter>(output.out(), *this, server, inputs[input]->writer(), gate, check);
  };
  selection.render_to(gate, params.resources.threads, make_writer);
  gate.finish();
  const FilteredData::Counts counts = selection.counts();
  expired_keys = counts.expired_keys;
  left_out_libraries = counts.left_out_libraries;
  lacks_search_data = counts.lacks_search_data;
}

}  // namespace rdbkit
