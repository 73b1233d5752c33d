#include "formats/text/diff_text.hpp"

#include <utility>

#include <fmt/core.h>

#include "formats/text/diff_words.hpp"
#include "lib/base/display.hpp"
#include "lib/values/document_json.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t line_preview = 200;
constexpr std::array both_sides = {Side::before, Side::after};

constexpr std::size_t place_of(Side side) { return side == Side::before ? 0 : 1; }
constexpr Side opposite_of(Side side) { return side == Side::before ? Side::after : Side::before; }

std::string with_value(std::string_view label, std::string_view value) {
  return label.empty() ? std::string(value) : fmt::format("{} = {}", label, value);
}

// How many of an entry's first names and values are the same on both sides, if they would crowd out what differs.
std::size_t fields_to_skip(std::span<const std::string_view> olds, std::span<const std::string_view> news) {
  constexpr std::size_t longest_kept = line_preview / 2;
  const auto same = static_cast<std::size_t>(std::ranges::mismatch(olds, news).in1 - olds.begin()) / 2 * 2;
  std::size_t size = 0;
  for (const std::string_view field : olds.first(same)) size += in_quotes(field, longest_kept).size() + 2;
  return size > longest_kept ? same : 0;
}

std::string counts_text(const DiffSummary::Counts& counts) {
  return fmt::format("{} added, {} removed, {} changed", counts.added, counts.removed, counts.changed);
}

}  // namespace

DiffText::DiffText(Output& out, const Palette& colours, bool full, InputLosses* losses,
                   std::string_view before_name, std::string_view after_name)
    : out_(out),
      colours_(colours),
      full_(full),
      file_names_(colours.paint(colours.bold,
                                fmt::format("--- {}\n+++ {}", printable(before_name), printable(after_name))) +
                  "\n"),
      lines_(out, colours, full),
      documents_(losses) {}

std::unique_ptr<DiffListener> DiffText::copy_writing_to(Output& out) const {
  auto copy = std::make_unique<DiffText>(out, colours_, full_, documents_.losses(), "", "");
  copy->file_names_.clear();
  return copy;
}

void DiffText::on_difference(const Difference& difference, Details& details) {
  out_.write(std::exchange(file_names_, ""));
  lines_.start_key(difference.change() == Change::changed);
  documents_.start(difference);
  write_heading(difference);
  write_expiries(difference);
  const auto is_module = [](const std::optional<Difference::State>& state) {
    return !state || state->type == Type::module;
  };
  details.for_each([&](const Detail& detail) {
    if (detail.part == DetailKind::range) {
      write_range(detail, details, is_module(difference.before) && is_module(difference.after));
    } else if (detail.part == DetailKind::entry) {
      write_entry(detail, details);
    } else {
      write_part(detail, details);
    }
  });
  lines_.finish_key();
}

void DiffText::write_heading(const Difference& difference) {
  const std::string name = in_quotes(difference.name, full_ ? SIZE_MAX : line_preview);
  const Type type = (difference.before ? difference.before : difference.after)->type;
  std::string text = difference.kind == RecordKind::function     ? "function library " + name
                     : difference.kind == RecordKind::module_aux ? "aux data of module " + name
                     : difference.kind == RecordKind::key
                         ? fmt::format("db {} {} {}", difference.db, name, name_of(type))
                         : "slot import " + name;
  if (difference.type_differs) text += fmt::format(" -> {}", name_of(difference.after->type));
  text += fmt::format(": {}", name_of(difference.change()));
  const char* separator = " ";
  for (const std::string_view what : difference.what()) text += std::exchange(separator, ", ") + spaced_name(what);
  out_.write(colours_.paint(colours_.cyan, "@@ " + text + " @@") + "\n");
}

void DiffText::write_expiries(const Difference& difference) {
  for (const Side side : {Side::before, Side::after}) {
    const std::optional<Difference::State>& state = side == Side::before ? difference.before : difference.after;
    if (state && (difference.expiry_differs || (state->expires_at_ms && difference.change() != Change::changed))) {
      lines_.add(side, state->expires_at_ms ? "expires " + date_text(*state->expires_at_ms) : "no expiry");
    }
  }
}

ShownValue DiffText::shown(Side side, DetailKind part, std::string_view bytes) {
  if (part == DetailKind::document) return {bytes, false};
  const bool may_be_document = holds_users_value(part) || part == DetailKind::member || part == DetailKind::range ||
                               part == DetailKind::entry;
  if (!may_be_document || !documents_.decode(side, part, bytes)) return {bytes};
  const Document& document = documents_.document(side);
  std::string& json = json_[place_of(side)];
  json = document_json(document, document.root());
  return {json, false, documents_.chain(side)};
}

void DiffText::write_part(const Detail& detail, Details& details) {
  if (!detail.after) return write_lone_part(Side::before, detail.part, *detail.before);
  if (!detail.before) return write_lone_part(Side::after, detail.part, *detail.after);
  bool is_document = false;
  for_each_changed_string(detail, details, [&](const ChangedString& string) {
    is_document = documents_.decode_both(detail.part, string);
    if (!is_document) return;
    const std::string label =
        detail.part == DetailKind::document ? "" : part_label(detail.part, *detail.after, lines_.preview_size());
    write_document_changes(string, {label, label});
  });
  if (!is_document || part_remarks(*detail.before, SIZE_MAX) != part_remarks(*detail.after, SIZE_MAX))
    write_changed_part(detail, !is_document);
}

void DiffText::write_lone_part(Side side, DetailKind part, const Attributes& attributes) {
  if (!lines_.has_room_for(1)) return;
  const std::size_t limit = lines_.preview_size();
  const bool is_known_by_name = part == DetailKind::member || part == DetailKind::field;
  std::string text = is_known_by_name ? "" : part_label(part, attributes, limit);
  if (const std::optional<std::string_view> value = attributes.find(Attribute::value)) {
    if (is_known_by_name || !text.empty()) text += " = ";
    text += lines_.text_of(shown(side, part, *value));
  }
  text += part_remarks(attributes, limit);
  if (!is_known_by_name) return lines_.add(side, text);
  const std::string_view name = attributes.find(Attribute::name).value_or("");
  lines_.add_unpaired(side, part_label(part, attributes, limit, false) + ' ',
                      part == DetailKind::member ? shown(side, part, name) : ShownValue{name}, name,
                      std::move(text));
}

void DiffText::write_changed_part(const Detail& detail, bool with_values) {
  if (!lines_.has_room_for(2)) return;
  const std::size_t limit = lines_.preview_size();
  const bool is_member = detail.part == DetailKind::member;
  std::string label = part_label(detail.part, *detail.after, limit, !is_member);
  if (is_member)
    label +=
        ' ' + lines_.text_of(shown(Side::after, detail.part, detail.after->find(Attribute::name).value_or("")));
  std::array<std::string, 2> texts = {is_member ? label : part_label(detail.part, *detail.before, limit), label};

  const std::optional<std::string_view> old_bytes = detail.before->find(Attribute::value);
  const std::optional<std::string_view> new_bytes = detail.after->find(Attribute::value);
  if (with_values && old_bytes && new_bytes) {
    const ShownValue before = shown(Side::before, detail.part, *old_bytes);
    const ShownValue after = shown(Side::after, detail.part, *new_bytes);
    texts = {with_value(texts[0], lines_.text_of(before, after)),
             with_value(texts[1], lines_.text_of(after, before))};
  }
  lines_.add(Side::before, texts[0] + part_remarks(*detail.before, limit));
  lines_.add(Side::after, texts[1] + part_remarks(*detail.after, limit));
}

void DiffText::write_entry(const Detail& detail, Details& details) {
  const bool is_changed = detail.change() == Change::changed;
  if (!is_changed && !lines_.has_room_for(1)) return;
  const std::string label =
      part_label(detail.part, detail.before ? *detail.before : *detail.after, lines_.preview_size());
  if (!is_changed) {
    const Side side = detail.before ? Side::before : Side::after;
    return lines_.add(side,
                      label + fields_text(side, entry_fields(detail.before ? *detail.before : *detail.after), {}));
  }

  const std::vector<std::string_view> olds = entry_fields(*detail.before);
  const std::vector<std::string_view> news = entry_fields(*detail.after);
  std::vector<bool> is_told(std::max(olds.size(), news.size()));
  for_each_changed_string(detail, details, [&](const ChangedString& string) {
    if (!documents_.decode_both(detail.part, string)) return;
    const std::string field = fmt::format("{} {}", label, in_quotes(string.field, lines_.preview_size()));
    write_document_changes(string, {field, field});
    is_told[2 * string.index] = is_told[2 * string.index + 1] = true;
  });
  const auto untold = [&](const std::vector<std::string_view>& fields) {
    std::vector<std::string_view> rest;
    for (std::size_t index = 0; index < fields.size(); ++index) {
      if (!is_told[index]) rest.push_back(fields[index]);
    }
    return rest;
  };
  const std::array rest = {untold(olds), untold(news)};
  if (rest[0] == rest[1] || !lines_.has_room_for(2)) return;
  const std::size_t skipped = full_ ? 0 : fields_to_skip(rest[0], rest[1]);
  for (const Side side : both_sides) {
    lines_.add(side, fmt::format("{}{}{}", label, skipped > 0 ? " ..." : "",
                                 fields_text(side, std::span(rest[place_of(side)]).subspan(skipped),
                                             std::span(rest[place_of(opposite_of(side))]).subspan(skipped))));
  }
}

// `others` are what the other side has in the same places.
std::string DiffText::fields_text(Side side, std::span<const std::string_view> fields,
                                  std::span<const std::string_view> others) {
  std::string text;
  for (std::size_t index = 0; index < fields.size(); ++index) {
    const bool is_value = index % 2 == 1;
    if (!full_ && !is_value && text.size() >= line_preview) return text + " ...";
    const auto shown_on = [&](Side which, std::string_view bytes) {
      return is_value ? shown(which, DetailKind::entry, bytes) : ShownValue{bytes};
    };
    const ShownValue value = shown_on(side, fields[index]);
    text += is_value ? ": " : index == 0 ? " " : ", ";
    text += index < others.size() ? lines_.text_of(value, shown_on(opposite_of(side), others[index]))
                                  : lines_.text_of(value);
  }
  return text;
}

// Where lines are short of room, each side of the range gets half.
void DiffText::write_range(const Detail& detail, Details& details, bool is_module) {
  if (!is_module && write_items_in_place(detail, details)) return;
  const std::uint64_t share = detail.change() == Change::changed ? lines_.room() / 2 : lines_.room();
  for (const Side side : both_sides) {
    const Attributes& range = side == Side::before ? *detail.before : *detail.after;
    std::uint64_t index = range.number(Attribute::index);
    const std::uint64_t count = std::min(share, range.number(Attribute::count));
    details.for_each_item_of(side, range, count, [&](std::string_view item) {
      lines_.add_unpaired(side, fmt::format("[{}] ", index++),
                          is_module ? ShownValue{item, false} : shown(side, detail.part, item), item, "");
    });
    lines_.hide(range.number(Attribute::count) - count);
  }
}

// Item against item. False, with nothing written, unless some pair of them is of documents.
bool DiffText::write_items_in_place(const Detail& detail, Details& details) {
  bool has_documents = false;
  for_each_changed_string(detail, details, [&](const ChangedString& string) {
    has_documents = has_documents || documents_.decode_both(detail.part, string);
  });
  if (!has_documents) return false;
  const std::uint64_t old_start = detail.before->number(Attribute::index);
  const std::uint64_t new_start = detail.after->number(Attribute::index);
  for_each_changed_string(detail, details, [&](const ChangedString& string) {
    const std::array labels = {fmt::format("[{}]", string.index - new_start + old_start),
                               fmt::format("[{}]", string.index)};
    if (documents_.decode_both(detail.part, string)) return write_document_changes(string, labels);
    if (!lines_.has_room_for(2)) return;
    const ShownValue before = shown(Side::before, detail.part, string.before);
    const ShownValue after = shown(Side::after, detail.part, string.after);
    lines_.add(Side::before, labels[0] + ' ' + lines_.text_of(before, after));
    lines_.add(Side::after, labels[1] + ' ' + lines_.text_of(after, before));
  });
  return true;
}

void DiffText::write_document_changes(const ChangedString& string, const std::array<std::string, 2>& labels) {
  const auto add_line = [&](Side side, std::string_view text) {
    const std::string& label = labels[place_of(side)];
    lines_.add(side, fmt::format("{}{}{}", label, label.empty() ? "" : " ", text));
  };
  const bool differ = documents_.for_each_change(string.root, [&](const DocumentChange& change) {
    if (!lines_.has_room_for(change.change() == Change::changed ? 2 : 1)) return;
    const auto json_of = [&](Side side) {
      const Node* const node = change.on(side);
      if (node == nullptr) return std::string();
      const std::string chain = documents_.document(side).chain_of(*node);
      return (chain.empty() ? "" : chain + ": ") + document_json(documents_.document(side), *node);
    };
    const std::array json = {json_of(Side::before), json_of(Side::after)};
    const std::string path = printable(change.path, full_ ? SIZE_MAX : line_preview);
    for (const Side side : both_sides) {
      if (change.on(side) == nullptr) continue;
      add_line(side, with_value(path, lines_.text_of({json[place_of(side)], false},
                                                     {json[place_of(opposite_of(side))], false})));
    }
  });
  const std::array chains = {documents_.chain(Side::before), documents_.chain(Side::after)};
  if ((differ && chains[0] == chains[1]) || !lines_.has_room_for(2)) return;
  add_line(Side::before, fmt::format("{} of {}", counted(string.before.size(), "byte"), chains[0]));
  add_line(Side::after, fmt::format("{} of {}{}", counted(string.after.size(), "byte"), chains[1],
                                    differ ? "" : same_document_note));
}

std::string summary_text(const DiffSummary& summary) {
  std::string notes;
  if (summary.expired_keys > 0) {
    notes += fmt::format("{} of the removed had merely expired{}\n", summary.expired_keys,
                         summary.is_new_dated ? " when the new side was saved" : " by now");
  }
  if (summary.recounted_keys > 0) {
    notes += fmt::format("{} the same but for the count that PFCOUNT has cached\n",
                         counted(summary.recounted_keys, "HyperLogLog"));
  }
  if (summary.unsettled_keys > 0) {
    notes +=
        fmt::format("{} never held still, and could not be compared: {}\n", counted(summary.unsettled_keys, "key"),
                    some_names(summary.first_unsettled, summary.unsettled_keys));
  }
  if (summary.same()) return notes + fmt::format("same: {}\n", counted(summary.same_keys, "key"));
  return notes + fmt::format("keys: {}, {} same{}\n", counts_text(summary.keys), summary.same_keys,
                             summary.others.total() > 0
                                 ? "; functions and module data: " + counts_text(summary.others)
                                 : "");
}

}  // namespace rdbkit
