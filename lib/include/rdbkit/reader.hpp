// Reads a snapshot from front to back.
#pragma once

#include <filesystem>
#include <memory>
#include <string_view>

#include <rdbkit/error.hpp>
#include <rdbkit/loss.hpp>
#include <rdbkit/record.hpp>
#include <rdbkit/value.hpp>

namespace rdbkit {

struct ReaderOptions {
  // Whether to take the snapshot alone where more data comes with it. If not, an AOF is replayed when it is opened.
  bool snapshot_alone = false;
  // Without consent, data_loss is thrown for what cannot be read: other data after a snapshot, a torn tail, commands
  // that cannot be replayed, or the other files of an AOF.
  LossKinds allow_loss;
};

//   rdbkit::Reader reader("dump.rdb");
//   while (const rdbkit::Record* key = reader.next_key()) std::cout << key->name << '\n';
//
// Every call throws Error on input that is damaged or cannot be read; the reader is then spent.
// The checksum is verified when the end is reached. A value that was not read was not checked either.
class Reader {
 public:
  // A file or a pipe, compressed or not, in any of the forms that the program opens. "-" is standard input.
  explicit Reader(const std::filesystem::path& path, const ReaderOptions& options = {});
  // A bare snapshot. The bytes must outlive the reader.
  static Reader from_bytes(std::string_view snapshot, const ReaderOptions& options = {});

  Reader(Reader&&) noexcept;
  Reader& operator=(Reader&&) noexcept;
  ~Reader();

  // The next record, or null after the last. It is valid until the next call of next() or next_key().
  const Record* next();
  // The same, passing over records that are not keys.
  const Record* next_key();

  // Walks the value of the current key or module aux record, at most once. Other records have none.
  void read_value(ValueVisitor& visitor);

 private:
  struct State;
  explicit Reader(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace rdbkit
