// Names that come from the data. SQL ignores their case, and so do some file systems.
#pragma once

#include <set>
#include <string>

namespace rdbkit {

class TableNames {
 public:
  // One that needs no quotes in SQL or in a shell: user:*:cart gives user_cart.
  std::string name_for(std::string_view pattern);

 private:
  std::set<std::string> taken_ = {"keys", "elements", "patterns", "keys_by_name", "elements_by_key"};
};

class ColumnNames {
 public:
  // In lower case.
  explicit ColumnNames(std::set<std::string> reserved) : taken_(std::move(reserved)) {}

  // False if no column can have exactly this name.
  bool claim(std::string_view name);

 private:
  std::set<std::string> taken_;
};

}  // namespace rdbkit
