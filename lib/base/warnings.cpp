#include "lib/base/warnings.hpp"

#include <algorithm>
#include <utility>

#include "lib/base/display.hpp"

namespace rdbkit {

namespace {

constexpr std::size_t max_counted_examples = 100'000;

}  // namespace

Warnings& Warnings::unheard() {
  static Warnings nobodys({});
  return nobodys;
}

void Warnings::add(const Kind& kind, const std::string& example, std::uint64_t order) {
  if (!tell_) return;
  const std::lock_guard lock(mutex_);
  Line& line = lines_[kind.what];
  line.advice = kind.advice;
  if (example.empty()) return;
  if (kind.max_examples > 1 && line.all_examples.size() < max_counted_examples)
    line.all_examples.insert(std::hash<std::string>()(example));
  auto& examples = line.examples;
  const auto is_same = [&](const auto& known) { return known.second == example; };
  if (const auto known = std::find_if(examples.begin(), examples.end(), is_same); known != examples.end()) {
    known->first = std::min(known->first, order);
  } else {
    examples.emplace_back(order, example);
  }
  std::sort(examples.begin(), examples.end());
  if (examples.size() > kind.max_examples) examples.pop_back();
}

void Warnings::add_omission(const Kind& kind) {
  add(kind);
  note_omission(kind.what);
}

void Warnings::note_omission(std::string what) {
  const std::lock_guard lock(mutex_);
  if (tell_ && std::ranges::count(omissions_, what) == 0) omissions_.push_back(std::move(what));
}

std::vector<std::string> Warnings::take_omissions() {
  const std::lock_guard lock(mutex_);
  return std::exchange(omissions_, {});
}

void Warnings::report() {
  const std::lock_guard lock(mutex_);
  for (auto& [what, line] : lines_) {
    if (line.is_told) continue;
    line.is_told = true;
    std::string text = what;
    const char* separator = ": ";
    for (const auto& [order, example] : line.examples) {
      text.append(separator).append(example);
      separator = ", ";
    }
    if (line.all_examples.size() > line.examples.size()) {
      text.append(line.all_examples.size() == max_counted_examples ? " and at least " : " and ");
      text.append(std::to_string(line.all_examples.size() - line.examples.size())).append(" more");
    }
    if (!line.advice.empty()) text.append("; ").append(line.advice);
    tell_(printable(text));
  }
}

}  // namespace rdbkit
