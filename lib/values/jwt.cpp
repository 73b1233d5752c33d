// A signed JSON Web Token: its header, its claims and its signature, each in Base64, with dots between them.
#include "lib/values/value_formats.hpp"
#include "lib/values/walk.hpp"

namespace rdbkit {

// Both of the first two start with {".
NodeId walk_jwt(Walk& walk) {
  walk.set_claim(Walk::Claim::none);
  const std::string_view header = walk.take_until('.');
  const std::string_view claims = walk.take_until('.');
  const std::string_view signature = walk.take(walk.rest().size());
  walk.require(claims.starts_with("eyJ"));
  const NodeId token = walk.add(Node::Kind::map);
  for (const auto& [name, part] : {std::pair("header", header), {"claims", claims}, {"signature", signature}}) {
    walk.require(std::ranges::all_of(part, is_base64_digit));
    walk.append_part(token, name, walk.add(Node::Kind::text, part, part));
  }
  return token;
}

bool respell_jwt(const Node& /*leaf*/, std::string_view text, std::string& out) {
  std::string digits(text.substr(0, text.find('=')));
  std::ranges::replace(digits, '+', '-');
  std::ranges::replace(digits, '/', '_');
  out += digits;
  return true;
}

}  // namespace rdbkit
