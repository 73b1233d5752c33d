// A new SQLite database in a temporary file. All failures are io errors.
#pragma once

#include <memory>
#include <optional>

#include <rdbkit/element.hpp>

#include "lib/io/file.hpp"

struct sqlite3;
struct sqlite3_stmt;

namespace rdbkit {

class Database {
 public:
  // Its values are given from left to right. Text must last until run().
  class Statement {
   public:
    Statement(Database& database, const char* sql);

    Statement& null();
    Statement& integer(std::int64_t number);
    Statement& real(double number);
    // TEXT if it is UTF-8 with no zero byte, at which SQLite's functions would stop, and otherwise a BLOB.
    Statement& bytes(std::string_view text);
    void run();

   private:
    Statement& bound(int result);

    Database& database_;
    std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> statement_;
    int next_ = 1;
  };

  Database();
  void run(const char* sql);
  // Once all is committed.
  void copy_to(Sink& sink) const;

 private:
  void check(int result) const;

  std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_;
  std::optional<File> file_;
};

}  // namespace rdbkit
