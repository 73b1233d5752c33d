#include "lib/snapshot/open/writer_of.hpp"

#include "lib/base/fail.hpp"
#include "lib/snapshot/decode/decoder.hpp"

namespace rdbkit {

const Release* writer_of(std::string_view opening, bool tries_newer) {
  const std::optional<Format> format = parse_header(opening);
  if (!format || !is_readable(*format, tries_newer)) return nullptr;
  const Release* writer = &writer_for(*format);
  try {
    Decoder decoder(Input(opening), "");
    decoder.next();
    for (const Record* aux = decoder.next(); aux != nullptr && aux->kind == RecordKind::aux; aux = decoder.next()) {
      const Release* named = release_named_by(*aux);
      if (named != nullptr && named->format == *format) writer = &later_of(*writer, *named);
    }
  } catch (const InputError&) {
    // The opening ends here, or is damaged. Whoever reads the file will report that.
  }
  return writer;
}

}  // namespace rdbkit
