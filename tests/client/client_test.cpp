#include <doctest/doctest.h>

#include "lib/client/cluster_map.hpp"
#include "lib/client/replies.hpp"
#include "lib/client/url.hpp"
#include "tests/support/helpers.hpp"

namespace rdbkit {

TEST_CASE("a URL gives a server, a user and a name without the password") {
  const struct {
    const char *text, *default_password, *name, *user, *password;
  } rows[] = {
      {"redis://h", nullptr, "redis://h:6379", "", "none"},
      {"valkeys://ann:p%40:/@x@[::1]:7/3", nullptr, "rediss://[::1]:7/3", "ann", "p@:/@x"},
      {"redis://pw@h/", nullptr, "redis://h:6379", "", "pw"},
      {"redis://ann@h", "usual", "redis://h:6379", "ann", "usual"},
      {"unix:///a@b/socket?db=2", nullptr, "unix:///a@b/socket?db=2", "", "none"},
      {"redis://:@h", nullptr, "redis://h:6379", "", "none"},
      {"rediss+sentinel://:pw@h/a%2Fb/2", nullptr, "rediss+sentinel://h:26379/a%2Fb/2", "", "pw"},
      {"unix://:pw@/socket", "usual", "unix:///socket", "", "pw"},
  };
  for (const auto& row : rows) {
    CAPTURE(row.text);
    const ServerUrl url = parse_url(row.text, row.default_password);
    CHECK(url.name() == row.name);
    CHECK(url.user == row.user);
    CHECK(url.password.value_or("none") == row.password);
  }
  for (const char* text :
       {"http://h", "redis://", "redis://h:0", "redis://h:70000", "redis://h/x", "redis://h?a=b", "unix://socket",
        "redis+sentinel://h", "unix+sentinel:///a", "redis://:pw@h?password_env=PATH"})
    CHECK(error_from([&] { parse_url(text, nullptr); }).code() == ErrorCode::bad_argument);
}

TEST_CASE("a reply is limited in size and depth") {
  std::string deep;
  while (deep.size() < 400) deep += "*1\r\n";
  for (const std::string& bytes :
       {deep, std::string("$99999999999\r\n"), std::string("*-2\r\n"), std::string("$1\r\nab\r\n"),
        std::string("HTTP/1.1 400\r\n"), "+" + std::string(100'000, 'x')}) {
    Input input(bytes);
    CHECK(error_from([&] { read_reply(input); }).code() == ErrorCode::bad_command);
  }
}

TEST_CASE("each slot of a cluster must have one owner") {
  const std::string first = "a 127.0.0.1:1@2 myself,master - 0 0 1 connected 0-99 101-16383\n";
  const std::string second = "b 127.0.0.1:3@4,name master - 0 0 2 connected ";
  const std::vector<Primary> primaries = parse_primaries(first + second + "100\nc :0@0 slave a 0 0 1 connected\n");
  REQUIRE(primaries.size() == 2);
  CHECK(primaries[1].address.text() == "127.0.0.1:3");
  CHECK(primaries[1].hostname == "name");
  for (const std::string& nodes : {first, first + second + "99-100"})
    CHECK(error_from([&] { parse_primaries(nodes); }).code() == ErrorCode::wrong_slot);
}

}  // namespace rdbkit
