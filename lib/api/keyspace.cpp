#include <rdbkit/keyspace.hpp>

#include "lib/base/display.hpp"
#include "lib/io/output_file.hpp"
#include "lib/keyspace/commands/session.hpp"
#include "lib/keyspace/replay/load.hpp"
#include "lib/keyspace/store/save.hpp"
#include "lib/snapshot/contents/load_rules.hpp"

namespace rdbkit {
namespace {

Store::Options store_options(const KeyspaceOptions& options) {
  return {.target = release_if_named(options.target),
          .settings = Settings::of(options.settings),
          .now = options.now_ms,
          .may_be_saved = true};
}

}  // namespace

struct Keyspace::State {
  State(const std::optional<std::string>& path, const KeyspaceOptions& options)
      : allow_loss(options.allow_loss),
        losses(options.allow_loss),
        file(path ? open(*path, options) : nullptr),
        store(file.get(), store_options(options)) {}

  std::unique_ptr<SnapshotFile> open(const std::string& path, const KeyspaceOptions& options) {
    ReadingOptions reading;
    if (!options.snapshot_alone)
      reading.on_trailer = [this](const Trailer& trailer) { leave_out(trailer, losses); };
    auto opened = std::make_unique<SnapshotFile>(path, reading);
    const AofOptions aof{.snapshot_alone = options.snapshot_alone, .settings = Settings::of(options.settings)};
    load_if_aof(*opened, {.aof = aof, .losses = losses});
    return opened;
  }

  Object* object(KeyEntry* entry, std::string_view key) {
    if (entry == nullptr) return nullptr;
    if (!ObjectLoader::can_load(entry->type)) {
      throw_error(ErrorCode::bad_argument, fmt::format("a value of type {} has no Object", name_of(entry->type)),
                  Place{.db = session.db, .key = std::string(key)});
    }
    return &store.object_of(*entry);
  }

  LossKinds allow_loss;
  InputLosses losses;
  std::unique_ptr<SnapshotFile> file;
  SnapshotStore store;
  Session session{store};
};

Keyspace::Keyspace(const KeyspaceOptions& options) : state_(std::make_unique<State>(std::nullopt, options)) {}

Keyspace::Keyspace(const std::filesystem::path& snapshot, const KeyspaceOptions& options)
    : state_(std::make_unique<State>(snapshot.string(), options)) {}

Keyspace::Keyspace(Keyspace&&) noexcept = default;
Keyspace& Keyspace::operator=(Keyspace&&) noexcept = default;
Keyspace::~Keyspace() = default;

const EncodingRules& Keyspace::rules() const { return state_->store.rules(); }
UnixMs Keyspace::now_ms() const { return state_->store.now(); }

Reply Keyspace::execute(const std::vector<std::string>& command) {
  state_->session.expect(command);
  return state_->session.execute(command);
}

void Keyspace::select(std::uint64_t db) {
  enforce(load_rule::database(db));
  state_->session.db = db;
}

std::optional<Type> Keyspace::type(std::string_view key) {
  const KeyEntry* entry = state_->store.find(state_->session.db, key);
  return entry == nullptr ? std::nullopt : std::optional(entry->current_type());
}

const Object* Keyspace::find(std::string_view key) {
  return state_->object(state_->store.find(state_->session.db, key), key);
}

Object* Keyspace::edit(std::string_view key) {
  Object* object = state_->object(state_->store.find(state_->session.db, key), key);
  if (object != nullptr) state_->store.find_to_change(state_->session.db, key)->value_changed = true;
  return object;
}

void Keyspace::put(std::string_view key, Object value, std::optional<UnixMs> expires_at_ms) {
  KeyEntry& entry = state_->store.put(state_->session.db, key);
  entry.hold(std::move(value));
  entry.expires_at_ms = expires_at_ms;
}

bool Keyspace::erase(std::string_view key) { return state_->store.take(state_->session.db, key).has_value(); }

void Keyspace::save(const std::filesystem::path& path, bool replace) {
  std::span<const struct stat> source;
  if (state_->file) source = state_->file->sources();
  OutputFile out(path.string(), {.replace = replace, .inputs = source, .may_replace_input = true});
  rdbkit::save(state_->store, out, state_->allow_loss, [this](const Loss& loss) {
    if (state_->allow_loss.has(loss.kind)) return;
    throw_error(ErrorCode::data_loss, fmt::format("{} cannot hold {}", loss.holder, loss.what), loss.place);
  });
  out.commit();
}

}  // namespace rdbkit
