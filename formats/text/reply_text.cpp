#include "formats/text/reply_text.hpp"

#include <fmt/core.h>

#include "lib/base/display.hpp"

namespace rdbkit {
namespace {

// Unlike the rest of rdbkit, redis-cli escapes all that is not ASCII.
void write_quoted(Output& out, std::string_view bytes) {
  constexpr std::string_view special = "\\\"\n\r\t\a\b";
  out.put('"');
  for (const char byte : bytes) {
    if (const std::size_t known = special.find(byte); known != std::string_view::npos) {
      out.put('\\');
      out.put("\\\"nrtab"[known]);
    } else if (byte >= ' ' && byte <= '~') {
      out.put(byte);
    } else {
      out.write(fmt::format("\\x{:02x}", byte_at(&byte)));
    }
  }
  out.put('"');
}

}  // namespace

void write_reply_text(Output& out, const Reply& reply, std::size_t indent) {
  switch (reply.kind) {
    case Reply::Kind::null: return out.write("(nil)\n");
    case Reply::Kind::integer: return out.write(fmt::format("(integer) {}\n", reply.integer));
    case Reply::Kind::status: return out.write(printable(reply.text) + '\n');
    case Reply::Kind::error: return out.write("(error) " + printable(reply.text) + '\n');
    case Reply::Kind::string: write_quoted(out, reply.text); return out.put('\n');
    case Reply::Kind::array: break;
  }
  if (reply.items.empty()) return out.write("(empty array)\n");
  const std::size_t width = std::to_string(reply.items.size()).size();
  for (std::size_t index = 0; index < reply.items.size(); ++index) {
    out.write(fmt::format("{:>{}}) ", index + 1, index == 0 ? width : indent + width));
    write_reply_text(out, reply.items[index], indent + width + 2);
  }
}

void write_reply_raw(Output& out, const Reply& reply, bool is_for_terminal) {
  for (const Reply& item : reply.items) write_reply_raw(out, item, is_for_terminal);
  if (!reply.items.empty()) return;
  if (reply.kind == Reply::Kind::integer) {
    out.write_decimal(reply.integer);
  } else if (is_for_terminal) {
    for (const std::string_view line : split(reply.text, '\n')) out.write(printable(line) + '\n');
    return;
  } else {
    out.write(reply.text);
  }
  out.put('\n');
}

}  // namespace rdbkit
