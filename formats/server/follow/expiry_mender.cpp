#include "formats/server/follow/expiry_mender.hpp"

#include "lib/reshape/edit/postponed_expiry.hpp"
#include "lib/snapshot/spec/resp_commands.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

namespace {

Connection& first_connection(DestinationNodes& nodes) {
  nodes.all().front().wake();
  return nodes.all().front().connection();
}

// A key of the target's own may be of any type, and hidden from us.
Reply unless_harmless(const Reply& reply) {
  const bool is_hidden = is_refusal(reply, "NOPERM") && !is_unavailable(reply);
  return is_hidden || is_refusal(reply, "WRONGTYPE") ? Reply() : reply;
}

}  // namespace

ExpiryMender::ExpiryMender(DestinationNodes& nodes, std::string_view delete_command, ChooseFate choose_fate)
    : nodes_(nodes),
      delete_command_(delete_command),
      choose_fate_(std::move(choose_fate)),
      question_(first_connection(nodes)) {}

void ExpiryMender::add(const KeyName& key, Expiries expiries) {
  constexpr std::size_t max_keys = 2000;
  constexpr std::size_t max_hashes = 200;
  if (key.db != db_ || keys_.size() == max_keys || hashes_.size() == max_hashes) finish();
  db_ = key.db;
  if (expiries.of_key) keys_.push_back(key.name);
  if (expiries.of_fields) hashes_.push_back(key.name);
}

void ExpiryMender::finish() {
  look_at_keys();
  send_mends();
  std::vector<HashScan> scans;
  for (const std::string& name : hashes_) scans.push_back({name});
  while (!scans.empty()) {
    look_at_next_fields(scans);
    send_mends();
    std::erase_if(scans, [](const HashScan& scan) { return scan.cursor == "0"; });
  }
  keys_.clear();
  hashes_.clear();
}

void ExpiryMender::exchange(std::span<const std::string_view> keys, const KeyExchange& steps) {
  if (const auto refusal = nodes_.exchange(db_, keys, steps))
    fail_in({.key = std::string(keys[refusal->index])}, ErrorCode::io, "cannot set its true expiry: {}",
            refusal->words);
}

void ExpiryMender::note_postponed(Command mend) {
  const Fate fate = choose_fate_ ? choose_fate_({db_, mend[1]}) : Fate::mended;
  if (fate == Fate::deleted) mends_.push_back({std::string(delete_command_), mend[1]});
  if (fate == Fate::mended) mends_.push_back(std::move(mend));
}

void ExpiryMender::look_at_keys() {
  const auto receive = [&](Connection& server, std::size_t index) {
    ExpiryAnswer answer = question_.receive(server);
    if (!answer.is_exact()) return Reply{Reply::Kind::error, 0, "TRYAGAIN the server's clock does not hold still"};
    if (answer.expires && is_postponed(answer.earliest))
      note_postponed({"PEXPIREAT", keys_[index], std::to_string(answer.earliest - postponement)});
    return unless_harmless(answer.refusal);
  };
  exchange(std::vector<std::string_view>(keys_.begin(), keys_.end()),
           {[&](Connection& server, std::size_t index) { question_.send(server, keys_[index]); }, receive});
}

void ExpiryMender::look_at_next_fields(std::vector<HashScan>& hashes) {
  std::vector<std::string_view> names;
  names.reserve(hashes.size());
  for (const HashScan& hash : hashes) names.push_back(hash.name);
  const auto ask_fields = [&](Connection& server, std::size_t index) {
    write_resp_command(server.out(),
                       {"HSCAN"sv, names[index], hashes[index].cursor, "COUNT"sv, "500"sv, "NOVALUES"sv});
  };
  const auto take_fields = [&](Connection& server, std::size_t index) {
    Reply page = unless_harmless(server.next_reply(longest_data_reply));
    if (is_refusal(page)) return page;
    page.items.resize(2, {.text = "0"});
    hashes[index].cursor = page.items[0].text;
    hashes[index].fields = std::move(page.items[1].items);
    return Reply();
  };
  exchange(names, {ask_fields, take_fields});

  const auto ask_expiries = [&](Connection& server, std::size_t index) {
    const std::vector<Reply>& fields = hashes[index].fields;
    if (fields.empty()) return;
    write_resp_command(server.out(), {"HPEXPIRETIME"sv, names[index], "FIELDS"sv, Element(std::ssize(fields))},
                       fields.size());
    for (const Reply& field : fields) write_resp_argument(server.out(), field.text);
  };
  const auto take_expiries = [&](Connection& server, std::size_t index) {
    const std::vector<Reply>& fields = hashes[index].fields;
    Reply times = fields.empty() ? Reply() : server.next_reply();
    for (std::size_t field = 0; field < std::min(fields.size(), times.items.size()); ++field) {
      const UnixMs time = times.items[field].integer;
      if (!is_postponed(time)) continue;
      note_postponed({"HPEXPIREAT", std::string(names[index]), std::to_string(time - postponement), "FIELDS", "1",
                      fields[field].text});
    }
    return times;
  };
  exchange(names, {ask_expiries, take_expiries});
}

void ExpiryMender::send_mends() {
  std::vector<std::string_view> names;
  for (const Command& mend : mends_) names.emplace_back(mend[1]);
  exchange(names, {[&](Connection& server, std::size_t index) { write_resp_words(server.out(), mends_[index]); },
                   [](Connection& server, std::size_t /*index*/) { return server.next_reply(); }});
  mends_.clear();
}

}  // namespace rdbkit
