#include "tools/jobs/shard_files.hpp"

#include <filesystem>

#include <fmt/format.h>

#include "lib/base/display.hpp"
#include "lib/client/cluster_map.hpp"
#include "lib/io/compression.hpp"
#include "lib/io/utf16.hpp"

namespace rdbkit {
namespace {

constexpr std::string_view name_mark = "{}";

std::vector<ConvertResult::Shard> nodes_in(const std::string& path) {
  InputFile file(path);
  Input text = as_utf8(file.read(), file.name(), ErrorCode::bad_argument);
  std::vector<ConvertResult::Shard> nodes;
  try {
    for (Primary& primary : parse_primaries(text.peek(16 * mib))) {
      const ServerAddress& address = primary.address;
      nodes.push_back({fmt::format("{}{}{}", address.host, address.host.empty() ? "" : "-", address.port),
                       std::move(primary.slots)});
    }
  } catch (const InputError& error) {
    fail_in({.file = file.name()}, ErrorCode::bad_argument,
            "--shards: {}; give a node's nodes.conf, or what CLUSTER NODES prints", error.message());
  }
  return nodes;
}

// Each has the name that stands for the mark.
std::vector<ConvertResult::Shard> parse_layout(const std::string& layout) {
  constexpr std::uint64_t max_shards = 1000;
  if (layout.find_first_not_of("0123456789") != std::string::npos) return nodes_in(layout);
  const std::uint64_t count = parse_integer<std::uint64_t>(layout).value_or(0);
  if (count < 1 || count > max_shards)
    fail(ErrorCode::bad_argument, "--shards: {} is not a whole number from 1 to {}", in_quotes(layout), max_shards);
  std::vector<ConvertResult::Shard> shards;
  for (const SlotRange range : even_slot_ranges(count))
    shards.push_back({std::to_string(shards.size() + 1), {range}});
  return shards;
}

// A number, or an address and a port.
bool is_like_shard_name(std::string_view name) {
  const std::size_t dash = name.rfind('-');
  const bool has_address = dash != std::string_view::npos;
  if (has_address && name.substr(0, dash).find_first_of(".:") == std::string_view::npos) return false;
  return parse_integer<std::uint16_t>(has_address ? name.substr(dash + 1) : name).has_value();
}

// The files that some split has written under this pattern, compressed or not.
std::vector<std::string> shards_named_by(const std::string& pattern) {
  const std::size_t mark = pattern.find(name_mark);
  const std::size_t name_start = pattern.rfind('/', mark) + 1;
  const std::string folder = pattern.substr(0, name_start);
  const std::string before = pattern.substr(name_start, mark - name_start);
  const std::string rest(without_compression_suffix(std::string_view(pattern).substr(mark + name_mark.size())));
  const std::string after = rest.substr(0, rest.find('/'));

  std::vector<std::string> found;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder.empty() ? "." : folder, ignored)) {
    const std::string file_name = entry.path().filename();
    const std::string_view name = without_compression_suffix(file_name);
    if (name.size() < before.size() + after.size() || !name.starts_with(before) || !name.ends_with(after)) continue;
    if (!is_like_shard_name(name.substr(before.size(), name.size() - before.size() - after.size()))) continue;
    if (after == rest) found.push_back(folder + file_name);
    for (const char* suffix : {"", ".zst", ".gz"}) {
      const std::string path = fmt::format("{}{}{}{}", folder, file_name, rest.substr(after.size()), suffix);
      if (after != rest && std::filesystem::exists(path, ignored)) found.push_back(path);
    }
  }
  std::ranges::sort(found);
  return found;
}

// A folder is read as one data set, so they would bring back keys that have been deleted since.
void refuse_older_shards(const std::string& pattern, const std::vector<std::string>& new_paths) {
  constexpr std::size_t max_shown = 5;
  std::vector<std::string> older = shards_named_by(pattern);
  std::erase_if(older, [&](const std::string& path) { return std::ranges::count(new_paths, path) > 0; });
  if (older.empty()) return;
  const std::size_t count = older.size();
  older.resize(std::min(count, max_shown));
  fail(ErrorCode::bad_argument,
       "{} of another split would be mixed with the new ones, such as {}; remove them, or write elsewhere",
       counted(count, "shard"), fmt::to_string(fmt::join(older, ", ")));
}

}  // namespace

ShardOutputs open_shards(const std::string& layout, const OutputChoice& choice,
                         std::span<const struct stat> inputs) {
  const std::size_t mark = choice.path.find(name_mark);
  if (mark == std::string::npos)
    fail(ErrorCode::bad_argument, "--shards needs an output with {} in its name, as in -o 'node-{}.rdb'", name_mark,
         name_mark);
  ShardOutputs outputs{.shards = parse_layout(layout)};
  std::vector<std::string> paths;
  for (ConvertResult::Shard& shard : outputs.shards) {
    const std::string path = std::string(choice.path).replace(mark, name_mark.size(), shard.name);
    if (std::ranges::count(paths, path) > 0)
      fail_in({.file = layout}, ErrorCode::bad_argument, "--shards: two nodes have the address {}", shard.name);
    paths.push_back(path);
    shard.name = path;
    outputs.files.emplace_back(path, choice.for_inputs(inputs));
  }
  refuse_older_shards(choice.path, paths);
  return outputs;
}

}  // namespace rdbkit
