// The values that only Dragonfly, KeyDB, or one family of servers has. Those that no target holds are given as the
// items of a module value would be, field by field as they are stored.
#include "lib/base/display.hpp"
#include "lib/base/numbers.hpp"
#include "lib/snapshot/decode/layout_decoder.hpp"
#include "lib/snapshot/spec/dialect.hpp"

namespace rdbkit {
namespace {

// Each method reads one field and passes it on.
class Items {
 public:
  Items(FieldReader& fields, Buffer& scratch, ValueVisitor& visitor)
      : fields_(fields), scratch_(scratch), visitor_(visitor) {}

  std::uint64_t length(const char* field) {
    return give({ModuleItem::Kind::unsigned_integer, fields_.length(field)});
  }
  void lengths(std::initializer_list<const char*> fields) {
    for (const char* field : fields) length(field);
  }
  void integer(const char* field) {
    give({ModuleItem::Kind::signed_integer, fields_.number<std::uint64_t>(field)});
  }
  void real(const char* field) {
    give({ModuleItem::Kind::float64, std::bit_cast<std::uint64_t>(fields_.binary_double(field))});
  }
  void string(const char* field) {
    give({.text = FieldReader::as_text(fields_.element(scratch_, field), scratch_)});
  }
  template <typename ReadOne>
  void repeat(const char* field, ReadOne read_one) {
    for (std::uint64_t count = length(field); count > 0; --count) read_one();
  }
  // Bytes with no length in front, in strings of a bounded size.
  void raw(std::uint64_t size, const char* field) {
    while (size > 0) {
      const std::string_view piece = fields_.input.take(std::min<std::uint64_t>(size, 64 * kib), field);
      if (fields_.tracer != nullptr) fields_.trace(piece.size(), field, counted(piece.size(), "byte"));
      give({.text = piece});
      size -= piece.size();
    }
  }
  // total, { size, bytes } until the total is reached
  void chunks(const char* field) {
    for (std::uint64_t left = length("total size"); left > 0;) {
      const std::uint64_t offset = fields_.input.offset();
      const std::uint64_t size = fields_.length("chunk size");
      if (size == 0 || size > left)
        fail_at(offset, ErrorCode::bad_length, "a chunk has {} of the {} bytes that are left", size, left);
      raw(size, field);
      left -= size;
    }
  }

 private:
  std::uint64_t give(const ModuleItem& item) {
    if (!fields_.skimming()) visitor_.on_module_item(item);
    return item.bits;
  }

  FieldReader& fields_;
  Buffer& scratch_;
  ValueVisitor& visitor_;
};

void read_bloom_filter(Items& items, bool is_chunked) {
  items.length("filter options");
  items.real("growth");
  items.real("error rate");
  items.lengths({"previous size", "current size", "capacity"});
  items.repeat("filter count", [&] {
    items.length("hash count");
    if (is_chunked) {
      items.chunks("filter bits");
    } else {
      items.string("filter bits");
    }
  });
}

void read_count_min_sketch(Items& items) {
  const std::uint64_t width = items.length("width");
  const std::uint64_t depth = items.length("depth");
  items.length("total");
  std::uint64_t size = 0;
  const bool overflows = __builtin_mul_overflow(width, depth, &size) || __builtin_mul_overflow(size, 8, &size);
  items.raw(overflows ? UINT64_MAX : size, "counters");
}

void read_top_k(Items& items) {
  items.lengths({"options", "k", "width", "depth"});
  items.real("decay");
  items.repeat("item count", [&] {
    items.string("item");
    items.length("count");
  });
  items.raw(items.length("size of the counters"), "counters");
}

void read_cuckoo_filter(Items& items) {
  items.lengths({"slots in a bucket", "iteration limit", "expansion", "buckets", "items", "deletes"});
  items.repeat("filter count", [&] { items.chunks("filter buckets"); });
}

void read_scheduled_script(Items& items) {
  items.string("script");
  items.integer("start");
  items.integer("interval");
  items.repeat("key count", [&] { items.string("script key"); });
  items.repeat("argument count", [&] { items.string("script argument"); });
}

void read_path_hash(Items& items) {
  items.repeat("path count", [&] {
    items.string("path");
    items.repeat("field count", [&] {
      items.string("hash field");
      items.string("hash value");
    });
  });
}

}  // namespace

void LayoutDecoder::read_as_module_items(Layout layout) {
  Items items(fields_, first_, *visitor_);
  switch (layout) {
    case Layout::dragonfly_json:
    case Layout::dragonfly_early_json: return items.string("JSON text");
    case Layout::dragonfly_bloom:
    case Layout::dragonfly_chunked_bloom:
      return read_bloom_filter(items, layout == Layout::dragonfly_chunked_bloom);
    case Layout::dragonfly_count_min: return read_count_min_sketch(items);
    case Layout::dragonfly_top_k: return read_top_k(items);
    case Layout::dragonfly_cuckoo: return read_cuckoo_filter(items);
    case Layout::keydb_cron: return read_scheduled_script(items);
    case Layout::path_hash: return read_path_hash(items);
    default: items.length("rate limiter time");
  }
}

// count, count x { member | field, value; expiry }     the expiry is a string: -1, or seconds from its own epoch
void LayoutDecoder::read_dragonfly_members(Type type) {
  repeat(type == Type::set ? "member count" : "field count", [&] {
    const Element name = fields_.lasting_element(first_, type == Type::set ? "set member" : "hash field");
    const Element value = type == Type::set ? Element() : fields_.lasting_element(second_, "hash value");
    Buffer scratch;
    const Element time = fields_.element(scratch, "expiry");
    if (visitor() == nullptr) return;
    const std::optional<std::int64_t> seconds = canonical_integer(time);
    if (!seconds || *seconds < -1 || *seconds > UINT32_MAX) {
      return fault(ErrorCode::bad_expiry,
                   fmt::format("the expiry of {} is {}", quoted_element(name), quoted_element(time)));
    }
    const std::optional<UnixMs> expiry =
        *seconds == -1 ? std::nullopt : std::optional(dragonfly_epoch + *seconds * 1000);
    if (type == Type::set) {
      visit_set_member(name, expiry);
    } else {
      visitor_->on_hash_field(name, value, expiry);
    }
  });
}

}  // namespace rdbkit
