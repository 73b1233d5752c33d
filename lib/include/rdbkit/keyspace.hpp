// A data set that can be read and changed as on a server, and saved again.
#pragma once

#include <filesystem>

#include <rdbkit/error.hpp>
#include <rdbkit/loss.hpp>
#include <rdbkit/object.hpp>

namespace rdbkit {

// The answer to a command, as in RESP2.
struct Reply {
  enum class Kind { null, integer, string, status, error, array };

  Kind kind = Kind::null;
  std::int64_t integer = 0;
  std::string text;  // Of a string, a status such as "OK", or an error such as "WRONGTYPE ...".
  std::vector<Reply> items;
};

struct KeyspaceOptions {
  // As in WriterOptions. By default, the release that wrote the snapshot, or redis-7.0 if there is none.
  std::optional<std::string> target;
  std::map<std::string, std::string> settings;
  // Where the clock stands, for good. It is saved too. By default it stands at the snapshot's save time, or else at
  // the present, and a lifetime that a command gives counts from the present.
  std::optional<UnixMs> now_ms;
  bool snapshot_alone = false;  // As in ReaderOptions.
  LossKinds allow_loss;         // Likewise, and for what the target cannot hold.
};

//   rdbkit::Keyspace keyspace("dump.rdb");
//   keyspace.execute({"DEL", "poisoned"});
//   keyspace.save("clean.rdb");
//
// A key is decoded only when its value is needed. All others stay in the file, which is kept open, and are saved as
// the bytes that they are. What has expired is not seen, yet is saved unless it is overwritten.
//
// Every call throws Error for a snapshot that is damaged or cannot be read. It is for one thread at a time.
class Keyspace {
 public:
  explicit Keyspace(const KeyspaceOptions& options = {});
  explicit Keyspace(const std::filesystem::path& snapshot, const KeyspaceOptions& options = {});
  Keyspace(Keyspace&&) noexcept;
  Keyspace& operator=(Keyspace&&) noexcept;
  ~Keyspace();

  // For making objects.
  const EncodingRules& rules() const;
  UnixMs now_ms() const;

  // Runs a command of `rdbkit exec`. If a server would refuse it, the reply is an error and nothing is thrown.
  Reply execute(const std::vector<std::string>& command);

  // The calls below are about this database, which is 0 at first. SELECT changes it too.
  void select(std::uint64_t db);
  std::optional<Type> type(std::string_view key);
  // Null if there is no such key. They throw for a stream, an array or a module value, which have no Object. The
  // result is valid until that key is next named or its database flushed. An emptied collection is deleted.
  const Object* find(std::string_view key);
  Object* edit(std::string_view key);
  // Takes the place of the old value and its expiry.
  void put(std::string_view key, Object value, std::optional<UnixMs> expires_at_ms = std::nullopt);
  bool erase(std::string_view key);

  // The file appears whole or not at all. With `replace` it may be the one that was loaded. Throws data_loss if the
  // target cannot hold everything, unless that is allowed. The name is taken as by a Writer.
  void save(const std::filesystem::path& path, bool replace = false);

 private:
  struct State;

  std::unique_ptr<State> state_;
};

}  // namespace rdbkit
