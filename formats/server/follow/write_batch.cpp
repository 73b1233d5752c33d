#include "formats/server/follow/write_batch.hpp"

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/snapshot/spec/cluster.hpp"
#include "lib/snapshot/spec/resp_commands.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

void WriteBatch::add(const KeyName& key, const CommandWords& words) {
  // In a transaction, the writes after a SELECT that fails would go to the database before.
  if (!known_databases_.contains(key.db)) {
    for (DestinationNode& node : nodes_.all()) node.select(key.db);
    known_databases_.insert(key.db);
  }
  const std::uint64_t start = commands_.size();
  write_resp_words(commands_.out(), words);
  writes_.push_back({key, start, commands_.size() - start});
}

void WriteBatch::mark_whole() {
  whole_writes_ = writes_.size();
  whole_for_all_ = for_all_.size();
}

bool WriteBatch::is_full() const {
  constexpr std::size_t max_writes = 1000;
  return writes_.size() >= max_writes || commands_.size() >= max_bytes_;
}

void WriteBatch::send() {
  std::vector<Write> writes = std::exchange(writes_, {});
  std::vector<CommandWords> for_all = std::exchange(for_all_, {});
  writes.resize(std::exchange(whole_writes_, 0));
  for_all.resize(std::exchange(whole_for_all_, 0));
  send_writes(writes);
  commands_.clear();
  for (const CommandWords& words : for_all) {
    for (DestinationNode& node : nodes_.all()) {
      node.wake();
      write_resp_words(node.connection().out(), words);
      if (const Reply reply = node.connection().next_reply(); is_refusal(reply))
        node.connection().fail_for(reply, fmt::format("the target refuses {} {}", words[0], words[1]));
    }
  }
  sent_count_ += writes.size() + for_all.size();
}

std::vector<WriteBatch::Transaction> WriteBatch::transactions_of(std::span<const Write> writes) const {
  std::vector<Transaction> transactions;
  std::map<unsigned, std::size_t> index_by_slot;
  for (const Write& write : writes) {
    const auto [place, is_new] =
        index_by_slot.try_emplace(is_by_slot_ ? slot_of(write.key.name) : 0, transactions.size());
    if (is_new) transactions.emplace_back();
    transactions[place->second].push_back(&write);
  }
  return transactions;
}

void WriteBatch::send_writes(std::span<const Write> writes) {
  const std::vector<Transaction> transactions = transactions_of(writes);
  std::vector<std::string_view> keys;
  keys.reserve(transactions.size());
  for (const Transaction& transaction : transactions) keys.emplace_back(transaction.front()->key.name);
  turned_away_.clear();
  const std::optional<DestinationNodes::Refusal> refusal = nodes_.exchange(
      0, keys,
      {[&](Connection& server, std::size_t index) { write_transaction(server, transactions[index]); },
       [&](Connection& server, std::size_t index) { return read_transaction(server, transactions[index]); }});
  // A sharded service may look like one server.
  if (refusal && !is_by_slot_ && refusal->words.find("CROSSSLOT") != std::string::npos) {
    is_by_slot_ = true;
    return send_writes(writes);
  }
  if (refusal) note_refused(*turned_away_.at(&transactions[refusal->index]), refusal->words);
  if (refusal_) throw_error(refusal_->code(), refusal_->message(), refusal_->place());
}

// It starts and ends in database 0.
void WriteBatch::write_transaction(Connection& server, const Transaction& writes) {
  Output& out = server.out();
  std::uint64_t db = 0;
  const auto select = [&](std::uint64_t next) {
    if (std::exchange(db, next) != next) write_resp_command(out, {"SELECT"sv, std::to_string(next)});
  };
  write_resp_command(out, {"MULTI"sv});
  for (const Write* write : writes) {
    select(write->key.db);
    commands_.read(write->start, write->size).drain(out);
  }
  select(0);
  write_resp_command(out, {"EXEC"sv});
}

// Returns a refusal only if nothing of it was done.
Reply WriteBatch::read_transaction(Connection& server, const Transaction& writes) {
  Transaction causes;  // The write that each command between MULTI and EXEC was sent for.
  for (const Write* write : writes) {
    if (write->key.db != (causes.empty() ? 0 : causes.back()->key.db)) causes.push_back(write);
    causes.push_back(write);
  }
  if (writes.back()->key.db != 0) causes.push_back(writes.back());

  if (const Reply start = server.next_reply(); is_refusal(start))
    note_refused(*writes.front(), server.words_of(start));
  Reply first_refusal;
  const Write* first_refused = writes.front();
  for (const Write* cause : causes) {
    Reply queued = server.next_reply();
    if (!is_refusal(queued) || is_refusal(first_refusal)) continue;
    first_refusal = std::move(queued);
    first_refused = cause;
  }
  Reply results = server.next_reply(longest_data_reply);
  if (is_refusal(results) && !refusal_) {
    turned_away_[&writes] = first_refused;
    // "EXECABORT Transaction discarded because of: BUSY ..."
    constexpr std::string_view before_cause = "because of: ";
    const std::size_t cause = results.text.find(before_cause);
    if (cause != std::string::npos) results.text.erase(0, cause + before_cause.size());
    return is_refusal(first_refusal) ? first_refusal : results;
  }
  if (is_refusal(first_refusal)) note_refused(*first_refused, server.words_of(first_refusal));
  if (results.items.size() != causes.size()) note_refused(*writes.front(), "EXEC gives no result for each command");
  for (std::size_t index = 0; index < results.items.size() && !refusal_; ++index) {
    if (is_refusal(results.items[index])) note_refused(*causes[index], server.words_of(results.items[index]));
  }
  return {};
}

void WriteBatch::note_refused(const Write& write, const std::string& why) {
  if (refusal_) return;
  Input command = commands_.read(write.start, write.size);
  refusal_.emplace(ErrorCode::data_loss,
                   fmt::format("the target refuses {}: {}", upper_case(printable(skip_resp_command(command))), why),
                   Place{.key = write.key.name});
}

}  // namespace rdbkit
