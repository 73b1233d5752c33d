#include "formats/json/reports/reply_json.hpp"

#include "formats/json/syntax/emit.hpp"

namespace rdbkit {

void write_reply_json(Output& out, const Reply& reply) {
  switch (reply.kind) {
    case Reply::Kind::null: return out.write("null");
    case Reply::Kind::integer: return out.write_decimal(reply.integer);
    case Reply::Kind::string:
    case Reply::Kind::status: return write_json_string(out, reply.text);
    case Reply::Kind::error: return JsonObject(out).text("error", reply.text).close();
    case Reply::Kind::array: break;
  }
  out.put('[');
  for (const Reply& item : reply.items) {
    if (&item != reply.items.data()) out.put(',');
    write_reply_json(out, item);
  }
  out.put(']');
}

}  // namespace rdbkit
