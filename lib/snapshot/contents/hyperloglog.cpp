#include "lib/snapshot/contents/hyperloglog.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include <fmt/format.h>

#include "lib/base/bytes.hpp"

namespace rdbkit::hyperloglog {
namespace {

constexpr std::size_t encoding_at = 4;
constexpr std::size_t count_at = 8;
constexpr std::size_t registers_at = 16;
constexpr std::size_t dense_size = registers_at + register_count * 6 / 8;
constexpr std::uint64_t stale_bit = std::uint64_t{1} << 63;
constexpr unsigned index_bits = 14;
constexpr unsigned greatest_value = 51;

constexpr std::size_t longest_short_zeros = 64;
constexpr std::size_t longest_value_run = 4;
constexpr std::uint8_t greatest_sparse_value = 32;

struct Run {
  std::uint8_t value = 0;
  std::size_t length = 0;  // 0 if the string ends inside it.
  std::size_t size = 1;
};

Run run_at(std::string_view bytes, std::size_t at) {
  const std::size_t byte = byte_at(&bytes[at]);
  if (byte >= 0x80) return {static_cast<std::uint8_t>((byte >> 2 & 0x1F) + 1), (byte & 3) + 1};
  if (byte < 0x40) return {0, byte + 1};
  if (at + 1 == bytes.size()) return {};
  return {0, ((byte & 0x3F) << 8 | byte_at(&bytes[at + 1])) + 1, 2};
}

void append_run(std::string& bytes, std::uint8_t value, std::size_t length) {
  if (length == 0) return;
  if (value > 0) {
    bytes += static_cast<char>(0x80 | (value - 1U) << 2 | (length - 1));
    return;
  }
  if (length > longest_short_zeros) bytes += static_cast<char>(0x40 | (length - 1) >> 8);
  bytes += static_cast<char>(length - 1);
}

// A server looks no further than five steps from the run before the one that it has changed.
void join_runs(std::string& bytes, std::size_t at) {
  for (int step = 0; step < 5 && at < bytes.size(); ++step) {
    const Run run = run_at(bytes, at);
    const Run next = run.value > 0 && at + 1 < bytes.size() ? run_at(bytes, at + 1) : Run();
    if (run.value > 0 && next.value == run.value && run.length + next.length <= longest_value_run) {
      std::string joined;
      append_run(joined, run.value, run.length + next.length);
      bytes.replace(at, 2, joined);
    } else {
      at += run.size;
    }
  }
}

// A register that starts in the lowest three bits of a byte lies within it.
std::uint8_t dense_register(std::string_view bytes, std::size_t index) {
  const char* at = &bytes[registers_at + index * 6 / 8];
  const std::size_t shift = index * 6 % 8;
  const unsigned bits = shift <= 2 ? byte_at(at) : load<std::uint16_t>(at);
  return static_cast<std::uint8_t>(bits >> shift & 63);
}

bool raise_dense(std::string& bytes, std::size_t index, std::uint8_t value) {
  const std::uint8_t old = dense_register(bytes, index);
  if (old >= value) return false;
  char* at = &bytes[registers_at + index * 6 / 8];
  const unsigned flips = static_cast<unsigned>(old ^ value) << index * 6 % 8;
  at[0] = static_cast<char>(byte_at(at) ^ flips);
  if (flips > 0xFF) at[1] = static_cast<char>(byte_at(at + 1) ^ flips >> 8);
  return true;
}

std::optional<bool> raise_as_dense(std::string& bytes, std::size_t index, std::uint8_t value) {
  return make_dense(bytes) ? std::optional(raise_dense(bytes, index, value)) : std::nullopt;
}

std::optional<bool> raise_sparse(std::string& bytes, std::size_t index, std::uint8_t value,
                                 std::size_t longest_sparse) {
  std::size_t before = registers_at;
  std::size_t at = registers_at;
  std::size_t first = 0;  // The register that the run at `at` starts with.
  Run run;
  while (true) {
    run = at < bytes.size() ? run_at(bytes, at) : Run();
    if (run.length == 0) return std::nullopt;
    if (index < first + run.length) break;
    before = at;
    at += run.size;
    first += run.length;
  }
  if (run.value >= value) return false;

  std::string runs;
  append_run(runs, run.value, index - first);
  append_run(runs, value, 1);
  append_run(runs, run.value, first + run.length - index - 1);
  if (runs.size() > run.size && bytes.size() + runs.size() - run.size > longest_sparse)
    return raise_as_dense(bytes, index, value);
  bytes.replace(at, run.size, runs);
  join_runs(bytes, before);
  return true;
}

// MurmurHash64A, with the servers' seed.
std::uint64_t hash_of(std::string_view bytes) {
  constexpr std::uint64_t factor = 0xC6A4A7935BD1E995;
  const auto mixed = [](std::uint64_t word) { return word ^ word >> 47; };
  std::uint64_t hash = 0xADC83B19 ^ (bytes.size() * factor);
  for (; bytes.size() >= 8; bytes.remove_prefix(8)) {
    hash = (hash ^ (mixed(load<std::uint64_t>(bytes.data()) * factor) * factor)) * factor;
  }
  if (!bytes.empty()) {
    std::array<char, 8> rest{};
    bytes.copy(rest.data(), rest.size());
    hash = (hash ^ load<std::uint64_t>(rest.data())) * factor;
  }
  return mixed(mixed(hash) * factor);
}

// How many registers have each value. A damaged dense one may have any of six bits.
using Histogram = std::array<double, 64>;
constexpr double all_registers = register_count;

// The two series of Ertl, "New cardinality estimation algorithms for HyperLogLog sketches" (2017).
double sigma(double x) {
  if (x == 1) return INFINITY;
  double sum = x;
  double before = -1;
  for (double weight = 1; sum != before; weight += weight) {
    before = sum;
    x *= x;
    sum += x * weight;
  }
  return sum;
}

double tau(double x) {
  if (x == 0 || x == 1) return 0;
  double sum = 1 - x;
  double before = -1;
  for (double weight = 0.5; sum != before; weight *= 0.5) {
    before = sum;
    x = std::sqrt(x);
    sum -= (1 - x) * (1 - x) * weight;
  }
  return sum / 3;
}

double histogram_estimate(const Histogram& counts) {
  double sum = all_registers * tau((all_registers - counts[greatest_value]) / all_registers);
  for (unsigned value = greatest_value - 1; value >= 1; --value) sum = (sum + counts[value]) * 0.5;
  sum += all_registers * sigma(counts[0] / all_registers);
  return std::round(0.721347520444481703680 * all_registers * all_registers / sum);
}

constexpr double alpha = 0.7213 / (1 + 1.079 / all_registers);

double harmonic_sum(const Histogram& counts) {
  double sum = 0;
  for (std::size_t value = 0; value < counts.size(); ++value)
    sum += std::ldexp(counts[value], -static_cast<int>(value));
  return sum;
}

double beta_estimate(const Histogram& counts) {
  constexpr std::array factors = {0.070471823, 0.17393686,   0.16339839, -0.09237745,
                                  0.03738027,  -0.005384159, 0.00042419};
  const double zeros = counts[0];
  double beta = -0.370393911 * zeros;
  for (std::size_t index = 0; index < factors.size(); ++index)
    beta += factors[index] * std::pow(std::log(zeros + 1), index + 1);
  return std::round(alpha * all_registers * (all_registers - zeros) * (1 / (harmonic_sum(counts) + beta)));
}

double first_estimate(const Histogram& counts) {
  const double raw = 1 / harmonic_sum(counts) * alpha * all_registers * all_registers;
  if (raw < 2.5 * all_registers && counts[0] > 0) return all_registers * std::log(all_registers / counts[0]);
  if (raw >= 72000) return raw;
  const double bias_percent = 5.9119e-18 * std::pow(raw, 4) - 1.4253e-12 * std::pow(raw, 3) +
                              1.2940e-7 * raw * raw - 5.2921e-3 * raw + 83.3216;
  return raw - raw * (bias_percent / 100);
}

bool starts_like_one(std::string_view bytes) {
  return bytes.size() >= registers_at && bytes.starts_with(magic) && byte_at(&bytes[encoding_at]) <= 1;
}

}  // namespace

bool is_dense(std::string_view bytes) { return bytes[encoding_at] == 0; }

bool has_header(std::string_view bytes) {
  return starts_like_one(bytes) && (!is_dense(bytes) || bytes.size() == dense_size);
}

std::optional<std::string> problem(std::string_view bytes) {
  if (!starts_like_one(bytes)) return std::nullopt;
  if (is_dense(bytes)) {
    if (bytes.size() == dense_size) return std::nullopt;
    return fmt::format("a dense HyperLogLog has {} bytes, and this one has {}", dense_size, bytes.size());
  }
  std::size_t covered = 0;
  for (std::size_t at = registers_at; at < bytes.size();) {
    const Run run = run_at(bytes, at);
    if (run.length == 0) return "the sparse HyperLogLog ends inside a run";
    covered += run.length;
    at += run.size;
  }
  if (covered == register_count) return std::nullopt;
  return fmt::format("the sparse HyperLogLog describes {} registers, not {}", covered, register_count);
}

bool differs_only_in_cached_count(std::string_view left, std::string_view right) {
  if (left.size() != right.size() || !starts_like_one(left) || problem(left)) return false;
  return left.substr(0, count_at) == right.substr(0, count_at) &&
         left.substr(registers_at) == right.substr(registers_at) && (!cached_count(left) || !cached_count(right));
}

std::string make_empty() {
  std::string bytes(magic);
  bytes.resize(registers_at);
  bytes[encoding_at] = 1;
  append_run(bytes, 0, register_count);
  return bytes;
}

bool make_dense(std::string& bytes) {
  if (is_dense(bytes)) return true;
  Registers registers{};
  if (!merge_into(registers, bytes)) return false;
  bytes.resize(registers_at);
  bytes.resize(dense_size);
  bytes[encoding_at] = 0;
  for (std::size_t index = 0; index < register_count; ++index) raise_dense(bytes, index, registers[index]);
  return true;
}

std::optional<bool> add(std::string& bytes, std::string_view element, std::int64_t longest_sparse) {
  const std::uint64_t hash = hash_of(element);
  const int zeros = std::countr_zero(hash >> index_bits | std::uint64_t{1} << (greatest_value - 1));
  return raise(bytes, hash % register_count, static_cast<std::uint8_t>(zeros + 1), longest_sparse);
}

std::optional<bool> raise(std::string& bytes, std::size_t index, std::uint8_t value, std::int64_t longest_sparse) {
  if (is_dense(bytes) || value > greatest_sparse_value) return raise_as_dense(bytes, index, value);
  return raise_sparse(bytes, index, value, static_cast<std::size_t>(longest_sparse));
}

bool merge_into(Registers& registers, std::string_view bytes) {
  if (is_dense(bytes)) {
    for (std::size_t index = 0; index < register_count; ++index)
      registers[index] = std::max(registers[index], dense_register(bytes, index));
    return true;
  }
  if (problem(bytes)) return false;
  std::size_t first = 0;
  for (std::size_t at = registers_at; at < bytes.size();) {
    const Run run = run_at(bytes, at);
    for (std::size_t index = first; run.value > 0 && index < first + run.length; ++index)
      registers[index] = std::max(registers[index], run.value);
    first += run.length;
    at += run.size;
  }
  return true;
}

std::optional<std::uint64_t> cached_count(std::string_view bytes) {
  const auto count = load<std::uint64_t>(&bytes[count_at]);
  return (count & stale_bit) == 0 ? std::optional(count) : std::nullopt;
}

void set_cached_count(std::string& bytes, std::uint64_t count) { store(&bytes[count_at], count); }

void mark_as_stale(std::string& bytes) {
  set_cached_count(bytes, load<std::uint64_t>(&bytes[count_at]) | stale_bit);
}

std::uint64_t estimate(const Registers& registers, const Release& release) {
  Histogram counts{};
  for (const std::uint8_t value : registers) ++counts[value];
  auto* method = release.has(Feature::beta_estimate) ? beta_estimate : first_estimate;
  if (release.has(Feature::histogram_estimate)) method = histogram_estimate;
  const double count = method(counts);
  return count >= 0 && count < 0x1p63 ? static_cast<std::uint64_t>(count) : stale_bit;
}

}  // namespace rdbkit::hyperloglog
