// What a restore has done, for people and for programs.
#pragma once

#include "formats/json/syntax/emit.hpp"
#include "formats/server/restore.hpp"
#include "lib/io/output.hpp"

namespace rdbkit {

std::string restore_text(const RestoreReport& report, const RestoreOptions& options, const ServerUrl& url,
                         bool is_finished);
void write_restore_json(Output& out, const RestoreReport& report, const RestoreOptions& options, bool is_finished,
                        const std::function<void(JsonObject&)>& write_more = {});

}  // namespace rdbkit
