// The function libraries of a data set. It remembers what each registers, so that to add one does not run the others.
#pragma once

#include <list>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "lib/snapshot/spec/release.hpp"

namespace rdbkit {

class FunctionLibraries {
 public:
  explicit FunctionLibraries(const Release& release) : release_(release) {}
  FunctionLibraries(const FunctionLibraries&) = delete;
  FunctionLibraries& operator=(const FunctionLibraries&) = delete;

  // In the order in which they were added.
  const std::list<std::string>& sources() const { return sources_; }
  bool contains(const std::string& name) const { return by_name_.contains(name); }
  // The sources, by name, of those that register a function which this source does too.
  std::map<std::string, std::string_view> clashing_with(std::string_view source);

  void add(std::string source);
  // False if there was none.
  bool erase(const std::string& name);
  void clear();

 private:
  struct Library {
    std::list<std::string>::iterator source;
    std::vector<std::string> functions;
  };

  std::vector<std::string> functions_of(std::string_view source) const;
  void run_new_libraries();

  const Release& release_;
  std::list<std::string> sources_;
  std::multimap<std::string, Library> by_name_;  // A damaged snapshot may have a name twice.
  std::set<std::string> not_yet_run_;
  std::map<std::string, std::string> libraries_by_function_;  // The functions are in lower case.
};

}  // namespace rdbkit
