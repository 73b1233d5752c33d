#include "lib/reshape/find/key_list.hpp"

#include "lib/base/display.hpp"
#include "lib/base/utf8.hpp"
#include "lib/io/base64.hpp"
#include "lib/io/input_file.hpp"
#include "lib/io/utf16.hpp"
#include "lib/snapshot/open/wrapping.hpp"

namespace rdbkit {
namespace {

// Without its end, which may be LF, CR LF or CR.
std::string take_listed_line(Input& text) {
  std::string line;
  while (!text.at_end()) {
    const std::string_view ahead = text.buffered();
    const std::size_t size = std::min(ahead.find_first_of("\r\n"), ahead.size());
    line += ahead.substr(0, size);
    text.advance(size);
    if (size == ahead.size()) continue;
    text.advance(text.peek(2).starts_with("\r\n") ? 2 : 1);
    break;
  }
  return line.starts_with(byte_order_mark) ? line.substr(byte_order_mark.size()) : line;
}

}  // namespace

std::string for_each_listed_line(const std::string& path,
                                 const std::function<void(std::string, std::uint64_t)>& take) {
  InputFile file(path);
  unwrap_compression(file);
  Input text = as_utf8(file.read(), file.name(), ErrorCode::bad_argument);
  for (std::uint64_t number = 1; !text.at_end(); ++number) {
    std::string line = take_listed_line(text);
    try {
      if (!line.empty()) take(std::move(line), number);
    } catch (Error& error) {
      error.add_place({.file = file.name(), .line = number});
      throw;
    }
  }
  return file.name();
}

KeyList::KeyList(const std::string& path) {
  file_ = for_each_listed_line(path, [&](std::string name, std::uint64_t line) {
    if (name.starts_with(base64_prefix) && !decode_base64_in_place(name))
      fail(ErrorCode::bad_argument, "what follows base64: is not Base64");
    entries_[std::move(name)].line = line;
  });
}

bool KeyList::has(std::string_view name) {
  const auto found = entries_.find(name);
  if (found != entries_.end()) found->second.was_met = true;
  return found != entries_.end();
}

void KeyList::warn_of_missing(Warnings& warnings) const {
  constexpr std::size_t max_shown = 5;
  const auto missing =
      std::count_if(entries_.begin(), entries_.end(), [](const auto& entry) { return !entry.second.was_met; });
  const Warnings::Kind kind{
      fmt::format("{} of the {} in {} matched no key", missing, counted(entries_.size(), "name"), file_), "",
      max_shown};
  for (const auto& [name, entry] : entries_) {
    if (!entry.was_met) warnings.add(kind, in_quotes(name), entry.line);
  }
}

}  // namespace rdbkit
