#include "formats/text/diff_text.hpp"

#include <utility>

#include <fmt/core.h>

#include "lib/base/display.hpp"
#include "lib/base/numbers.hpp"

namespace rdbkit {
namespace {

constexpr std::uint64_t lines_per_key = 20;
constexpr std::size_t text_preview = 80;
constexpr std::size_t line_preview = 200;
constexpr std::size_t context_bytes = 20;

std::string spaced(std::string_view name) {
  std::string words(name);
  std::replace(words.begin(), words.end(), '_', ' ');
  return words;
}

// Where a preview of two long values must start in order to show how they differ.
std::size_t preview_start(const Detail& detail) {
  if (!detail.before || !detail.after) return 0;
  const std::string_view before = detail.before->find(Attribute::value).value_or("");
  const std::string_view after = detail.after->find(Attribute::value).value_or("");
  if (before == after) return 0;
  auto common = static_cast<std::size_t>(
      std::mismatch(before.begin(), before.end(), after.begin(), after.end()).first - before.begin());
  if (common + context_bytes < text_preview) return 0;
  common -= context_bytes;
  for (int back = 0; back < 3 && (before[common] & 0xC0) == 0x80; ++back) --common;
  return common;
}

// field "name" = "Ada", expires 2100-01-01 00:00:00 UTC
std::string part_text(DetailKind part, Attributes attributes, std::size_t start, bool full) {
  const std::size_t limit = full ? SIZE_MAX : text_preview;
  const bool is_bare_value =
      part == DetailKind::string || part == DetailKind::source || part == DetailKind::document;
  std::string line = is_bare_value ? "" : spaced(name_of(part));
  std::string scope;
  std::uint64_t fields = 0;
  bool is_cut = false;
  attributes.for_each([&](Attribute attribute, std::string_view text) {
    if (is_unset(attribute, text)) {
      line += attribute == Attribute::active_at_ms ? ", never active"
                                                   : fmt::format(", {} unknown", spaced(name_of(attribute)));
      return;
    }
    switch (attribute) {
      case Attribute::group:
      case Attribute::path:
      case Attribute::producer: scope = fmt::format("{} {}: ", name_of(attribute), in_quotes(text, limit)); break;
      case Attribute::name: line += " " + in_quotes(text, limit); break;
      case Attribute::id:
      case Attribute::index: line.append(" ").append(text); break;
      case Attribute::score: line.append(" = ").append(text); break;
      case Attribute::value:
        line +=
            fmt::format("{}{}{}", is_bare_value ? "" : " = ", start > 0 ? fmt::format("from byte {}: ", start) : "",
                        part == DetailKind::document ? printable(text.substr(start), limit)
                                                     : in_quotes(text.substr(start), limit));
        break;
      case Attribute::field:
        if (full || line.size() < line_preview) {
          line += (fields % 2 == 1 ? ": " : fields == 0 ? " " : ", ") + in_quotes(text, limit);
        } else if (!std::exchange(is_cut, true)) {
          line += " ...";
        }
        ++fields;
        break;
      default:
        std::string_view label = name_of(attribute);
        if (is_time(attribute)) label.remove_suffix(std::string_view("_at_ms").size());
        line += fmt::format(", {} {}", spaced(label),
                            is_time(attribute)                 ? date_text(parse_integer<UnixMs>(text).value_or(0))
                            : attribute == Attribute::consumer ? in_quotes(text, limit)
                                                               : std::string(text));
    }
  });
  return scope + line;
}

std::string counts_text(const DiffSummary::Counts& counts) {
  return fmt::format("{} added, {} removed, {} changed", counts.added, counts.removed, counts.changed);
}

}  // namespace

DiffText::DiffText(Output& out, const Palette& colours, bool full, std::string_view before_name,
                   std::string_view after_name)
    : out_(out),
      colours_(colours),
      full_(full),
      file_names_(colours.paint(colours.bold,
                                fmt::format("--- {}\n+++ {}", printable(before_name), printable(after_name))) +
                  "\n") {}

std::unique_ptr<DiffListener> DiffText::copy_writing_to(Output& out) const {
  auto copy = std::make_unique<DiffText>(out, colours_, full_, "", "");
  copy->file_names_.clear();
  return copy;
}

void DiffText::on_difference(const Difference& difference, Details& details) {
  out_.write(std::exchange(file_names_, ""));
  lines_ = hidden_lines_ = 0;
  write_heading(difference);
  write_expiries(difference);
  const auto is_module = [](const std::optional<Difference::State>& state) {
    return !state || state->type == Type::module;
  };
  details.for_each([&](const Detail& detail) {
    if (detail.part == DetailKind::range) {
      write_range(detail, details, is_module(difference.before) && is_module(difference.after));
    } else {
      write_part(detail);
    }
  });
  if (hidden_lines_ > 0) {
    out_.write(colours_.paint(colours_.faint,
                              fmt::format("  ... {}; --full shows all", counted(hidden_lines_, "more line"))) +
               "\n");
  }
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
  for (const std::string_view what : difference.what()) text += std::exchange(separator, ", ") + spaced(what);
  out_.write(colours_.paint(colours_.cyan, "@@ " + text + " @@") + "\n");
}

void DiffText::write_expiries(const Difference& difference) {
  for (const Side side : {Side::before, Side::after}) {
    const std::optional<Difference::State>& state = side == Side::before ? difference.before : difference.after;
    if (state && (difference.expiry_differs || (state->expires_at_ms && difference.change() != Change::changed))) {
      write_line(side, state->expires_at_ms ? "expires " + date_text(*state->expires_at_ms) : "no expiry");
    }
  }
}

void DiffText::write_part(const Detail& detail) {
  const std::uint64_t lines = detail.change() == Change::changed ? 2 : 1;
  if (room() < lines) {
    hidden_lines_ += lines;
    return;
  }
  const std::size_t start = full_ ? 0 : preview_start(detail);
  if (detail.before) write_line(Side::before, part_text(detail.part, *detail.before, start, full_));
  if (detail.after) write_line(Side::after, part_text(detail.part, *detail.after, start, full_));
}

// Where lines are short of room, each side of the range gets half.
void DiffText::write_range(const Detail& detail, Details& details, bool is_module) {
  const std::uint64_t share = detail.change() == Change::changed ? room() / 2 : room();
  for (const Side side : {Side::before, Side::after}) {
    const Attributes& range = side == Side::before ? *detail.before : *detail.after;
    std::uint64_t index = range.number(Attribute::index);
    const std::uint64_t shown = std::min(share, range.number(Attribute::count));
    const std::size_t limit = full_ ? SIZE_MAX : text_preview;
    details.for_each_item_of(side, range, shown, [&](std::string_view item) {
      write_line(side,
                 fmt::format("[{}] {}", index++, is_module ? printable(item, limit) : in_quotes(item, limit)));
    });
    hidden_lines_ += range.number(Attribute::count) - shown;
  }
}

void DiffText::write_line(Side side, std::string_view text) {
  ++lines_;
  out_.write(side == Side::before ? colours_.red : colours_.green);
  out_.write(side == Side::before ? "- " : "+ ");
  out_.write(text);
  out_.write(colours_.reset);
  out_.put('\n');
}

std::uint64_t DiffText::room() const { return full_ ? UINT64_MAX : hidden_lines_ > 0 ? 0 : lines_per_key - lines_; }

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
  if (summary.same()) return notes + fmt::format("same: {}\n", counted(summary.same_keys, "key"));
  return notes + fmt::format("keys: {}, {} same{}\n", counts_text(summary.keys), summary.same_keys,
                             summary.others.total() > 0
                                 ? "; functions and module data: " + counts_text(summary.others)
                                 : "");
}

}  // namespace rdbkit
