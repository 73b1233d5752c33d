#include "lib/snapshot/records/render.hpp"

namespace rdbkit {
namespace {

class Renderer final : public Consumer {
 public:
  Renderer(SharedOutput& shared, const Turn& turn, const WriterFactory& make_writer)
      : output_(shared, turn), writer_(make_writer(output_)) {}

  void consume(const Record& record, RecordReader& reader) override {
    writer_->write(record, reader);
    output_.end_record();
  }
  void end_batch() override { writer_->end_batch(); }
  void commit() override {
    writer_->commit();
    output_.deliver();
  }

 private:
  OrderedOutput output_;
  std::unique_ptr<RecordWriter> writer_;
};

}  // namespace

void render(RecordReader& reader, SharedOutput& output, unsigned threads, const WriterFactory& make_writer) {
  scan(reader, threads, [&](const Turn& turn) { return std::make_unique<Renderer>(output, turn, make_writer); });
}

void render_one(RecordReader& reader, SharedOutput& output, const WriterFactory& make_writer) {
  Sequencer sequencer;
  const Turn turn(sequencer);
  Renderer renderer(output, turn, make_writer);
  if (const Record* record = reader.next()) renderer.consume(*record, reader);
  renderer.commit();
}

}  // namespace rdbkit
