#include "formats/server/follow/source_link.hpp"

#include "formats/server/node_snapshot.hpp"
#include "lib/base/clock.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/numbers.hpp"
#include "lib/client/cluster_map.hpp"
#include "lib/client/locating.hpp"
#include "lib/snapshot/decode/decoder.hpp"
#include "lib/snapshot/spec/resp_commands.hpp"

namespace rdbkit {

using namespace std::literals;

namespace {

void check_can_be_followed(const ServerUrl& url, const ServerFacts& facts, const InputOptions& options) {
  const auto refuse = [&](std::string_view why) {
    fail_in({.file = url.name()}, ErrorCode::bad_argument, "{}", why);
  };
  if (facts.replication.point.id.empty()) refuse("--follow needs Redis 4.0 or later, and a user that has +info");
  if (facts.is_cluster_node && !options.node_only)
    refuse("a cluster is followed shard by shard; run this for the URL of each primary, with --node-only");
  if (facts.replication.counts_replicas && !facts.is_replica) {
    refuse(
        "this server has min-replicas-to-write, and would count us as one, though we keep nothing safe; add "
        "--from-replicas, or set that to 0 for the move");
  }
}

// A replica passes on its primary's stream, which has no SELECT for a newcomer.
std::uint64_t stream_db_in(const File& snapshot, bool tries_newer) {
  Decoder decoder(Input(file_range(snapshot, 0, static_cast<std::uint64_t>(snapshot.status().st_size))), "",
                  tries_newer);
  for (const Record* record = decoder.next(); record != nullptr && record->kind != RecordKind::key;
       record = decoder.next()) {
    if (record->kind == RecordKind::aux && record->name == "repl-stream-db")
      return parse_integer<std::uint64_t>(record->text).value_or(0);
  }
  return 0;
}

}  // namespace

SourceLink::SourceLink(ServerUrl url, std::unique_ptr<Connection> server, const InputOptions& options)
    : url_(std::move(url)),
      node_(server->url()),
      options_(options),
      server_(std::move(server)),
      facts_(ask_facts(*server_)),
      clock_lead_(ask_clock_lead(*server_)) {
  check_can_be_followed(node_, facts_, options);
  if (!facts_.is_cluster_node) return;
  Connection primary(url_, options);
  shard_ = ask_own_shard(primary);
  if (!shard_) primary.fail_with("give the URL of this node's primary, and a user that has +cluster|nodes");
  check_is_at_rest(primary, *shard_);
}

File SourceLink::start(const FetchOptions& options) {
  prepare_transfer(*server_, facts_, options, Wanted::snapshot_and_writes);
  StreamStart stream = start_stream(*server_, options.progress);
  warn_if_saved(stream.transfer, node_, options);
  start_ = stream.point;
  receiver_ = std::thread([this] { receive_stream(); });
  File snapshot = std::move(stream.transfer.snapshot).value();
  first_db_ = stream_db_in(snapshot, options_.try_newer);
  return snapshot;
}

void SourceLink::close() {
  is_closed_ = true;
  if (receiver_.joinable()) receiver_.join();
  server_.reset();
}

void SourceLink::check_is_open() const {
  if (is_closed_) throw Closed();
}

void SourceLink::receive_stream() {
  try {
    while (true) {
      receive_until_break();
      resume();
    }
  } catch (const Closed&) {
    return;
  } catch (...) {
    journal_.end_with(std::current_exception());
  }
}

void SourceLink::receive_until_break() {
  using Clock = std::chrono::steady_clock;
  // A source sends a PING every 10 seconds.
  const auto longest_silence = std::max<std::chrono::milliseconds>(options_.timeout, 25s);
  Clock::time_point last_heard = Clock::now();
  Clock::time_point next_ack;
  // The stream starts only after an ACK, and the first ones may come too early for the source.
  auto pause_between_acks = 50ms;
  while (Clock::now() - last_heard < longest_silence) {
    check_is_open();
    std::string_view bytes;
    try {
      if (Clock::now() >= next_ack) {
        write_resp_command(server_->out(), {"REPLCONF"sv, "ACK"sv, "0"sv});
        server_->out().flush();
        next_ack = Clock::now() + pause_between_acks;
      }
      if (!server_->is_readable_within(50ms)) continue;
      bytes = server_->input().peek(1);
    } catch (const SystemError&) {
      return;
    }
    journal_.append(bytes, present_time());
    server_->input().advance(bytes.size());
    last_heard = Clock::now();
    pause_between_acks = 1s;
  }
}

void SourceLink::resume() {
  const auto deadline = std::chrono::steady_clock::now() + options_.timeout;
  while (true) {
    try {
      if (try_to_resume()) return;
      fail_in(
          {.file = url_.name()}, ErrorCode::data_loss,
          "the link dropped, and cannot be resumed: the source no longer has the writes since then in its backlog, "
          "or has been restarted (a larger repl-backlog-size bridges longer breaks)");
    } catch (const SystemError& error) {
      if (std::chrono::steady_clock::now() > deadline)
        fail_in(error.place(), ErrorCode::io, "the link dropped, and cannot be resumed: {}", error.message());
    }
    check_is_open();
    std::this_thread::sleep_for(100ms);
  }
}

// False if there is a gap.
bool SourceLink::try_to_resume() {
  server_.reset();
  const ServerUrl node = options_.from_replicas ? node_ : locate_primary(url_, options_);
  server_ = std::make_unique<Connection>(node, options_, [this] { check_is_open(); });
  const ReplicationPoint reached{start_.id, start_.offset + journal_.size()};
  // A PSYNC that cannot be served would make the source fork for nothing.
  const ReplicationFacts source = ask_replication(*server_);
  check_is_not_cut_off(*server_, source);
  const bool has_our_history = reached.id == source.point.id || reached.id == source.former_id;
  if (!has_our_history || source.backlog_start > reached.offset + 1) return false;

  announce_replica(*server_, Wanted::snapshot_and_writes);
  const std::optional<std::string> id = resume_stream(*server_, reached);
  if (!id) return false;
  const std::lock_guard lock(id_mutex_);
  start_.id = *id;
  return true;
}

std::uint64_t SourceLink::ask_journal_size() {
  Connection source(locate_primary(url_, options_), options_);
  const ReplicationFacts now = ask_replication(source);
  check_is_not_cut_off(source, now);
  if (shard_) check_is_at_rest(source, *shard_);
  const std::lock_guard lock(id_mutex_);
  if (now.point.id != start_.id || now.point.offset < start_.offset)
    source.fail_with("the source has another history of writes than the one that was followed");
  return now.point.offset - start_.offset;
}

}  // namespace rdbkit
