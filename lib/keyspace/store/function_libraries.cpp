#include "lib/keyspace/store/function_libraries.hpp"

#include <utility>

#include "lib/base/display.hpp"
#include "lib/snapshot/contents/function_header.hpp"
#include "lib/snapshot/contents/lua_sandbox.hpp"

namespace rdbkit {

std::vector<std::string> FunctionLibraries::functions_of(std::string_view source) const {
  const FunctionHeader header = parse_function_header(source);
  if (header.engine != "lua") return {};
  std::vector<std::string> functions = run_library(header.body, release_).functions;
  for (std::string& function : functions) function = lower_case(function);
  return functions;
}

void FunctionLibraries::run_new_libraries() {
  for (const std::string& name : std::exchange(not_yet_run_, {})) {
    Library& library = by_name_.find(name)->second;
    library.functions = functions_of(*library.source);
    for (const std::string& function : library.functions) libraries_by_function_.emplace(function, name);
  }
}

std::map<std::string, std::string_view> FunctionLibraries::clashing_with(std::string_view source) {
  run_new_libraries();
  std::map<std::string, std::string_view> clashing;
  for (const std::string& function : functions_of(source)) {
    const auto owner = libraries_by_function_.find(function);
    if (owner != libraries_by_function_.end())
      clashing.emplace(owner->second, *by_name_.find(owner->second)->second.source);
  }
  return clashing;
}

void FunctionLibraries::add(std::string source) {
  const std::string name = parse_function_header(source).name;
  by_name_.emplace(name, Library{sources_.insert(sources_.end(), std::move(source))});
  not_yet_run_.insert(name);
}

bool FunctionLibraries::erase(const std::string& name) {
  const auto [first, end] = by_name_.equal_range(name);
  for (auto library = first; library != end; ++library) {
    for (const std::string& function : library->second.functions) libraries_by_function_.erase(function);
    sources_.erase(library->second.source);
  }
  not_yet_run_.erase(name);
  return by_name_.erase(name) > 0;
}

void FunctionLibraries::clear() {
  sources_.clear();
  by_name_.clear();
  not_yet_run_.clear();
  libraries_by_function_.clear();
}

}  // namespace rdbkit
