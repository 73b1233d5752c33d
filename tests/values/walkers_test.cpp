// tests/libraries has what today's libraries write. These are the plainest forms, and those that none here can write.
#include "tests/values/decoding.hpp"

namespace rdbkit {

TEST_CASE("JSON keeps its numbers and its order, and loses its escapes") {
  check_decodings({
      {"long numbers", "[18446744073709551617, 1.10, 1E400]",
       R"(json [18446744073709551617,1.10,{"$decimal":"1E400"}])"},
      {"a name twice", R"( {"b":1, "a":2, "b":3} )", R"(json {"b":1,"a":2,"b":3})"},
      {"escapes", R"(["Zo\u00e9 \ud83d\ude42 \/"])", R"(json ["Zoé 🙂 /"])"},
      {"half a surrogate pair", R"(["\ud83d"])", R"(json [{"$bytes":"7aC9"}])"},
      {"Python's words", "[NaN,-Infinity]", R"(json ["nan","-inf"])"},
      {"a string with an escape", R"("Zo\u00e9")", R"(json "Zoé")"},
      {"within a string", R"({"args":"[1]"})", R"(json json+json {"args":[1]})"},
      {"cut short", R"({"name":"Marisol","city":"Lis)", "the json data is cut short"},
  });
}

TEST_CASE("MessagePack is read") {
  check_decodings({
      {"numbers", "<81 a2>id<93 d0 80 cf ffffffffffffffff ca 3fc00000>",
       R"(msgpack {"id":[-128,18446744073709551615,1.5]})"},
      {"a timestamp", "<81 a2>at<d6 ff 00000001>", R"(msgpack {"at":{"$datetime":"1970-01-01T00:00:01+00:00"}})"},
      {"an extension", "<81 a5>price<d4 07 01>",
       R"(msgpack {"price":{"$object":"ext 7","state":{"$bytes":"AQ=="}}})"},
      {"binary data as a string", "<81 a5>token<a1 ff>", R"(msgpack {"token":{"$bytes":"/w=="}})"},
      {"an array as a key", "<82 a5>total<01 92 01 02 c3>", R"(msgpack {"total":1,"[1,2]":true})"},
  });
}

TEST_CASE("a pickle is read, and its calls are only named") {
  check_decodings({
      {"a dict", "<80 04>}<94 8c 02>idM<e4 bb>s.", R"(pickle {"id":48100})"},
      {"a call", "cos\nsystem\n(Vtouch x\ntR.", R"(pickle {"$object":"os.system","state":{"$tuple":["touch x"]}})"},
      {"Python 2's strings and longs", "(lp1\nS'caf\\xc3\\xa9'\np2\naL5L\naI01\na.", R"(pickle ["café",5,true])"},
      {"Python 2's classes", "(ishop\nCart\np1\n(dp2\nS'n'\nI2\nsb.",
       R"(pickle {"$object":"shop.Cart","state":{"n":2}})"},
      {"a tuple within itself", "<80 02>]q<00>h<00 85>q<01>a0h<01>.", R"(pickle {"$tuple":[[{"$cycle":true}]]})"},
      {"a zone of an unknown class",
       "<80 03>cdatetime\ndatetime\nC<0a 07ea 03 04 05 06 07 000000>cshop\nZone\nK<64 85>R<86>R.",
       R"(pickle {"$object":"datetime.datetime","state":{"$datetime":"2026-03-04T05:06:07"},)"
       R"("zone":{"$object":"shop.Zone","state":{"$tuple":[100]}}})"},
      {"a key with no value", "<80 04 95 0500000000000000>}(Nu.", "the pickle data is damaged"},
      {"nothing remembered there", "<80 04 95 0300000000000000>h<05>.", "the pickle data is damaged"},
  });
}

TEST_CASE("PHP's values and sessions are read, with their references") {
  check_decodings({
      {"a list and a map", "a:2:{i:0;a:1:{i:1;b:1;}i:1;d:5;}", R"(php [{"1":true},5.0])"},
      {"a private property", R"(O:1:"A":1:{s:5:"<00>A<00>id";N;})", R"(php {"$object":"A","state":{"id":null}})"},
      {"an R takes no number", "a:4:{i:0;i:7;i:1;R:2;i:2;i:8;i:3;R:3;}", "php [7,7,8,8]"},
      {"a session", R"(id|i:7;name|s:3:"Ann";)", R"(php-session {"id":7,"name":"Ann"})"},
      {"a binary session", "<02>idi:7;", R"(php-session {"id":7})"},
      {"a payload", R"(C:1:"A":4:{i:7;})", R"(php php+php {"$object":"A","state":7})"},
      {"a reference out of a payload", R"(a:2:{i:0;i:7;i:1;C:1:"A":14:{a:1:{i:0;R:2;}}})",
       R"(php [7,{"$object":"A","state":[7]}])"},
      {"a reference past a payload that cannot be counted",
       R"(a:3:{i:0;C:8:"Calendar":6:{x:i:0;}i:1;s:5:"hello";i:2;R:4;})", "the php data is damaged"},
      {"a wrong length", R"(a:2:{s:4:"name";s:7:"Marisol";s:4:"city";s:3:"Lisbon";})", "the php data is damaged"},
  });
}

TEST_CASE("a leaf in a payload whose values are counted keeps its size") {
  ValueDecoder decoder;
  REQUIRE(decoder.decode(R"(C:1:"A":23:{a:2:{i:0;i:75;i:1;R:3;}})") == ValueDecoder::Outcome::decoded);
  const auto leaf = std::ranges::find(decoder.document().nodes(), "75", &Node::text);
  std::string out;
  CHECK(respell_php(*leaf, "31", out));
  CHECK_FALSE(respell_php(*leaf, "310", out));
}

TEST_CASE("igbinary is read, with its references") {
  check_decodings({
      {"a string twice", "<00000002 14 01 11 02>id<0e 00>", R"(igbinary {"id":"id"})"},
      {"two variables, each twice", "<00000002 14 04  0600 25 0607  0601 25 0101  0602 25 0608  0603 25 0102>",
       "igbinary [7,7,8,8]"},
      {"an enumeration", "<00000002 17 04>Tier<27 11 04>Gold", R"(igbinary {"$enum":"Gold"})"},
  });
}

TEST_CASE("Marshal is read, with its references") {
  check_decodings({
      {"small and negative numbers", "<04 08>[<09>i<00>i<7f>i<ff 00>i<02 e4bb>", "marshal [0,122,-256,48100]"},
      {"a symbol as a key", "<04 08>{<06>:<07>id;<00>", R"(marshal {":id":{"$symbol":"id"}})"},
      {"strings with encodings", "<04 08>[<08>I\"<06>a<06>:<06>ETI\"<06>b<06>;<00>F@<07>",
       R"(marshal ["a","b","b"])"},
      {"an array within itself", "<04 08>[<06>@<00>", R"(marshal [{"$cycle":true}])"},
  });
}

TEST_CASE("the entries of Rails 7 are read") {
  check_decodings({
      {"7.0", "<00 04 08>[<07>\"<08>Annf<0f>1700000000", R"(rails-cache+marshal ["Ann",1700000000.0])"},
      {"7.1, an object", "<00 11 01 000000000000f0bf ffffffff 04 08>[<06>T", "rails-cache+marshal [true]"},
      {"7.1, a string with an expiry and a version", "<00 11 02 00000040fc54d941 02000000>v1Zoé",
       R"(rails-cache "Zoé")"},
      {"7.1, MessagePack", "<00 11 01 000000000000f0bf ffffffff cc 80 81 d5 00>id<07>",
       R"(rails-cache+msgpack {":id":7})"},
  });
  const std::string packed = in_layer(respell_zlib, with_hex("<04 08>[<06>T"));
  CHECK(decoding_of(from_hex("01") + packed) == "rails-cache+zlib+marshal [true]");
  CHECK(decoding_of(from_hex("00 11 81 000000000000f0bf ffffffff") + packed) == "rails-cache+zlib+marshal [true]");
}

TEST_CASE("Java's streams are read") {
  check_decodings({
      {"its own UTF-8", "<aced0005>t<0008 c080 eda0bd edb982>", R"(java "\u0000🙂")"},
      {"two items", "<aced0005>t<0001>aq<007e0000>", R"(java ["a","a"])"},
      {"a reset", "<aced0005>t<0001>ayt<0001>bq<007e0000>y", R"(java ["a","b","b"])"},
      {"an object", "<aced0005>sr<0001>A<0000000000000001 02 0001>I<0001>nxp<ffffffff>",
       R"(java {"$object":"A","state":{"n":-1}})"},
      {"a class that extends itself", "<aced0005>sr<0001>A<0000000000000001 02 0000>xq<007e0000>",
       "the java data is damaged"},
      {"a Map.of() with half a pair",
       "<aced0005>sr<0011>java.util.CollSer<0000000000000001 03 0001>I<0003>tagxp<00000003>px",
       "the java data is damaged"},
  });
}

TEST_CASE("each layer gives back what was put in it") {
  const std::pair<Respeller*, std::string> layers[] = {
      {respell_gzip, "gzip"}, {respell_zlib, "zlib"},        {respell_zstd, "zstd"},       {respell_lz4, "lz4"},
      {respell_xz, "xz"},     {respell_phpredis_lzf, "lzf"}, {respell_phpredis_lz4, "lz4"}};
  for (const auto& row : layers) {
    CHECK(decoding_of(in_layer(row.first, R"({"to":"zoe"})")) == row.second + R"(+json {"to":"zoe"})");
  }
  check_decodings({
      {"padded", "eyJ0byI6Ij8/In0=", R"(base64+json {"to":"??"})"},
      {"for URLs", "eyJ0byI6Ij8_Pz8_Pz8_Pz8ifQ", R"(base64+json {"to":"??????????"})"},
      {"in lines", "eyJ0byI6\r\nIj8/In0=\r\n", R"(base64+json {"to":"??"})"},
      {"text whose sixth byte starts a character", "RGVhciDDiWxvZGllLCB3ZWxjb21l",
       R"(base64 "Dear Élodie, welcome")"},
  });
}

}  // namespace rdbkit
