#include "lib/snapshot/open/dragonfly_unpacker.hpp"

#include "lib/base/display.hpp"
#include "lib/io/spool.hpp"
#include "lib/snapshot/decode/decoder.hpp"
#include "lib/snapshot/encode/encoder.hpp"
#include "lib/snapshot/open/dragonfly_shards.hpp"
#include "lib/snapshot/open/wrapping.hpp"

namespace rdbkit {
namespace {

// Each takes memory until the end of its shard. Those that follow each other count as one.
constexpr std::size_t max_pieces = 1'000'000;

bool is_for_unpacker(std::uint8_t tag) {
  return tag == opcode::end || tag == opcode::dragonfly_piece ||
         (tag >= opcode::dragonfly_zstd_block && tag <= opcode::dragonfly_block_end);
}

// The next `size` bytes of another input.
class Slice final : public Source {
 public:
  Slice(Input& input, std::uint64_t size) : input_(input), left_(size) {}

  std::size_t read(char* into, std::size_t size) override {
    if (left_ == 0) return 0;
    input_.require(1, "rest of a compressed block");
    const std::size_t got = input_.read_some(into, std::min<std::uint64_t>(size, left_));
    left_ -= got;
    return got;
  }

 private:
  Input& input_;
  std::uint64_t left_;
};

class Unpacker final : public Source {
 public:
  Unpacker(Input input, std::string name, std::vector<Shard> shards)
      : name_(std::move(name)), shards_(std::move(shards)), file_(std::move(input)) {
    pass(file_, header_size);
  }

  std::size_t read(char* into, std::size_t size) override {
    std::size_t got = 0;
    while ((got = read_passed(into, size)) == 0 && !has_ended_) {
      if (failure_ && pieces_.empty()) fail_with(*failure_);
      try {
        if (failure_) {
          join_pieces();
        } else {
          step();
        }  // The split keys that are whole come ahead of the damage.
      } catch (const GarbledError& error) {
        is_garbled_ |= !failure_;
        note_failure(error);
      } catch (const InputError& error) {
        note_failure(error);
      }
    }
    delivered_ += got;
    return got;
  }

  void find_damage() override { file_.find_damage(); }

 private:
  struct ValuePiece {
    std::uint64_t offset;  // In piece_bytes_.
    std::uint64_t size;
    std::uint64_t db;
  };

  void note_failure(const InputError& error) {
    if (!failure_) failure_ = error;
    pass_made();
  }

  // The offset must be one in what is delivered, which is all that our reader knows.
  [[noreturn]] void fail_with(const Error& error) const {
    const std::size_t unread = shards_.size() - next_shard_;
    const DamageError placed(
        error.code(),
        error.message() + (unread == 0 ? ""
                                       : fmt::format("; {} after it went unread, and each can be given by itself",
                                                     counted(unread, "shard"))),
        delivered_, {.file = name_, .db = error.place().db, .key = error.place().key});
    if (is_garbled_ && !block_) throw GarbledError(placed);
    throw DamageError(placed);
  }

  void pass(Input& from, std::uint64_t size) {
    passing_ = &from;
    to_pass_ = size;
  }
  void pass_made() { pass(made_input_ = made_.read(), made_.size()); }

  std::size_t read_passed(char* into, std::size_t size) {
    const std::size_t got = to_pass_ == 0 ? 0 : passing_->read_some(into, std::min<std::uint64_t>(size, to_pass_));
    to_pass_ -= got;
    return got;
  }

  void step() {
    made_.clear();
    if (block_ && block_->at_end()) block_.reset();
    Input& input = block_ ? *block_ : file_;
    if (input.at_end() || !is_for_unpacker(byte_at(input.buffered().data()))) return pass_records(input);
    const std::uint8_t tag = byte_at(input.buffered().data());
    if (tag == opcode::end && !block_) return pieces_.empty() ? end_file() : join_pieces();
    input.advance(1);
    is_altered_ = true;
    if (tag == opcode::dragonfly_piece) return keep_piece(input);
    if (tag == opcode::dragonfly_block_end) return;
    if (block_) fail(ErrorCode::bad_compression, "a compressed block holds another, or an end mark");
    FieldReader fields;
    fields.input = file_.fork();
    const std::uint64_t size = fields.true_length("size of a compressed block");
    file_.skip(fields.input.offset() - file_.offset(), "size of a compressed block");
    const Codec codec = tag == opcode::dragonfly_lz4_block ? Codec::lz4 : Codec::zstd;
    block_.emplace(decompress(Input(std::make_unique<Slice>(file_, size)), codec, name_,
                              [](std::string_view) { return false; }));
  }

  // Records say nothing of their size, so only the decoder can find where the next opcode of ours may be.
  void pass_records(Input& input) {
    skimmer_.restart(input.fork(), context_);
    std::uint64_t size = 0;
    try {
      while (size < default_batch_size && (size == 0 || is_at_ordinary_record(skimmer_.input()))) {
        const Record* record = skimmer_.next();
        if (record == nullptr) fail(ErrorCode::truncated, "the file ends before its end mark");
        if (record->kind == RecordKind::end) return pass_rest();  // After an expiry that has no key.
        note(*record);
        skimmer_.skip_value();
        size = skimmer_.offset() - input.offset();
        context_ = skimmer_.context();
      }
    } catch (const InputError&) {
      if (size == 0 && (block_ || shard_ || !pieces_.empty())) throw;
      if (size == 0) return pass_rest();  // Our reader will meet the same damage, and `repair` can look past it.
    }
    pass(input, size);
  }

  static bool is_at_ordinary_record(Input& input) {
    return !input.at_end() && !is_for_unpacker(byte_at(input.buffered().data()));
  }

  void note(const Record& record) {
    has_keys_ |= record.kind == RecordKind::key;
    counts_shards_ |= is_shard_count(record);
    if (record.kind != RecordKind::aux) return;
    const Dialect dialect = dialect_of_aux(record);
    names_dragonfly_ |= dialect == Dialect::dragonfly || dialect == Dialect::maybe_dragonfly;
  }

  void pass_rest() {
    if (block_ || shard_ || !pieces_.empty())
      fail(ErrorCode::dangling_prefix, "an expiry or flags have no key after them");
    pass(file_, UINT64_MAX);
    has_ended_ = true;
  }

  void keep_piece(Input& input) {
    const auto id = input.take_number<std::uint32_t>("ID of a split key");
    const auto size = input.take_number<std::uint32_t>("size of a piece of a split key");
    if (id == 0 || size == 0) fail(ErrorCode::bad_length, "a piece of a split key has an ID or a size of 0");
    input.fork().skip(size, "piece of a split key");
    std::vector<ValuePiece>& pieces = pieces_[id];
    if (!pieces.empty() && pieces.back().offset + pieces.back().size == piece_bytes_.size() &&
        pieces.back().db == context_.db) {
      pieces.back().size += size;
    } else {
      pieces.push_back({piece_bytes_.size(), size, context_.db});
      if (++piece_count_ > max_pieces)
        fail(ErrorCode::bad_length, "split keys have over {} pieces in one file", max_pieces);
    }
    Input(std::make_unique<Slice>(input, size)).drain(piece_bytes_.out());
    has_keys_ = true;
  }

  // Only at the end of a file is it certain that a key has all its pieces.
  // An ID may have served several keys in turn.
  void join_pieces() {
    made_.clear();
    const std::vector<ValuePiece> pieces = std::move(pieces_.extract(pieces_.begin()).mapped());
    Spool joined;
    for (const ValuePiece& piece : pieces) piece_bytes_.read(piece.offset, piece.size).drain(joined.out());
    skimmer_.restart(joined.read(), context_);
    auto piece = pieces.begin();
    for (std::uint64_t start = 0, piece_start = 0; start < joined.size(); start = skimmer_.offset()) {
      while (piece_start + piece->size <= start) piece_start += piece++->size;
      next_key(skimmer_);
      skimmer_.skip_value();
      made_.out().write(select_bytes(piece->db));
      joined.read(start, skimmer_.offset() - start).drain(made_.out());
    }
    pass_made();
  }

  void end_file() {
    if (shards_.empty() && !has_keys_ && counts_shards_ && !is_shard_name(name_)) {
      throw InputError(
          ErrorCode::bad_argument,
          "this is the summary of a Dragonfly snapshot, whose keys are in other files; give it by its own name, "
          "NAME-summary.dfs");
    }
    if (shard_) end_shard();
    if (next_shard_ < shards_.size()) return open_next_shard();
    if (!shard_) {
      const bool has_checksum = !file_.peek(end_record_size).starts_with(unchecked_end_record);
      if (!is_altered_ && (has_checksum || !names_dragonfly_ || context_.opens_an_aof)) return pass_rest();
      take_end_and_padding();
    }
    made_.out().write(unchecked_end_record);  // Dragonfly computes none, and the bytes are others now.
    file_.drain(made_.out());
    pass_made();
    has_ended_ = true;
  }

  void take_end_and_padding() {
    file_.take(end_record_size, "checksum");
    const std::size_t rest = file_.peek(dragonfly_block).size();
    if (is_dragonfly_padding(file_.offset(), file_.offset() + rest)) file_.advance(rest);
  }

  void end_shard() {
    take_end_and_padding();
    skip_zeros(file_);
    if (!file_.at_end()) fail(ErrorCode::trailing_bytes, "bytes follow the end of the shard");
  }

  void open_next_shard() {
    const Shard& next = shards_[next_shard_++];
    name_ = next.path;
    if (!next.status) fail(ErrorCode::truncated, "the shard is missing");
    file_ = Input();
    shard_ = next.tree->open(name_).file;
    if (!has_same_contents(*next.status, shard_->status())) fail_as_changed(name_);
    if (parse_header(shard_->opening()) != dialect_format)
      fail(ErrorCode::not_rdb, "this is no shard of a Dragonfly snapshot");
    file_ = shard_->read();
    file_.skip(header_size, "header");
    piece_bytes_.clear();
    piece_count_ = 0;
    context_.db = 0;
    made_.out().write(select_bytes(0));
    pass_made();
  }

  std::string name_;
  std::vector<Shard> shards_;
  std::unique_ptr<InputFile> shard_;
  Input file_;
  std::optional<Input> block_;
  Decoder::Context context_{.format = dialect_format, .dialect = Dialect::dragonfly};
  Decoder skimmer_{Input(), "", context_};

  std::map<std::uint32_t, std::vector<ValuePiece>> pieces_;
  std::size_t piece_count_ = 0;
  Spool piece_bytes_;
  Spool made_;  // Bytes to pass on that are not in the file as they stand.
  Input made_input_;
  Input* passing_ = nullptr;
  std::uint64_t to_pass_ = 0;
  std::uint64_t delivered_ = 0;

  std::size_t next_shard_ = 0;
  bool counts_shards_ = false;
  bool names_dragonfly_ = false;
  bool has_keys_ = false;
  bool is_altered_ = false;
  bool is_garbled_ = false;
  bool has_ended_ = false;
  std::optional<InputError> failure_;
};

}  // namespace

bool may_be_dragonfly(InputFile& file) {
  if (parse_header(file.opening()) != dialect_format) return false;
  if (is_summary_name(file.name())) return true;
  bool names_a_release = false;
  Decoder decoder(Input(file.opening()), "");
  try {
    for (decoder.next(); !decoder.input().at_end(); decoder.skip_value()) {
      const std::uint8_t tag = byte_at(decoder.input().buffered().data());
      if (tag == opcode::end) break;
      if (is_for_unpacker(tag) || decoder.context().dialect == Dialect::dragonfly) return true;
      const Record& record = *decoder.next();
      if (record.kind == RecordKind::end) break;  // After an expiry that has no key.
      names_a_release |= record.kind == RecordKind::aux && is_version_field(record);
    }
  } catch (const InputError&) {
    // The opening ends here, or is damaged. Whoever reads the file will report that.
  }
  const Dialect dialect = decoder.context().dialect;
  if (dialect == Dialect::dragonfly) return true;
  // A file of whole blocks may end in padding.
  const bool has_checksum = file.is_rereadable() && file.size() >= 8 && file.size() % dragonfly_block != 0 &&
                            file.read_from(file.size() - 8).take_number<std::uint64_t>("checksum") != 0;
  return !has_checksum && (dialect == Dialect::maybe_dragonfly || (dialect == Dialect::none && !names_a_release));
}

std::unique_ptr<Source> unpack_dragonfly(Input input, const std::string& name, std::vector<Shard> shards) {
  return std::make_unique<Unpacker>(std::move(input), name, std::move(shards));
}

}  // namespace rdbkit
