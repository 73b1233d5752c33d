#include "lib/modules/time_series.hpp"

#include "lib/modules/gorilla.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t plain_sample_size = 16;
constexpr std::uint64_t last_duplicate_policy = 6;

// The items of an open bucket, by their kinds.
std::string_view bucket_state_form(std::string_view aggregation, unsigned version) {
  if (aggregation == "min" || aggregation == "max" || aggregation == "range") return version < 6 ? "DDS" : "DD";
  if (aggregation == "first") return version >= 3 ? "DU" : "D";
  if (aggregation == "avg") return version >= 4 ? "DDU" : "DD";
  if (aggregation == "twa") return "DUDUUUUUUU";
  if (aggregation.starts_with("std") || aggregation.starts_with("var")) return "DDU";
  return version >= 3 && version <= 6 ? "DU" : "D";
}

class SeriesReader {
 public:
  SeriesReader(ItemCursor& items, SeriesVisitor& visitor)
      : items_(items), version_(items.version()), visitor_(visitor) {}

  bool read() {
    const SeriesHead head = read_head();
    if (!items_.ok()) return false;
    visitor_.on_series(head);
    if (version_ < 2) {
      read_loose_samples();
      return items_.is_done();
    }
    for (std::uint64_t chunks = items_.take_unsigned(); chunks > 0 && items_.ok(); --chunks) {
      head.is_compressed ? read_gorilla_chunk() : read_plain_chunk();
    }
    return items_.is_done();
  }

  SeriesHead read_head() {
    SeriesHead head{
        .own = read_key(), .retention_ms = items_.take_unsigned(), .chunk_size = items_.take_unsigned()};
    if (version_ < 2) head.chunk_size *= plain_sample_size;
    head.is_compressed = version_ >= 1 && (items_.take_unsigned() & 1) == 0;
    if (version_ >= 2) {  // The last sample and the count, which the chunks have too.
      items_.take_unsigned();
      items_.take_double();
      items_.take_unsigned();
    }
    if (version_ >= 3) head.duplicate_policy = items_.take_unsigned();
    items_.require(head.duplicate_policy <= last_duplicate_policy);
    if (version_ >= 2 && items_.take_flag()) head.source = read_key();
    if (version_ >= 8) {
      head.ignore_time = items_.take_unsigned();
      head.ignore_value = items_.take_double();
    }
    for (std::uint64_t labels = items_.take_unsigned(); labels > 0 && items_.ok(); --labels) {
      std::string name(items_.take_string());
      head.labels.emplace_back(std::move(name), items_.take_string());
    }
    for (std::uint64_t rules = items_.take_unsigned(); rules > 0 && items_.ok(); --rules)
      head.rules.push_back(read_rule());
    return head;
  }

 private:
  NamedKey read_key() {
    const std::uint64_t item = items_.index();
    return {std::string(items_.take_string()), item};
  }

  CompactionRule read_rule() {
    CompactionRule rule{.destination = read_key(), .bucket_ms = items_.take_unsigned()};
    if (version_ >= 6) rule.alignment = items_.take_unsigned();
    rule.aggregation = items_.take_unsigned();
    rule.open_bucket = items_.take_unsigned();
    if (version_ >= 9) {
      rule.counted_item = items_.index();
      rule.has_counted = items_.take_flag();
    }
    const std::string_view aggregation = aggregation_name(rule.aggregation);
    items_.require(!aggregation.empty());
    for (const char kind : bucket_state_form(aggregation, version_)) {
      if (kind == 'S') items_.take_string();
      if (kind == 'U') rule.state.push_back({ModuleItem::Kind::unsigned_integer, items_.take_unsigned()});
      if (kind == 'D')
        rule.state.push_back({ModuleItem::Kind::float64, std::bit_cast<std::uint64_t>(items_.take_double())});
    }
    return rule;
  }

  void give_sample(std::uint64_t time, std::uint64_t value_bits) {
    items_.require(!latest_time_ || time > *latest_time_);
    latest_time_ = time;
    if (items_.ok()) visitor_.on_sample(time, std::bit_cast<double>(value_bits));
  }

  void read_loose_samples() {
    for (std::uint64_t samples = items_.take_unsigned(); samples > 0 && items_.ok(); --samples) {
      const std::uint64_t time = items_.take_unsigned();
      give_sample(time, std::bit_cast<std::uint64_t>(items_.take_double()));
    }
  }

  // U first time  U samples  U size  S (time:u64 value:f64)..., and then leftovers
  void read_plain_chunk() {
    items_.take_unsigned();
    const std::uint64_t samples = items_.take_unsigned();
    const std::uint64_t size = items_.take_unsigned();
    const std::string_view bytes = items_.take_string();
    items_.require(size == bytes.size() && samples <= size / plain_sample_size);
    if (!items_.ok()) return;
    visitor_.on_chunk(samples, size);
    for (std::size_t at = 0; at < samples * plain_sample_size; at += plain_sample_size)
      give_sample(load<std::uint64_t>(&bytes[at]), load<std::uint64_t>(&bytes[at + 8]));
  }

  // U size  U samples  U bits  U first value  U first time  U last time  U last step  U last value  U lead  U trail  S
  void read_gorilla_chunk() {
    std::array<std::uint64_t, 10> numbers{};
    for (std::uint64_t& number : numbers) number = items_.take_unsigned();
    const auto [size, samples, bits, first_value, first_time, last_time, step, last_value, lead, trail] = numbers;
    const std::string_view bytes = items_.take_string();
    items_.require(size == bytes.size() && bits <= 8 * size && samples <= bits / 2 + 1);
    if (!items_.ok()) return;
    visitor_.on_chunk(samples, size);
    if (samples == 0) return;
    GorillaDecoder decoder(bytes, bits, first_time, first_value);
    give_sample(first_time, first_value);
    for (std::uint64_t sample = 1; sample < samples && items_.ok(); ++sample) {
      items_.require(decoder.advance());
      give_sample(decoder.time(), decoder.value_bits());
    }
    items_.require(decoder.is_at_end() && decoder.time() == last_time && decoder.value_bits() == last_value);
  }

  ItemCursor& items_;
  unsigned version_;
  SeriesVisitor& visitor_;
  std::optional<std::uint64_t> latest_time_;
};

}  // namespace

bool read_time_series(ItemCursor items, SeriesVisitor& visitor) { return SeriesReader(items, visitor).read(); }

std::optional<SeriesHead> read_series_head(ItemCursor items) {
  SeriesVisitor nobody;
  SeriesHead head = SeriesReader(items, nobody).read_head();
  if (!items.ok()) return std::nullopt;
  return head;
}

std::string_view aggregation_name(std::uint64_t aggregation) {
  constexpr auto names =
      std::to_array<std::string_view>({"", "min", "max", "sum", "avg", "count", "first", "last", "range", "std.p",
                                       "std.s", "var.p", "var.s", "twa", "countnan", "countall"});
  return aggregation < names.size() ? names[aggregation] : "";
}

}  // namespace rdbkit
