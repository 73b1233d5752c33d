// Writes a snapshot from front to back.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <string>

#include <rdbkit/error.hpp>
#include <rdbkit/record.hpp>
#include <rdbkit/value.hpp>

namespace rdbkit {

struct WriterOptions {
  // The release that is to load the file: redis-2.6 ... redis-8.12, valkey-7.2 ... valkey-9.2.
  std::string target = "redis-7.0";
  // By the server's own names, such as {"hash-max-listpack-entries", "128"} and {"rdbcompression", "no"}.
  std::map<std::string, std::string> settings;
  bool replace = false;  // Whether an existing file may be replaced.
};

//   rdbkit::Writer writer("out.rdb");
//   writer.write({.name = "queue", .type = rdbkit::Type::list}, [](rdbkit::ValueVisitor& list) {
//     list.on_list_item("a");
//   });
//   writer.finish();
//
// The file appears only when finish() succeeds, compressed if its name ends in .zst or .gz. "-" is standard output.
// Error is thrown for what the target cannot hold, and for what a server would refuse: by write() for a member that
// is given twice, and by finish() for such a key. The writer is then spent.
class Writer {
 public:
  // Gives a value to the visitor, by the calls that fit its type.
  using Value = std::function<void(ValueVisitor&)>;

  explicit Writer(const std::filesystem::path& path, const WriterOptions& options = {});
  Writer(Writer&&) noexcept;
  Writer& operator=(Writer&&) noexcept;
  ~Writer();

  // Takes any record that a Reader gives, except a command. It leaves out the hints that would be wrong for other
  // data, such as sizes and the replication ID. A key's `encoding` is used if the target and the value allow it.
  void write(const Record& record, const Value& value = {});
  void finish();

 private:
  struct State;

  std::unique_ptr<State> state_;
};

}  // namespace rdbkit
