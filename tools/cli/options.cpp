#include "tools/cli/options.hpp"

#include "lib/base/loss_kinds.hpp"
#include "lib/snapshot/spec/settings.hpp"

namespace rdbkit {

void add_aof_name(CLI::App& command, std::optional<std::string>& name) {
  add_value(command, "--aof-name", "NAME", name,
            "For an AOF, the server's `appendfilename` (default: the input's, else appendonly.aof)");
}

void add_allow_loss(CLI::App& command, LossKinds& allow_loss) {
  command.add_flag("--allow-loss{all}")
      ->description("Go on without these kinds of data, which a refusal names; by itself it means all kinds")
      ->option_text("[=KIND,...]")
      ->check(offering(loss_kind_names()))
      ->check(parsed_by([&](const std::string& list) { allow_loss.add(parse_loss_kinds(list)); }));
}

void add_target(CLI::App& command, std::optional<std::string>& target, std::string_view help,
                std::string_view by_default) {
  constexpr std::string_view releases =
      "redis-2.6 ... redis-8.12, valkey-7.2 ... valkey-9.2, or a version such as 7.0.15";
  add_value(command, "--target", "RELEASE", target, fmt::format("{}: {} (default: {})", help, releases, by_default))
      ->transform(release_name());
}

void add_on_conflict(CLI::App& command, OnConflict& choice) {
  add_value(command, "--on-conflict", "first|last", choice,
            "Which of two keys with the same name to keep (default: fail)")
      ->transform(one_of<OnConflict>({{"first", OnConflict::first}, {"last", OnConflict::last}}));
}

void add_settings(CLI::App& command, std::map<std::string, std::string>& settings) {
  const auto set = [&](const std::string& setting) {
    const auto [name, value] = parse_pair(setting, "NAME=VALUE");
    Settings checked;
    checked.set(name, value);
    // Under one name, so that of two for the same setting the last counts.
    settings[checked.given.front().first] = checked.given.front().second;
  };
  add_value(command, "--set", "NAME=VALUE",
            "A setting of the server, such as hash-max-listpack-entries=128 (repeatable)")
      ->take_all()
      ->check(parsed_by(set));
}

}  // namespace rdbkit
