// Gives keys on the target their true expiries back. One that is not postponed stays, so twice does no harm.
#pragma once

#include "formats/server/destination_nodes.hpp"
#include "formats/server/follow/postponed_keys.hpp"
#include "lib/client/expiry_question.hpp"

namespace rdbkit {

class ExpiryMender {
 public:
  enum class Fate { mended, deleted, left_alone };
  // It is called for each key that has a postponed expiry.
  using ChooseFate = std::function<Fate(const KeyName&)>;

  ExpiryMender(DestinationNodes& nodes, std::string_view delete_command, ChooseFate choose_fate = {});

  // `expiries` are those to look at. The keys are done many at a time.
  void add(const KeyName& key, Expiries expiries);
  void finish();

 private:
  using Command = std::vector<std::string>;
  struct HashScan {
    std::string_view name;
    std::string cursor = "0";
    std::vector<Reply> fields;
  };

  void look_at_keys();
  void look_at_next_fields(std::vector<HashScan>& hashes);
  void note_postponed(Command mend);
  void send_mends();
  void exchange(std::span<const std::string_view> keys, const KeyExchange& steps);

  DestinationNodes& nodes_;
  std::string_view delete_command_;
  ChooseFate choose_fate_;
  ExpiryQuestion question_;
  std::uint64_t db_ = 0;
  std::vector<std::string> keys_;
  std::vector<std::string> hashes_;
  std::vector<Command> mends_;
};

}  // namespace rdbkit
