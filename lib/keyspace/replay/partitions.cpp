#include "keyspace/replay/partitions.hpp"

#include <algorithm>
#include <cstring>

namespace rdbkit {
namespace {

enum class SpooledKind : char { key, context, command };

constexpr std::size_t long_size_mark = 255;
constexpr UnixMs no_time = INT64_MIN;

std::size_t sized_size(std::string_view bytes) { return bytes.size() + (bytes.size() < long_size_mark ? 1 : 9); }

void write_size(Output& out, std::size_t size) {
  out.put(static_cast<char>(std::min(size, long_size_mark)));
  if (size >= long_size_mark) out.write_number<std::uint64_t>(size);
}

void write_sized(Output& out, std::string_view bytes) {
  write_size(out, bytes.size());
  out.write(bytes);
}

void start_record(Output& out, SpooledKind kind, std::size_t size) {
  write_size(out, 1 + size);
  out.put(static_cast<char>(kind));
}

// The fields of a record that we have written ourselves, and so need not check.
class SpooledFields {
 public:
  explicit SpooledFields(std::string_view record) : rest_(record) {}

  bool at_end() const { return rest_.empty(); }

  template <typename Number>
  Number number() {
    return load<Number>(take(sizeof(Number)).data());
  }

  std::string_view sized() {
    const std::size_t size = number<std::uint8_t>();
    return take(size < long_size_mark ? size : number<std::uint64_t>());
  }

  std::string_view take(std::size_t size) {
    const std::string_view taken(rest_.data(), size);
    rest_.remove_prefix(size);
    return taken;
  }

 private:
  std::string_view rest_;
};

StoredKey stored_key_in(SpooledFields& fields) {
  StoredKey key{.db = fields.number<std::uint64_t>()};
  std::memcpy(&key.head, fields.take(sizeof key.head).data(), sizeof key.head);
  key.offset = fields.number<std::uint64_t>();
  key.name = fields.sized();
  key.bytes = fields.sized();
  return key;
}

}  // namespace

class Partitions::BlockSource final : public Source {
 public:
  explicit BlockSource(const Partition& partition)
      : spool_(partition.spool), blocks_(partition.blocks), left_(partition.out.position()) {}

  std::size_t read(char* into, std::size_t size) override {
    if (blocks_.empty()) return 0;
    const Block& block = blocks_.front();
    size = std::min<std::uint64_t>(size, block.size - done_);
    spool_.read_at(block.offset + done_, into, size);
    done_ += size;
    left_ -= size;
    if (done_ == block.size) {
      blocks_ = blocks_.subspan(1);
      done_ = 0;
    }
    return size;
  }

  std::optional<std::uint64_t> remaining() const override { return left_; }

 private:
  const Spool& spool_;
  std::span<const Block> blocks_;
  std::uint64_t done_ = 0;  // Of the first block.
  std::uint64_t left_;
};

void Partitions::Partition::write(std::string_view bytes) {
  if (bytes.empty()) return;
  if (blocks.empty() || blocks.back().offset + blocks.back().size != spool.size())
    blocks.push_back({spool.size(), 0});
  blocks.back().size += bytes.size();
  spool.out().write(bytes);
}

Partitions::Partitions(std::size_t count, const MemoryBudget& memory) {
  const auto buffer_size = std::clamp<std::size_t>(memory.partition_buffers() / count, 4 * kib, 16 * kib);
  while (partitions_.size() < count) partitions_.emplace_back(spool_, buffer_size);
}

Partitions::Partition& Partitions::in_use(std::size_t partition) {
  Partition& chosen = partitions_[partition];
  if (!chosen.may_have_keys) in_use_.push_back(partition);
  chosen.may_have_keys = true;
  return chosen;
}

void Partitions::add(std::size_t partition, const StoredKey& key) {
  static_assert(std::is_trivially_copyable_v<KeyHead>);
  Output& out = in_use(partition).out;
  start_record(out, SpooledKind::key, 8 + sizeof key.head + 8 + sized_size(key.name) + sized_size(key.bytes));
  out.write_number(key.db);
  out.write({reinterpret_cast<const char*>(&key.head), sizeof key.head});
  out.write_number(key.offset);
  write_sized(out, key.name);
  write_sized(out, key.bytes);
}

[[gnu::flatten]] void Partitions::add(std::size_t partition, const LoggedCommand& command, Words arguments) {
  Partition& chosen = in_use(partition);
  Output& out = chosen.out;
  if (chosen.db != command.db || chosen.time != command.time) {
    chosen.db = command.db;
    chosen.time = command.time;
    start_record(out, SpooledKind::context, 8 + 8);
    out.write_number(command.db);
    out.write_number(command.time.value_or(no_time));
  }

  static const CommandSpec* const first_command = all_commands().data();
  std::size_t size = 2 + 4 + 8;
  for (const std::string_view word : arguments) size += sized_size(word);
  start_record(out, SpooledKind::command, size);
  out.write_number(static_cast<std::uint16_t>(command.spec - first_command));
  out.write_number(static_cast<std::uint32_t>(command.file));
  out.write_number(command.offset);
  for (const std::string_view word : arguments) write_sized(out, word);
}

void Partitions::add_to_all(const LoggedCommand& command) {
  for (const std::size_t partition : in_use_) add(partition, command, command.words.subspan(1));
  if (command.spec->name != "flushall") return;
  for (const std::size_t partition : in_use_) partitions_[partition].may_have_keys = false;
  in_use_.clear();
}

void Partitions::finish() {
  for (Partition& partition : partitions_) partition.out.flush();
}

void Partitions::read(std::size_t partition, Listener& listener) const {
  Input input(std::make_unique<BlockSource>(partitions_[partition]));
  const CommandTable table = all_commands();
  LoggedCommand command;
  std::vector<std::string_view> words;
  while (!input.at_end()) {
    SpooledFields fields(Spool::take_sized(input));
    const auto kind = static_cast<SpooledKind>(fields.number<std::uint8_t>());
    if (kind == SpooledKind::key) {
      listener.on_key(stored_key_in(fields));
    } else if (kind == SpooledKind::context) {
      command.db = fields.number<std::uint64_t>();
      const auto time = fields.number<UnixMs>();
      command.time = time == no_time ? std::nullopt : std::optional(time);
    } else {
      command.spec = &table[fields.number<std::uint16_t>()];
      command.file = fields.number<std::uint32_t>();
      command.offset = fields.number<std::uint64_t>();
      words.assign(1, command.spec->name);
      while (!fields.at_end()) words.push_back(fields.sized());
      command.words = words;
      listener.on_command(command);
    }
  }
}

}  // namespace rdbkit
