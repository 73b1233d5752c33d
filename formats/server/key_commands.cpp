#include "formats/server/key_commands.hpp"

#include <deque>

#include "formats/server/staging_name.hpp"
#include "lib/base/clock.hpp"
#include "lib/snapshot/spec/resp_commands.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

namespace {

constexpr std::int64_t staging_lifetime_ms = 10 * 60 * 1000;
constexpr std::uint32_t commit_commands = 3;
constexpr std::uint32_t lease_commands = 3;
constexpr std::size_t max_steps_unanswered = 16;

Reply outcome(std::int64_t code) { return {Reply::Kind::integer, code}; }

void copy_as_argument(Output& out, Input& plan, std::uint64_t size) {
  write_resp_count(out, '$', size);
  while (size > 0) {
    const std::string_view piece = plan.take(std::min(size, 64 * kib), "body");
    out.write(piece);
    size -= piece.size();
  }
  out.write("\r\n");
}

// Whole commands, until so many bytes have been copied. Returns their number.
std::uint32_t copy_commands(Output& out, Input& body, std::uint64_t bytes) {
  std::uint32_t commands = 0;
  body.set_tap(Input::copy_tap, &out);
  for (const std::uint64_t end = body.offset() + bytes; body.offset() < end && !body.at_end(); ++commands)
    skip_resp_command(body);
  body.flush_taps();
  body.set_tap(Input::copy_tap, nullptr);
  return commands;
}

// The first error among them or inside the last, or else the last.
Reply read_together(Connection& server, std::uint32_t replies) {
  Reply result;
  for (; replies > 0; --replies) {
    Reply reply = server.next_reply();
    if (!is_refusal(result)) result = std::move(reply);
  }
  for (const Reply& item : result.items) {
    if (is_refusal(item)) return item;
  }
  return result;
}

Reply staged_key_was_touched() {
  return {Reply::Kind::error, 0, "the unfinished value was evicted, or changed by another client"};
}

// The outcome of a step, which is `written` if the staged key is still all that was sent.
Reply read_step(Connection& server, std::uint32_t commands, bool is_first) {
  Reply step = read_together(server, 1 + commands + lease_commands + 1);
  Reply watch = server.next_reply();
  if (is_refusal(step) || is_refusal(watch)) return is_refusal(step) ? step : watch;
  if (step.items.size() < lease_commands) return staged_key_was_touched();
  const bool had_lease = step.items[step.items.size() - lease_commands].integer == 1;
  return outcome(had_lease || is_first ? KeyCommands::written : KeyCommands::vanished);
}

}  // namespace

std::uint32_t KeyCommands::send(Output& out, const RestoreItem& item, Input& plan, UnixMs now) const {
  if (item.head.form == RestoreItem::Form::payload) write_restore(out, item, plan, now);
  if (item.head.form == RestoreItem::Form::string) write_set(out, item, plan);
  if (item.head.form != RestoreItem::Form::transaction) return 1;
  write_resp_command(out, {"MULTI"sv});
  const std::uint32_t commands = copy_commands(out, plan, item.head.body_size);
  return 1 + commands + write_commit(out, item, staging_name(item.name));
}

void KeyCommands::write_restore(Output& out, const RestoreItem& item, Input& plan, UnixMs now) const {
  const bool is_absolute = item.head.expires && server_.release.has(Feature::restore_with_time);
  const UnixMs expiry = item.head.expires ? item.head.expires_at_ms - (is_absolute ? 0 : now) : 0;
  const RestoreItem::Usage usage = item.head.usage_kind;
  const bool has_usage = usage != RestoreItem::Usage::unknown && server_.release.has(Feature::restore_with_time);
  write_resp_command(out, {"RESTORE"sv, std::string_view(item.name), Element(expiry)},
                     1U + (is_absolute ? 1 : 0) + (replaces_ ? 1 : 0) + (has_usage ? 2 : 0));
  copy_as_argument(out, plan, item.head.body_size);
  if (is_absolute) write_resp_argument(out, "ABSTTL"sv);
  if (replaces_) write_resp_argument(out, "REPLACE"sv);
  if (!has_usage) return;
  write_resp_argument(out, usage == RestoreItem::Usage::frequency ? "FREQ"sv : "IDLETIME"sv);
  write_resp_argument(out, Element(item.head.usage));
}

void KeyCommands::write_set(Output& out, const RestoreItem& item, Input& plan) const {
  write_resp_command(out, {"SET"sv, std::string_view(item.name)},
                     1U + (item.head.expires ? 2 : 0) + (replaces_ ? 0 : 1));
  copy_as_argument(out, plan, item.head.body_size);
  if (!replaces_) write_resp_argument(out, "NX"sv);
  if (!item.head.expires) return;
  write_resp_argument(out, "PXAT"sv);
  write_resp_argument(out, Element(item.head.expires_at_ms));
}

// With the EXEC. Returns the number of commands.
std::uint32_t KeyCommands::write_commit(Output& out, const RestoreItem& item, std::string_view staged) const {
  if (item.head.expires) {
    write_resp_command(out, {"PEXPIREAT"sv, staged, Element(item.head.expires_at_ms)});
  } else {
    write_resp_command(out, {"PERSIST"sv, staged});
  }
  // The value that a large one replaces is likely to be large too, and RENAME would block while it frees that.
  const bool unlinks = replaces_ && server_.has_unlink && item.head.form == RestoreItem::Form::steps;
  if (unlinks) write_resp_command(out, {"UNLINK"sv, std::string_view(item.name)});
  write_resp_command(out, {replaces_ ? "RENAME"sv : "RENAMENX"sv, staged, std::string_view(item.name)});
  write_resp_command(out, {server_.delete_command(), staged, staging_name(staged)});
  write_resp_command(out, {"EXEC"sv});
  return commit_commands + (unlinks ? 1 : 0) + 1;
}

Reply KeyCommands::read_outcome(Connection& server, std::uint32_t replies) {
  Reply reply = read_together(server, replies);
  if (is_refusal(reply, "BUSYKEY") || is_refusal_with(reply, "key name is busy")) return outcome(kept);
  if (replies > 1 && is_refusal(reply, "ERR no such key")) return outcome(vanished);
  if (is_refusal(reply)) return reply;
  if (reply.kind == Reply::Kind::null) return replies == 1 ? outcome(kept) : staged_key_was_touched();

  const Reply& verdict = reply.items.size() >= commit_commands ? reply.items.end()[-2] : reply;
  if (verdict.kind == Reply::Kind::integer && replies > 1) return outcome(verdict.integer == 0 ? kept : written);
  if (verdict.text != "OK") server.fail_for(verdict, "cannot tell whether a key was written");
  return outcome(written);
}

Reply KeyCommands::send_steps(Connection& server, std::string_view staged, Input& body) const {
  const std::string guard = staging_name(staged);
  Output& out = server.out();
  std::deque<std::uint32_t> unanswered;  // The number of each step's commands.
  Reply result = outcome(written);
  for (bool is_first = true; !unanswered.empty() || is_first; is_first = false) {
    while (result.integer == written && !body.at_end() && unanswered.size() < max_steps_unanswered) {
      write_resp_command(out, {"MULTI"sv});
      unanswered.push_back(copy_commands(out, body, server_.largest_piece / 8));
      write_resp_command(out, {"PERSIST"sv, staged});
      write_resp_command(out, {"PEXPIRE"sv, staged, Element(staging_lifetime_ms)});
      write_resp_command(out, {"PSETEX"sv, guard, Element(staging_lifetime_ms), ""sv});
      write_resp_command(out, {"EXEC"sv});
      write_resp_command(out, {"WATCH"sv, guard});
    }
    Reply step = read_step(server, unanswered.front(), is_first);
    unanswered.pop_front();
    if (result.integer == written) result = std::move(step);
  }
  return result;
}

Reply KeyCommands::build_in_steps(Connection& server, const RestoreItem& item, Input body,
                                  UnixMs clock_lead) const {
  if (!replaces_ && server.call({"EXISTS"sv, std::string_view(item.name)}).integer == 1) return outcome(kept);
  const std::string staged = staging_name(item.name);
  Reply result = send_steps(server, staged, body);
  if (result.integer == written) {
    write_resp_command(server.out(), {"MULTI"sv});
    result = read_outcome(server, 1 + write_commit(server.out(), item, staged));
  }
  if (!is_refusal(result) && result.integer != vanished) return result;
  server.call({"UNWATCH"sv});
  server.call({server_.delete_command(), staged, staging_name(staged)});
  const bool has_expired = item.head.gone_at_ms <= present_time() + clock_lead;
  return is_refusal(result) || has_expired ? result : staged_key_was_touched();
}

}  // namespace rdbkit
