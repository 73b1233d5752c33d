#include "formats/dispatch/output_formats.hpp"
#include "formats/dispatch/to_snapshot.hpp"
#include "lib/analysis/merge/clashes.hpp"
#include "lib/base/display.hpp"
#include "lib/snapshot/encode/encoder.hpp"
#include "lib/snapshot/encode/load_check.hpp"
#include "lib/snapshot/spec/hints.hpp"
#include "lib/snapshot/spec/payload.hpp"

namespace rdbkit {
namespace {

struct Payload {
  std::optional<std::string> key;
  Spool body;
  Holders holders;
  Warnings* warnings = &Warnings::unheard();
  LoadCheck* check = nullptr;
};

class PayloadWriter final : public RecordWriter {
 public:
  PayloadWriter(Payload& payload, const OutputPlan& plan, const Release* writer, LossGate& gate)
      : payload_(payload), encoder_(plan, writer), losses_(gate) {
    if (payload.check != nullptr) checks_.emplace(*payload.check);
  }

  void write(const Record& record, RecordReader& reader) override {
    if (record.kind != RecordKind::key) return note_left_out(record);
    if (payload_.key) {
      fail(ErrorCode::bad_argument,
           "a payload holds one value, and there are {}, {} and perhaps more; choose one with --key and --db",
           in_quotes(*payload_.key), in_quotes(record.name));
    }
    payload_.key = record.name;
    // These stand ahead of a key in a snapshot, and a payload has no place for them.
    Record bare = record;
    bare.no_evict = false;
    bare.memcached_flags.reset();
    LostParts losses;
    if (record.expires_at_ms) losses.push_back({LossKind::key_expiries, "the key's expiry"});
    if (record.no_evict) losses.push_back(lost_no_evict_flag());
    if (record.memcached_flags) losses.push_back(lost_memcached_flags());
    losses_.add(std::move(losses), reader);
    ValueSource value = ValueSource::of(reader);
    if (checks_) value.watcher = checks_->start(bare, reader);
    losses_.add(encoder_.write_payload(payload_.body.out(), bare, value), reader);
    if (checks_) checks_->finish(reader);
    payload_.holders.narrow(bare, encoder_.traits());
  }
  void commit() override { losses_.commit(); }

 private:
  void note_left_out(const Record& record) const {
    constexpr std::size_t max_shown = 5;
    const std::string what = is_cached_script(record) ? "cached scripts" : identity_of(record);
    if (!what.empty())
      payload_.warnings->add({"a payload holds one value, so these are left out", "", max_shown}, what,
                             record.offset);
  }

  Payload& payload_;
  Encoder encoder_;
  LossGate::Batch losses_;
  std::optional<LoadCheck::Batch> checks_;
};

void encode(const Selection& selection, const OutputPlan& plan, LossGate& gate, Payload& payload) {
  NullSink nowhere;
  selection.render_to(nowhere, 1, [&](OrderedOutput&, std::size_t input) {
    return std::make_unique<PayloadWriter>(payload, plan, selection.inputs()[input]->writer(), gate);
  });
}

// For input that is no snapshot.
const Release& oldest_holder(const Selection& selection) {
  for (DataFile* input : selection.inputs()) input->make_rereadable();
  NullSink nowhere;
  LossGate gate(nowhere, "", true, [](const Loss&) {});
  Payload draft;
  draft.holders = Holders(newest_writer_of(selection.inputs()));
  encode(selection, plan_output({.release = &draft.holders.oldest()}), gate, draft);
  return draft.holders.oldest();
}

}  // namespace

// The one key of the selection, as DUMP would give it. Nothing is written if there is none, or more than one.
const Release* convert_to_payload(const Selection& selection, Sink& sink, const ConvertParams& params) {
  const Release* known = release_for(selection.inputs(), params.target);
  const Release& release = known != nullptr ? *known : oldest_holder(selection);

  LossGate gate(sink, fmt::format("a payload for {}", release.name), params.allow_loss, params.on_loss);
  LoadCheck check(load_check_options(params, release, LoadCheck::Output::values), *params.warnings);
  Payload payload;
  payload.warnings = params.warnings;
  payload.check = &check;
  encode(selection, plan_conversion(selection.inputs(), params, release), gate, payload);
  gate.finish();
  if (payload.body.size() == 0)
    fail(ErrorCode::bad_argument, "a payload holds one value, and there is none to write");
  write_with_payload_footer(gate, payload.body.read(), release.format);
  return &release;
}

}  // namespace rdbkit
