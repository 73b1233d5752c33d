// Fields and members whose values a framework has a use of its own for. known_words.txt lists them.
#pragma once

#include <map>

#include "lib/reshape/mask/known_words.hpp"

namespace rdbkit {

// For one thread.
class FrameworkFields {
 public:
  static constexpr std::string_view value_of_key = "(value)";

  // Values that are no person's, such as a job's number of retries.
  static FrameworkFields settings_of(std::span<const Framework* const> frameworks);
  // Values that repeat a job's arguments, for a log.
  static FrameworkFields echoes();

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

  void add_setting(std::string_view entry, const Framework* owner_of_key);

  std::multimap<std::string_view, Setting> by_name_;
  std::string_view key_;
};

}  // namespace rdbkit
