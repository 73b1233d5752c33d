// Valkey's path hash, which is given as the items of a module value:
//
//   paths, paths x { path, n, n x { field, value } }      the counts are unsigned items, and the rest are strings
//
// The fields of a path are a hash, so their order means nothing.
#pragma once

#include <string>

#include <rdbkit/record.hpp>

#include "lib/snapshot/spec/format.hpp"

namespace rdbkit {

inline bool is_path_hash(const Record& record) {
  return record.type == Type::module && record.module == value_type(Layout::path_hash).module;
}

// Tells what each item is.
class PathHashItems {
 public:
  enum class Role { path_count, path, field_count, field, value, excess };

  // Throws bad_module at an item of the wrong kind.
  Role take(const ModuleItem& item);
  // Throws bad_module if items are missing.
  void finish() const;

  // The latest of each.
  std::string_view path() const { return path_; }
  std::string_view field() const { return field_; }
  // From 1. Names must be distinct within a scope: that of the paths, 0, or that of one path's fields.
  std::uint64_t path_number() const { return path_number_; }

 private:
  Role next_ = Role::path_count;
  std::uint64_t paths_ = 0;
  std::uint64_t path_number_ = 0;
  std::uint64_t fields_left_ = 0;
  std::string path_;
  std::string field_;
};

}  // namespace rdbkit
