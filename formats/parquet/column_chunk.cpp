#include "formats/parquet/column_chunk.hpp"

#include <cmath>

#include "formats/parquet/hybrid_runs.hpp"
#include "formats/parquet/thrift.hpp"
#include "lib/base/digest.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/utf8.hpp"
#include "lib/io/base64.hpp"
#include "lib/io/compression.hpp"

namespace rdbkit {
namespace {

enum class PageType { data = 0, dictionary = 2 };

template <typename Number>
std::string_view bytes_of_number(const Number& number) {
  return {reinterpret_cast<const char*>(&number), sizeof number};
}

void add_page(ColumnChunk& chunk, PageType type, std::size_t values, ParquetEncoding encoding,
              std::string_view page) {
  const std::string packed = zstd_frame_of(page);
  NullSink nowhere;
  Output out(nowhere);
  ThriftStruct header(out);
  header.i32(1, type).i32(2, page.size()).i32(3, packed.size());
  ThriftStruct details = header.structure(type == PageType::data ? 5 : 7);
  details.i32(1, values).i32(2, encoding);
  if (type == PageType::data) details.i32(3, ParquetEncoding::runs).i32(4, ParquetEncoding::runs);
  details.close();
  header.close();
  chunk.bytes.append(out.buffered()).append(packed);
  chunk.unpacked_size += out.position() + page.size();
}

template <typename Number>
std::pair<Number, Number> bounds_of_numbers(std::string_view entries) {
  std::pair<Number, Number> bounds;
  for (std::size_t at = 0; at < entries.size(); at += sizeof(Number)) {
    const auto number = std::bit_cast<Number>(load<std::uint64_t>(&entries[at]));
    bounds = at == 0 ? std::pair(number, number)
                     : std::pair(std::min(bounds.first, number), std::max(bounds.second, number));
  }
  return bounds;
}

}  // namespace

ParquetType parquet_type_of(Column::Kind kind) {
  if (kind == Column::Kind::text || kind == Column::Kind::position) return ParquetType::bytes;
  return kind == Column::Kind::real ? ParquetType::float64 : ParquetType::int64;
}

void ChunkBuilder::start(Column::Kind kind) {
  constexpr std::size_t first_slots = 64;
  type_ = parquet_type_of(kind);
  runs_.clear();
  lookups_ = 0;
  ends_.assign(1, 0);
  slots_.assign(first_slots, 0);
}

std::size_t ChunkBuilder::capacity() const {
  const std::size_t numbers = ends_.capacity() + slots_.capacity();
  return entries_.capacity() + runs_.capacity() * sizeof(Run) + numbers * sizeof(std::uint32_t);
}

std::uint32_t ChunkBuilder::entry_for(const Cell& cell) {
  if (cell.tag == Cell::Tag::real) {
    return std::isnan(cell.real) ? null_entry
                                 : find_or_add(bytes_of_number(cell.real));  // SQLite has no NaN either.
  }
  if (cell.tag == Cell::Tag::integer) {
    Element::Digits digits;
    return find_or_add(type_ == ParquetType::int64 ? bytes_of_number(cell.integer)
                                                   : Element(cell.integer).text(digits));
  }
  if (is_utf8(cell.bytes) && !cell.bytes.starts_with(base64_prefix)) return find_or_add(cell.bytes);
  NullSink nowhere;
  Output escaped(nowhere, SIZE_MAX);
  write_base64(escaped, cell.bytes);
  return find_or_add(escaped.buffered());
}

std::string_view ChunkBuilder::entry_with_size(std::uint32_t index) const {
  return {entries_.data() + ends_[index], entries_.data() + ends_[index + 1]};
}

std::string_view ChunkBuilder::entry(std::uint32_t index) const {
  return entry_with_size(index).substr(prefix_size());
}

std::uint32_t ChunkBuilder::add_entry(std::string_view value) {
  constexpr std::uint64_t largest_page = 2000 * mib;
  const std::size_t end = ends_.back() + prefix_size() + value.size();
  if (end > largest_page)
    fail(ErrorCode::bad_argument,
         "a page of Parquet holds up to 2 GB; leave the longest value out with --exclude-key");
  char* start = entries_.reserve(end) + ends_.back();
  if (type_ == ParquetType::bytes) store(start, static_cast<std::uint32_t>(value.size()));
  value.copy(start + prefix_size(), value.size());
  ends_.push_back(static_cast<std::uint32_t>(end));
  return static_cast<std::uint32_t>(entry_count() - 1);
}

std::uint32_t ChunkBuilder::find_or_add(std::string_view value) {
  if (slots_.empty()) return add_entry(value);
  ++lookups_;
  const std::size_t mask = slots_.size() - 1;
  std::size_t slot = digest_of(value).low & mask;
  for (; slots_[slot] != 0; slot = (slot + 1) & mask) {
    if (entry(slots_[slot] - 1) == value) return slots_[slot] - 1;
  }
  const std::uint32_t index = add_entry(value);
  slots_[slot] = index + 1;
  if (2 * entry_count() == slots_.size()) grow_slots();
  return index;
}

void ChunkBuilder::grow_slots() {
  constexpr std::size_t entries_to_judge_by = 16384;
  const bool are_most_new = entry_count() >= entries_to_judge_by && 2 * entry_count() > lookups_;
  slots_.assign(are_most_new ? 0 : 2 * slots_.size(), 0);
  for (std::uint32_t index = 0; index < entry_count() && !are_most_new; ++index) {
    std::size_t slot = digest_of(entry(index)).low & (slots_.size() - 1);
    while (slots_[slot] != 0) slot = (slot + 1) & (slots_.size() - 1);
    slots_[slot] = index + 1;
  }
}

// Readers skip row groups by these, so they are exact, or left out.
std::optional<ColumnChunk::Bounds> ChunkBuilder::bounds() const {
  constexpr std::size_t longest_bound = 256;
  if (entry_count() == 0) return std::nullopt;
  const auto as_bytes = [](auto least, auto greatest) {
    return ColumnChunk::Bounds{std::string(bytes_of_number(least)), std::string(bytes_of_number(greatest))};
  };
  if (type_ == ParquetType::int64) return std::apply(as_bytes, bounds_of_numbers<std::int64_t>(all_entries()));
  if (type_ == ParquetType::float64) {
    const auto [least, greatest] = bounds_of_numbers<double>(all_entries());
    return as_bytes(least == 0 ? -0.0 : least, greatest == 0 ? 0.0 : greatest);  // They must take in both zeros.
  }
  std::string_view least = entry(0);
  std::string_view greatest = least;
  for (std::uint32_t index = 1; index < entry_count(); ++index) {
    least = std::min(least, entry(index));
    greatest = std::max(greatest, entry(index));
  }
  if (std::max(least.size(), greatest.size()) > longest_bound) return std::nullopt;
  return ColumnChunk::Bounds{std::string(least), std::string(greatest)};
}

void ChunkBuilder::write_presence(Output& page) const {
  NullSink nowhere;
  Output presence(nowhere, SIZE_MAX);
  HybridRunWriter flags(presence, 1);
  for (const Run& run : runs_) flags.add(run.entry == null_entry ? 0 : 1, run.rows);
  flags.finish();
  page.write_number(static_cast<std::uint32_t>(presence.position()));
  page.write(presence.buffered());
}

void ChunkBuilder::write_indexes(Output& page, unsigned width) const {
  page.put(static_cast<char>(width));
  HybridRunWriter indexes(page, width);
  for (const Run& run : runs_) {
    if (run.entry != null_entry) indexes.add(run.entry, run.rows);
  }
  indexes.finish();
}

void ChunkBuilder::write_values(Output& page) const {
  for (const Run& run : runs_) {
    if (run.entry == null_entry) continue;
    for (std::uint32_t row = 0; row < run.rows; ++row) page.write(entry_with_size(run.entry));
  }
}

ColumnChunk ChunkBuilder::finish(Output& page) const {
  ColumnChunk chunk{.bounds = bounds()};
  std::uint64_t rows = 0;
  std::uint64_t plain_size = 0;
  for (const Run& run : runs_) {
    rows += run.rows;
    if (run.entry == null_entry) {
      chunk.nulls += run.rows;
    } else {
      plain_size += run.rows * entry_with_size(run.entry).size();
    }
  }
  const auto width = std::max(static_cast<unsigned>(std::bit_width(entry_count() - 1)), 1U);
  const bool dictionary_pays = all_entries().size() + (rows - chunk.nulls) * width / 8 < plain_size;

  page.clear();
  write_presence(page);
  if (dictionary_pays) {
    add_page(chunk, PageType::dictionary, entry_count(), ParquetEncoding::plain, all_entries());
    chunk.dictionary_size = chunk.bytes.size();
    write_indexes(page, width);
  } else {
    write_values(page);
  }
  const ParquetEncoding encoding = dictionary_pays ? ParquetEncoding::dictionary_runs : ParquetEncoding::plain;
  add_page(chunk, PageType::data, rows, encoding, page.buffered());
  return chunk;
}

}  // namespace rdbkit
