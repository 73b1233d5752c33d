#include "formats/text/blob_layout.hpp"

#include "lib/base/display.hpp"
#include "lib/encoding/intset.hpp"
#include "lib/encoding/listpack.hpp"
#include "lib/encoding/ziplist.hpp"
#include "lib/encoding/zipmap.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t blob_text_preview = 60;

// Passes on fields that follow each other.
class Fields {
 public:
  Fields(std::string_view blob, const BlobFieldCallback& on_field) : blob_(blob), on_field_(on_field) {}

  void add(std::size_t size, std::string_view name, const std::string& meaning) {
    if (size > 0) on_field_(position_, size, name, meaning);
    position_ += size;
  }
  template <typename Integer>
  void add_number(std::string_view name, std::string_view unit) {
    if (blob_.size() - position_ < sizeof(Integer)) return;
    const auto value = load<Integer>(&blob_[position_]);
    const bool is_unknown =
        sizeof(Integer) == 1 ? value >= zipmap_big : sizeof(Integer) == 2 && value == blob_count_unknown;
    add(sizeof(Integer), name, is_unknown ? "too many to store" : counted(value, unit));
  }
  void add_tag_and_data(const PackedEntry& entry, std::size_t index) {
    const Element value = entry.value;
    const std::string name = fmt::format("entry {} encoding", index);
    if (!value.is_integer()) {
      add(entry.tag_size, name, "string of " + counted(entry.data_size, "byte"));
    } else if (entry.data_size == 0) {
      add(entry.tag_size, name, "the integer " + value.to_string());
    } else {
      add(entry.tag_size, name, fmt::format("{}-bit integer", 8 * entry.data_size));
    }
    add(entry.data_size, fmt::format("entry {} data", index),
        value.is_integer() ? value.to_string() : quoted_element(value, blob_text_preview));
  }
  std::size_t position() const { return position_; }

 private:
  std::string_view blob_;
  const BlobFieldCallback& on_field_;
  std::size_t position_ = 0;
};

void describe_ziplist(std::string_view blob, Fields& fields) {
  fields.add_number<std::uint32_t>("zlbytes", "byte");
  if (blob.size() >= 8) fields.add(4, "zltail", fmt::format("last entry at {}", load<std::uint32_t>(&blob[4])));
  fields.add_number<std::uint16_t>("zllen", "entry");
  Tolerance header_only;  // The fields are worth seeing up to a wrong end mark, which the view checks first.
  ZiplistView view(blob, &header_only);
  for (Element element; view.next(element);) {
    const PackedEntry entry = parse_ziplist_entry(blob, fields.position());
    const std::size_t index = view.entries_seen() - 1;
    fields.add(entry.prevlen_size, fmt::format("entry {} prevlen", index),
               std::to_string(ziplist_prevlen(&blob[fields.position()])));
    fields.add_tag_and_data(entry, index);
  }
  fields.add(1, "zlend", "");
}

void describe_listpack(std::string_view blob, Fields& fields) {
  fields.add_number<std::uint32_t>("listpack size", "byte");
  fields.add_number<std::uint16_t>("listpack count", "entry");
  Tolerance header_only;
  ListpackView view(blob, &header_only);
  for (Element element; view.next(element);) {
    const PackedEntry entry = parse_listpack_entry(blob, fields.position());
    const std::size_t index = view.entries_seen() - 1;
    const std::size_t size = entry.tag_size + entry.data_size;
    fields.add_tag_and_data(entry, index);
    const char* form = !is_ambiguous_backlen(size)    ? ""
                       : blob[fields.position()] == 0 ? ", wide form"
                                                      : ", compact form";
    fields.add(entry.backlen_size, fmt::format("entry {} backlen", index), std::to_string(size) + form);
  }
  fields.add(1, "listpack end", "");
}

void describe_intset(std::string_view blob, Fields& fields) {
  fields.add_number<std::uint32_t>("intset width", "byte");
  fields.add_number<std::uint32_t>("intset count", "member");
  Tolerance order;
  const IntsetView view(blob, &order);
  for (std::size_t index = 0; index < view.size(); ++index) {
    fields.add(view.width(), fmt::format("member {}", index), std::to_string(view[index]));
  }
}

void describe_zipmap(std::string_view blob, Fields& fields) {
  fields.add_number<std::uint8_t>("zipmap count", "field");
  ZipmapView view(blob);
  const auto size_before = [&](std::string_view text) {
    return static_cast<std::size_t>(text.data() - blob.data()) - fields.position();
  };
  for (ZipmapPair pair; view.next(pair);) {
    fields.add(size_before(pair.field), "field size", std::to_string(pair.field.size()));
    fields.add(pair.field.size(), "field", in_quotes(pair.field, blob_text_preview));
    fields.add(size_before(pair.value) - 1, "value size", std::to_string(pair.value.size()));
    fields.add(1, "free", counted(pair.unused, "byte"));
    fields.add(pair.value.size(), "value", in_quotes(pair.value, blob_text_preview));
    fields.add(pair.unused, "unused", "");
  }
  fields.add(1, "zipmap end", "");
}

// The first thing that the decoder will find wrong, with no field forgiven.
void check_strictly(Encoding encoding, std::string_view blob) {
  const auto walk = [](auto view) {
    for (Element element; view.next(element);) {
    }
  };
  if (encoding == Encoding::ziplist) walk(ZiplistView(blob));
  if (encoding == Encoding::listpack) walk(ListpackView(blob));
  if (encoding == Encoding::intset) IntsetView{blob};
}

}  // namespace

std::optional<Error> describe_blob(Encoding encoding, std::string_view blob, const BlobFieldCallback& on_field) {
  std::optional<Error> first_error;
  const auto attempt = [&](const auto& step) {
    try {
      step();
    } catch (const Error& error) {
      if (!error.place().offset) throw;
      if (!first_error) first_error = error;
    }
  };
  attempt([&] { check_strictly(encoding, blob); });
  Fields fields(blob, on_field);
  attempt([&] {
    switch (encoding) {
      case Encoding::ziplist: return describe_ziplist(blob, fields);
      case Encoding::listpack: return describe_listpack(blob, fields);
      case Encoding::intset: return describe_intset(blob, fields);
      case Encoding::bitmap: return on_field(0, blob.size(), "Roaring bitmap", "");
      default: return describe_zipmap(blob, fields);
    }
  });
  return first_error;
}

}  // namespace rdbkit
