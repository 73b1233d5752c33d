#include "lib/snapshot/encode/output_plan.hpp"

#include <doctest/doctest.h>

#include "lib/snapshot/spec/dialect.hpp"

namespace rdbkit {
namespace {

using Origin = OutputRequest::Origin;
using Copying = OutputPlan::Copying;
using Form = OutputPlan::Form;

class FakeStoredValue final : public StoredValue {
 public:
  FakeStoredValue(Layout layout, bool has_trailing_expiries) : layout_(layout), trails_(has_trailing_expiries) {}

  Layout layout() const override { return layout_; }
  bool has_trailing_expiries() override { return trails_; }
  bool may_be_empty() override { return false; }
  void copy_value(Sink& /*sink*/, BlobRewriter* /*rewriter*/, ValueVisitor& /*visitor*/) override {}
  bool copy_part(Sink& /*sink*/, ValueVisitor& /*visitor*/) override { return false; }
  void skim_next_value() override {}
  void set_observer(Observer* /*observer*/) override {}

 private:
  Layout layout_;
  bool trails_;
};

}  // namespace

TEST_CASE("the plan follows from the origin and the target") {
  const Release* old = &release_named("redis-6.2");
  const Release* own = &release_named("redis-7.0");
  const Release* newest = &oldest_writer_of(newest_readable(Format::Magic::redis));
  const struct {
    std::string name;
    OutputRequest request;
    Copying copying;
    bool keeps_dialect, names_release, has_same_data;
  } cases[] = {
      // clang-format off
      {"a plain copy",       {own, false, {}, Origin::snapshot, own},                      Copying::all,           true,  false, true},
      {"a filtered copy",    {own, false, {}, Origin::snapshot, own, false, true},         Copying::all,           true,  false, false},
      {"exec's other keys",  {own, false, {}, Origin::snapshot, own, false, true, false},  Copying::all_unchecked, true,  false, false},
      {"for its own writer", {own, true,  {}, Origin::snapshot, own},                      Copying::loadable,      false, false, true},
      {"for another",        {old, true,  {}, Origin::snapshot, own},                      Copying::loadable,      false, true,  true},
      {"JSON",               {own, false, {}, Origin::records},                            Copying::loadable,      false, false, false},
      {"JSON for a target",  {own, true,  {}, Origin::records},                            Copying::loadable,      false, true,  false},
      {"a merge",            {own, false, {}, Origin::merge, own},                         Copying::loadable,      false, true,  false},
      {"edits of a file",    {own, false, {}, Origin::edits, own},                         Copying::loadable,      true,  false, false},
      {"edits for a target", {old, true,  {}, Origin::edits, own},                         Copying::loadable,      false, true,  false},
      {"edits of nothing",   {own, false, {}, Origin::edits},                              Copying::loadable,      true,  true,  false},
      {"a repair",           {own, false, {}, Origin::salvage, own},                       Copying::loadable,      false, false, false},
      {"of a dialect",       {old, false, {}, Origin::salvage, old, true},                 Copying::all,           true,  false, false},
      {"of RDB 17",          {newest, false, {}, Origin::salvage, newest},                 Copying::all,           true,  false, false},
      {"with no header",     {newest, false, {}, Origin::salvage},                         Copying::loadable,      false, true,  false},
      {"its rebuilt keys",   {own, false, {}, Origin::rebuilt, own},                       Copying::none,          false, false, false},
      // clang-format on
  };
  for (const auto& row : cases) {
    CAPTURE(row.name);
    const OutputPlan plan = plan_output(row.request);
    CHECK(plan.copying == row.copying);
    CHECK(plan.keeps_dialect == row.keeps_dialect);
    CHECK(plan.names_release == row.names_release);
    CHECK(plan.has_same_data == row.has_same_data);
  }
}

TEST_CASE("a value is copied only where its stored form means the same") {
  const struct {
    std::string name;
    std::string_view release;
    Copying copying;
    Layout layout;
    unsigned version;
    Form form;
    bool copies;
    bool has_trailing_expiries;
  } cases[] = {
      // clang-format off
      {"a known layout",          "redis-7.0", Copying::loadable, Layout::hash_listpack,   11, Form::key_in_file, true},
      {"when rebuilding",         "redis-7.0", Copying::none,     Layout::hash_listpack,   11, Form::key_in_file, false},
      {"a newer layout",          "redis-7.0", Copying::loadable, Layout::set_listpack,    11, Form::key_in_file, false},
      {"in its own file",         "redis-7.0", Copying::all,      Layout::set_listpack,    10, Form::key_in_file, true},
      {"64-bit lengths",          "redis-3.2", Copying::loadable, Layout::hash,            8,  Form::key_in_file, false},
      {"drifting counters",       "redis-8.8", Copying::loadable, Layout::stream_3,        11, Form::key_in_file, false},
      {"a template at home",      "redis-8.8", Copying::all,      Layout::hash_template,   15, Form::key_in_file, true},
      {"a template in a payload", "redis-8.8", Copying::all,      Layout::hash_template,   15, Form::payload,     false},
      {"KeyDB's at home",         "redis-6.2", Copying::all,      Layout::set,             9,  Form::key_in_file, true,  true},
      {"KeyDB's in a payload",    "redis-6.2", Copying::all,      Layout::set,             9,  Form::payload,     false, true},
      {"Dragonfly's for Redis",   "redis-6.2", Copying::loadable, Layout::dragonfly_bloom, 9,  Form::key_in_file, false},
      // clang-format on
  };
  for (const auto& row : cases) {
    CAPTURE(row.name);
    const ValueType& type = value_type(row.layout);
    const Record key{.type = type.type, .module = type.module, .format = {Format::Magic::redis, row.version}};
    FakeStoredValue stored(row.layout, row.has_trailing_expiries);
    const OutputPlan plan{.release = &release_named(row.release), .copying = row.copying};
    CHECK(plan.copies(key, stored, row.form) == row.copies);
  }
}

}  // namespace rdbkit
