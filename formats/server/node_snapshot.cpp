#include "formats/server/node_snapshot.hpp"

namespace rdbkit {
namespace {

bool is_on_this_machine(const ServerAddress& address) {
  return !address.socket_path.empty() || address.host == "localhost" || address.host == "::1" ||
         address.host.starts_with("127.");
}

void check_dump_is_no_input(Connection& server, const FetchOptions& options) {
  if (options.other_inputs.empty()) return;
  const std::optional<std::string> folder = ask_setting(server, "dir");
  if (!folder && options.has_input_named_dump && is_on_this_machine(server.url().address)) {
    server.fail_with(
        "to send its data, the server may save over the dump.rdb that is an input too; give a copy of that under "
        "another name, or give the user +config|get");
  }
  const std::string path = folder.value_or("") + "/" + ask_setting(server, "dbfilename").value_or("");
  struct stat dump {};
  const auto is_dump = [&](const struct stat& input) { return is_same_file(input, dump); };
  if (::stat(path.c_str(), &dump) != 0 || std::ranges::none_of(options.other_inputs, is_dump)) return;
  server.fail_with(fmt::format(
      "to send its data, the server would save over {}, which is an input too; copy that file, and give the copy",
      path));
}

[[noreturn]] void refuse_save(const Connection& server, std::string_view other_way) {
  fail_in({.file = server.url().name()}, ErrorCode::bad_argument,
          "to send its data, the server would save over its own dump.rdb; if that file may be replaced, add "
          "--allow-save, and else read it with --scan, or {}",
          other_way);
}

}  // namespace

void prepare_transfer(Connection& server, const ServerFacts& facts, const FetchOptions& options, Wanted wanted) {
  const bool can_be_diskless = announce_replica(server, wanted);
  const std::optional<std::string> setting = ask_setting(server, "repl-diskless-sync");
  if (can_be_diskless && setting == "yes") return;
  check_dump_is_no_input(server, options);
  if (options.input.allow_save) return;
  if (!can_be_diskless) {
    fail_in({.file = server.url().name()}, ErrorCode::bad_argument,
            "REPLCONF is refused, so SYNC is either refused too or would save over the server's own dump.rdb; add "
            "--scan, "
            "or give the user +sync and +replconf, or if that file may be replaced, add --allow-save");
  }
  if (setting) refuse_save(server, "run CONFIG SET repl-diskless-sync yes there");
  // The setting cannot be seen, so we go by its default.
  if (facts.release != nullptr && !facts.release->has(Feature::diskless_by_default))
    refuse_save(server, "set `repl-diskless-sync yes` there, and give the user +config|get");
}

void warn_if_saved(const Transfer& transfer, const ServerUrl& url, const FetchOptions& options) {
  if (!transfer.was_saved_first || options.input.allow_save) return;
  options.warnings.add({"to send its data, a server has saved over its own dump.rdb",
                        "give the user +config|get, and rdbkit will see that beforehand"},
                       url.name());
}

File fetch_from(Connection& server, const ServerFacts& facts, const FetchOptions& options,
                const ProgressCallback& progress) {
  prepare_transfer(server, facts, options);
  const bool may_be_saving = facts.has_info ? facts.is_saving : facts.release != nullptr;
  Transfer transfer = receive_snapshot(server, may_be_saving, progress);
  warn_if_saved(transfer, server.url(), options);
  if (transfer.snapshot) return std::move(*transfer.snapshot);

  // That save is over, so the next began after our request.
  Connection again(server.url(), options.input);
  prepare_transfer(again, facts, options);
  return std::move(receive_snapshot(again, false, progress).snapshot).value();
}

}  // namespace rdbkit
