#pragma once

#include <memory>

#include <rdbkit/error.hpp>
#include <rdbkit/record.hpp>

#include "lib/base/bytes.hpp"
#include "lib/base/fail.hpp"
#include "lib/io/input.hpp"
#include "lib/snapshot/records/stored_value.hpp"
#include "lib/snapshot/spec/dialect.hpp"

namespace rdbkit {

// Input is cut into batches of about this size. A record too long even for a batch of so many times that is read
// where it lies, unless it is taken in parts.
constexpr std::size_t default_batch_size = 256 * kib;
constexpr std::size_t largest_batch_factor = 8;

enum class ValuePart { first, middle, last };

// A source of records in any format: a snapshot, or JSON. Errors come with their place filled in.
class RecordReader {
 public:
  virtual ~RecordReader() = default;

  // The next record, or null after the last. A value that was not read is skipped first.
  virtual const Record* next() = 0;
  // Each at most once for a record. They do nothing if it has no value.
  virtual void read_value(ValueVisitor& visitor) = 0;
  virtual void skip_value() = 0;
  // Gives the whole value, and leaves it to be read. Of a pipe, what is looked at is spooled.
  virtual void preview_value(ValueVisitor& visitor) = 0;

  // Like read_value(), but of a collection that is too long for a batch it may give only the start, which has an
  // element at least, and return false. The same record then comes again for each later part, in a batch of its
  // own, and this must be called for each. Only the last has what follows a stream's entries.
  virtual bool read_part(ValueVisitor& visitor) {
    read_value(visitor);
    return true;
  }

  // What read_part() will give. For most records the first part is the only one.
  virtual ValuePart part() const { return ValuePart::first; }

  // The current record, for messages.
  virtual Place place() const = 0;
  // The line that it starts on, if the input is text.
  virtual std::optional<std::uint64_t> line() const { return std::nullopt; }
  // After an error: whether the end of the bad record was found, so that next() can go on.
  virtual bool can_continue() const { return false; }
  // After an error: throws the damage to the input's compression that would explain it, if there is any.
  virtual void find_damage() {}
  // False if it is certain, without a look at the value, that none of its fields or members has an expiry.
  virtual bool may_have_element_expiries() = 0;
  // As far as the input has shown it.
  virtual Dialect dialect() const { return Dialect::none; }
  // Null unless the current value is exactly what a snapshot stores.
  virtual StoredValue* stored_value() { return nullptr; }
  // How far the reader has come, if the records are those of a snapshot.
  virtual std::optional<std::uint64_t> offset_in_snapshot() const { return std::nullopt; }

  // How far it has come in its input, whatever the format.
  virtual std::uint64_t input_offset() const = 0;

  // Goes to the start of a record. It then gives the records up to the first key, though not their database.
  virtual void restart_at_record(Input input) = 0;

  // After the last record of an input: deals with what follows it. It may throw.
  virtual void finish() {}

  // A reader of the same kind with no input, to hand batches to.
  virtual std::unique_ptr<RecordReader> make_batch_reader() const = 0;
  // Moves some whole records to such a reader, looking at them no more than it takes to find their ends. False if
  // the next record must be read from here instead: it is very long, damaged, or the first or last of the input.
  virtual bool hand_over_batch(RecordReader& batch_reader) = 0;
  // Much of that work need not hold up other workers. If this returns true, call prepare_batch() on the batch reader,
  // which needs no lock, and then hand_over_batch() in the order of the claims. That batch may turn out empty.
  virtual bool claim_batch(RecordReader& /*batch_reader*/) { return false; }
  virtual void prepare_batch() {}
};

// What the current key takes in its snapshot, once its value has been read or skipped.
inline std::optional<std::uint64_t> file_bytes_of(const Record& key, const RecordReader& reader) {
  const std::optional<std::uint64_t> end = reader.offset_in_snapshot();
  return end ? std::optional(*end - key.offset) : std::nullopt;
}

// For a reader that should be at a key, apart from records that lie between that and its expiry.
inline const Record& next_key(RecordReader& reader) {
  const Record* record = reader.next();
  while (record != nullptr && record->kind != RecordKind::key) record = reader.next();
  if (record == nullptr) throw_error(ErrorCode::truncated, "the input ends where a key should be", reader.place());
  return *record;
}

}  // namespace rdbkit
