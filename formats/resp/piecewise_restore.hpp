// Streams and arrays that are too large for one RESTORE. That makes a shell, which has all that commands could not set,
// such as pending entries for deleted IDs. Commands then add the elements.
#pragma once

#include "lib/snapshot/encode/loss.hpp"
#include "lib/snapshot/records/complete_visitor.hpp"
#include "lib/snapshot/spec/release.hpp"
#include "lib/snapshot/spec/resp_commands.hpp"

namespace rdbkit {

// Passes on a stream as it would be with no entries, and with a last ID that lets XADD put them in. Of an array it
// passes the first slot, since an array cannot be empty.
class ValueShell final : public ForwardingVisitor {
 public:
  explicit ValueShell(ValueVisitor& next) { forward_to(next); }

  void on_array_slot(std::uint64_t index, Element value) override;
  void on_stream_entry(StreamId id, std::span<const Element> fields) override;
  void on_stream_info(const StreamInfo& info) override;
  void on_stream_group(const StreamGroup& group) override;

 private:
  std::uint64_t length_ = 0;
  StreamId first_id_;
  StreamId last_id_;
};

// Writes the commands that fill the shell.
class ElementCommands final : public ValueVisitor {
 public:
  ElementCommands(Output& out, std::string_view key, const Release& release, ArgumentLimit& limit)
      : out_(out), key_(key), has_counters_(release.has(Layout::stream_2)), limit_(limit) {}

  // The entries that XADD would refuse, since their IDs do not ascend from above 0-0.
  void add_losses_to(LostParts& losses) const;
  // The entries that were added.
  std::int64_t length() const { return static_cast<std::int64_t>(length_); }

  void on_array_slot(std::uint64_t index, Element value) override;
  void on_stream_entry(StreamId id, std::span<const Element> fields) override;
  void on_stream_info(const StreamInfo& info) override;
  void on_stream_group(const StreamGroup& group) override;

 private:
  Output& out_;
  std::string_view key_;
  bool has_counters_;
  ArgumentLimit& limit_;
  std::uint64_t length_ = 0;
  StreamId last_id_;
  std::uint64_t unordered_entries_ = 0;
};

}  // namespace rdbkit
