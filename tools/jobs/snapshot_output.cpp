#include "tools/jobs/snapshot_output.hpp"

#include "lib/base/fail.hpp"
#include "tools/jobs/output_names.hpp"

namespace rdbkit {

OutputFormat snapshot_format_of_name(const std::string& path) {
  const OutputFormat format = format_of_name(path).value_or(OutputFormat::rdb);
  if (format == OutputFormat::rdb || format == OutputFormat::aof) return format;
  fail_in({.file = path}, ErrorCode::bad_argument,
          "the output is a snapshot; name it .rdb, and then use `rdbkit convert`");
}

void check_starts_on_preamble(const Release& release) {
  if (release.has(Feature::aof_preambles)) return;
  fail(ErrorCode::bad_argument,
       "{} cannot start on a snapshot as its AOF; end the name in .rdb, and then use `rdbkit convert`",
       release.name);
}

}  // namespace rdbkit
