#include "lib/analysis/memory/part_meter.hpp"

namespace rdbkit {

PartMeter::PartMeter(const Release* writer, const ServerModel& server, Shared& shared, const Turn& turn)
    : writer_(writer),
      server_(server),
      shared_(shared),
      turn_(turn),
      meter_(std::make_unique<KeyMeter>(writer, server)) {}

void PartMeter::share_key() {
  std::swap(meter_, shared_.meter);
  if (!meter_) meter_ = std::make_unique<KeyMeter>(writer_, server_);
  shared_.can_add_parts = shared_.meter->can_add_parts();
}

const KeySize* PartMeter::measure_later_part(const Record& key, RecordReader& reader) {
  const bool is_middle = reader.part() == ValuePart::middle;
  if (!is_middle || !shared_.can_add_parts) turn_.wait();
  // An earlier part may have made that true meanwhile.
  if (is_middle && shared_.can_add_parts) {
    meter_->measure_apart(key, reader);
    has_part_ = true;
    return nullptr;
  }
  const KeySize* size = shared_.meter->measure_part(key, reader);
  if (is_middle) shared_.can_add_parts = shared_.meter->can_add_parts();
  return size;
}

void PartMeter::commit() {
  if (has_part_) shared_.meter->add(*meter_);
  has_part_ = false;
}

}  // namespace rdbkit
