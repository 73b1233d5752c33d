#include "lib/reshape/find/references.hpp"

#include <mutex>

#include "lib/analysis/memory/size_filter.hpp"
#include "lib/base/display.hpp"
#include "lib/reshape/find/mention_reader.hpp"

namespace rdbkit {
namespace {

// The handles that have been referred to, and have yet to be followed. One comes again only if it is more certain.
class ReferenceQueue {
 public:
  struct Entry {
    Handle handle;
    std::uint64_t number;
    Certainty certainty;
  };

  ReferenceQueue(std::uint64_t handle_count, std::uint64_t memory_limit) : entries_(memory_limit) {
    if (handle_count <= memory_limit) {
      marks_.resize(handle_count);
    } else {
      marks_file_.emplace(File::temporary()).resize(handle_count);
    }
  }

  // From any thread.
  void push(const Entry& entry) {
    const std::lock_guard lock(mutex_);
    if (!raise_mark(entry.number, static_cast<char>(entry.certainty))) return;
    entries_.out().write_number(entry.handle);
    entries_.out().write_number(entry.number);
    entries_.out().put(static_cast<char>(entry.certainty));
  }

  std::optional<Entry> pop() {
    if (taken_ == entries_.size()) return std::nullopt;
    std::array<char, 17> bytes;
    entries_.read_at(taken_, bytes.data(), bytes.size());
    taken_ += bytes.size();
    return Entry{load<Handle>(&bytes[0]), load<std::uint64_t>(&bytes[8]), static_cast<Certainty>(bytes[16])};
  }

 private:
  bool raise_mark(std::uint64_t number, char mark) {
    char stored = 0;
    char& current = marks_file_ ? stored : marks_[number];
    if (marks_file_) marks_file_->read_at(number, &current, 1);
    if (current >= mark) return false;
    current = mark;
    if (marks_file_) marks_file_->write_at(number, {&current, 1});
    return true;
  }

  std::mutex mutex_;
  Spool entries_;
  std::uint64_t taken_ = 0;
  std::vector<char> marks_;  // The highest certainty of each handle so far.
  std::optional<File> marks_file_;
};

// An input under a filter, and without the elements that will be cut.
class CutInput {
 public:
  CutInput(DataSet& input, const Filter& filter, const MakeCut& make_cut)
      : filtered_(with_filters(input, filter)), cut_(make_cut(*filtered_)) {}

  DataSet& data() const { return cut_ ? *cut_ : *filtered_; }

 private:
  std::unique_ptr<DataSet> filtered_;
  std::unique_ptr<DataSet> cut_;
};

// Marks only rise, so the keys that it ends with do not depend on the order in which they are met.
class ReferenceSearch {
 public:
  ReferenceSearch(std::span<DataSet* const> inputs, const Filter& filter, const MakeCut& make_cut,
                  const Resources& resources, Warnings& warnings)
      : inputs_(inputs), filter_(filter), make_cut_(make_cut), resources_(resources), warnings_(warnings) {}

  // Of the handles of their names.
  std::shared_ptr<const DigestSet> find_keys() {
    for (std::size_t input = 0; input < inputs_.size(); ++input) {
      const CutInput chosen(*inputs_[input], filter_, make_cut_);
      scan(*chosen.data().read(), resources_.threads,
           [&](const Turn&) { return std::make_unique<ChosenKeyReader>(*this, input); });
    }
    chosen_.finish();
    return follow_queue();
  }

 private:
  // Queues what a key refers to.
  class KeyReader {
   public:
    explicit KeyReader(ReferenceSearch& search)
        : search_(search),
          rules_(search.index_, search.patterns_, [&search](Handle handle, std::uint64_t number, Certainty level) {
            search.queue_.push({handle, number, level});
          }) {}

    void read(const Record& key, std::uint64_t db, RecordReader& reader, Certainty certainty) {
      const std::string name(key.name);
      rules_.start_key(db, name, certainty);
      if (mentions_.read(key, reader)) return;
      search_.warnings_.add({"a value cannot be decoded to its end, so keys that it names may be missing", ""},
                            in_quotes(name), lasting_hash(name));
    }

   private:
    ReferenceSearch& search_;
    ReferenceRules rules_;
    MentionReader mentions_{rules_};
  };

  class ChosenKeyReader final : public Consumer {
   public:
    ChosenKeyReader(ReferenceSearch& search, std::size_t input) : search_(search), keys_(search), input_(input) {}

    void consume(const Record& key, RecordReader& reader) override {
      if (key.kind != RecordKind::key) return;
      const Handle name = handle_of_name(key.db, key.name);
      if (const auto number = search_.index_.number_of(name))
        search_.queue_.push({name, *number, Certainty::certain});
      places_.push_back(digest_of_place(input_, key.offset));
      keys_.read(key, key.db, reader, Certainty::certain);
    }
    void commit() override {
      for (const std::uint64_t place : places_) search_.chosen_.add(place);
      places_.clear();
    }

   private:
    ReferenceSearch& search_;
    KeyReader keys_;
    std::size_t input_;
    std::vector<std::uint64_t> places_;
  };

  static std::uint64_t digest_of_place(std::uint64_t input, std::uint64_t offset) {
    return chain_digest(Digest{0, input}, offset).high;
  }

  std::shared_ptr<const DigestSet> follow_queue() {
    auto names = std::make_shared<DigestSet>(resources_.memory.reference_set());
    std::vector<CutInput> allowed;
    allowed.reserve(inputs_.size());
    for (DataSet* input : inputs_) allowed.emplace_back(*input, exclusions_, make_cut_);
    KeyReader keys(*this);
    while (const std::optional<ReferenceQueue::Entry> entry = queue_.pop()) {
      if (!is_whole_name(entry->handle)) {
        follow_alias(*entry);
        continue;
      }
      names->add(entry->handle);
      for (const NameIndex::Location& place : index_.locations_of(entry->number)) {
        if (chosen_.contains(digest_of_place(place.input, place.offset))) continue;
        DataSet& input = allowed[place.input].data();
        RecordReader& reader = input.read_record_at(place.offset);
        keys.read(next_key(reader), place.db, reader, entry->certainty);
        if (allowed.size() > max_open_readers) input.release_record();
      }
    }
    names->finish();
    return names;
  }

  void follow_alias(const ReferenceQueue::Entry& alias) {
    const std::vector<NameIndex::Target> targets = index_.targets_of(alias.number);
    Certainty certainty = alias.certainty;
    if (certainty == Certainty::likely) {
      const auto is_of_first_kind = [&](const auto& key) { return key.kind != 0 && key.kind == targets[0].kind; };
      certainty = std::ranges::all_of(targets, is_of_first_kind) ? Certainty::certain : Certainty::doubtful;
    }
    for (const NameIndex::Target& key : targets) {
      if (const auto number = index_.number_of(key.name)) queue_.push({key.name, *number, certainty});
    }
  }

  static constexpr std::size_t max_open_readers = 8;

  std::span<DataSet* const> inputs_;
  const Filter& filter_;
  const MakeCut& make_cut_;
  const Resources& resources_;
  Warnings& warnings_;
  const Filter exclusions_ = filter_.exclusions();
  const KeyPatterns patterns_{inputs_, resources_.threads};
  const NameIndex index_{inputs_, exclusions_, patterns_, resources_};
  ReferenceQueue queue_{index_.size(), resources_.memory.reference_table()};
  DigestSet chosen_{resources_.memory.reference_set()};  // The places of the keys that the filter chose.
};

}  // namespace

void keep_references(Filter& filter, std::span<DataSet* const> inputs, const MakeCut& make_cut,
                     const Resources& resources, Warnings& warnings) {
  filter.settled_choice = [names = ReferenceSearch(inputs, filter, make_cut, resources, warnings).find_keys()](
                              const Record& key) { return names->contains(handle_of_name(key.db, key.name)); };
}

}  // namespace rdbkit
