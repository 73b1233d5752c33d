#include "lib/snapshot/decode/field_reader.hpp"

#include "tests/support/helpers.hpp"

namespace rdbkit {

TEST_CASE("the quick size of a string is the one that the reader finds, or none") {
  const struct {
    std::string hex;
    std::size_t size;
  } cases[] = {{"00", 1},
               {"3f", 64},
               {"4040", 66},
               {"7fff", 16385},
               {"c0", 2},
               {"c1", 3},
               {"c2", 5},
               {"c30515", 8},
               {"c3057fff", 9},
               {"c3414001", 324},
               {"c37fff4000", 16388},
               {"8000000001", 0},
               {"81", 0},
               {"c3800000", 0},
               {"c30580", 0},
               {"c34100c0", 0},
               {"c4", 0},
               {"ff", 0}};
  for (const auto& row : cases) {
    CAPTURE(row.hex);
    const std::string bytes = from_hex(row.hex) + std::string(20000, '\xff');
    CHECK(FieldReader::fast_string_size(bytes.data()) == row.size);
    if (row.size == 0) continue;
    FieldReader fields;
    fields.input = Input(bytes);
    CHECK(fields.stored("string").stored_size == row.size);
  }
}

}  // namespace rdbkit
