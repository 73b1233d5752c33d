#include "formats/sqlite/database.hpp"

#include <sqlite3.h>

#include "lib/base/fail.hpp"
#include "lib/base/utf8.hpp"
#include "lib/io/input_file.hpp"

namespace rdbkit {

// With no journal, SQLite does not mind that the file loses its name.
Database::Database() : connection_(nullptr, sqlite3_close) {
  file_ = File::temporary_with_name([this](const std::string& path) {
    sqlite3* opened = nullptr;
    const int result = sqlite3_open_v2(path.c_str(), &opened, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, nullptr);
    connection_.reset(opened);
    check(result);
    run("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA locking_mode = EXCLUSIVE; PRAGMA page_size = "
        "16384");
  });
}

void Database::run(const char* sql) { check(sqlite3_exec(connection_.get(), sql, nullptr, nullptr, nullptr)); }

void Database::copy_to(Sink& sink) const {
  if (file_) Input(file_range(*file_, 0, static_cast<std::uint64_t>(file_->status().st_size))).drain(sink);
}

void Database::check(int result) const {
  if (result == SQLITE_OK || result == SQLITE_DONE) return;
  fail_in({.file = file_ ? file_->name() : ""}, ErrorCode::io, "SQLite says: {}{}", sqlite3_errstr(result),
          result == SQLITE_TOOBIG ? "; a row holds up to 1 GB, so leave the key out with --exclude-key" : "");
}

Database::Statement::Statement(Database& database, const char* sql)
    : database_(database), statement_(nullptr, sqlite3_finalize) {
  sqlite3_stmt* prepared = nullptr;
  database.check(sqlite3_prepare_v2(database.connection_.get(), sql, -1, &prepared, nullptr));
  statement_.reset(prepared);
}

Database::Statement& Database::Statement::bound(int result) {
  database_.check(result);
  ++next_;
  return *this;
}

Database::Statement& Database::Statement::null() { return bound(sqlite3_bind_null(statement_.get(), next_)); }

Database::Statement& Database::Statement::integer(std::int64_t number) {
  return bound(sqlite3_bind_int64(statement_.get(), next_, number));
}

Database::Statement& Database::Statement::real(double number) {
  return bound(sqlite3_bind_double(statement_.get(), next_, number));
}

Database::Statement& Database::Statement::bytes(std::string_view text) {
  const char* const start = text.empty() ? "" : text.data();  // A null pointer would give NULL.
  if (text.find('\0') == std::string_view::npos && is_utf8(text))
    return bound(sqlite3_bind_text64(statement_.get(), next_, start, text.size(), SQLITE_STATIC, SQLITE_UTF8));
  return bound(sqlite3_bind_blob64(statement_.get(), next_, start, text.size(), SQLITE_STATIC));
}

void Database::Statement::run() {
  database_.check(sqlite3_step(statement_.get()));
  sqlite3_reset(statement_.get());
  next_ = 1;
}

}  // namespace rdbkit
