#pragma once

#include <memory>
#include <string_view>

#include "lib/encoding/crc64.hpp"
#include "lib/io/input_file.hpp"
#include "lib/snapshot/decode/fast_item_skipper.hpp"
#include "lib/snapshot/records/record_reader.hpp"

namespace rdbkit {

class Decoder;

// Cuts a decoder's input into batches for other decoders: of whole records, or of the items of one long value.
//
// Only one worker at a time can cut, since a batch starts where the one before ends. So from a regular file each first
// claims a chunk, and by itself reads it, takes its checksum, guesses where some key or item in it starts, and
// skims from there. In its turn it only has to skim up to that guess. If it does not land there, it skims the rest
// anew.
//
//    end of the batch before        guess                            end of this batch
//              |                      |                                     |
//              +--------+-------------+-------------------------------------+------+
//              |  lead  |             |        keys, if the guess is right  |      |
//              +--------+-------------+-------------------------------------+------+
//                       '--------------------------- chunk ------------------------'
class BatchCutter {
 public:
  explicit BatchCutter(Decoder& decoder);
  ~BatchCutter();

  void set_batch_size(std::size_t size) { batch_size_ = size; }
  void set_file(InputFile& file) { file_ = &file; }
  // As RecordReader's claim_batch(), prepare_batch() and hand_over_batch().
  bool claim(Decoder& batch);
  void prepare();
  bool cut(Decoder& batch);
  // Whether the last cut failed for the length of the record that comes next, or is being read now.
  bool met_long_record() const { return met_long_record_; }

 private:
  enum class Skim { records, keys };
  // What a batch's cutter holds between the claim and the cut. All positions are offsets in the file.
  struct Chunk {
    std::uint64_t series = 0;
    std::uint64_t start = 0;
    std::uint64_t end = 0;
    std::optional<Layout> value;  // If it was claimed within a long one.
    std::uint64_t guess = 0;
    std::uint64_t end_of_run = 0;
    FastItemSkipper::Run cells;  // From the guess on.
    Crc64Piece checksum;         // Of its first bytes, which the batch is likely to have.

    bool has_long_run() const { return end_of_run > start + (end - start) / 2; }
  };

  void guess_keys(Chunk& chunk, std::string_view bytes);
  static void guess_items(Chunk& chunk, std::string_view bytes, const FastItemSkipper& fast);
  bool cut_chunk(Decoder& batch, const Chunk& chunk);
  bool cut_chunk_of_records(Decoder& batch, const Chunk& chunk, std::string_view bytes);
  bool cut_chunk_of_items(Decoder& batch, const Chunk& chunk, std::string_view bytes);
  void pass_over(std::string_view batch, const Chunk& chunk);
  bool cut_records(Decoder& batch);
  bool cut_items(Decoder& batch);
  void give_items(Decoder& batch, Input bytes, std::uint64_t count);
  std::size_t skim(Input bytes, std::size_t goal, Skim what);
  Decoder& skimmer_for(Input bytes);

  Decoder& decoder_;
  InputFile* file_ = nullptr;
  std::size_t batch_size_ = default_batch_size;
  bool met_long_record_ = false;
  std::unique_ptr<Decoder> skimmer_;

  // Chunks are claimed in an unbroken series. A cut that cannot use its chunk ends that, and voids the other claims.
  std::uint64_t series_ = 0;
  std::optional<std::uint64_t> next_chunk_;
  bool may_start_series_ = false;
  std::optional<Chunk> chunk_;
};

}  // namespace rdbkit
