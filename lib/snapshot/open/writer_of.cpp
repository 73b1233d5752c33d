#include "snapshot/open/writer_of.hpp"

#include "base/fail.hpp"
#include "snapshot/decode/decoder.hpp"

namespace rdbkit {

const Release* writer_of(std::string_view opening, bool tries_newer) {
  const std::optional<Format> format = parse_header(opening);
  if (!format || !is_readable(*format, tries_newer)) return nullptr;
  try {
    Decoder decoder(Input(opening), "");
    decoder.next();
    for (const Record* aux = decoder.next(); aux->kind == RecordKind::aux; aux = decoder.next()) {
      for (const Release& release : releases()) {
        if (release.format == *format && aux->name == release.version_field() &&
            aux->text.starts_with(std::string(release.number()) + '.')) {
          return &release;
        }
      }
    }
  } catch (const InputError&) {
    // The opening ends here, or is damaged. Whoever reads the file will report that.
  }
  return &writer_for(*format);
}

}  // namespace rdbkit
