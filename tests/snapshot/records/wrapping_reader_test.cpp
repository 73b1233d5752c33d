#include "lib/snapshot/records/wrapping_reader.hpp"

#include <doctest/doctest.h>

#include "lib/snapshot/decode/decoder.hpp"
#include "lib/snapshot/encode/encoder.hpp"
#include "lib/snapshot/records/value_digest.hpp"
#include "tests/support/helpers.hpp"

namespace rdbkit {
namespace {

class StringReplacer final : public ValueEditor, private ForwardingVisitor {
 public:
  CompleteVisitor& start(ValueVisitor& out) override {
    forward_to(out);
    return *this;
  }

 private:
  void on_string(Element /*value*/) override { next().on_string("masked"); }
};

// Masks the strings, renames "b", and leaves out "c".
class MaskingReader final : public WrappingReader {
 public:
  explicit MaskingReader(std::unique_ptr<RecordReader> inner) : WrappingReader(std::move(inner)) {}

 private:
  Choice choose(const Record& record, RecordReader& /*reader*/) override {
    if (record.kind != RecordKind::key) return {&record};
    if (record.name == "c") return {};
    renamed_ = record;
    if (record.name == "b") renamed_.name = "z";
    return {&renamed_, &masker_};
  }
  std::unique_ptr<WrappingReader> wrap(std::unique_ptr<RecordReader> batch_reader) const override {
    return std::make_unique<MaskingReader>(std::move(batch_reader));
  }

  Record renamed_;
  StringReplacer masker_;
};

class ElementCounter final : public ValueVisitor {
 public:
  void on_list_item(Element /*item*/) override { ++count; }
  void on_set_member(Element /*member*/) override { ++count; }
  void on_hash_field(Element /*field*/, Element /*value*/, std::optional<UnixMs> /*expiry*/) override { ++count; }

  std::uint64_t count = 0;
};

}  // namespace

TEST_CASE("a writer that copies everything still gets the edited values") {
  const std::string snapshot = "REDIS0004" + from_hex("00 0161 03 6f6e65  00 0162 03 74776f  00 0163 01 33  ff");
  MaskingReader reader(std::make_unique<Decoder>(Input(snapshot), ""));
  Encoder encoder({.release = &release_named("redis-7.0"), .copying = OutputPlan::Copying::all_unchecked});
  NullSink nowhere;
  Output out(nowhere);
  while (const Record* record = reader.next()) encoder.write(out, *record, ValueSource::of(reader));
  CHECK(out.buffered() == from_hex("00 0161 06 6d61736b6564  00 017a 06 6d61736b6564"));
}

TEST_CASE("a preview leaves the value, and the checksum, as they were") {
  for (const char* name : {"shop.rdb", "servers/redis-8.8.rdb", "from-reference/keydb.rdb"}) {
    CAPTURE(name);
    const std::string snapshot = read_fixture(name);
    Decoder plain(Input(snapshot), "");
    Decoder piped(trickle(snapshot, 7), "");
    std::uint64_t previewed = 0;
    while (const Record* record = piped.next()) {
      ElementCounter counter;
      piped.preview_value(counter);
      previewed += counter.count;
      REQUIRE(digest_of_value(*record, piped) == digest_of_value(*plain.next(), plain));
    }
    CHECK(previewed > 0);
  }
}

}  // namespace rdbkit
