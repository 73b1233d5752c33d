// A key of Redis Search's suggestions:
//
//   U count  (S text and a zero byte  D score  [1+] S payload and any byte  [2+] U 0)...
#include "lib/modules/module_walkers.hpp"
#include "lib/modules/part_json.hpp"

namespace rdbkit {
namespace {

template <typename Visit>
bool read_suggestions(ItemCursor items, const Visit& visit) {
  std::string text;
  std::string payload;
  for (std::uint64_t left = items.take_unsigned(); left > 0 && items.ok(); --left) {
    text = items.take_terminated();
    const double score = items.take_double();
    payload = items.version() >= 1 ? items.take_terminated() : "";
    if (items.version() >= 2) items.take_unsigned();
    if (items.ok()) visit(text, payload, score);
  }
  return items.is_done();
}

}  // namespace

bool check_suggestions(ItemCursor items) {
  return read_suggestions(std::move(items), [](std::string_view, std::string_view, double) {});
}

void describe_suggestions(ModuleValue& value, ModuleView view, ModuleSink& sink) {
  sink.on_head("{}");
  sink.on_list("suggestions");
  PartJson json;
  read_suggestions(value.items(), [&](std::string_view text, std::string_view payload, double score) {
    json.clear().open('[').add(text).add(payload.empty() ? std::nullopt : std::optional(payload));
    if (view != ModuleView::stored) json.add(score);
    sink.on_row({.json = json.close(']').text(), .name = text});
  });
  if (view != ModuleView::stored) return;
  sink.on_list("scores");
  read_suggestions(value.items(), [&](std::string_view text, std::string_view /*payload*/, double score) {
    sink.on_row({.json = json.clear().add(score).text(), .name = text});
  });
}

}  // namespace rdbkit
