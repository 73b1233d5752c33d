#include "formats/server/scan/key_names.hpp"

#include "lib/snapshot/spec/format.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

std::vector<std::uint64_t> databases_to_scan(Connection& server, const ServerFacts& facts) {
  constexpr std::uint64_t max_databases = 100'000;
  if (facts.lists_databases) return {facts.databases_in_use.begin(), facts.databases_in_use.end()};
  std::vector<std::uint64_t> databases = {0};
  for (; databases.size() < max_databases; databases.push_back(databases.size())) {
    if (!server.select_if_there(databases.size(), "give the user +info, or name one with --db")) return databases;
  }
  server.fail_with("the server does not say which databases it has; name them with --db");
}

KeyNames::KeyNames(Connection& server, std::uint64_t db) : server_(server) {
  server.select(db, "give the user +select, or choose others with --db");
}

std::vector<std::string> KeyNames::next_page(const Choice& choice) {
  constexpr std::string_view count = "1000";
  const std::string_view pattern = choice.pattern.empty() ? "*"sv : choice.pattern;
  Reply page;
  if (takes_type_ && !choice.type.empty()) {
    page = server_.call({"SCAN"sv, cursor_, "MATCH"sv, pattern, "COUNT"sv, count, "TYPE"sv, choice.type},
                        longest_data_reply);
    takes_type_ = !is_refusal(page);
  }
  if (!takes_type_ || choice.type.empty())
    page = server_.call({"SCAN"sv, cursor_, "MATCH"sv, pattern, "COUNT"sv, count}, longest_data_reply);
  if (page.items.size() != 2) server_.fail_for(page, "cannot list the keys", "the user needs +scan");
  cursor_ = page.items[0].text;
  is_done_ = cursor_ == "0";
  std::vector<std::string> names;
  names.reserve(page.items[1].items.size());
  for (Reply& name : page.items[1].items) names.push_back(std::move(name.text));
  return names;
}

}  // namespace rdbkit
