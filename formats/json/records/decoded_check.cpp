#include "formats/json/records/decoded_check.hpp"

#include "formats/json/syntax/same_value.hpp"

namespace rdbkit {

void DecodedCheck::record_expected(const Record& key, Tape& tape, JsonValueReader& values) {
  writer_.forward_to(nobody_);
  writer_.begin(key);
  values.read(key.type, tape, writer_);
  text_.clear();
  text_.out().write(R"({"db":0)");
  writer_.end(text_.out());
  text_.out().put('}');
  Input input = text_.read();
  expected_.record(input);
}

void DecodedCheck::check(const Record& key, Tape& tape, JsonValueReader& values) {
  record_expected(key, tape, values);
  const auto check_member = [&](Member member, OuterOrder order) {
    if (!tape.has(member)) return;
    if (expected_.has(member) && is_same_after_tools(expected_.read(member), tape.read(member), order)) return;
    fail(ErrorCode::bad_json,
         "\"{}\" is not what the \"value\" holds, and rdbkit cannot encode it again; make your edit in \"value\", "
         "and "
         "remove \"decoded\" and \"formats\"",
         member_names[static_cast<std::size_t>(member)]);
  };
  // A tool may have sorted the members of "value".
  const bool has_no_order =
      key.type == Type::set || key.type == Type::zset || key.type == Type::hash || key.type == Type::array;
  check_member(Member::decoded, has_no_order ? OuterOrder::any : OuterOrder::as_in_json);
  check_member(Member::formats, OuterOrder::any);
}

}  // namespace rdbkit
