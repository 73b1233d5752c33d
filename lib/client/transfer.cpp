#include "lib/client/transfer.hpp"

#include <unistd.h>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/numbers.hpp"
#include "lib/snapshot/open/wrapping.hpp"
#include "lib/snapshot/spec/resp_commands.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

namespace {

class Receiver {
 public:
  Receiver(Connection& server, const ProgressCallback& progress)
      : server_(server), input_(server.input()), progress_(progress) {}

  Transfer take_snapshot(bool may_join_older_save) { return receive(request(), may_join_older_save); }

  // "+FULLRESYNC id offset"
  StreamStart start_stream() {
    const std::string line = answer_to({"PSYNC"sv, "?"sv, "-1"sv});
    const std::vector<std::string_view> words = split(line, ' ');
    const auto offset = parse_integer<std::uint64_t>(words.back());
    if (words.size() != 3 || words[0] != "+FULLRESYNC" || !offset) {
      server_.fail_for(refusal_in(line), "PSYNC is refused",
                       "--follow needs +psync and +replconf; where a service forbids those, stop the writes, and "
                       "copy with --scan");
    }
    return {receive(next_line(), false), {std::string(words[1]), *offset}};
  }

  // "+CONTINUE id". Before 4.0 it has no ID.
  std::optional<std::string> resume_stream(const ReplicationPoint& reached) {
    const std::string next_offset = std::to_string(reached.offset + 1);
    const std::string line = answer_to({"PSYNC"sv, std::string_view(reached.id), std::string_view(next_offset)});
    const std::vector<std::string_view> words = split(line, ' ');
    if (words[0] == "+FULLRESYNC") return std::nullopt;
    if (words[0] != "+CONTINUE") server_.fail_for(refusal_in(line), "PSYNC is refused");
    return words.size() > 1 ? std::string(words[1]) : reached.id;
  }

 private:
  static Reply refusal_in(const std::string& line) { return {Reply::Kind::error, 0, line.substr(1)}; }

  Transfer receive(const std::string& header, bool may_join_older_save) {
    if (!header.starts_with('$'))
      server_.fail_for(refusal_in(header), "the server gives no snapshot", "try again later, or ask another node");
    const auto size = parse_integer<std::uint64_t>(header.substr(1));
    constexpr std::string_view mark_start = "$EOF:";
    if (!size && !(header.starts_with(mark_start) && header.size() == mark_start.size() + replication_mark_size))
      server_.fail_with("the transfer starts with " + in_quotes(header, 60) + ", which is no size and no mark");
    if (size && may_join_older_save) return {std::nullopt, true};
    if (size) {
      copy_sized(*size);
    } else {
      copy_marked(header.substr(mark_start.size()));
    }
    return {std::move(file_), size.has_value()};
  }

  // Returns the line that should start with $.
  std::string request() {
    std::string line = answer_to({"SYNC"sv});
    const Reply refusal = refusal_in(line);
    if (line.starts_with('-') && is_unavailable(refusal)) {
      line = answer_to({"PSYNC"sv, "?"sv, "-1"sv});
      if (line.starts_with('-')) server_.fail_for(refusal, "SYNC is refused", advice_for_refusal(refusal));
    }
    return line.starts_with("+FULLRESYNC") ? next_line() : line;
  }

  static std::string_view advice_for_refusal(const Reply& refusal) {
    if (is_refusal(refusal, "NOPERM"))
      return "add --scan, or give the user +sync +replconf, which lets it read all the data";
    return "many hosted services do not allow it, so add --scan to read the keys one by one";
  }

  std::string answer_to(std::initializer_list<Element> command) {
    write_resp_command(server_.out(), command);
    server_.out().flush();
    return next_line();
  }

  std::string next_line() {
    for (; more().starts_with('\n'); input_.advance(1)) report_progress();
    try {
      const std::string_view line = read_reply_line(input_);
      if (line.empty()) server_.fail_with("the transfer starts with an empty line");
      return std::string(line);
    } catch (const InputError& error) {
      server_.fail_with(error.message());
    }
  }

  // A server that fails after SYNC mostly just hangs up.
  std::string_view more() {
    try {
      return input_.peek(1);
    } catch (const SystemError& error) {
      const std::string when =
          received_ == 0 ? "before the snapshot" : fmt::format("after {} of the snapshot", size_text(received_));
      server_.fail_with(fmt::format("{}, {}; its log may say why", error.message(), when));
    }
  }

  void store(std::string_view bytes) {
    file_.write(bytes);
    input_.advance(bytes.size());
    received_ += bytes.size();
    report_progress();
  }

  void report_progress() const {
    if (progress_) progress_(name_, received_, size_);
  }

  // Commands may follow at once.
  void copy_sized(std::uint64_t size) {
    size_ = size;
    while (received_ < size) store(more().substr(0, size - received_));
  }

  // Nothing follows the mark, but the connection may stay open.
  void copy_marked(const std::string& mark) {
    for (std::string tail; tail != mark;) {
      const std::string_view bytes = more();
      tail += bytes.substr(bytes.size() - std::min(bytes.size(), mark.size()));
      tail.erase(0, tail.size() - std::min(tail.size(), mark.size()));
      store(bytes);
    }
    if (::ftruncate(file_.descriptor(), static_cast<off_t>(received_ - mark.size())) != 0)
      fail_system(file_.name(), "shorten");
  }

  Connection& server_;
  Input& input_;
  const ProgressCallback& progress_;
  std::string name_ = server_.url().name();
  File file_ = File::temporary();
  std::uint64_t received_ = 0;
  std::optional<std::uint64_t> size_;
};

}  // namespace

// Each is a command of its own, since an option that a release lacks fails the whole command.
bool announce_replica(Connection& server, Wanted wanted) {
  const bool can_be_diskless = !is_refusal(server.call({"REPLCONF"sv, "capa"sv, "eof"sv}));
  if (wanted == Wanted::snapshot) {
    server.call({"REPLCONF"sv, "rdb-only"sv, "1"sv});
  } else {
    server.call({"REPLCONF"sv, "capa"sv, "psync2"sv});
  }
  // Sentinel remembers for good each replica that has a port, even 0.
  server.call({"REPLCONF"sv, "listening-port"sv, "-1"sv});
  // Without it Valkey 9 sends an older format, and hangs up if that cannot hold the data.
  constexpr std::string_view newest_valkey_read = "9.2.0";
  server.call({"REPLCONF"sv, "version"sv, newest_valkey_read});
  return can_be_diskless;
}

Transfer receive_snapshot(Connection& server, bool may_join_older_save, const ProgressCallback& progress) {
  return Receiver(server, progress).take_snapshot(may_join_older_save);
}

StreamStart start_stream(Connection& server, const ProgressCallback& progress) {
  return Receiver(server, progress).start_stream();
}

std::optional<std::string> resume_stream(Connection& server, const ReplicationPoint& reached) {
  return Receiver(server, {}).resume_stream(reached);
}

}  // namespace rdbkit
