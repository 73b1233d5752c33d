#include "lib/encoding/roaring.hpp"

#include "lib/base/bytes.hpp"
#include "lib/encoding/blob.hpp"

namespace rdbkit {
namespace {

constexpr std::uint32_t cookie_without_runs = 12346;
constexpr std::uint32_t cookie_with_runs = 12347;
constexpr std::uint32_t container_range = 65536;
constexpr std::uint32_t largest_array = 4096;

class RoaringWalk {
 public:
  RoaringWalk(std::string_view blob, const std::function<void(std::uint64_t, std::uint64_t)>& on_run)
      : blob_(blob), on_run_(on_run) {}

  void run() {
    std::optional<std::uint32_t> previous;
    for (auto buckets = number<std::uint64_t>("bucket count"); buckets > 0; --buckets) {
      const auto high = number<std::uint32_t>("bucket");
      if (previous >= high) reject("its buckets do not ascend");
      previous = high;
      read_bucket(std::uint64_t{high} << 32);
    }
    if (position_ != blob_.size()) reject("bytes follow its last bucket");
  }

 private:
  std::string_view take(std::uint64_t size, const char* field) {
    const std::string_view bytes = take_from_blob(blob_, position_, size, ErrorCode::bad_bitmap, field);
    position_ += size;
    return bytes;
  }
  template <typename Integer>
  Integer number(const char* field) {
    return load<Integer>(take(sizeof(Integer), field).data());
  }
  [[noreturn]] void reject(const char* why) const {
    fail_at(position_, ErrorCode::bad_bitmap, "the bitmap is malformed: {}", why);
  }

  void read_bucket(std::uint64_t base) {
    const auto cookie = number<std::uint32_t>("bitmap cookie");
    const bool has_runs = (cookie & 0xFFFF) == cookie_with_runs;
    if (!has_runs && cookie != cookie_without_runs) reject("a bucket has an unknown cookie");
    const std::size_t containers = has_runs ? (cookie >> 16) + 1 : number<std::uint32_t>("container count");
    const std::string_view run_flags = take(has_runs ? (containers + 7) / 8 : 0, "run flags");
    const char* descriptors = take(4 * containers, "container descriptors").data();
    if (!has_runs || containers >= 4) take(4 * containers, "container offsets");
    for (std::size_t index = 0; index < containers; ++index, descriptors += 4) {
      const auto key = load<std::uint16_t>(descriptors);
      if (index > 0 && key <= load<std::uint16_t>(descriptors - 4)) reject("its containers do not ascend");
      const bool is_runs = has_runs && (byte_at(&run_flags[index / 8]) >> index % 8 & 1) != 0;
      read_container(base | std::uint64_t{key} << 16, load<std::uint16_t>(descriptors + 2) + 1U, is_runs);
    }
  }

  void read_container(std::uint64_t base, std::uint32_t cardinality, bool is_runs) {
    std::uint32_t members = 0;
    std::uint32_t next_free = 0;
    const auto add = [&](std::uint32_t first, std::uint32_t count) {
      if (first < next_free || first + count > container_range) reject("a container's members do not ascend");
      next_free = first + count;
      members += count;
      on_run_(base + first, base + first + count - 1);
    };
    if (is_runs) {
      for (auto runs = number<std::uint16_t>("run count"); runs > 0; --runs) {
        const auto start = number<std::uint16_t>("run");
        add(start, number<std::uint16_t>("run") + 1U);
      }
    } else if (cardinality <= largest_array) {
      while (members < cardinality) add(number<std::uint16_t>("bitmap member"), 1);
    } else {
      for (std::uint32_t first = 0; first < container_range; first += 64) {
        for (auto bits = number<std::uint64_t>("bitmap word"); bits != 0; bits &= bits - 1) {
          add(first + static_cast<std::uint32_t>(std::countr_zero(bits)), 1);
        }
      }
    }
    if (members != cardinality) reject("a container has another number of members than it states");
  }

  std::string_view blob_;
  const std::function<void(std::uint64_t, std::uint64_t)>& on_run_;
  std::size_t position_ = 0;
};

}  // namespace

void walk_roaring(std::string_view blob, const std::function<void(std::uint64_t, std::uint64_t)>& on_run) {
  RoaringWalk(blob, on_run).run();
}

}  // namespace rdbkit
