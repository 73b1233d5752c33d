// The commands that would wait for an element. No other client can bring one, so they answer at once, as in MULTI.

#include "lib/keyspace/commands/call.hpp"

namespace rdbkit {
namespace {

void check_timeout(const Call& call, std::size_t index) {
  if (to_long_double(call[index], "timeout is not a float or out of range") < 0) refuse("timeout is negative");
}

// BLPOP KEY... TIMEOUT, and likewise BRPOP, BZPOPMIN and BZPOPMAX.
Reply pop_first_ready(Call& call) {
  check_timeout(call, call.size() - 1);
  for (std::size_t key = 1; key + 1 < call.size(); ++key) {
    if (call.entry(key) == nullptr) continue;
    Reply popped = call.run_instead(std::array{std::string(call.name().substr(1)), std::string(call[key])});
    if (popped.kind == Reply::Kind::error) return popped;
    if (popped.kind != Reply::Kind::array) popped = array({popped});
    popped.items.insert(popped.items.begin(), bulk(call[key]));
    return popped;
  }
  return {};
}

// The command of the same name but for its B, which has no timeout.
Reply run_without_timeout(Call& call) {
  const std::size_t timeout = call.name().ends_with("mpop") ? 1 : call.size() - 1;
  check_timeout(call, timeout);
  std::vector<std::string> words = {std::string(call.name().substr(1))};
  for (std::size_t index = 1; index < call.size(); ++index) {
    if (index != timeout) words.emplace_back(call[index]);
  }
  return call.run_instead(words);
}

}  // namespace

std::vector<CommandSpec> blocking_commands() {
  return {
      {"blpop", -3, Keys::all_but_last, Effect::its_keys, pop_first_ready},
      {"brpop", -3, Keys::all_but_last, Effect::its_keys, pop_first_ready},
      {"bzpopmin", -3, Keys::all_but_last, Effect::its_keys, pop_first_ready},
      {"bzpopmax", -3, Keys::all_but_last, Effect::its_keys, pop_first_ready},
      {"brpoplpush", 4, Keys::first_two, Effect::its_keys, run_without_timeout},
      {"blmove", 6, Keys::first_two, Effect::its_keys, run_without_timeout},
      {"blmpop", -5, Keys::timeout_and_counted, Effect::its_keys, run_without_timeout},
      {"bzmpop", -5, Keys::timeout_and_counted, Effect::its_keys, run_without_timeout},
  };
}

}  // namespace rdbkit
