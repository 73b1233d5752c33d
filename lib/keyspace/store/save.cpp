#include "lib/keyspace/store/save.hpp"

#include "lib/io/range_copier.hpp"
#include "lib/keyspace/store/entry_encoder.hpp"
#include "lib/snapshot/encode/load_check.hpp"
#include "lib/snapshot/records/key_census.hpp"
#include "lib/snapshot/spec/hints.hpp"

namespace rdbkit {
namespace {

class Saver {
 public:
  Saver(SnapshotStore& store, Sink& sink, LossGate& gate, bool may_drop_keys, Warnings& warnings)
      : store_(store),
        out_(sink),
        losses_(gate),
        plan_(EntryEncoder::plan_for_stored(store, EntryEncoder::Purpose::save,
                                            store.has_changed() || may_drop_keys)),
        may_drop_keys_(may_drop_keys),
        entries_(store, EntryEncoder::Purpose::save),
        check_({.release = *plan_.release,
                .writer = plan_.writer,
                .output = plan_.keeps_all_forms() ? LoadCheck::Output::plain_copy : LoadCheck::Output::snapshot,
                .is_target = !plan_.keeps_all_forms(),
                .settings = store.options().settings,
                .resources = {.threads = 1, .memory = store.options().memory}},
               warnings),
        unsaved_clock_(store.options().now),
        census_(1, store.options().memory.side_join(), [&store] { return store.file()->read(); }) {
    for (const auto& [db, database] : store.databases()) {
      for (const auto* changed : database.changes_in_order()) {
        const std::vector<KeyFinder::Found>& stored = changed->second.stored;
        for (const KeyFinder::Found& old : stored)
          replacements_.emplace(old.offset, &old == &stored[0] ? changed : nullptr);
        if (stored.empty()) new_keys_[db].push_back(changed);
      }
    }
  }

  void run() {
    if (SnapshotFile* file = store_.file()) {
      raw_.emplace(file->file().read_from(0), out_);
      const std::unique_ptr<Decoder> decoder = file->decode();
      pass_over(*decoder);
      decoder->finish();
      refuse_repeated_keys();
    }
    write_clock();
    write_changed_libraries();
    write_new_keys();
    out().flush();
  }

 private:
  using NamedSlot = SnapshotStore::NamedSlot;

  void pass_over(Decoder& decoder) {
    std::optional<std::uint64_t> db = store_.db_that_holds(0);
    for (std::uint64_t start = 0; const Record* record = decoder.next(); start = decoder.offset()) {
      if (record->kind != RecordKind::header && record->kind != RecordKind::aux) write_clock();
      if (record->kind == RecordKind::select_db) db = store_.db_that_holds(record->db);
      if (record->kind == RecordKind::size_hint) {
        if (db) write_size_hint(*db, decoder);
      } else if (record->kind != RecordKind::key) {
        write_other(*record, decoder);
      } else if (db) {
        write_key(*db, *record, decoder, start);
      }
      decoder.skip_value();
    }
  }

  void write_key(std::uint64_t db, const Record& key, Decoder& decoder, std::uint64_t start) {
    if (!replacements_.empty() && replacements_.begin()->first == key.offset) {
      if (const NamedSlot* changed = replacements_.begin()->second) write_changed(db, *changed);
      replacements_.erase(replacements_.begin());
      return;
    }
    select(db);
    keys_.add(key);
    keys_.commit();
    // Another record may lie between a key and its expiry. Then the key does not start where that one ended.
    if (!plan_.keeps_all_forms() || key.offset != start) return write_stored(key, decoder);
    check_and_pass_over(key, decoder);
    raw_->copy(start, decoder.offset());
  }

  void check_and_pass_over(const Record& key, Decoder& decoder) {
    ForwardingVisitor* const watcher = checks_.start(key, decoder);
    if (watcher == nullptr) return decoder.skip_value();
    ValueVisitor nobody;
    watcher->forward_to(nobody);
    decoder.read_value(*watcher);
    checks_.finish(decoder);
  }

  // A clock that the user has set becomes the save time, so that the lifetimes of the keys can be had back.
  void write_clock() {
    const std::optional<UnixMs> clock = std::exchange(unsaved_clock_, std::nullopt);
    if (!clock) return;
    const std::string seconds = std::to_string(*clock / 1000);
    entries_.for_new().write(out(), {.kind = RecordKind::aux, .name = "ctime", .text = seconds}, {});
  }

  void write_other(const Record& record, Decoder& decoder) {
    if (record.kind == RecordKind::module_aux && record.after_keys) write_new_keys();
    // Changed libraries stand where a server has them: ahead of the keys.
    if (record.kind == RecordKind::select_db) write_changed_libraries();
    if (record.kind == RecordKind::function && store_.have_libraries_changed()) return;
    if (record.kind == RecordKind::aux && store_.options().now && save_time_in(record)) return;
    if (plan_.keeps(record) && !plan_.is_needless(record, decoder)) write_stored(record, decoder);
  }

  void write_changed_libraries() {
    if (!store_.have_libraries_changed() || has_written_libraries_) return;
    has_written_libraries_ = true;
    for (const std::string& source : store_.libraries()) {
      losses_.add(entries_.for_new().write(out(), {.kind = RecordKind::function, .text = source}, {}),
                  Place{.file = file_name()});
    }
    losses_.commit();
  }

  std::string file_name() const { return store_.file() != nullptr ? store_.file()->name() : ""; }

  // A server sizes its tables by this, which spares it much rehashing. So it is set right, and not just dropped.
  void write_size_hint(std::uint64_t db, Decoder& decoder) {
    const SnapshotStore::Census counts = store_.census(db);
    if (may_drop_keys_ || counts.size_hints != 1 || counts.keys == 0) return;
    select(db);
    write_stored({.kind = RecordKind::size_hint, .keys = counts.keys, .expiring_keys = counts.expiring}, decoder);
  }

  void write_stored(const Record& record, Decoder& decoder) {
    ValueSource value = ValueSource::of(decoder);
    value.watcher = checks_.start(record, decoder);
    losses_.add(entries_.for_stored().write(out(), record, value), decoder);
    losses_.commit();
    checks_.finish(decoder);
    checks_.commit();
  }

  void refuse_repeated_keys() {
    const KeyCensus::Duplicates duplicates = census_.find_duplicates(1);
    if (duplicates.count == 0) return;
    fail_in(duplicates.earliest.front().place, ErrorCode::duplicate_key,
            "the key appears twice, which stops a server; DEL removes both");
  }

  void write_changed(std::uint64_t db, const NamedSlot& changed) {
    const auto& [name, slot] = changed;
    if (!slot.entry || slot.entry->is_gone(store_.now())) return;
    select(db);

    losses_.add(entries_.write(out(), db, name, *slot.entry), Place{.file = file_name(), .db = db, .key = name});
    losses_.commit();
  }

  void write_new_keys_of(std::uint64_t db) {
    const auto keys = new_keys_.extract(db);
    if (keys.empty()) return;
    for (const NamedSlot* changed : keys.mapped()) write_changed(db, *changed);
  }

  void write_new_keys() {
    while (!new_keys_.empty()) write_new_keys_of(new_keys_.begin()->first);
  }

  void select(std::uint64_t db) {
    if (db == db_) return;
    if (db_) write_new_keys_of(*db_);  // They belong under its size hint.
    db_ = db;
    out().write(select_bytes(db));
  }

  Output& out() {
    if (raw_) raw_->flush();
    return out_;
  }

  SnapshotStore& store_;
  Output out_;
  std::optional<RangeCopier> raw_;
  LossGate::Batch losses_;
  OutputPlan plan_;
  bool may_drop_keys_;
  EntryEncoder entries_;
  LoadCheck check_;
  std::optional<UnixMs> unsaved_clock_;
  LoadCheck::Batch checks_{check_};
  KeyCensus census_;
  KeyCensus::Batch keys_{census_};
  std::map<std::uint64_t, const NamedSlot*> replacements_;           // By offset. Null for a repeat of a key.
  std::map<std::uint64_t, std::vector<const NamedSlot*>> new_keys_;  // By database.
  std::optional<std::uint64_t> db_;
  bool has_written_libraries_ = false;
};

}  // namespace

void save(SnapshotStore& store, Sink& sink, LossKinds allow_loss, const LossCallback& on_loss, Warnings& warnings) {
  const OutputPlan plan = EntryEncoder::plan_for_new(store);
  LossGate gate(sink, std::string(plan.release->name), allow_loss, on_loss);
  SnapshotFrame frame(gate, plan);
  Saver(store, frame, gate, allow_loss.any(), warnings).run();
  gate.finish();
  frame.finish();
}

}  // namespace rdbkit
