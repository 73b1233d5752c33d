#pragma once

#include "lib/analysis/validate/value_checker.hpp"
#include "lib/io/input_file.hpp"
#include "lib/snapshot/records/value_guard.hpp"

namespace rdbkit {

// What the bytes at some offset turn out to be when they are read as a record.
struct ParsedRecord {
  enum class Verdict {
    sound,
    rebuildable,  // Its elements are whole, and only what follows from them is wrong.
    empty,        // A collection with nothing in it, which is no key.
    bad,          // Its contents are wrong, but its end is known.
    unreadable,   // Its end is not known.
  };

  std::uint64_t start = 0;
  std::uint64_t end = 0;
  Decoder::Context context;  // In which it was read.
  Verdict verdict = Verdict::unreadable;
  bool ran_out_of_input = false;  // With nothing wrong up to there.
  std::string problem;            // For all but sound records, and for a sound one that is kept with a flaw.

  std::optional<RecordKind> kind;  // Absent if not even that could be read.
  std::uint64_t db = 0;
  std::string name;    // Of a key, an aux field or a function library.
  std::string script;  // Of a function library or a cached script.
  std::string module;
  Layout layout = Layout::string;
  std::optional<UnixMs> expires_at_ms;
  bool has_usage_hint = false;            // An idle time or a frequency.
  Dialect dialect_after = Dialect::none;  // What the file has shown by the end of this record.
  std::uint64_t announced_keys = 0;

  bool is_key() const { return kind == RecordKind::key; }
  bool has_end() const { return verdict != Verdict::unreadable; }
};

// Reads a file as records, from any offset, with the decoder and the checks of `validate`.
class RecordParser {
 public:
  // Unless the file is trusted, a dialect's tag is damage if nothing before it has shown that dialect.
  RecordParser(const InputFile& file, const Resources& resources, bool is_trusted = false);

  // No record may reach more than `limit` bytes past `offset`.
  void seek(std::uint64_t offset, const Decoder::Context& context, std::uint64_t limit = UINT64_MAX);
  // After an unreadable record, or the end record, seek() must come next.
  ParsedRecord next();
  const Decoder::Context& context() const { return decoder_.context(); }
  std::uint64_t offset() const { return decoder_.offset(); }

 private:
  void read_into(ParsedRecord& parsed);
  void weigh_findings(ParsedRecord& parsed) const;
  void try_rebuilding(ParsedRecord& parsed);

  const InputFile& file_;
  bool is_trusted_;
  Decoder decoder_;
  Decoder second_decoder_;
  Findings findings_;
  ValueChecker checker_;
  ValueGuard guard_;
};

}  // namespace rdbkit
