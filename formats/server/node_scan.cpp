#include "formats/server/node_scan.hpp"

#include "formats/server/scan/key_names.hpp"
#include "formats/server/scan/key_reader.hpp"
#include "lib/base/clock.hpp"
#include "lib/base/display.hpp"
#include "lib/client/locating.hpp"
#include "lib/modules/module_types.hpp"
#include "lib/snapshot/spec/cluster.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

namespace {

// SCAN takes one pattern, so for several it gets the plain text that all start with.
std::string pattern_for_all(const std::vector<std::string>& globs) {
  if (globs.size() <= 1) return globs.empty() ? "" : globs.front();
  std::string_view start = std::string_view(globs.front()).substr(0, globs.front().find_first_of("*?[\\"));
  for (const std::string& glob : globs) start = {start.begin(), std::ranges::mismatch(start, glob).in1};
  return std::string(start) + "*";
}

KeyNames::Choice choice_for_server(const Filter& filter) {
  // An exclusion that meets no key is taken for a typo, so it must see all the names until it has met one.
  if (filter.options.with_references || (filter.matches != nullptr && !filter.matches->has_met_all_exclusions()))
    return {};
  const std::vector<Type>& types = filter.options.type;
  const bool has_one_type = types.size() == 1 && types.front() != Type::module;
  return {pattern_for_all(filter.options.key), has_one_type ? name_of(types.front()) : ""};
}

class NodeScanner {
 public:
  NodeScanner(const SourceNode& node, std::unique_ptr<Connection> server, const FetchOptions& options,
              const ProgressCallback& progress, JoinMemory memory)
      : node_(node),
        options_(options),
        progress_(progress),
        keys_(std::move(server), options.pacer, options.warnings),
        snapshot_(keys_.facts(), present_time() + ask_clock_lead(keys_.server()), memory) {}

  ScannedNode run() {
    if (!options_.filter.drop_functions) read_libraries();
    check_has_no_search_index();
    for (const std::uint64_t db : databases()) scan_database(db);
    if (keys_.facts().is_replica) check_is_not_cut_off(keys_.server(), ask_replication(keys_.server()));
    return {snapshot_.finish(), stray_keys_, first_stray_key_};
  }

 private:
  void read_libraries() {
    const Reply libraries = keys_.server().call({"FUNCTION"sv, "LIST"sv, "WITHCODE"sv}, longest_data_reply);
    // Otherwise a refusal means that the server has no functions at all.
    if (is_refusal(libraries, "NOPERM") || (is_refusal(libraries) && keys_.facts().libraries > 0)) {
      options_.losses.add({LossKind::functions,
                           {.file = node_.url.name()},
                           "the server does not give its functions",
                           "give the user +function|list, or add --no-functions"});
    }
    for (const Reply& library : libraries.items) snapshot_.add_library(member_of(library, "library_code").text);
  }

  void check_has_no_search_index() {
    if (options_.filter.chooses_keys() || options_.filter.drops_module_of({.module = search_index_data})) return;
    const std::size_t count = keys_.server().call({"FT._LIST"sv}).items.size();
    if (count == 0) return;
    options_.losses.add(
        {LossKind::module_data,
         {.file = node_.url.name()},
         fmt::format("a scan cannot read the definitions of search indexes, and there are {}", count),
         "make them again by FT.CREATE"});
  }

  std::vector<std::uint64_t> databases() {
    if (node_.url.db) return {*node_.url.db};
    std::vector<std::uint64_t> chosen = options_.filter.options.db;
    if (chosen.empty()) return databases_to_scan(keys_.server(), keys_.facts());
    std::ranges::sort(chosen);
    std::erase_if(chosen,
                  [&](std::uint64_t db) { return !keys_.server().select_if_there(db, "give the user +select"); });
    return chosen;
  }

  void scan_database(std::uint64_t db) {
    for (KeyNames names(keys_.server(), db); !names.is_done();) {
      std::vector<std::string> page = names.next_page(choice_for_server(options_.filter));
      std::erase_if(page,
                    [&](const std::string& name) { return !options_.filter.may_keep(db, name) || is_stray(name); });
      keys_.read(page, snapshot_);
      if (progress_) progress_(node_.url.name(), keys_.bytes_read(), std::nullopt);
    }
  }

  bool is_stray(const std::string& name) {
    if (!node_.slots || is_in_slots(name, *node_.slots)) return false;
    if (++stray_keys_ == 1) first_stray_key_ = name;
    return true;
  }

  const SourceNode& node_;
  const FetchOptions& options_;
  const ProgressCallback& progress_;
  KeyReader keys_;
  SnapshotBuilder snapshot_;
  std::uint64_t stray_keys_ = 0;
  std::string first_stray_key_;
};

}  // namespace

ScannedNode scan_node(const SourceNode& node, std::unique_ptr<Connection> server, const FetchOptions& options,
                      const ProgressCallback& progress, std::size_t sharers) {
  options.warnings.add(
      {"a scan is not of one instant, so keys that were written meanwhile may be old, new or missing", ""});
  if (options.filter.chooses_keys())
    options.warnings.note_omission("a scan has read only the keys that the filters chose");
  const JoinMemory memory = options.resources.memory.side_join();
  return NodeScanner(node, std::move(server), options, progress,
                     {memory.for_tables / sharers, memory.for_rows / sharers})
      .run();
}

}  // namespace rdbkit
