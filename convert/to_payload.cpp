#include "convert/to_payload.hpp"

#include "base/display.hpp"
#include "convert/to_snapshot.hpp"
#include "snapshot/encode/encoder.hpp"
#include "snapshot/spec/payload.hpp"

namespace rdbkit {
namespace {

struct Payload {
  std::optional<std::string> key;
  Spool body;
  Holders holders;
};

class PayloadWriter final : public RecordWriter {
 public:
  PayloadWriter(Payload& payload, const OutputPlan& plan, LossGate& gate)
      : payload_(payload), encoder_(plan), losses_(gate) {}

  void write(const Record& record, RecordReader& reader) override {
    if (record.kind != RecordKind::key) return;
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
    Encoder::Losses losses;
    if (record.expires_at_ms) losses.emplace_back("the key's expiry");
    if (record.no_evict) losses.emplace_back("the key's no-evict flag");
    if (record.memcached_flags) losses.emplace_back("the key's memcached flags");
    losses_.add(std::move(losses), reader);
    losses_.add(encoder_.write_payload(payload_.body.out(), bare, ValueSource::of(reader)), reader);
    payload_.holders.narrow(bare, encoder_.traits());
  }
  void commit() override { losses_.commit(); }

 private:
  Payload& payload_;
  Encoder encoder_;
  LossGate::Batch losses_;
};

void encode(const Selection& selection, const OutputPlan& plan, LossGate& gate, Payload& payload) {
  NullSink nowhere;
  selection.render_to(nowhere, 1, [&](OrderedOutput&, std::size_t) {
    return std::make_unique<PayloadWriter>(payload, plan, gate);
  });
}

// For input that is no snapshot.
const Release& oldest_holder(const Selection& selection) {
  for (DataFile* input : selection.inputs()) input->make_rereadable();
  NullSink nowhere;
  LossGate gate(nowhere, "", true, [](const Loss&) {});
  Payload draft;
  encode(selection, plan_output({.release = &draft.holders.oldest()}), gate, draft);
  return draft.holders.oldest();
}

}  // namespace

void convert_to_payload(const Selection& selection, Sink& sink, const ConvertOptions& options,
                        const LossCallback& on_loss) {
  const Release* known = release_for(selection.inputs(), options.target);
  const Release& release = known != nullptr ? *known : oldest_holder(selection);

  LossGate gate(sink, fmt::format("a payload for {}", release.name), options.allow_loss, on_loss);
  Payload payload;
  encode(selection, plan_conversion(selection.inputs(), options, release), gate, payload);
  gate.finish();
  if (payload.body.size() == 0)
    fail(ErrorCode::bad_argument, "a payload holds one value, and there is none to write");
  write_with_payload_footer(gate, payload.body.read(), release.format);
}

}  // namespace rdbkit
