// What a server refuses to load, or loads and then misreads. Each rule is stated here alone. The decoder and
// `validate` report what breaks one; JSON input, the Writer and the loader of live objects throw.
#pragma once

#include <cmath>
#include <map>
#include <optional>
#include <set>
#include <string>

#include <rdbkit/error.hpp>
#include <rdbkit/record.hpp>

#include "lib/snapshot/spec/release.hpp"

namespace rdbkit {

struct Violation {
  ErrorCode code;
  std::string message;
};
// Empty if the rule is kept.
using RuleResult = std::optional<Violation>;

[[noreturn]] void throw_violation(const Violation& violation, const Place& place = {});
inline void enforce(const RuleResult& result) {
  if (result) [[unlikely]] {
    throw_violation(*result);
  }
}

namespace load_rule {

// Members, fields and array indexes are distinct. So are a stream's groups and producers, and a group's consumers.
// The caller finds the repeat, since how depends on the size of the value.
ErrorCode code_for_repeat(Type type);
Violation repeated(Type type, std::string_view noun, Element name);

Violation nan_score(Element member);
inline RuleResult score(Element member, double score) {
  if (std::isnan(score)) [[unlikely]] {
    return nan_score(member);
  }
  return std::nullopt;
}

RuleResult element_expiry(UnixMs expires_at_ms);
RuleResult array_size(std::uint64_t slots);
RuleResult array_index(std::uint64_t index);

Violation empty_collection(Type type, const Release& release);

// The optional IDs are absent in a stream with no entry before.
Violation entry_out_of_order(StreamId id, StreamId before);
inline RuleResult entry_order(StreamId id, const std::optional<StreamId>& before) {
  if (before && id <= *before) [[unlikely]] {
    return entry_out_of_order(id, *before);
  }
  return std::nullopt;
}
RuleResult entry_fields(StreamId id, std::size_t names_and_values);
RuleResult last_id(StreamId stated, const std::optional<StreamId>& of_last_entry);
RuleResult idempotency(const StreamIdempotency& settings);

RuleResult path_size(std::string_view path, std::uint64_t fields);

// All that can be said of a record by itself, apart from its value.
RuleResult record(const Record& record);
RuleResult database(std::uint64_t db);

}  // namespace load_rule

// The libraries of one data set have distinct names.
class LibraryNames {
 public:
  RuleResult add(std::string_view source);

 private:
  std::set<std::string> names_;
};

// Loads the function libraries and cached scripts of one data set, in order, as a release does when it starts.
class ScriptLoader {
 public:
  explicit ScriptLoader(const Release& release) : release_(release) {}

  struct Outcome {
    RuleResult refusal;
    std::string why_not_run;     // If we cannot tell whether it loads.
    std::string why_calls_fail;  // Although it loads.
  };
  // For any record that has passed load_rule::record().
  Outcome load(const Record& record);

 private:
  Outcome load_library(std::string_view source);

  Release release_;
  LibraryNames names_;
  std::map<std::string, std::string> libraries_by_function_;  // The functions are in lower case.
};

}  // namespace rdbkit
