#pragma once

#include <deque>

#include "formats/json/records/decoded_check.hpp"
#include "formats/json/records/value_reader.hpp"
#include "lib/base/clock.hpp"
#include "lib/base/warnings.hpp"
#include "lib/snapshot/records/record_reader.hpp"
#include "lib/snapshot/records/value_guard.hpp"

namespace rdbkit {

// Reads records from UTF-8 text: one array of them, or one after another as in JSON lines, laid out in any way.
// Whatever a server would refuse within a record is an error. Keys that repeat are the caller's to find.
class JsonReader final : public RecordReader {
 public:
  // A "ttl" counts from `now`.
  JsonReader(Input input, std::string name, MemoryBudget memory, Warnings& warnings = Warnings::unheard(),
             UnixMs now = present_time());
  JsonReader(const JsonReader&) = delete;
  JsonReader& operator=(const JsonReader&) = delete;
  ~JsonReader() override = default;

  void restart_at_record(Input input) override;
  std::uint64_t input_offset() const override { return input_.offset(); }

  const Record* next() override;
  void read_value(ValueVisitor& visitor) override;
  void preview_value(ValueVisitor& visitor) override;
  void skip_value() override { value_is_next_ = false; }
  bool may_have_element_expiries() override { return tape_.has(Member::element_expires_at_ms); }
  void find_damage() override { input_.find_damage(); }
  Place place() const override;
  std::optional<std::uint64_t> line() const override { return record_line_; }
  std::unique_ptr<RecordReader> make_batch_reader() const override;
  bool hand_over_batch(RecordReader& batch_reader) override;

 private:
  // What has come before.
  enum class Position { start, among_lines, in_array, at_end };

  class LineCounter final : public Sink {
   public:
    void write(std::string_view bytes) override;
    std::uint64_t line = 1;
  };

  void restart(Input input, Position position, std::uint64_t line);
  std::uint64_t current_line();
  std::optional<char> peek_past_space();
  bool find_record();
  bool parse_record_for(JsonReader& taker);
  void describe_record();
  void describe_key(Type type);
  void describe_other(const std::string& type);
  void describe_module();
  void check_document();
  void check_decoded();
  void refuse_members(std::initializer_list<Member> members, std::string_view owner);
  std::optional<UnixMs> read_expiry();
  std::optional<UnixMs> read_ttl();
  void warn_of_early_expiry();
  std::string position() const;
  void describe_metadata(TokenReader list);

  Input input_;
  std::string name_;
  MemoryBudget memory_;
  Warnings& warnings_;
  UnixMs now_;
  Position position_ = Position::start;
  bool is_partial_ = false;
  LineCounter lines_;
  Buffer batch_bytes_;

  Tape tape_;
  JsonValueReader values_;
  std::unique_ptr<DecodedCheck> decoded_check_;  // Once a record needs it.
  ValueGuard guard_;
  Record record_;
  std::uint64_t record_line_ = 1;
  bool record_is_taped_ = false;
  bool value_is_next_ = false;

  // What the views of record_ point to.
  std::string record_name_;
  std::string text_;
  std::vector<SlotRange> slots_;
  std::vector<KeyMetadata> metadata_;
  std::deque<std::string> metadata_strings_;
};

}  // namespace rdbkit
