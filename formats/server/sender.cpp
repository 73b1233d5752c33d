#include "formats/server/sender.hpp"

#include <thread>
#include <unordered_map>

#include "formats/server/key_commands.hpp"
#include "formats/server/room.hpp"
#include "lib/base/clock.hpp"
#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/client/pacer.hpp"
#include "lib/snapshot/spec/resp_commands.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

namespace {

// A node always has half of these to work on while we read the replies to the other half.
constexpr std::size_t max_unanswered = 4096;
constexpr std::size_t max_retries_waiting = 4096;
constexpr std::size_t max_existing_named = 5;

// An item is known by its offset in the plan.
class Sender {
 public:
  Sender(RestorePlan& plan, const RestoreDestination& destination, const RestoreOptions& options,
         RestoreReport& report)
      : plan_(plan), to_(destination), options_(options), report_(report) {}

  void run() {
    const std::string name = to_.url.name();
    Input items = plan_.items.read();
    for (std::uint64_t offset = 0; offset < plan_.items.size();) {
      keep_pace();
      stop_if_told();
      item_.read_from(items);
      const std::uint64_t end = offset + sizeof item_.head + item_.name.size() + item_.head.body_size;
      if (item_.is_key()) {
        send_key(offset, items, nullptr);
      } else {
        send_code(items);
      }
      if (options_.progress && offset / (64 * kib) != end / (64 * kib))
        options_.progress(name, end, plan_.items.size());
      offset = end;
      if (retries_.size() >= max_retries_waiting) finish_retries();
      unwatched_memory_ += item_.head.memory_bytes;
      if (unwatched_memory_ >= max_unwatched_memory) watch_memory(offset < plan_.items.size());
    }
    finish_retries();
    watch_memory(false);
  }

 private:
  using Clock = std::chrono::steady_clock;
  using Form = RestoreItem::Form;

  struct Sent {
    std::uint64_t offset;
    std::uint32_t replies;
    bool has_asked;  // An ASKING went ahead.
  };
  struct Retry {
    std::uint64_t offset;
    DestinationNode* importer;  // If an ASK has named one.
    std::string why;
  };

  void keep_pace() {
    if (keys_in_turn_ == 0) {
      keys_in_turn_ = pacer_.portion();
      to_.nodes.flush();
      std::this_thread::sleep_until(pacer_.turn_for(keys_in_turn_));
    }
    --keys_in_turn_;
  }

  void stop_if_told() {
    if (!options_.must_stop()) return;
    read_all_replies();
    fail_as_stopped();
  }

  Input plan_from(std::uint64_t offset) const { return plan_.items.read(offset, plan_.items.size() - offset); }

  RestoreItem item_at(std::uint64_t offset) const {
    RestoreItem item;
    Input input = plan_from(offset);
    item.read_from(input);
    return item;
  }

  // Of item_, whose body it takes from `items`.
  void send_key(std::uint64_t offset, Input& items, DestinationNode* importer) {
    const RestoreItem::Head& head = item_.head;
    const UnixMs now = head.gone_at_ms != INT64_MAX ? present_time() + to_.clock_lead : 0;
    if (head.gone_at_ms <= now) {
      ++report_.expired_keys;
      return items.skip(head.body_size, "body");
    }
    // A node that imports a slot takes only commands with one key. The others wait until it owns the slot.
    const bool asks = importer != nullptr && (head.form <= Form::string || options_.is_dry_run);
    DestinationNode& node = asks ? *importer : to_.nodes.owner_of(item_.name);
    const bool goes_in_steps = head.form == Form::steps && !options_.is_dry_run;
    const std::uint64_t db = to_.url.db.value_or(head.db);
    if (goes_in_steps || node.has_idled() || db != node.connection().db()) read_replies(node, 0);
    node.select(db);

    ++report_.unanswered_keys;
    if (to_.server.may_fill) fed_nodes_.insert(&node);
    if (goes_in_steps) {
      const std::uint64_t body = offset + sizeof head + item_.name.size();
      items.skip(head.body_size, "body");
      return settle(node, offset,
                    commands_.build_in_steps(node.connection(), item_, plan_.items.read(body, head.body_size),
                                             to_.clock_lead));
    }
    Output& out = node.connection().out();
    if (asks) write_resp_command(out, {"ASKING"sv});
    std::uint32_t replies = 1;
    if (options_.is_dry_run) {
      write_resp_command(out, {"EXISTS"sv, std::string_view(item_.name)});
      items.skip(head.body_size, "body");
    } else {
      replies = commands_.send(out, item_, items, now);
    }
    std::deque<Sent>& sent = sent_[&node];
    sent.push_back({offset, replies, asks});
    if (sent.size() >= max_unanswered) read_replies(node, max_unanswered / 2);
  }

  void read_replies(DestinationNode& node, std::size_t left_unanswered) {
    to_.nodes.flush();
    for (std::deque<Sent>& sent = sent_[&node]; sent.size() > left_unanswered; sent.pop_front()) {
      const Sent& next = sent.front();
      if (next.has_asked) node.connection().next_reply();
      settle(node, next.offset,
             options_.is_dry_run ? foreseen_outcome(node)
                                 : KeyCommands::read_outcome(node.connection(), next.replies));
    }
  }

  void read_all_replies() {
    // A redirection may add a node meanwhile.
    for (std::size_t done = 0; done < to_.nodes.all().size();) read_replies(to_.nodes.all()[done++], 0);
  }

  void watch_memory(bool has_more_to_send) {
    unwatched_memory_ = 0;
    if (!to_.server.may_fill || options_.is_dry_run) return;
    read_all_replies();
    for (DestinationNode& node : to_.nodes.all())
      check_is_not_full(node, has_more_to_send && fed_nodes_.contains(&node));
    fed_nodes_.clear();
  }

  Reply foreseen_outcome(DestinationNode& node) {
    Reply exists = node.connection().next_reply();
    if (is_refusal(exists)) return exists;
    if (exists.integer == 1 && options_.replaces) ++report_.keys_to_replace;
    return {Reply::Kind::integer,
            exists.integer == 1 && !options_.replaces ? KeyCommands::kept : KeyCommands::written};
  }

  void settle(DestinationNode& node, std::uint64_t offset, const Reply& outcome) {
    --report_.unanswered_keys;
    if (is_refusal(outcome)) {
      DestinationNode* const other = to_.nodes.follow(outcome, node);
      if (other == nullptr && !is_passing_refusal(outcome))
        return refuse_key(offset, node.connection().words_of(outcome));
      retries_.push_back(
          {offset, is_refusal(outcome, "ASK") ? other : nullptr, node.connection().words_of(outcome)});
    } else if (outcome.integer == KeyCommands::written) {
      ++report_.keys.restored;
    } else if (outcome.integer == KeyCommands::vanished) {
      ++report_.expired_keys;
    } else if (++report_.keys.existing <= max_existing_named) {
      report_.first_existing_keys.push_back(item_at(offset).name);
    }
  }

  void refuse_key(std::uint64_t offset, const std::string& why) {
    ++report_.keys.failed;
    const RestoreItem item = item_at(offset);
    options_.on_refusal(
        fmt::format("key {} (db {})", in_quotes(item.name, SIZE_MAX), to_.url.db.value_or(item.head.db)), why);
  }

  // They are given up when none has got through for as long as the timeout. From then on we do not wait again.
  void finish_retries() {
    constexpr auto longest_pause = std::chrono::milliseconds(500);
    constexpr unsigned rounds_for_redirections = 2;
    Clock::time_point last_success = Clock::now();
    unsigned vain_rounds = 0;
    for (read_all_replies(); !retries_.empty();) {
      stop_if_told();
      const std::vector<Retry> round = std::exchange(retries_, {});
      if (vain_rounds >= rounds_for_redirections) {
        has_given_up_ |= Clock::now() - last_success > options_.client.timeout;
        if (has_given_up_) {
          for (const Retry& retry : round) refuse_key(retry.offset, retry.why);
          return;
        }
        std::this_thread::sleep_for(std::min(vain_rounds * std::chrono::milliseconds(20), longest_pause));
      }
      for (const Retry& retry : round) {
        Input item = plan_from(retry.offset);
        item_.read_from(item);
        send_key(retry.offset, item, retry.importer);
      }
      read_all_replies();
      vain_rounds = retries_.size() < round.size() ? 0 : vain_rounds + 1;
      if (vain_rounds == 0) last_success = Clock::now();
    }
  }

  Reply load_code(Connection& server, std::string_view code) const {
    if (item_.head.form == Form::script)
      return options_.is_dry_run ? Reply() : server.call({"SCRIPT"sv, "LOAD"sv, code});
    const bool replaces = options_.replaces && options_.with_functions;
    if (!options_.is_dry_run)
      return replaces ? server.call({"FUNCTION"sv, "LOAD"sv, "REPLACE"sv, code})
                      : server.call({"FUNCTION"sv, "LOAD"sv, code});
    const Reply found = server.call({"FUNCTION"sv, "LIST"sv, "LIBRARYNAME"sv, std::string_view(item_.name)});
    // That matches in any case.
    const auto is_ours = [&](const Reply& library) {
      return library.items.size() > 1 && library.items[1].text == item_.name;
    };
    const bool is_in_the_way = !replaces && std::ranges::any_of(found.items, is_ours);
    return is_in_the_way ? Reply{Reply::Kind::error, 0, "ERR Library already exists"} : found;
  }

  // Each primary needs its own copy.
  void send_code(Input& items) {
    read_all_replies();
    const std::string_view code = items.take(item_.head.body_size, "code");
    const bool is_library = item_.head.form == Form::library;
    bool exists = false;
    bool has_failed = false;
    for (DestinationNode& node : to_.nodes.all()) {
      node.wake();
      const Reply reply = load_code(node.connection(), code);
      if (is_refusal(reply, "ERR Library") && is_refusal_with(reply, "already exists")) {
        exists = true;
      } else if (is_refusal(reply)) {
        has_failed = true;
        options_.on_refusal(is_library ? "function library " + in_quotes(item_.name) : "a cached script",
                            node.connection().words_of(reply));
      }
    }
    if (has_failed) {
      ++report_.libraries.failed;
    } else if (is_library) {
      ++(exists ? report_.libraries.existing : report_.libraries.restored);
    }
  }

  RestorePlan& plan_;
  const RestoreDestination& to_;
  const RestoreOptions& options_;
  RestoreReport& report_;
  KeyCommands commands_{to_.server, options_.replaces};
  Pacer pacer_{options_.is_dry_run ? std::nullopt : options_.client.rate};
  std::size_t keys_in_turn_ = 0;  // That may still go before the pacer is asked again.
  RestoreItem item_;              // The one that is being sent.
  std::unordered_map<DestinationNode*, std::deque<Sent>> sent_;
  std::vector<Retry> retries_;
  // Since we last asked about memory.
  std::uint64_t unwatched_memory_ = 0;
  std::set<const DestinationNode*> fed_nodes_;
  bool has_given_up_ = false;
};

}  // namespace

void send_plan(RestorePlan& plan, const RestoreDestination& destination, const RestoreOptions& options,
               RestoreReport& report) {
  Sender(plan, destination, options, report).run();
}

}  // namespace rdbkit
