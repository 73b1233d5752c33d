// The one decoder. A snapshot is a header and then a flat series of records, each opened by a one-byte tag:
//
//   REDIS0011 | fa aux | f5 function | fe db | fb hints | [fc expiry] [f8 idle] type key value | ff checksum
//
// No record states its size, so nothing after an unknown tag can be found.
//
// When only the contents of a string are wrong, the decoder skims to the end of the record before it throws, so
// that its caller can go on.
#pragma once

#include <deque>
#include <functional>

#include "lib/snapshot/decode/batch_cutter.hpp"
#include "lib/snapshot/decode/keydb_expiries.hpp"
#include "lib/snapshot/decode/layout_decoder.hpp"
#include "lib/snapshot/records/record_reader.hpp"
#include "lib/snapshot/spec/checksum.hpp"
#include "lib/snapshot/spec/dialect.hpp"

namespace rdbkit {

class Decoder final : public RecordReader, public StoredValue {
 public:
  // What may be given ahead of a key. Servers keep it across other records until a key comes.
  struct KeyPrefix {
    std::uint64_t offset;
    std::optional<UnixMs> expires_at_ms;
    std::optional<std::uint64_t> idle_s;
    std::optional<std::uint8_t> frequency;
    bool no_evict;
    std::optional<std::uint32_t> memcached_flags;
    std::optional<std::uint64_t> mvcc_timestamp;
  };
  // All that one record leaves for the next. With it, decoding can start at any record.
  struct Context {
    Format format;
    std::uint64_t db = 0;
    std::optional<std::uint64_t> announced_slot;
    std::optional<KeyPrefix> prefix;
    bool keys_are_nameless = false;  // As in a DUMP payload.
    Dialect dialect = Dialect::none;
    std::shared_ptr<HashTemplates> templates;
    bool opens_an_aof = false;       // By its own aux field.
    bool has_wide_backlens = false;  // Likewise.
    std::uint64_t commands = 0;      // Among the records so far.

    // What holds all through the file.
    Context for_another_place(std::uint64_t its_db) const {
      return {.format = format, .db = its_db, .dialect = dialect, .templates = templates};
    }
    // Whether the file's writer would use a tag that came with this version.
    bool expects(unsigned since) const;
  };

  // Reads a whole snapshot, and verifies its checksum. `name` is for messages.
  Decoder(Input input, std::string name, bool tries_newer = false);
  // Reads records from the middle of one, until the input or the snapshot ends.
  Decoder(Input input, std::string name, const Context& context);
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder() override;

  void restart(Input input, const Context& context);
  void restart_at_record(Input input) override { restart(std::move(input), first_context_); }

  const Record* next() override;
  void read_value(ValueVisitor& visitor) override;
  void skip_value() override;
  bool read_part(ValueVisitor& visitor) override;
  ValuePart part() const override;
  void preview_value(ValueVisitor& visitor) override;
  bool may_have_element_expiries() override;
  Dialect dialect() const override { return context_.dialect; }
  StoredValue* stored_value() override { return this; }
  std::optional<std::uint64_t> offset_in_snapshot() const override { return offset(); }
  std::uint64_t input_offset() const override { return offset(); }
  void finish() override;

  Layout layout() const override { return layout_; }
  bool has_trailing_expiries() override;
  bool may_be_empty() override;
  void copy_value(Sink& sink, BlobRewriter* rewriter, ValueVisitor& visitor) override;
  bool copy_part(Sink& sink, ValueVisitor& visitor) override;
  void skim_next_value() override { fields_.set_skimming(true); }
  void set_observer(Observer* observer) override { fields_.observer = observer; }
  // For one that another decoder met in an earlier part of this value. The rest is skimmed, and then it is thrown.
  void note_fault(const DamageError& fault) { fields_.note_fault(fault); }

  void find_damage() override { fields_.input.find_damage(); }
  Place place() const override;
  bool can_continue() const override { return state_ != State::lost; }

  std::unique_ptr<RecordReader> make_batch_reader() const override;
  bool hand_over_batch(RecordReader& batch_reader) override;
  bool claim_batch(RecordReader& batch_reader) override {
    return cutter_.claim(static_cast<Decoder&>(batch_reader));
  }
  void prepare_batch() override { cutter_.prepare(); }

  const Context& context() const { return context_; }
  bool is_at_key() const { return holds_ != Holds::no_key; }

  std::uint64_t element_offset() const { return values_.element_offset(); }
  std::uint64_t record_offset() const { return record_.offset; }
  std::uint64_t offset() const { return fields_.input.offset(); }
  // After the end record, this holds whatever follows the snapshot.
  Input& input() { return fields_.input; }

  void set_batch_size(std::size_t size) { cutter_.set_batch_size(size); }
  // Says that the input is all of this file, which workers can then read side by side.
  void set_file(InputFile& file) { cutter_.set_file(file); }
  void set_on_finish(std::function<void(Decoder&)> on_finish) { on_finish_ = std::move(on_finish); }
  void set_tracer(Tracer* tracer) { fields_.tracer = tracer; }
  void set_tolerance(Tolerance* tolerance) { fields_.tolerance = tolerance; }

 private:
  friend class BatchCutter;

  //                  next()                      next(), at a key or module aux
  //   at_header ───────────────► between_records ───────────────────────────────► at_value
  //                               │      ▲                                         │ │   ▲
  //       next(), at the end mark │      └───────── the value is read or skipped ──┘ │   │ next()
  //                               ▼                                                  ▼   │
  //                            finished          read_part() takes the opening: between_parts
  //
  // An error that leaves the end of its record unknown leads from any state to `lost`. Only restart() leads out.
  enum class State { at_header, between_records, at_value, between_parts, finished, lost };
  // What record_ has. An ordinary key sets only the members that the next one overwrites, and may be read in parts.
  enum class Holds { no_key, ordinary_key, unusual_key };

  template <typename Step>
  void guarded(Step step);
  template <typename Read>
  void copy_during(Sink& sink, BlobRewriter* rewriter, Read read);
  void walk_value(ValueVisitor& visitor);
  bool may_have_trailing_expiries() const;

  // From now on it is at the value of the key that `other` is at.
  void take_key_of(const Decoder& other, Input value);

  // record_decoder.cpp
  void read_header();
  void read_record();
  std::uint8_t read_tag();
  void report_tag(std::uint8_t tag);
  const ValueType* type_of_tag(std::uint8_t tag) const;
  KeyPrefix& prefix();
  bool read_prefix(std::uint8_t tag);
  void read_key(const ValueType& type);
  void mark_key_as_unusual();
  void describe_rare_type(const ValueType& type);
  void read_other(std::uint8_t tag);
  void read_key_metadata();
  void read_module_id();
  void read_module_aux();
  void read_aux();
  void read_function_rc();
  void read_slot_import();
  void read_end();
  void fail_if_zeroed();

  // dialect_records.cpp
  bool read_dialect_prefix(std::uint8_t tag);
  bool read_dialect_record(std::uint8_t tag);
  bool read_dragonfly_record(std::uint8_t tag);
  void read_hash_template();
  void read_inline_command();

  std::string name_;
  FieldReader fields_;
  LayoutDecoder values_{fields_};
  Context first_context_;
  Context context_;
  const TagIndex* types_ = nullptr;  // Those of the context's format.
  State state_;
  std::optional<ChecksumSink> checksum_;

  Record record_;
  Layout layout_ = Layout::string;
  Holds holds_ = Holds::no_key;
  bool tries_newer_ = false;
  std::unique_ptr<KeydbExpiries> keydb_expiries_;

  // What the views of record_ point to.
  Buffer name_bytes_;
  Buffer text_bytes_;
  std::string module_name_;
  std::vector<SlotRange> slots_;
  std::vector<KeyMetadata> metadata_;
  std::deque<std::string> metadata_strings_;

  BatchCutter cutter_{*this};
  Buffer batch_bytes_;  // Its input, if that is a batch.
  std::unique_ptr<Decoder> previewer_;
  std::function<void(Decoder&)> on_finish_;
};

}  // namespace rdbkit
