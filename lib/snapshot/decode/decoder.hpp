// The one decoder. A snapshot is a header and then a flat series of records, each opened by a one-byte tag:
//
//   REDIS0011 | fa aux | f5 function | fe db | fb hints | [fc expiry] [f8 idle] [f9 freq] type key value | ff
//   checksum
//
// No record states its size, so nothing after an unknown tag can be found.
#pragma once

#include <deque>

#include "snapshot/decode/keydb_expiries.hpp"
#include "snapshot/decode/value_decoder.hpp"
#include "snapshot/records/record_reader.hpp"
#include "snapshot/spec/checksum.hpp"
#include "snapshot/spec/dialect.hpp"

namespace rdbkit {

class Decoder final : public RecordReader {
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
    bool opens_an_aof = false;   // By its own aux field.
    std::uint64_t commands = 0;  // Among the records so far.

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
  ~Decoder() override = default;

  void restart(Input input, const Context& context);

  const Record* next() override;
  void read_value(ValueVisitor& visitor) override;
  void skip_value() override;
  bool read_part(ValueVisitor& visitor) override;
  Part part() const override {
    using Extent = ValueDecoder::Extent;
    return values_.extent == Extent::items  ? Part::middle
           : values_.extent == Extent::rest ? Part::last
                                            : Part::first;
  }
  // The current value will be passed over, and not checked, even by copy_value().
  void skim_next_value() { fields_.set_skimming(true); }
  // Checks the value as read_value() does, and gives `sink` its stored bytes: for a module, those after its ID.
  void copy_value(Sink& sink, BlobRewriter* rewriter = nullptr);

  // Whether aux fields of KeyDB follow the current value. They are read, skipped and copied as part of it.
  bool has_trailing_expiries();

  void find_damage() override { fields_.input.find_damage(); }
  Place place() const override;
  bool can_continue() const override { return in_step_; }
  Decoder* as_decoder() override { return this; }
  std::unique_ptr<RecordReader> make_batch_reader() const override;
  bool hand_over_batch(RecordReader& batch_reader) override;

  const Context& context() const { return context_; }
  bool is_at_key() const { return key_is_known_; }
  // Of the current key.
  Layout layout() const { return layout_; }
  std::uint64_t element_offset() const { return values_.element_offset(); }
  std::uint64_t record_offset() const { return record_.offset; }
  std::uint64_t offset() const { return fields_.input.offset(); }
  // After the end record, this holds whatever follows the snapshot.
  Input& input() { return fields_.input; }

  void set_batch_size(std::size_t size) { batch_size_ = size; }
  void set_observer(Observer* observer) { fields_.observer = observer; }
  void set_tracer(Tracer* tracer) { fields_.tracer = tracer; }
  void set_tolerance(Tolerance* tolerance) { fields_.tolerance = tolerance; }

 private:
  enum class Stage { header, records, finished };

  template <typename Step>
  void guarded(Step step);
  void walk_value(ValueVisitor& visitor);
  bool may_have_trailing_expiries() const;

  // batch_decoder.cpp
  Decoder& skimmer_for(std::string_view bytes);
  std::size_t skim_whole_records(std::string_view bytes);
  bool hand_over_part(Decoder& batch);

  // record_decoder.cpp
  void read_header();
  void read_record();
  std::uint8_t read_tag();
  const ValueType* type_of_tag(std::uint8_t tag) const;
  KeyPrefix& prefix();
  bool read_prefix(std::uint8_t tag);
  void read_key(const ValueType& type);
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
  ValueDecoder values_{fields_};
  Context context_;
  const TagIndex* types_ = nullptr;  // Those of the context's format.
  Stage stage_;
  std::optional<ChecksumSink> checksum_;

  Record record_;
  Layout layout_ = Layout::string;
  bool key_is_known_ = false;
  bool value_is_next_ = false;
  bool part_is_next_ = false;  // Of record_, which next() is then to give again.
  bool in_step_ = true;
  bool has_rare_members_ = false;  // Whether record_ has more than the next ordinary key will overwrite.
  bool tries_newer_ = false;
  bool has_looked_ahead_ = false;
  std::unique_ptr<KeydbExpiries> keydb_expiries_;

  // What the views of record_ point to.
  Buffer name_bytes_;
  Buffer text_bytes_;
  std::string module_name_;
  std::vector<SlotRange> slots_;
  std::vector<KeyMetadata> metadata_;
  std::deque<std::string> metadata_strings_;

  std::size_t batch_size_ = usual_batch_size;
  Buffer batch_bytes_;
  bool batch_was_refused_ = false;  // For the length of the record that comes next, or now.
  std::unique_ptr<Decoder> skimmer_;
};

}  // namespace rdbkit
