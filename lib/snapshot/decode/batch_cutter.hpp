#pragma once

#include <memory>
#include <string_view>

#include "snapshot/records/record_reader.hpp"

namespace rdbkit {

class Decoder;

// Cuts a decoder's input into batches for other decoders: of whole records, or of the items of one long value.
class BatchCutter {
 public:
  explicit BatchCutter(Decoder& source);
  ~BatchCutter();

  void set_batch_size(std::size_t size) { batch_size_ = size; }
  // As RecordReader::hand_over_batch().
  bool cut(Decoder& batch);
  // Whether the last cut failed for the length of the record that comes next, or is being read now.
  bool met_long_record() const { return met_long_record_; }

 private:
  bool cut_records(Decoder& batch);
  bool cut_items(Decoder& batch);
  std::size_t size_of_whole_records(std::string_view bytes);
  Decoder& skimmer_for(std::string_view bytes);

  Decoder& source_;
  std::size_t batch_size_ = usual_batch_size;
  bool met_long_record_ = false;
  std::unique_ptr<Decoder> skimmer_;
};

}  // namespace rdbkit
