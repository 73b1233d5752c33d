// The values that belong to a framework and not to a person, such as a job's number of retries.
#pragma once

#include <map>

#include "lib/reshape/mask/known_words.hpp"

namespace rdbkit {

// For one thread.
class FrameworkSettings {
 public:
  // Of those that the data has.
  explicit FrameworkSettings(std::span<const Framework* const> frameworks);

  bool is_empty() const { return by_name_.empty(); }
  // It must last while its value is masked.
  void start_key(std::string_view key) { key_ = key; }
  bool has_name(std::string_view name) const { return !is_empty() && by_name_.contains(name); }
  bool has(std::string_view name, std::string_view value) const;

 private:
  struct Setting {
    std::string_view glob;  // Empty for a number.
    const Framework* owner_of_key = nullptr;
  };

  void add(std::string_view entry, const Framework* owner_of_key);

  std::multimap<std::string_view, Setting> by_name_;
  std::string_view key_;
};

}  // namespace rdbkit
