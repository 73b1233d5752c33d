#include "lib/keyspace/replay/partitions.hpp"

#include <algorithm>
#include <cstring>

#include "lib/keyspace/replay/partition_store.hpp"
#include "lib/snapshot/spec/cluster.hpp"

namespace rdbkit {
namespace {

enum class SpooledKind : char { key, context, other_database, slot_flush, command };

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

void write_database(Output& out, std::uint64_t db, DatabaseId database) {
  out.write_number(db);
  out.write_number(database.first_number);
  out.write_number(database.last_flush);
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

DatabaseId database_in(SpooledFields& fields) {
  return {.first_number = fields.number<std::uint64_t>(), .last_flush = fields.number<std::uint64_t>()};
}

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

Partitions::Partitions(std::size_t count, const MemoryBudget& memory, const DatabaseMap& databases)
    : databases_(databases) {
  const auto buffer_size = std::clamp<std::size_t>(memory.partition_buffers() / count, 4 * kib, 16 * kib);
  while (partitions_.size() < count) partitions_.emplace_back(spool_, buffer_size);
}

void Partitions::add(std::size_t partition, const StoredKey& key) {
  static_assert(std::is_trivially_copyable_v<KeyHead>);
  Output& out = partitions_[partition].out;
  start_record(out, SpooledKind::key, 8 + sizeof key.head + 8 + sized_size(key.name) + sized_size(key.bytes));
  out.write_number(key.db);
  out.write({reinterpret_cast<const char*>(&key.head), sizeof key.head});
  out.write_number(key.offset);
  write_sized(out, key.name);
  write_sized(out, key.bytes);
}

void Partitions::add_context(Partition& partition, const LoggedCommand& command) {
  const DatabaseId database = databases_.at(command.db);
  if (partition.db == command.db && partition.database == database && partition.time == command.time) return;
  partition.db = command.db;
  partition.database = database;
  partition.time = command.time;
  start_record(partition.out, SpooledKind::context, 3 * 8 + 8);
  write_database(partition.out, command.db, database);
  partition.out.write_number(command.time.value_or(no_time));
}

void Partitions::add_other_databases(Output& out, const LoggedCommand& command) {
  for (const std::uint64_t db : databases_named_by(command)) {
    start_record(out, SpooledKind::other_database, 8 + 8 + 8);
    write_database(out, db, databases_.at(db));
  }
}

// Of the slots that the command's keys are in.
void Partitions::add_slot_flushes(Output& out, const LoggedCommand& command, Words arguments) {
  const auto add_flush = [&](std::uint64_t slot) {
    const std::uint64_t flush = databases_.slot_flushes()[slot];
    if (flush == 0) return;
    start_record(out, SpooledKind::slot_flush, 8 + 8);
    out.write_number(slot);
    out.write_number(flush);
  };
  words_.assign(1, command.spec->name);
  words_.insert(words_.end(), arguments.begin(), arguments.end());
  if (reads_unnamed_keys(*command.spec, words_)) {
    for (std::uint64_t slot = 0; slot < slot_count; ++slot) add_flush(slot);
    return;
  }
  find_keys(*command.spec, words_, key_places_);
  for (const std::size_t place : key_places_) add_flush(slot_of(words_[place]));
}

void Partitions::add(std::size_t partition, const LoggedCommand& command, Words arguments) {
  Output& out = partitions_[partition].out;
  add_context(partitions_[partition], command);
  add_other_databases(out, command);
  if (!databases_.slot_flushes().empty()) add_slot_flushes(out, command, arguments);

  static const CommandSpec* const first_command = all_commands().data();
  std::size_t size = 2 + 4 + 8;
  for (const std::string_view word : arguments) size += sized_size(word);
  start_record(out, SpooledKind::command, size);
  out.write_number(static_cast<std::uint16_t>(command.spec - first_command));
  out.write_number(static_cast<std::uint32_t>(command.file));
  out.write_number(command.offset);
  for (const std::string_view word : arguments) write_sized(out, word);
}

void Partitions::finish() {
  for (Partition& partition : partitions_) partition.out.flush();
}

void Partitions::read(std::size_t partition, PartitionStore& store, const CommandVisitor& run) const {
  Input input(std::make_unique<BlockSource>(partitions_[partition]));
  const CommandTable table = all_commands();
  LoggedCommand command;
  std::vector<std::string_view> words;
  while (!input.at_end()) {
    SpooledFields fields(Spool::take_sized(input));
    const auto kind = static_cast<SpooledKind>(fields.number<std::uint8_t>());
    if (kind == SpooledKind::key) {
      store.add_stored(stored_key_in(fields));
    } else if (kind == SpooledKind::context) {
      command.db = fields.number<std::uint64_t>();
      store.set_database(command.db, database_in(fields));
      const auto time = fields.number<UnixMs>();
      command.time = time == no_time ? std::nullopt : std::optional(time);
    } else if (kind == SpooledKind::other_database) {
      const auto db = fields.number<std::uint64_t>();
      store.set_other_database(db, database_in(fields));
    } else if (kind == SpooledKind::slot_flush) {
      const auto slot = fields.number<std::uint64_t>();
      store.set_slot_flush(slot, fields.number<std::uint64_t>());
    } else {
      command.spec = &table[fields.number<std::uint16_t>()];
      command.file = fields.number<std::uint32_t>();
      command.offset = fields.number<std::uint64_t>();
      words.assign(1, command.spec->name);
      while (!fields.at_end()) words.push_back(fields.sized());
      command.words = words;
      run(command);
    }
  }
}

}  // namespace rdbkit
