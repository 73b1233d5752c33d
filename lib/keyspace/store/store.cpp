#include "lib/keyspace/store/store.hpp"

#include <stdexcept>

#include "lib/base/clock.hpp"
#include "lib/snapshot/encode/loss.hpp"

namespace rdbkit {
namespace {

const Release& release_for(SnapshotFile* file, const Release* target) {
  if (file != nullptr && file->writer() == nullptr) file->read()->next();  // Throws, saying what the file is.
  if (target != nullptr) return *target;
  return file != nullptr ? *file->writer() : Holders().oldest();
}

}  // namespace

Store::Store(SnapshotFile* file, const Options& options, bool is_loading)
    : file_(file),
      options_(options),
      rules_(
          {.release = release_for(file, options.target), .settings = options.settings, .is_replaying = is_loading}),
      loader_(rules_),
      now_(options.now.value_or(present_time())),
      is_loading_(is_loading),
      snapshot_reader_(Input(), file != nullptr ? file->name() : "", {}) {}

void Store::set_clock_back_to(UnixMs save_time) {
  if (options_.may_be_saved) lifetime_delay_ = std::max<UnixMs>(now_ - save_time, 0);
  now_ = save_time;
}

UnixMs Store::expiry_for_lifetime(UnixMs end) {
  if (lifetime_delay_ == 0 || end <= now_ || end > INT64_MAX - lifetime_delay_) return end;
  delayed_expiries_.insert(end + lifetime_delay_);
  return end + lifetime_delay_;
}

UnixMs Store::lifetime_left(UnixMs expiry) const {
  return expiry - now_ - (delayed_expiries_.contains(expiry) ? lifetime_delay_ : 0);
}

std::uint64_t Store::count_keys(std::uint64_t /*db*/) { throw std::logic_error("this store cannot list its keys"); }

void Store::for_each_key(std::uint64_t /*db*/, const std::function<void(std::string_view, Type)>& /*visit*/) {
  throw std::logic_error("this store cannot list its keys");
}

FunctionLibraries& Store::loaded_libraries() {
  if (libraries_) return *libraries_;
  std::vector<std::string> sources = stored_libraries();
  libraries_.emplace(rules_->release);
  for (std::string& source : sources) libraries_->add(std::move(source));
  return *libraries_;
}

template <typename Load>
auto Store::decode(const KeyEntry& entry, const Load& load) {
  const auto [key, reader] = open_origin(entry);
  try {
    return load(key, reader);
  } catch (Error& error) {
    error.add_place(reader.place());
    throw;
  }
}

Object& Store::load_object(KeyEntry& entry) {
  entry.value =
      decode(entry, [&](const Record& key, RecordReader& reader) { return loader_.load(key, reader, horizon()); });
  return entry.value->object;
}

StreamObject& Store::stream_of(KeyEntry& entry) {
  if (entry.stream) return *entry.stream;
  return entry.stream.emplace(
      decode(entry, [&](const Record&, RecordReader& reader) { return StreamObject::load(reader, rules_); }));
}

ArrayObject& Store::array_of(KeyEntry& entry) {
  if (entry.array) return *entry.array;
  return entry.array.emplace(
      decode(entry, [](const Record&, RecordReader& reader) { return ArrayObject::load(reader); }));
}

std::pair<const Record&, RecordReader&> Store::open_origin(const KeyEntry& entry) {
  Decoder& reader = entry.is_from_snapshot() ? snapshot_reader_ : other_reader_;
  if (const auto* payload = std::get_if<KeyEntry::Payload>(&entry.origin)) {
    reader.restart(Input(payload->body), {.format = payload->format, .keys_are_nameless = true});
  } else if (const auto* offset = std::get_if<std::uint64_t>(&entry.origin)) {
    reader.restart(file_->file().read_from(*offset), file_->context());
  } else {
    const auto& held = std::get<KeyEntry::HeldRecord>(entry.origin);
    reader.restart(Input(held.bytes, held.offset), file_->context());
  }
  return {next_key(reader), reader};
}

}  // namespace rdbkit
