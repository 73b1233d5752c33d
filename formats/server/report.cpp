#include "formats/server/report.hpp"

#include "lib/base/display.hpp"

namespace rdbkit {
namespace {

std::string existing_keys_line(const RestoreReport& report) {
  return fmt::format("kept as on the server: {}; --replace overwrites\n",
                     some_names(report.first_existing_keys, report.keys.existing));
}

std::string search_lines(const RestoreReport& report) {
  if (report.lacks_search_data) return "search indexes and dictionaries left out; --functions restores those too\n";
  std::string text;
  const RestoreCounts& indexes = report.indexes;
  if (indexes.existing > 0) {
    text += fmt::format("search indexes left as on the server, and not compared: {}\n",
                        some_names(report.first_existing_indexes, indexes.existing));
  }
  if (indexes.restored + indexes.existing + indexes.failed > 0)
    text += fmt::format("search indexes: {} restored, {} existing, {} failed\n", indexes.restored, indexes.existing,
                        indexes.failed);
  if (const RestoreCounts& counts = report.dictionaries; counts.restored + counts.failed > 0)
    text += fmt::format("search dictionaries: {} restored, {} failed\n", counts.restored, counts.failed);
  return text;
}

std::string libraries_line(const RestoreReport& report) {
  const RestoreCounts& counts = report.libraries;
  if (report.left_out_libraries > 0)
    return fmt::format("{} left out; --functions restores functions too\n",
                       counted(report.left_out_libraries, "function library"));
  if (counts.restored + counts.existing + counts.failed == 0) return "";
  return fmt::format("function libraries: {} restored, {} existing, {} failed{}\n", counts.restored,
                     counts.existing, counts.failed,
                     counts.existing > 0 ? "; --functions --replace overwrites" : "");
}

}  // namespace

std::string restore_text(const RestoreReport& report, const RestoreOptions& options, const ServerUrl& url,
                         bool is_finished) {
  std::string text = report.keys.existing > 0 ? existing_keys_line(report) : "";
  text += libraries_line(report);
  text += search_lines(report);
  text += fmt::format("{}: {} {}", printable(url.name()), counted(report.keys.restored, "key"),
                      options.is_dry_run ? "would be restored" : "restored");
  if (report.keys_to_replace > 0) text += fmt::format(" ({} over live ones)", report.keys_to_replace);
  text += fmt::format(", {} existing, {} expired, {} failed", report.keys.existing, report.expired_keys,
                      report.keys.failed);
  if (!is_finished) text += fmt::format(", {} sent with no answer; not finished", report.unanswered_keys);
  return text + (options.is_dry_run ? "; nothing was changed\n" : "\n");
}

void write_restore_json(Output& out, const RestoreReport& report, const RestoreOptions& options, bool is_finished,
                        const std::function<void(JsonObject&)>& write_more) {
  JsonObject object(out);
  object.number("restored", report.keys.restored).number("existing", report.keys.existing);
  object.number("expired", report.expired_keys).number("failed", report.keys.failed);
  object.number("unanswered", report.unanswered_keys)
      .flag("finished", is_finished)
      .flag("dry_run", options.is_dry_run);
  if (options.is_dry_run) object.number("would_replace", report.keys_to_replace);
  object.text("target", report.release->name).flag("uses_restore", report.uses_restore);
  JsonObject(object.member("libraries"))
      .number("restored", report.libraries.restored)
      .number("existing", report.libraries.existing)
      .number("failed", report.libraries.failed)
      .number("left_out", report.left_out_libraries)
      .close();
  const RestoreCounts& indexes = report.indexes;
  const RestoreCounts& dictionaries = report.dictionaries;
  JsonObject(object.member("search"))
      .number("indexes_restored", indexes.restored)
      .number("indexes_existing", indexes.existing)
      .number("dictionaries_restored", dictionaries.restored)
      .number("failed", indexes.failed + dictionaries.failed)
      .flag("left_out", report.lacks_search_data)
      .close();
  if (write_more) write_more(object);
  object.close();
  out.put('\n');
}

}  // namespace rdbkit
