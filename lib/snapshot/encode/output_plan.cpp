#include "lib/snapshot/encode/output_plan.hpp"

#include "lib/base/display.hpp"
#include "lib/modules/module_types.hpp"
#include "lib/snapshot/contents/path_hash.hpp"
#include "lib/snapshot/encode/loss.hpp"
#include "lib/snapshot/records/search_data.hpp"
#include "lib/snapshot/spec/cluster.hpp"
#include "lib/snapshot/spec/dialect.hpp"
#include "lib/snapshot/spec/hints.hpp"

namespace rdbkit {
namespace {

using Origin = OutputRequest::Origin;
using Copying = OutputPlan::Copying;

Copying copying_for(const OutputRequest& request) {
  if (request.origin == Origin::rebuilt) return Copying::none;
  if (request.is_target) return Copying::loadable;
  if (request.origin == Origin::snapshot) return request.checks_values ? Copying::all : Copying::all_unchecked;
  // Encoding anew does not hold all that a dialect or the newest versions do.
  const bool needs_own_forms = request.has_dialect || request.release->is_unconfirmed();
  if (request.origin == Origin::salvage && request.release == request.writer && needs_own_forms)
    return Copying::all;
  return Copying::loadable;
}

bool names_release(const OutputRequest& request) {
  if (request.origin == Origin::merge) return true;
  if (request.origin == Origin::records) return request.is_target;
  return request.release != request.writer;
}

}  // namespace

OutputPlan plan_output(const OutputRequest& request) {
  OutputPlan plan{.release = request.release,
                  .writer = request.writer,
                  .settings = request.settings,
                  .copying = copying_for(request)};
  plan.keeps_dialect = plan.keeps_all_forms() || (request.origin == Origin::edits && !request.is_target);
  plan.is_for_other_servers = request.is_target || request.origin == Origin::merge;
  plan.names_release = names_release(request);
  plan.has_same_data = request.origin == Origin::snapshot && !request.changes_data;
  return plan;
}

bool OutputPlan::copies(const Record& key, StoredValue& stored, Form form) const {
  if (copying == Copying::none) return false;
  const Layout layout = stored.layout();
  const bool stays_in_its_file = keeps_all_forms() && form == Form::key_in_file;
  if (key.type == Type::module && is_foreign_type(key.module)) {
    return stays_in_its_file || ((keeps_all_forms() || is_path_hash(key)) && release->has(layout));
  }
  if (key.type == Type::module && !keeps_all_forms() && !can_have(*release, key.module)) return false;
  // A template's ID means something only in its own file.
  if (!stays_in_its_file && (layout == Layout::hash_template || layout == Layout::hash_template_listpack))
    return false;
  if (settings.sets_compression || (settings.sets_thresholds && key.type != Type::string)) return false;
  if (stays_in_its_file || (keeps_all_forms() && key.format != dialect_format)) return true;

  if (!release->has(layout) || stored.has_trailing_expiries()) return false;
  // A file that has 64-bit lengths may use them anywhere.
  if (key.format.version >= first_version_with_long_lengths &&
      !release->has_version(first_version_with_long_lengths)) {
    return false;
  }
  // Older releases let a stream's counters drift.
  return key.type != Type::stream || !release->has(Feature::checks_stream_counters) ||
         key.format == release->format;
}

bool OutputPlan::is_needless(const Record& record, RecordReader& reader) const {
  if (!is_for_other_servers || !is_empty_search_data(record, reader)) return false;
  return !comes_with(*release, record.module) || refuses_module_version(*release, record);
}

bool OutputPlan::keeps(const Record& record, bool is_of_first_input) const {
  if (record.kind == RecordKind::size_hint || record.kind == RecordKind::slot_hint) return has_same_data;
  if (record.kind != RecordKind::aux || is_cached_script(record)) return true;
  if (!is_of_first_input) return false;
  if (is_backlen_field(record)) return keeps_all_forms();
  if (record.name == "shard-count" || record.name == "shard-id") return false;  // The output is no part of a set.
  if (is_slot_info(record) || lower_case(record.name).starts_with("repl-")) return has_same_data;
  return !names_release || !is_version_field(record);
}

}  // namespace rdbkit
