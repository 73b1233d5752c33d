#include "formats/server/scan/key_reader.hpp"

#include <thread>

#include "formats/server/scan/pieces.hpp"
#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/client/locating.hpp"
#include "lib/snapshot/encode/encoder.hpp"
#include "lib/snapshot/spec/resp_commands.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

namespace {

// A server dumps this much in a few milliseconds.
constexpr std::uint64_t max_dumped_at_once = mib;

}  // namespace

KeyReader::KeyReader(std::unique_ptr<Connection> server, Pacer& pacer, Warnings& warnings)
    : connection_(std::move(server)),
      facts_(ask_facts(server_)),
      expiry_(server_),
      pacer_(pacer),
      warnings_(warnings),
      max_bytes_at_once_(std::clamp(ask_client_memory_limit(server_) / 8, 16 * kib, max_dumped_at_once)) {
  check_is_not_cut_off(server_, facts_.replication);
  if (facts_.is_cluster_node) server_.call({"READONLY"sv});
  // From 7.2 on, our reading then leaves idle times and LFU counters as they are.
  server_.call({"CLIENT"sv, "NO-TOUCH"sv, "ON"sv});
}

void KeyReader::read(std::span<const std::string> names, SnapshotBuilder& snapshot) {
  constexpr std::uint64_t bytes_of_question = 256;
  const std::size_t portion = std::min<std::uint64_t>(pacer_.portion(), max_bytes_at_once_ / bytes_of_question);
  for (std::size_t done = 0; done < names.size(); done += portion) {
    std::vector<Wanted> keys;
    for (const std::string& name : names.subspan(done, std::min(portion, names.size() - done)))
      keys.push_back({name});
    std::this_thread::sleep_until(pacer_.turn_for(keys.size()));
    weigh(keys);
    std::erase_if(
        keys, [&](const Wanted& key) { return key.bytes > max_bytes_at_once_ && read_in_pieces(key, snapshot); });
    read_whole(std::move(keys), snapshot);
  }
}

std::vector<Reply> KeyReader::ask_of_each(std::span<const Wanted> keys,
                                          const std::function<void(std::size_t)>& send) {
  std::vector<Reply> replies(keys.size());
  while (true) {
    for (std::size_t index = 0; index < keys.size(); ++index) send(index);
    for (Reply& reply : replies) reply = server_.next_reply();
    if (std::ranges::none_of(replies, [](const Reply& reply) { return is_refusal(reply, "BUSY "); }))
      return replies;
    server_.call({"EXISTS"sv, keys.front().name});  // It waits for the script.
  }
}

void KeyReader::weigh(std::span<Wanted> keys) {
  if (!has_memory_usage_) return weigh_by_length(keys);
  const std::vector<Reply> sizes = ask_of_each(keys, [&](std::size_t index) {
    write_resp_command(server_.out(), {"MEMORY"sv, "USAGE"sv, keys[index].name});
  });
  has_memory_usage_ = !is_unavailable(sizes.front());
  if (!has_memory_usage_) return weigh_by_length(keys);
  for (std::size_t index = 0; index < keys.size(); ++index)
    keys[index].bytes = static_cast<std::uint64_t>(std::max<std::int64_t>(sizes[index].integer, 0));
}

void KeyReader::weigh_by_length(std::span<Wanted> keys) {
  constexpr std::int64_t bytes_of_element = 100;
  const std::vector<Reply> types = ask_of_each(keys, [&](std::size_t index) {
    write_resp_command(server_.out(), {"TYPE"sv, keys[index].name});
  });
  const std::vector<Reply> lengths = ask_of_each(keys, [&](std::size_t index) {
    const std::string_view command = length_command(parse_type(types[index].text));
    write_resp_command(server_.out(), {command.empty() ? "EXISTS"sv : command, keys[index].name});
  });
  for (std::size_t index = 0; index < keys.size(); ++index) {
    const std::int64_t length = std::clamp<std::int64_t>(lengths[index].integer, 0, UINT32_MAX);
    keys[index].bytes =
        static_cast<std::uint64_t>(types[index].text == "string" ? length : length * bytes_of_element);
  }
}

void KeyReader::read_whole(std::vector<Wanted> keys, SnapshotBuilder& snapshot) {
  // Those that must be read again go to the end.
  for (std::size_t received = 0; received < keys.size();) {
    if (keys[received].attempts > 0) server_.call({"EXISTS"sv, keys[received].name});  // It waits for any script.
    std::size_t sent = received;
    for (std::uint64_t bytes = 0; sent < keys.size() && bytes < max_bytes_at_once_; bytes += keys[sent++].bytes) {
      expiry_.send(server_, keys[sent].name);
      write_resp_command(server_.out(), {"DUMP"sv, keys[sent].name});
      expiry_.send(server_, keys[sent].name);
    }
    for (; received < sent; ++received) {
      if (Wanted key = keys[received]; !receive_whole(key, snapshot)) keys.push_back(key);
    }
  }
}

// False if the key must be read again.
bool KeyReader::receive_whole(Wanted& key, SnapshotBuilder& snapshot) {
  constexpr unsigned max_attempts = 20;
  const ExpiryAnswer before = expiry_.receive(server_);
  const Reply payload = server_.next_reply(longest_data_reply);
  const ExpiryAnswer after = expiry_.receive(server_);
  ++key.attempts;
  for (const Reply* reply : {&payload, &before.refusal, &after.refusal}) {
    if (is_refusal(*reply, "BUSY ")) return false;
    if (is_refusal(*reply)) fail_for_key(key.name, *reply);
  }
  if (payload.kind == Reply::Kind::null || !after.exists) return true;
  const ExpiryAnswer& expiry = before.is_exact() && before.agrees_with(after) ? before : after;
  if ((!before.agrees_with(after) || !expiry.is_exact()) && key.attempts < max_attempts) return false;
  if (!snapshot.add_payload({.db = server_.db(), .name = key.name, .expires_at_ms = expiry.time()}, payload.text))
    fail_in({.file = server_.url().name(), .key = std::string(key.name)}, ErrorCode::io,
            "DUMP gives no sound payload");
  return true;
}

// False if only DUMP can give it.
bool KeyReader::read_in_pieces(const Wanted& key, SnapshotBuilder& snapshot) {
  constexpr unsigned max_attempts = 2;
  for (unsigned attempt = 0; attempt < max_attempts && facts_.release != nullptr; ++attempt) {
    const Reply name_of_type = server_.call({"TYPE"sv, key.name});
    if (name_of_type.text == "none") return true;
    const std::optional<Type> type = parse_type(name_of_type.text);
    if (!type || length_command(type).empty()) break;
    if (try_pieces(key, *type, snapshot)) return true;
  }
  warnings_.add({"a large key kept changing, or cannot be read in pieces, so one DUMP has blocked the server",
                 "--from-replicas spares a primary"},
                in_quotes(key.name));
  return false;
}

bool KeyReader::try_pieces(const Wanted& key, Type type, SnapshotBuilder& snapshot) {
  const PiecedKey pieced{server_, *facts_.release, key.name, key.bytes, max_bytes_at_once_ / 4};
  const bool is_watched = type != Type::stream;
  Record record{.db = server_.db(), .name = key.name, .type = type};
  Spool bytes;
  try {
    if (is_watched) pieced.ask({"WATCH"sv, key.name});
    const ExpiryAnswer expiry = expiry_.ask(server_, key.name);
    if (!expiry.exists) throw PiecesFailed();
    record.expires_at_ms = expiry.time();
    Encoder encoder(plan_output({.release = facts_.release, .writer = facts_.release}));
    const auto read_value = [&](ValueVisitor& visitor) { read_pieces(pieced, type, visitor); };
    if (!encoder.write(bytes.out(), record, read_value).empty()) throw PiecesFailed();
    if (is_watched) pieced.ask({"MULTI"sv});
    if (is_watched && pieced.ask({"EXEC"sv}).kind == Reply::Kind::null) throw PiecesFailed();
  } catch (const PiecesFailed&) {
    server_.call({"UNWATCH"sv});
    return false;
  }
  snapshot.add_record(record, facts_.release->format, bytes.read(), bytes.size());
  return true;
}

void KeyReader::fail_for_key(std::string_view name, const Reply& refusal) const {
  std::string_view advice = "try again later";
  if (is_redirection(refusal)) advice = "its slot is not at this node; try again when no slot is being moved";
  if (is_refusal(refusal, "NOPERM")) advice = "let the user read it, or leave it out with --key or --exclude-key";
  if (is_unavailable(refusal))
    advice = "to be read by name, a server must allow DUMP, PEXPIRETIME or PTTL, and TIME";
  fail_in({.file = server_.url().name(), .key = std::string(name)}, ErrorCode::bad_argument,
          "cannot read the key: {}; {}", server_.words_of(refusal), advice);
}

}  // namespace rdbkit
