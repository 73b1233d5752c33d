#include "lib/snapshot/decode/batch_cutter.hpp"

#include "lib/snapshot/decode/decoder.hpp"
#include "lib/snapshot/decode/fast_key_skipper.hpp"

namespace rdbkit {
namespace {

// The kernel copies whole pages to whole pages twice as fast as it copies other bytes.
constexpr std::size_t page_size = 4 * kib;

std::uint64_t rounded_up(std::uint64_t number, std::uint64_t unit) { return (number + unit - 1) / unit * unit; }

// In a batch's buffer, which keeps room in front for a lead of the same size.
char* place_of_chunk(Buffer& buffer, std::size_t size) {
  char* const earliest = buffer.reserve(2 * size + page_size) + size;
  const auto address = reinterpret_cast<std::uintptr_t>(earliest);
  return earliest + (rounded_up(address, page_size) - address);
}

}  // namespace

BatchCutter::BatchCutter(Decoder& decoder) : decoder_(decoder) {}

BatchCutter::~BatchCutter() = default;

bool BatchCutter::claim(Decoder& batch) {
  // Templates change as the file goes on, so a skim that is out of turn could not rely on them.
  if (file_ == nullptr || !decoder_.checksum_ || decoder_.context_.templates) return false;
  if (!next_chunk_ && !may_start_series_) return false;
  const std::uint64_t start = next_chunk_.value_or(rounded_up(decoder_.offset(), std::min(page_size, batch_size_)));
  if (start + batch_size_ > file_->size()) return false;
  next_chunk_ = start + batch_size_;
  batch.restart(Input(), decoder_.context_.for_another_place(0));
  batch.cutter_.file_ = file_;
  batch.cutter_.chunk_ = Chunk{.series = series_, .start = start, .end = start + batch_size_};
  if (decoder_.state_ == Decoder::State::between_parts) batch.cutter_.chunk_->value = decoder_.layout_;
  return true;
}

void BatchCutter::prepare() {
  if (!chunk_) return;
  Chunk& chunk = *chunk_;
  const std::size_t size = chunk.end - chunk.start;
  char* const place = place_of_chunk(decoder_.batch_bytes_, size);
  file_->read_at(chunk.start, {place, size});
  const std::string_view bytes(place, size);

  if (chunk.value) {
    guess_items(chunk, bytes, FastItemSkipper(*chunk.value));
  } else {
    guess_keys(chunk, bytes);
  }
  // A batch of items may give back the last cell.
  const std::size_t likely_size =
      chunk.has_long_run() ? chunk.end_of_run - chunk.start - chunk.cells.size_of_last_cell : size - size / 8;
  chunk.checksum = Crc64Piece(bytes.substr(0, likely_size));
}

void BatchCutter::guess_keys(Chunk& chunk, std::string_view bytes) {
  const std::optional<std::size_t> guess = FastKeySkipper(decoder_.context_.format).guess_record_start(bytes);
  if (!guess) return;
  chunk.guess = chunk.start + *guess;
  chunk.end_of_run =
      chunk.guess + skim(Input(bytes.substr(*guess), chunk.guess), bytes.size() - *guess, Skim::keys);
}

void BatchCutter::guess_items(Chunk& chunk, std::string_view bytes, const FastItemSkipper& fast) {
  const std::optional<std::size_t> guess = fast.guess_cell_start(bytes);
  if (!guess) return;
  chunk.guess = chunk.start + *guess;
  chunk.cells = fast.run(bytes.substr(*guess), bytes.size());
  chunk.end_of_run = chunk.guess + chunk.cells.size;
}

bool BatchCutter::cut(Decoder& batch) {
  const std::optional<Chunk> chunk = std::exchange(batch.cutter_.chunk_, std::nullopt);
  if (chunk && chunk->series != series_) return true;
  met_long_record_ = false;
  if (chunk && cut_chunk(batch, *chunk)) return true;
  ++series_;
  next_chunk_.reset();
  may_start_series_ = false;
  if (decoder_.state_ == Decoder::State::between_parts) return cut_items(batch);
  return decoder_.state_ == Decoder::State::between_records && cut_records(batch);
}

bool BatchCutter::cut_chunk(Decoder& batch, const Chunk& chunk) {
  const std::uint64_t offset = decoder_.offset();
  const std::size_t lead = chunk.start - offset;
  if (lead > batch_size_) return false;
  char* const place = place_of_chunk(batch.batch_bytes_, batch_size_) - lead;
  file_->read_at(offset, {place, lead});
  const std::string_view bytes(place, chunk.end - offset);
  return chunk.value ? cut_chunk_of_items(batch, chunk, bytes) : cut_chunk_of_records(batch, chunk, bytes);
}

bool BatchCutter::cut_chunk_of_records(Decoder& batch, const Chunk& chunk, std::string_view bytes) {
  const std::uint64_t offset = decoder_.offset();
  const Decoder::Context start = decoder_.context_;
  const bool has_guess = chunk.has_long_run();
  std::size_t whole = has_guess ? skim(Input(bytes, offset), chunk.guess - offset, Skim::records) : 0;
  const Decoder::Context& now = decoder_.context_;
  if (has_guess && offset + whole == chunk.guess && !now.prefix && !now.templates &&
      now.dialect == batch.context_.dialect) {
    whole = chunk.end_of_run - offset;
  } else {
    whole += skim(Input(bytes.substr(whole), offset + whole), bytes.size() - whole, Skim::records);
  }
  if (whole == 0) return false;
  pass_over(bytes.substr(0, whole), chunk);
  batch.restart(Input(bytes.substr(0, whole), offset), start);
  return true;
}

bool BatchCutter::cut_chunk_of_items(Decoder& batch, const Chunk& chunk, std::string_view bytes) {
  const std::uint64_t offset = decoder_.offset();
  const FastItemSkipper fast(decoder_.layout_);
  // The count is the file's word, and may be any number.
  const std::uint64_t max_cells =
      std::min<std::uint64_t>(decoder_.values_.items_left, bytes.size()) * fast.cells_in_item();
  FastItemSkipper::Run run;
  if (chunk.cells.cells > 0) {
    run = fast.run(bytes, chunk.guess - offset, max_cells);
    if (offset + run.size == chunk.guess && run.cells + chunk.cells.cells <= max_cells) run = run.then(chunk.cells);
  }
  run = run.then(fast.run(bytes.substr(run.size), bytes.size(), max_cells - run.cells));
  const std::uint64_t count = run.cells / fast.cells_in_item();
  if (count == 0) return false;
  const bool ends_within_item = run.cells % fast.cells_in_item() != 0;
  bytes = bytes.substr(0, run.size - (ends_within_item ? run.size_of_last_cell : 0));
  pass_over(bytes, chunk);
  give_items(batch, Input(bytes, offset), count);
  return true;
}

// Moves the decoder and its checksum past bytes that it has not read itself.
void BatchCutter::pass_over(std::string_view batch, const Chunk& chunk) {
  if (!decoder_.checksum_) return;
  ChecksumSink& checksum = *decoder_.checksum_;
  const std::uint64_t start = decoder_.offset();
  const std::uint64_t end = start + batch.size();
  decoder_.input().flush_taps();
  if (const std::size_t lead = chunk.start - start; lead + chunk.checksum.size() <= batch.size()) {
    checksum.write(batch.substr(0, lead));
    checksum.add(chunk.checksum);
    batch.remove_prefix(lead + chunk.checksum.size());
  }
  checksum.write(batch);
  decoder_.input() = file_->resume_at(end);
  decoder_.input().set_tap(Input::watch_tap, &checksum);
  file_->report_progress(start, end);
}

bool BatchCutter::cut_records(Decoder& batch) {
  const Decoder::Context start = decoder_.context_;
  const std::uint64_t offset = decoder_.offset();
  for (std::size_t size = batch_size_; size <= largest_batch_factor * batch_size_; size *= 2) {
    const std::string_view bytes = decoder_.input().peek(size).substr(0, size);
    if (const std::size_t whole = skim(Input(bytes, offset), bytes.size(), Skim::records); whole > 0) {
      batch.restart(Input(decoder_.input().detach(whole, batch.batch_bytes_), offset), start);
      may_start_series_ = size == batch_size_ && whole > size / 2;
      return true;
    }
    if (bytes.size() < size) return false;
  }
  met_long_record_ = true;
  return false;
}

Decoder& BatchCutter::skimmer_for(Input bytes) {
  if (!skimmer_) skimmer_ = std::make_unique<Decoder>(Input(), decoder_.name_, Decoder::Context());
  skimmer_->restart(std::move(bytes), decoder_.context_);
  skimmer_->fields_.set_skimming(true);
  return *skimmer_;
}

// The size of the whole records that start within `goal` bytes. The decoder's context is moved past them, so
// Skim::keys stops at whatever would change that. An error only ends the count: if it is more than the end of the
// bytes, it will come up again when that record is read in earnest.
std::size_t BatchCutter::skim(Input bytes, std::size_t goal, Skim what) {
  const std::uint64_t start = bytes.offset();
  Decoder& skimmer = skimmer_for(std::move(bytes));
  Decoder::Context& context = decoder_.context_;
  const FastKeySkipper key_skipper(context.format);
  ValueVisitor nobody;
  std::size_t whole = 0;
  try {
    while (whole < goal) {
      if (!context.prefix) {
        const std::size_t fast = key_skipper.size_of_run(skimmer.input().buffered(), goal - whole);
        skimmer.input().advance(fast);
        whole += fast;
        if (whole >= goal) break;
      }
      skimmer.fields_.set_skimming(true);
      skimmer.read_record();
      if (skimmer.state_ == Decoder::State::finished) break;
      if (skimmer.state_ == Decoder::State::at_value) skimmer.walk_value(nobody);
      const bool may_go_on =
          skimmer.may_have_trailing_expiries() && skimmer.input().buffered().size() < KeydbExpiries::opening.size();
      // Only the bytes after it tell the key 00 00 00 from the start of a block of zeros.
      constexpr std::size_t empty_key_size = 3;
      const bool may_be_zeros =
          skimmer.offset() - start - whole == empty_key_size && skimmer.input().buffered().size() < empty_key_size;
      if (may_go_on || may_be_zeros) break;
      if (skimmer.record_.kind == RecordKind::key) {
        if (what == Skim::keys && skimmer.context_.dialect != context.dialect) break;
        context.prefix.reset();
        context.dialect = skimmer.context_.dialect;
      } else if (what == Skim::keys) {
        break;
      } else {
        context = skimmer.context_;
      }
      whole = skimmer.offset() - start;
    }
  } catch (const InputError&) {
    return whole;
  }
  return whole;
}

// False if the rest of the value must be read by the source: no item is left, or the next is very long or damaged.
bool BatchCutter::cut_items(Decoder& batch) {
  const std::uint64_t start = decoder_.offset();
  const std::uint64_t items_left = decoder_.values_.items_left;
  for (std::size_t size = batch_size_; size <= largest_batch_factor * batch_size_ && items_left > 0; size *= 2) {
    const std::string_view bytes = decoder_.input().peek(size).substr(0, size);
    Decoder& skimmer = skimmer_for(Input(bytes, start));
    LayoutDecoder& skimmed = skimmer.values_;
    skimmed.extent = LayoutDecoder::Extent::items;
    skimmed.items_left = items_left;
    std::uint64_t end = 0;
    try {
      ValueVisitor nobody;
      skimmed.read(decoder_.layout_, nobody);
      end = skimmer.offset();
    } catch (const InputError&) {
      end = skimmed.element_offset();
    }
    if (end == start) continue;

    const std::size_t whole = end - start;
    may_start_series_ = size == batch_size_ && skimmed.items_left > 0 &&
                        FastItemSkipper(decoder_.layout_).run(bytes, whole).size > size / 2;
    give_items(batch, Input(decoder_.input().detach(whole, batch.batch_bytes_), start),
               items_left - skimmed.items_left);
    return true;
  }
  return false;
}

void BatchCutter::give_items(Decoder& batch, Input bytes, std::uint64_t count) {
  batch.take_key_of(decoder_, std::move(bytes));
  batch.state_ = Decoder::State::between_parts;
  batch.values_.extent = LayoutDecoder::Extent::items;
  batch.values_.items_left = count;
  decoder_.values_.items_left -= count;
}

}  // namespace rdbkit
