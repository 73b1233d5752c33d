// What kinds of command an AOF has, and so which releases can load it.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "lib/keyspace/aof/history.hpp"
#include "lib/snapshot/spec/command_forms.hpp"

namespace rdbkit {

// How often something comes up in an AOF, and where it first does.
struct Occurrences {
  void add(std::size_t its_file, std::uint64_t its_offset, std::uint64_t times = 1) {
    if (count == 0 || std::pair(its_file, its_offset) < std::pair(file, offset)) {
      file = its_file;
      offset = its_offset;
    }
    count += times;
  }
  Place place(const AofFiles& aof) const {
    return {.file = aof.command_files()[file].file->name(), .offset = offset};
  }

  std::uint64_t count = 0;
  std::size_t file = 0;
  std::uint64_t offset = 0;
};

class CommandCensus {
 public:
  // Commands that cannot be replayed.
  struct Unrunnable : Occurrences {
    bool is_of_module() const {
      return kind == OtherCommand::of_known_module || kind == OtherCommand::like_a_modules;
    }

    OtherCommand kind = OtherCommand::unknown;
    bool has_wrong_arity = false;
  };

  // Something that not every release has.
  struct Need : Occurrences {
    // A release may take more under other settings than its defaults.
    bool may_be_logged_by(const Release& release) const {
      return is_met_by(release) || (is_of_payload_version && release.has(Feature::relaxed_versions));
    }

    std::string what;
    std::function<bool(const Release&)> is_met_by;
    bool is_of_payload_version = false;
  };

  CommandCensus();
  void add(const LoggedCommand& command);

  bool has_module_commands() const;
  std::vector<Need> needs() const;
  // That of the base if it has all the commands, and otherwise the oldest that does. With no base, that is from
  // Redis 6.2 on, which was the last to write a single file.
  const Release& likeliest_writer(const AofFiles& aof, const History& history) const;

  std::uint64_t commands = 0;
  std::map<std::string, Unrunnable> unrunnable;  // By name.
  std::map<std::string, std::uint64_t> skipped;  // Likewise.
  std::uint64_t highest_db = 0;
  Occurrences first_use_of_highest_db;

 private:
  void add_other(const LoggedCommand& command);
  void add_database(const LoggedCommand& command, std::uint64_t db);
  void add_payload(const LoggedCommand& command, std::string_view payload);

  std::vector<std::vector<std::size_t>> forms_by_command_;
  std::vector<Occurrences> forms_;
  std::map<unsigned, Occurrences> payload_versions_;
  Occurrences payloads_without_checksum_;
  Occurrences libraries_for_valkey_;
};

}  // namespace rdbkit
