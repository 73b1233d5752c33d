#include "formats/server/search_sender.hpp"

#include <algorithm>

#include "lib/base/display.hpp"
#include "lib/snapshot/spec/resp_commands.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

namespace {

// Valkey can also load the module of Redis, in its releases 2.x. Both are called "search".
bool has_valkey_search(DestinationNode& node) {
  if (node.facts.release == nullptr || !node.facts.release->is_valkey()) return false;
  const auto is_redis_search = [](const Reply& module) {
    return module.items.size() >= 4 && module.items[1].text == "search" && module.items[3].integer / 10'000 == 2;
  };
  return std::ranges::none_of(node.connection().call({"MODULE"sv, "LIST"sv}).items, is_redis_search);
}

// Hosted servers often refuse MODULE LIST, so we ask the module itself.
SearchDestination ask_about_search(DestinationNodes& nodes) {
  SearchDestination destination;
  for (DestinationNode& node : nodes.all()) {
    const Reply reply = node.connection().call({"FT._LIST"sv});
    if (is_refusal(reply, "ERR unknown command")) return {.obstacle = "it has no search module"};
    if (is_refusal(reply)) return {.obstacle = "it refuses FT._LIST: " + node.connection().words_of(reply)};
    destination.is_valkey_search |= has_valkey_search(node);
  }
  return destination;
}

bool has_search_index(DestinationNode& node, std::string_view name) {
  const Reply names = node.connection().call({"FT._LIST"sv});
  if (is_refusal(names)) node.connection().fail_for(names, "cannot list the search indexes");
  return std::ranges::any_of(names.items, [&](const Reply& one) { return one.text == name; });
}

// They are sent at once, so that a break is unlikely to fall between an index and its synonyms.
std::string send_together(Connection& server, std::span<const std::vector<std::string>> commands) {
  for (const std::vector<std::string>& words : commands) write_resp_words(server.out(), words);
  std::string refusal;
  for (const std::vector<std::string>& words : commands) {
    const Reply reply = server.next_reply();
    if (is_refusal(reply) && refusal.empty())
      refusal = fmt::format("{} {}: {}", words[0], in_quotes(words[1]), server.words_of(reply));
  }
  return refusal;
}

}  // namespace

SearchSender::SearchSender(RestorePlan& plan, DestinationNodes& nodes, const ConvertParams& params,
                           std::uint64_t new_db_of_0)
    : plan_(plan), nodes_(nodes) {
  if (plan.search_data.empty()) return;
  destination_ = ask_about_search(nodes);
  if (destination_.obstacle.empty()) destination_.obstacle = obstacle_if_db_0_becomes(new_db_of_0);
  NullSink nowhere;
  LossGate gate(nowhere, "the server", params.allow_loss, params.on_loss);
  LossGate::Batch losses(gate);
  for (const auto& [data, place] : plan.search_data)
    losses.add(data->for_each(destination_, [](const SearchCommands&) {}), place);
  losses.commit();
  gate.finish();
}

// In a cluster, some modules pass a command on to all nodes, and others do not. So each node is asked in its turn.
std::string SearchSender::make_index(const SearchCommands& index, bool is_new) const {
  const std::span commands(index.commands);
  // If another node has the index, its synonyms must not get there by way of this one, so we wait for an answer.
  const std::size_t at_once = is_new ? commands.size() : 1;
  for (DestinationNode& node : nodes_.all()) {
    if (has_search_index(node, index.name)) continue;
    std::string refusal = send_together(node.connection(), commands.first(at_once));
    if (refusal.empty()) refusal = send_together(node.connection(), commands.subspan(at_once));
    if (!refusal.empty()) return refusal;
  }
  return "";
}

std::string SearchSender::add_words(const SearchCommands& dictionary) const {
  for (DestinationNode& node : nodes_.all()) {
    if (std::string refusal = send_together(node.connection(), dictionary.commands); !refusal.empty())
      return refusal;
  }
  return "";
}

void SearchSender::send(const RestoreOptions& options, RestoreReport& report) const {
  constexpr std::size_t max_named = 5;
  const auto send_one = [&](const SearchCommands& one) {
    std::size_t nodes_with_it = 0;
    for (DestinationNode& node : nodes_.all()) {
      node.select(0);
      if (one.is_index && has_search_index(node, one.name)) ++nodes_with_it;
    }
    RestoreCounts& counts = one.is_index ? report.indexes : report.dictionaries;
    if (nodes_with_it == nodes_.all().size()) {
      if (++counts.existing <= max_named) report.first_existing_indexes.push_back(one.name);
      return;
    }
    std::string refusal;
    if (!options.is_dry_run) refusal = one.is_index ? make_index(one, nodes_with_it == 0) : add_words(one);
    if (!refusal.empty()) options.on_refusal(one.description(), refusal);
    ++(refusal.empty() ? counts.restored : counts.failed);
  };
  for (const PlannedSearchData& planned : plan_.search_data) planned.data->for_each(destination_, send_one);
}

}  // namespace rdbkit
