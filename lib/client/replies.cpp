#include "lib/client/replies.hpp"

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/numbers.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t longest_reply_line = 64 * kib;
constexpr unsigned deepest_reply = 10;

[[noreturn]] void fail_as_no_reply(std::string_view bytes) {
  fail(ErrorCode::bad_command, "this is no answer of a Redis server: {}", in_quotes(bytes, 40));
}

void take_room(std::uint64_t& room, std::uint64_t bytes) {
  if (bytes > room) fail(ErrorCode::bad_command, "a reply is far too long for what was asked");
  room -= bytes;
}

Reply read_nested_reply(Input& input, unsigned depth, std::uint64_t& room) {
  if (depth > deepest_reply) fail(ErrorCode::bad_command, "a reply is nested more than {} deep", deepest_reply);
  const char mark = *input.require(1, "reply");
  if (std::string_view("+-:$*").find(mark) == std::string_view::npos) fail_as_no_reply(input.buffered());
  const std::string_view line = read_reply_line(input);
  take_room(room, sizeof(Reply) + line.size());
  if (mark == '+') return {Reply::Kind::status, 0, std::string(line.substr(1))};
  if (mark == '-') return {Reply::Kind::error, 0, std::string(line.substr(1))};

  const auto number = parse_integer<std::int64_t>(line.substr(1));
  if (!number || (mark != ':' && *number < -1)) fail_as_no_reply(line);
  if (mark == ':') return {Reply::Kind::integer, *number};
  if (*number == -1) return {};

  const auto size = static_cast<std::uint64_t>(*number);
  Reply reply{mark == '$' ? Reply::Kind::string : Reply::Kind::array};
  if (mark == '$') {
    take_room(room, size);
    reply.text = input.take(size, "string of a reply");
    if (const std::string_view rest = read_reply_line(input); !rest.empty()) fail_as_no_reply(rest);
  } else {
    while (reply.items.size() < size) reply.items.push_back(read_nested_reply(input, depth + 1, room));
  }
  return reply;
}

}  // namespace

std::string_view read_reply_line(Input& input) {
  std::size_t end = input.buffered().find('\n');
  while (end == std::string_view::npos && input.buffered().size() <= longest_reply_line) {
    const std::size_t searched = input.buffered().size();
    input.require(searched + 1, "line of a reply");
    end = input.buffered().find('\n', searched);
  }
  if (end > longest_reply_line || !input.buffered().substr(0, end).ends_with('\r'))
    fail_as_no_reply(input.buffered());
  return input.take(end + 1, "line of a reply").substr(0, end - 1);
}

Reply read_reply(Input& input, std::uint64_t max_bytes) { return read_nested_reply(input, 1, max_bytes); }

const Reply& member_of(const Reply& list, std::string_view name) {
  static const Reply none;
  for (std::size_t place = 0; place + 1 < list.items.size(); place += 2) {
    if (list.items[place].text == name) return list.items[place + 1];
  }
  return none;
}

bool is_unavailable(const Reply& reply) {
  if (is_refusal(reply, "NOPERM")) return is_refusal_with(reply, "to run the");
  if (!is_refusal(reply, "ERR")) return false;
  // Hosted services and proxies each have their own words.
  const std::string text = lower_case(reply.text);
  for (const char* words :
       {"unknown command", "not allowed", "not supported", "unsupported", "disabled", "not available"}) {
    if (text.find(words) != std::string::npos) return true;
  }
  return false;
}

}  // namespace rdbkit
