// Function libraries are loaded, listed and deleted. Their functions cannot be called.
#include <map>

#include "lib/keyspace/commands/call.hpp"
#include "lib/snapshot/contents/function_header.hpp"
#include "lib/snapshot/contents/load_rules.hpp"
#include "lib/snapshot/contents/lua_sandbox.hpp"
#include "lib/snapshot/records/filter.hpp"
#include "lib/snapshot/spec/payload.hpp"

namespace rdbkit {
namespace {

using Libraries = std::vector<std::string>;

// What becomes of the libraries that are there.
enum class LibraryPolicy { append, replace, flush };

void check_libraries(Call& call, const Libraries& added, LibraryPolicy policy) {
  FunctionLibraries& libraries = call.store.loaded_libraries();
  std::map<std::string, std::string_view> clashing;
  for (const std::string& source : added) {
    if (const RuleResult broken = load_rule::record({.kind = RecordKind::function, .text = source}))
      refuse(broken->message);
    const std::string name = parse_function_header(source).name;
    if (policy == LibraryPolicy::append && libraries.contains(name))
      refuse(fmt::format("Library '{}' already exists", name));
    if (policy != LibraryPolicy::flush) clashing.merge(libraries.clashing_with(source));
  }
  for (const std::string& source : added) clashing.erase(parse_function_header(source).name);

  ScriptLoader loader(call.store.rules()->release);
  for (const auto& [name, source] : clashing) loader.load({.kind = RecordKind::function, .text = source});
  for (const std::string& source : added) {
    if (const RuleResult broken = loader.load({.kind = RecordKind::function, .text = source}).refusal)
      refuse(broken->message);
  }
}

// Adds all of them, or none.
void add_libraries(Call& call, const Libraries& added, LibraryPolicy policy) {
  check_libraries(call, added, policy);
  FunctionLibraries& libraries = call.store.loaded_libraries();
  if (policy == LibraryPolicy::flush) libraries.clear();
  for (const std::string& source : added) {
    libraries.erase(parse_function_header(source).name);
    libraries.add(source);
  }
  call.store.note_change_of_libraries();
}

Reply function_load(Call& call) {
  const std::size_t source = call.size() - 1;
  for (std::size_t index = 2; index < source; ++index) {
    if (!call.is(index, "replace")) refuse("Unknown option given: " + printable(call[index]));
  }
  add_libraries(call, {std::string(call[source])}, source > 2 ? LibraryPolicy::replace : LibraryPolicy::append);
  return bulk(parse_function_header(call[source]).name);
}

Reply function_delete(Call& call) {
  if (!call.store.loaded_libraries().erase(std::string(call[2]))) refuse("Library not found");
  call.store.note_change_of_libraries();
  return ok();
}

Reply function_flush(Call& call) {
  if (call.size() > 3) call.refuse_subcommand();
  if (call.size() == 3 && !call.is(2, "sync") && !call.is(2, "async"))
    refuse("FUNCTION FLUSH only supports SYNC|ASYNC option");
  add_libraries(call, {}, LibraryPolicy::flush);
  return ok();
}

Libraries libraries_in_payload(const Call& call) {
  const Format format = call.payload_format_at(2);
  std::string_view payload = call[2];
  payload.remove_suffix(payload_footer_size);
  Libraries libraries;
  try {
    Decoder decoder(Input(payload), "", {.format = format});
    while (const Record* record = decoder.next()) {
      if (record->kind != RecordKind::function) refuse("given type is not a function");
      libraries.emplace_back(record->text);
    }
  } catch (const InputError& error) {
    refuse("the payload is damaged: " + error.message());
  }
  return libraries;
}

Reply function_restore(Call& call) {
  if (call.size() > 4) call.refuse_subcommand();
  if (call.size() == 4 && !call.is(3, "append") && !call.is(3, "replace") && !call.is(3, "flush"))
    refuse("Wrong restore policy given, value should be either FLUSH, APPEND or REPLACE.");
  LibraryPolicy policy = LibraryPolicy::append;
  if (call.is(3, "replace")) policy = LibraryPolicy::replace;
  if (call.is(3, "flush")) policy = LibraryPolicy::flush;
  add_libraries(call, libraries_in_payload(call), policy);
  return ok();
}

// Of each function it gives only the name, without the description and the flags.
Reply function_list(Call& call) {
  bool with_code = false;
  std::string_view pattern = "*";
  for (std::size_t index = 2; index < call.size(); ++index) {
    if (call.is(index, "libraryname", 1)) {
      pattern = call[++index];
    } else if (call.is(index, "withcode")) {
      with_code = true;
    } else {
      refuse("Unknown argument " + printable(call[index]));
    }
  }

  Reply listed = array();
  for (const std::string& source : call.store.libraries()) {
    const FunctionHeader header = parse_function_header(source);
    if (!matches_glob(lower_case(pattern), lower_case(header.name))) continue;
    Reply functions = array();
    if (header.engine == "lua") {
      for (const std::string& name : run_library(header.body, call.store.rules()->release).functions)
        append(functions, array({bulk("name"), bulk(name)}));
    }
    Reply library = array();
    append(library, "library_name", bulk(header.name));
    append(library, "engine", bulk(upper_case(header.engine)));
    append(library, "functions", std::move(functions));
    if (with_code) append(library, "library_code", bulk(source));
    append(listed, std::move(library));
  }
  return listed;
}

}  // namespace

std::vector<CommandSpec> function_commands() {
  return {
      {"function|load", -3, Keys::none, Effect::libraries, function_load},
      {"function|delete", 3, Keys::none, Effect::libraries, function_delete},
      {"function|flush", -2, Keys::none, Effect::libraries, function_flush},
      {"function|restore", -3, Keys::none, Effect::libraries, function_restore},
      {"function|list", -2, Keys::none, Effect::nothing, function_list},
  };
}

}  // namespace rdbkit
