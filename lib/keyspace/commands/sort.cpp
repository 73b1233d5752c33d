// SORT. Text is compared by its bytes, as by a server in the C locale.
#include <algorithm>
#include <cmath>

#include "lib/base/numbers.hpp"
#include "lib/keyspace/commands/c_strings.hpp"
#include "lib/keyspace/commands/call.hpp"

namespace rdbkit {
namespace {

struct SortQuery {
  explicit SortQuery(const Call& call) {
    for (std::size_t index = 2; index < call.size(); ++index) {
      if (call.is(index, "asc") || call.is(index, "desc")) {
        is_descending = call.is(index, "desc");
      } else if (call.is(index, "alpha")) {
        is_by_text = true;
      } else if (call.is(index, "limit", 2)) {
        offset = call.integer_at(++index);
        limit = call.integer_at(++index);
      } else if (call.name() == "sort" && call.is(index, "store", 1)) {
        destination = ++index;
      } else if (call.is(index, "by", 1)) {
        by = call[++index];
        keeps_order |= up_to_nul(*by).find('*') == std::string_view::npos;
      } else if (call.is(index, "get", 1)) {
        gets.push_back(call[++index]);
      } else {
        refuse_syntax();
      }
    }
    if (gets.empty()) gets.emplace_back("#");
  }

  bool is_descending = false;
  bool is_by_text = false;
  bool keeps_order = false;
  std::int64_t offset = 0;
  std::int64_t limit = -1;
  std::optional<std::size_t> destination;
  std::optional<std::string_view> by;
  std::vector<std::string_view> gets;
};

struct SortItem {
  std::string element;
  std::optional<std::string> weight;  // None comes first.
  double number = 0;
};

// # is the element itself. In weight_* or user:*->age, it takes the place of the star.
std::optional<std::string> look_up_pattern(Call& call, std::string_view pattern, const std::string& element) {
  const std::string_view searched = up_to_nul(pattern);
  if (searched == "#") return element;
  const std::size_t star = searched.find('*');
  if (star == std::string_view::npos) return std::nullopt;
  std::size_t arrow = searched.find("->", star);
  const bool has_field = arrow != std::string_view::npos && arrow + 2 < searched.size();
  if (!has_field) arrow = pattern.size();

  KeyEntry* entry =
      call.store.find(call.session.db, std::string(pattern.substr(0, arrow)).replace(star, 1, element));
  if (entry == nullptr || entry->current_type() != (has_field ? Type::hash : Type::string)) return std::nullopt;
  const Object& object = call.store.object_of(*entry);
  if (has_field) return std::get<HashObject>(object).find(pattern.substr(arrow + 2));
  return std::get<StringObject>(object).value().to_string();
}

std::vector<SortItem> items_to_sort(Call& call, Type type) {
  std::vector<SortItem> items;
  const auto add = [&](Element element) { items.push_back({element.to_string()}); };
  if (type == Type::set) {
    call.find<SetObject>(1)->for_each(0, SIZE_MAX, add);
  } else if (type == Type::zset) {
    call.find<ZsetObject>(1)->for_each(0, SIZE_MAX, [&](Element member, double /*score*/) { add(member); });
  } else if (const auto* list = call.find<ListObject>(1)) {
    list->for_each(0, SIZE_MAX, add);
  }
  return items;
}

double sort_number(std::string_view text) {
  // Unlike in other commands, an empty text is 0, and space may come first.
  text = up_to_nul(text);
  if (text.empty()) return 0;
  text.remove_prefix(std::min(text.find_first_not_of(" \t\n\v\f\r"), text.size()));
  return to_double(text, "One or more scores can't be converted into double");
}

void sort_items(Call& call, const SortQuery& query, std::vector<SortItem>& items) {
  for (SortItem& item : items) {
    item.weight = query.by ? look_up_pattern(call, *query.by, item.element) : item.element;
    if (!query.is_by_text) item.number = sort_number(item.weight.value_or(""));
  }
  const auto is_less = [&](const SortItem& left, const SortItem& right) {
    if (query.is_by_text) return left.weight < right.weight;
    return left.number != right.number ? left.number < right.number : left.element < right.element;
  };
  std::stable_sort(items.begin(), items.end(), [&](const SortItem& left, const SortItem& right) {
    return query.is_descending ? is_less(right, left) : is_less(left, right);
  });
}

Reply sort(Call& call) {
  SortQuery query(call);
  const KeyEntry* source = call.entry(1);
  const Type type = source != nullptr ? source->current_type() : Type::list;
  std::vector<SortItem> items = items_to_sort(call, type);
  // A set has no order that another server would repeat.
  if (query.keeps_order && type == Type::set && query.destination) {
    query.keeps_order = false;
    query.is_by_text = true;
    query.by.reset();
  }
  if (!query.keeps_order) {
    sort_items(call, query, items);
  } else if (query.is_descending && type != Type::set) {
    std::reverse(items.begin(), items.end());
  }

  const std::size_t first =
      std::min(static_cast<std::size_t>(std::max<std::int64_t>(query.offset, 0)), items.size());
  const std::size_t count = std::min(static_cast<std::size_t>(query.limit), items.size() - first);
  Reply results = array();
  for (const SortItem& item : std::span(items).subspan(first, count)) {
    for (const std::string_view pattern : query.gets)
      append(results, bulk_or_null(look_up_pattern(call, pattern, item.element)));
  }
  if (!query.destination) return results;

  ListObject& list = call.put(*query.destination, ListObject(call.store.rules()));
  for (const Reply& result : results.items) list.push_back(result.text);
  return integer(list.size());
}

}  // namespace

std::vector<CommandSpec> sort_commands() {
  return {
      {"sort", -2, Keys::sort, Effect::its_keys, sort},
      {"sort_ro", -2, Keys::sort, Effect::nothing, sort},
  };
}

}  // namespace rdbkit
