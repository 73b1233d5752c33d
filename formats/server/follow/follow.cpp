#include "formats/server/follow/follow.hpp"

#include "formats/server/follow/expiry_mender.hpp"
#include "formats/server/follow/source_link.hpp"
#include "formats/server/follow/write_router.hpp"
#include "formats/server/room.hpp"
#include "lib/base/digest.hpp"
#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/client/locating.hpp"

namespace rdbkit {

using namespace std::literals;

namespace {

constexpr std::string_view follower_name_start = "rdbkit-follow-";

class JournalSource final : public Source {
 public:
  explicit JournalSource(Journal& journal) : journal_(journal) {}
  std::size_t read(char* into, std::size_t size) override { return journal_.read(into, size); }

 private:
  Journal& journal_;
};

// Its own writes would come back to it without end.
void check_is_other_server(const ServerFacts& source, DestinationNodes& target) {
  for (DestinationNode& node : target.all()) {
    if (node.facts.run_id != source.run_id && node.facts.replication.point.id != source.replication.point.id)
      continue;
    fail_in({.file = node.connection().url().name()}, ErrorCode::bad_argument,
            "the source is this same server, or a replica of it");
  }
}

class Follower {
 public:
  Follower(FollowJob job, RestoreReport& copy, FollowReport& report)
      : job_(std::move(job)), copy_(copy), report_(report), options_(job_.options) {
    options_.client_name = fmt::format("{}{:x}", follower_name_start, digest_of("").low);
    options_.must_stop = [this] { return job_.options.must_stop() || link_->journal().has_ended(); };
    options_.while_waiting = [this] { tell_status(); };
  }

  void run() {
    restore_ = std::make_unique<Restore>(job_.target, options_, copy_);
    job_.on_status({FollowStatus::Phase::copying});
    prepare();
    try {
      copy();
      apply_stream();
      link_->close();
      mend_expiries();
      check_target_has_kept_all();
    } catch (const Error&) {
      end_after_failure();
      throw;
    }
    report_.own_keys = own_keys_->count();
  }

 private:
  using Clock = std::chrono::steady_clock;

  DestinationNodes& nodes() { return restore_->nodes(); }

  void prepare() {
    job_.fetching.take_snapshot = [this](std::unique_ptr<Connection> server, const FetchOptions& options) {
      auto link = std::make_unique<SourceLink>(job_.source, std::move(server), options.input);
      check_is_other_server(link->facts(), nodes());
      link_ = std::move(link);
      return link_->start(options);
    };
    RestoreSource source = job_.open_source(*copy_.release);
    params_ = source.data;
    if (mapping_.moves_keys()) place_all_keys(*source.inputs.front());
    source.data.edits.postpones_expiries = true;
    RestorePlan& plan = restore_->prepare(source);

    check_transactions_work(nodes().all().front().connection());
    own_keys_ = std::make_unique<OwnKeys>(nodes(), job_.fetching.resources.memory);
    plan.for_each_item([this](const RestoreItem& item, Input& /*body*/) { note_planned(item); });
    if (!params_.filter.drop_functions)
      libraries_ = std::make_unique<FollowedLibraries>(plan, nodes(), options_.replaces && options_.with_functions);
  }

  void place_all_keys(DataFile& snapshot) {
    for (const auto reader = snapshot.read(); const Record* record = reader->next();) {
      if (record->kind == RecordKind::key) mapping_.place_of(record->db, record->name);
    }
  }

  void note_planned(const RestoreItem& item) {
    if (!item.is_key()) return;
    const KeyName key{job_.target.db.value_or(item.head.db), item.name};
    if (own_keys_->has(key) && !options_.replaces) {
      fail_in({.file = job_.target.name(), .key = key.name}, ErrorCode::bad_argument,
              "the target has this key already, and the source's writes do not fit another value; add --replace to "
              "overwrite such keys, or leave them out with --exclude-key");
    }
    own_keys_->take_over(key);
    const bool holds_field_expiries = has_element_expiries(Type::hash, restore_->server().release);
    postponed_keys_.add(key, {item.head.expires, item.head.may_have_field_expiries && holds_field_expiries});
  }

  void copy() {
    report_.has_true_expiries = false;
    try {
      restore_->send();
    } catch (const UsageError&) {
      link_->journal().check();  // That may be why it has stopped.
      throw;
    }
    const std::uint64_t failed = copy_.keys.failed + copy_.keys.existing + copy_.libraries.failed +
                                 copy_.indexes.failed + copy_.dictionaries.failed;
    if (failed > 0) fail(ErrorCode::data_loss, "the target has not taken all of the copy");
    if (own_keys_->count() > 0) clear_up_after_kill();
    report_.has_copied = true;
  }

  bool may_be_followed_by_another() {
    DestinationNode& node = nodes().all().front();
    node.wake();
    const Reply clients = node.connection().call({"CLIENT"sv, "LIST"sv}, longest_data_reply);
    // If our own name is not there, the user may not list clients, or not name them.
    if (clients.text.find(options_.client_name) == std::string::npos) return true;
    return std::ranges::any_of(split(clients.text, ' '), [&](std::string_view field) {
      return field.starts_with("name="s.append(follower_name_start)) && !field.ends_with(options_.client_name);
    });
  }

  // A key with a postponed expiry was copied by a run that was killed. If this run would have copied it too, the source
  // has removed it since.
  void clear_up_after_kill() {
    const bool sees_all_names = options_.replaces && !mapping_.moves_keys() && !options_.client.node_only;
    const bool may_be_anothers = may_be_followed_by_another();
    const auto choose_fate = [&](const KeyName& key) {
      if (may_be_anothers) {
        params_.warnings->add(
            {"the target has keys whose expiries another --follow has put off, such as",
             "if that was killed, run this again when no other is running, as a user with +client"},
            in_quotes(key.name));
        return ExpiryMender::Fate::left_alone;
      }
      if (!sees_all_names || !mapping_.follows(key.db, key.name)) return ExpiryMender::Fate::mended;
      own_keys_->take_over(key);
      return ExpiryMender::Fate::deleted;
    };
    const auto may_have_field_expiries = [](const DestinationNode& node) {
      return node.facts.may_have_field_expiries;
    };
    const Expiries expiries{true, std::ranges::any_of(nodes().all(), may_have_field_expiries)};
    ExpiryMender mender(nodes(), restore_->server().delete_command(), choose_fate);
    own_keys_->for_each([&](const KeyName& key) { mender.add(key, expiries); });
    mender.finish();
  }

  void apply_stream() {
    WriteBatch batch(nodes(), restore_->server().largest_piece / 4);
    WriteRouter router({mapping_, *own_keys_, postponed_keys_, libraries_.get(), !params_.filter.drop_search_data,
                        options_.replaces},
                       {restore_->server(), params_.allow_loss, *params_.warnings}, nodes(), batch,
                       link_->first_db());
    Journal& journal = link_->journal();
    Input stream(std::make_unique<JournalSource>(journal));
    std::uint64_t whole = 0;  // How much of the stream is in the batch, or applied.
    const auto send = [&] {
      batch.send();
      applied_ = whole;
      report_.applied_writes = batch.sent_count();
    };
    const auto send_and_confirm = [&] {
      send();
      postponed_keys_.confirm_removals();
    };
    try {
      for (; !end_ || whole < *end_; look_around()) {
        if (stream.buffered().empty() && !journal.is_readable_within(0ms)) {
          if (!router.is_in_transaction()) send_and_confirm();
          journal.is_readable_within(20ms);
          continue;
        }
        CommandWords words = read_resp_command(stream);
        router.take(std::move(words), journal.arrival_time() + link_->clock_lead());
        if (router.is_in_transaction()) continue;
        batch.mark_whole();
        whole = stream.offset();
        if (batch.is_full()) send_and_confirm();
      }
    } catch (const Error&) {
      send();  // What came before the fault is sound.
      throw;
    }
    send();
  }

  // Between two commands.
  void look_around() {
    if (!end_ && job_.options.must_stop()) ask_where_to_end();
    if (!tell_status()) return;
    params_.warnings->report();
    for (DestinationNode& node : nodes().all()) {
      node.wake();
      if (restore_->server().may_fill) check_is_not_full(node, false);
    }
  }

  // The source may be out of reach for a moment, or in a failover.
  void ask_where_to_end() {
    if (Clock::now() < next_question_) return;
    if (!first_question_) first_question_ = Clock::now();
    try {
      end_ = link_->ask_journal_size();
    } catch (const SystemError& error) {
      if (Clock::now() - *first_question_ > options_.client.timeout)
        fail_in(error.place(), ErrorCode::io, "cannot tell whether all writes have arrived: {}", error.message());
      next_question_ = Clock::now() + 200ms;
    }
  }

  // False if it is not yet time to.
  bool tell_status() {
    if (!report_.has_copied || Clock::now() < next_status_) return false;
    next_status_ = Clock::now() + 1s;
    job_.on_status({FollowStatus::Phase::following, link_->journal().size() - applied_});
    return true;
  }

  void mend_expiries() {
    ExpiryMender mender(nodes(), restore_->server().delete_command());
    postponed_keys_.for_each([&](const KeyName& key, Expiries expiries) { mender.add(key, expiries); });
    mender.finish();
    report_.has_true_expiries = true;
  }

  // A primary that has been replaced takes writes until it hears of that.
  void check_target_has_kept_all() {
    for (DestinationNode& node : nodes().all()) {
      if (restore_->server().may_fill) check_is_not_full(node, false);
      node.wake();
      const ServerUrl& url = node.connection().url();
      const bool is_replaced =
          !job_.target.service.empty() && locate_primary(job_.target, options_.client).name() != url.name();
      if (is_replaced || ask_facts(node.connection()).is_replica)
        fail_in({.file = url.name()}, ErrorCode::data_loss, "the target has failed over, and may have lost writes");
    }
  }

  void end_after_failure() {
    link_->close();
    report_.own_keys = own_keys_->count();
    report_.has_true_expiries = !postponed_keys_.kinds().any();
    if (report_.has_true_expiries) return;
    try {
      restore_->connect_again();  // Replies may be outstanding.
      mend_expiries();
    } catch (const Error&) {
      return;  // The report says so, and the first error tells more.
    }
  }

  FollowJob job_;
  RestoreReport& copy_;
  FollowReport& report_;
  RestoreOptions options_;
  ConvertParams params_;  // Known once the source is open.
  KeyMapping mapping_{params_.filter, params_.edits, job_.source.db, job_.target.db};
  PostponedKeys postponed_keys_{job_.fetching.resources.memory};
  std::unique_ptr<Restore> restore_;
  std::unique_ptr<SourceLink> link_;
  std::unique_ptr<OwnKeys> own_keys_;
  std::unique_ptr<FollowedLibraries> libraries_;
  // Places in the journal.
  std::uint64_t applied_ = 0;
  std::optional<std::uint64_t> end_;
  Clock::time_point next_status_;
  Clock::time_point next_question_;
  std::optional<Clock::time_point> first_question_;
};

}  // namespace

void follow(FollowJob job, RestoreReport& copy, FollowReport& report) {
  Follower(std::move(job), copy, report).run();
}

}  // namespace rdbkit
