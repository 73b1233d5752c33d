#include "lib/snapshot/spec/release.hpp"

#include <array>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/modules/module_types.hpp"

namespace rdbkit {
namespace {

constexpr Format redis(unsigned version) { return {Format::Magic::redis, version}; }
constexpr Format valkey(unsigned version) { return {Format::Magic::valkey, version}; }

using enum EmbstrLimit::Counts;

// The first rows only stand in for whatever wrote a file of their version.
constexpr std::size_t early_stand_ins = 5;
constexpr std::size_t unconfirmed_releases = 5;
constexpr auto rows = std::to_array<Release>({
    {"redis-2.2", redis(1)},
    {"redis-2.4", redis(2)},
    {"redis-2.5", redis(3)},
    {"redis-2.5", redis(4)},
    {"redis-2.5", redis(5)},

    {"redis-2.6", redis(6)},
    {"redis-2.8", redis(6)},
    {"redis-3.0", redis(6), {39}},
    {"redis-3.2", redis(7), {44}},
    {"redis-4.0", redis(8), {44}},
    {"redis-5.0", redis(9), {44}},
    {"redis-6.0", redis(9), {44}},
    {"redis-6.2", redis(9), {44}},
    {"redis-7.0", redis(10), {44}},
    {"redis-7.2", redis(11), {44}},
    {"redis-7.4", redis(12), {44}},
    {"redis-8.0", redis(12), {44}},
    {"redis-8.2", redis(12), {41, key_and_value}},
    {"redis-8.4", redis(12), {41, key_and_value}},
    {"redis-8.6", redis(13), {41, key_and_value}},
    {"redis-8.8", redis(14), {41, key_and_value}, BacklenForm::compact},
    {"valkey-7.2", redis(11), {44}},
    {"valkey-8.0", redis(11), {44}},
    {"valkey-8.1", redis(11), {41, all}},
    {"valkey-9.0", valkey(80), {41, all_and_long_key_header}},
    {"valkey-9.1", valkey(80), {113, all_and_long_key_header}, BacklenForm::compact},

    {"redis-8.10", redis(15), {41, key_and_value}, BacklenForm::compact},
    {"redis-8.11", redis(16), {41, key_and_value}, BacklenForm::wide, true},
    {"redis-8.12", redis(17), {41, key_and_value}},
    {"valkey-9.2", valkey(81), {113, all_and_long_key_header}, BacklenForm::compact},
    {"valkey-10.0", valkey(82), {113, all_and_long_key_header}, BacklenForm::compact, true},
});

struct FeatureRow {
  Feature feature;
  // The first release of each family that has it, and the first Redis that no longer does. Empty for none.
  std::string_view redis;
  std::string_view valkey;
  std::string_view redis_end;
};

constexpr auto feature_rows = std::to_array<FeatureRow>({
    {Feature::short_ziplist_integers, "2.6", "7.2"},
    {Feature::integer_packed_scores, "7.0", "7.2"},
    {Feature::grisu2_scores, "7.2", "7.2"},
    {Feature::early_plain_nodes, "7.4", "8.0"},
    {Feature::checks_zipmaps, "6.2", "7.2"},
    {Feature::refuses_candidate_functions, "7.2", "7.2"},
    {Feature::checks_stream_counters, "8.8", ""},
    {Feature::widens_backlens, "8.12", ""},
    {Feature::skips_empty_collections, "6.2", "7.2"},
    {Feature::loads_cached_scripts, "4.0", "", "7.0"},
    {Feature::server_global, "", "7.2"},
    {Feature::os_global, "7.4", "8.0"},
    {Feature::module_engines, "", "8.1"},
    {Feature::cluster_databases, "", "9.0"},
    {Feature::bundled_modules, "8.0", ""},
    {Feature::diskless_by_default, "7.0", "7.2"},
    {Feature::aof_preambles, "4.0", "7.2"},
    {Feature::aof_folders, "7.0", "7.2"},
    {Feature::variadic_hset, "4.0", "7.2"},
    {Feature::rank_with_score, "7.2", "7.2"},
    {Feature::restore_replaces, "3.0", "7.2"},
    {Feature::restore_with_time, "5.0", "7.2"},
    {Feature::unchecked_payloads, "8.4", ""},
    {Feature::relaxed_versions, "", "8.1"},
    {Feature::set_with_time, "6.2", "7.2"},
    {Feature::creates_consumers, "6.2", "7.2"},
    {Feature::beta_estimate, "4.0", "", "5.0"},
    {Feature::histogram_estimate, "5.0", "7.2"},
    {Feature::merges_sparsely, "4.0", "7.2"},
    {Feature::meridian_distances, "7.2", "7.2"},
    {Feature::short_coordinates, "8.0", ""},
    {Feature::claims_drop_deleted, "7.0", "7.2"},
    {Feature::eager_consumers, "7.2", "7.2"},
    {Feature::bounded_entries_read, "8.6", ""},
    {Feature::tombstones_after_cursor, "7.4", "8.0"},
    {Feature::lag_after_trimming, "8.0", ""},
    {Feature::short_string_headers, "3.2", "7.2"},
    {Feature::members_as_strings, "4.0", "7.2"},
    {Feature::tall_skiplists, "5.0", "", "6.0"},
    {Feature::small_structures, "7.0", "7.2"},
    {Feature::bare_small_lists, "7.2", "7.2"},
    {Feature::bare_set_members, "7.2", "7.2"},
    {Feature::key_in_entry, "", "8.0"},
    {Feature::key_in_object, "8.2", "8.1"},
    {Feature::bucket_tables, "", "8.1"},
    {Feature::value_in_field, "8.6", "8.1"},
    {Feature::member_in_skiplist_node, "8.6", "9.1"},
    {Feature::fitted_string_headers, "8.2", "8.0"},
    {Feature::value_over_pointer, "", "9.1"},
    {Feature::counts_own_bytes, "8.4", ""},
    {Feature::trees_count_bytes, "8.4", "8.1"},
    {Feature::indexes_pending, "8.2", ""},
    {Feature::links_pending, "8.6", ""},
    {Feature::leafless_id_trees, "8.10", ""},
});

struct ModuleVersionRow {
  std::string_view module;
  unsigned version;  // It stands for the later ones too, up to the module's next row.
  // The first release of each family that loads it. Empty for none.
  std::string_view redis;
  std::string_view valkey;
};

// Earlier versions, and other types, load wherever their module does.
constexpr auto module_version_rows = std::to_array<ModuleVersionRow>({
    {redis_json, 2, "4.0", ""},
    {redis_json, 3, "4.0", "7.2"},
    {redis_json, 4, "8.8", ""},
    {redis_time_series, 9, "8.6", ""},
    {"ft_index0", 24, "8.0", ""},
    {"ft_index0", 25, "8.2", ""},
    {"ft_index0", 26, "8.6", ""},
    {"ft_index0", 27, "8.10", ""},
});

// 704 for "7.4", and 810 for "8.10".
constexpr unsigned ordinal_of(std::string_view number) {
  unsigned major = 0;
  unsigned minor = 0;
  for (const char character : number) {
    if (character == '.') {
      major = minor;
      minor = 0;
    } else {
      minor = 10 * minor + static_cast<unsigned>(character - '0');
    }
  }
  return 100 * major + minor;
}

constexpr bool is_from(const Release& release, std::string_view first) {
  return !first.empty() && ordinal_of(release.number()) >= ordinal_of(first);
}

constexpr auto table = [] {
  auto all = rows;
  for (Release& release : all) {
    for (const FeatureRow& row : feature_rows) {
      const bool has_it = release.is_valkey() ? is_from(release, row.valkey)
                                              : is_from(release, row.redis) && !is_from(release, row.redis_end);
      release.set(row.feature, has_it);
    }
  }
  return all;
}();

struct PrintedVersion {
  std::string family;  // Empty if it names none.
  std::string number;  // "7.2". Empty if it is no version.
};

// valkey-8.0.1   7.0.15   redis_version:7.0.15   Redis server v=7.0.15 sha=00000000:0 malloc=libc
PrintedVersion parse_printed_version(std::string_view printed) {
  const std::string lower = lower_case(printed);
  std::string_view rest = lower;
  const auto take_one_of = [&](std::initializer_list<std::string_view> openings) {
    for (const std::string_view opening : openings) {
      if (!rest.starts_with(opening)) continue;
      rest.remove_prefix(opening.size());
      return opening;
    }
    return std::string_view();
  };
  const std::string_view family = take_one_of({"redis", "valkey"});
  if (!family.empty()) take_one_of({" server ", "_version:", "-", " "});
  take_one_of({"v=", "v"});
  const std::vector<std::string_view> parts = split(rest.substr(0, rest.find_first_of(" \r\n")), '.');
  const bool has_patch = parts.size() == 3 && parts[2].find_first_of("0123456789") == 0;
  if (parts.size() != 2 && !has_patch) return {};
  return {std::string(family), fmt::format("{}.{}", parts[0], parts[1])};
}

}  // namespace

bool Release::is_since(std::string_view redis, std::string_view valkey) const {
  return is_from(*this, is_valkey() ? valkey : redis);
}

std::span<const Release> releases() {
  return writable_releases().first(writable_releases().size() - unconfirmed_releases);
}
std::span<const Release> writable_releases() { return std::span(table).subspan(early_stand_ins); }

const Release& release_named(std::string_view name) {
  const PrintedVersion version = parse_printed_version(name);
  std::vector<const Release*> matches;
  std::string names;
  for (const Release& release : writable_releases()) {
    if (release.stands_in) continue;
    if (release.name.starts_with(version.family) && release.number() == version.number) matches.push_back(&release);
    names.append(names.empty() ? "" : ", ").append(release.name);
  }
  if (matches.empty()) fail(ErrorCode::bad_argument, "{} is no target; the targets are {}", in_quotes(name), names);
  // Both families write the same for 7.2, and every Valkey gives 7.2.4 as its redis_version.
  if (matches.front()->format != matches.back()->format) {
    fail(ErrorCode::bad_argument, "{} may be {} or {}, whose files differ; say which", in_quotes(name),
         matches.front()->name, matches.back()->name);
  }
  return *matches.front();
}

const Release* release_if_named(const std::optional<std::string>& name) {
  return name ? &release_named(*name) : nullptr;
}

const Release& reference_release() {
  static const Release& reference = release_named("redis-7.0");
  return reference;
}

const Release* release_named_by(const Record& aux) {
  for (const Release& release : writable_releases()) {
    if (aux.name == release.version_field() && aux.text.starts_with(std::string(release.number()) + '.'))
      return &release;
  }
  return nullptr;
}

const Release* release_of_server(bool is_valkey, std::string_view version) {
  const std::string_view number = version.substr(0, version.find('.', version.find('.') + 1));
  if (number.find_first_not_of("0123456789.") != std::string_view::npos) return nullptr;
  const Release* latest = nullptr;
  for (const Release& release : writable_releases()) {
    if (release.is_valkey() == is_valkey && ordinal_of(release.number()) <= ordinal_of(number)) latest = &release;
  }
  return latest;
}

const Release& oldest_writer_of(Format format) {
  for (const Release& release : table) {
    if (release.format == format) return release;
  }
  fail(ErrorCode::unsupported_version, "no known release writes {}", describe(format));
}

const Release& writer_for(Format format) {
  return oldest_writer_of(is_newer_than_known(format) ? newest_readable(format.magic) : format);
}

bool comes_with(const Release& release, std::string_view module) {
  return release.has(Feature::bundled_modules) && is_bundled_module(module);
}

bool can_have(const Release& release, std::string_view module) {
  return module != "vectorset" || comes_with(release, module);
}

bool loads_module_version(const Release& release, std::string_view module, unsigned version) {
  bool loads = true;
  for (const ModuleVersionRow& row : module_version_rows) {
    if (row.version <= version && row.module == module) loads = release.is_since(row.redis, row.valkey);
  }
  return loads;
}

}  // namespace rdbkit
