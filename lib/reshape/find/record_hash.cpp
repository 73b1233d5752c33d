#include "lib/reshape/find/record_hash.hpp"

namespace rdbkit {
namespace {

constexpr std::uint64_t max_fields_of_record = 100;

struct FieldNameTally final : ValueVisitor {
  void on_hash_field(Element field, Element /*value*/, std::optional<UnixMs> /*expires_at_ms*/) override {
    if (++fields > max_fields_of_record) return;
    if (field.is_integer() || field.bytes().find_first_of("0123456789@") != std::string_view::npos) ++identifiers;
  }

  std::uint64_t fields = 0;
  std::uint64_t identifiers = 0;
};

}  // namespace

bool is_record_hash(const Record& key, RecordReader& reader) {
  if (key.type != Type::hash) return false;
  FieldNameTally tally;
  reader.preview_value(tally);
  return tally.fields <= max_fields_of_record && 2 * tally.identifiers <= tally.fields;
}

}  // namespace rdbkit
