#include "formats/server/follow/followed_libraries.hpp"

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/snapshot/contents/function_header.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

namespace {

void check_has_no_other_library(DestinationNode& node, const std::string& name, std::string_view code) {
  node.wake();
  const Reply found =
      node.connection().call({"FUNCTION"sv, "LIST"sv, "LIBRARYNAME"sv, name, "WITHCODE"sv}, longest_data_reply);
  for (const Reply& library : found.items) {
    if (member_of(library, "library_name").text != name || member_of(library, "library_code").text == code)
      continue;
    fail_in(
        {.file = node.connection().url().name()}, ErrorCode::bad_argument,
        "the target has another function library {}; add --functions --replace to overwrite it, or --no-functions",
        in_quotes(name));
  }
}

}  // namespace

FollowedLibraries::FollowedLibraries(RestorePlan& plan, DestinationNodes& nodes, bool replaces)
    : replaces_(replaces) {
  if (!plan.has_code) return;
  plan.for_each_item([&](const RestoreItem& item, Input& body) {
    if (item.head.form != RestoreItem::Form::library) return;
    names_.insert(item.name);
    if (replaces) return;
    const std::string_view code = body.take(item.head.body_size, "code");
    for (DestinationNode& node : nodes.all()) check_has_no_other_library(node, item.name, code);
  });
}

std::vector<CommandWords> FollowedLibraries::rewrite(const CommandWords& words) {
  std::vector<CommandWords> commands;
  if (is_word(words[1], "load")) {
    const bool is_new = names_.insert(parse_function_header(words.back()).name).second;
    // Without REPLACE, the target refuses to overwrite one of its own.
    commands.push_back({"FUNCTION", "LOAD", words.back()});
    if (replaces_ || !is_new) commands.back().insert(commands.back().begin() + 2, "REPLACE");
  } else if (is_word(words[1], "delete")) {
    if (names_.erase(words[2]) > 0) commands.push_back({"FUNCTION", "DELETE", words[2]});
  } else if (is_word(words[1], "flush")) {
    for (const std::string& name : std::exchange(names_, {})) commands.push_back({"FUNCTION", "DELETE", name});
  } else {
    fail(ErrorCode::bad_argument, "it could replace the target's own libraries (--no-functions leaves all alone)");
  }
  return commands;
}

}  // namespace rdbkit
